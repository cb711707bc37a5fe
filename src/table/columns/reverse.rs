//! pgRouting's tables, in which a row is two edges, and a negative cost means that one is closed.

use super::field::{Field, Kind};
use super::layout::{Layout, WEIGHT};
use super::words::Words;

const REVERSE: Words = Words("reverse rev");

pub struct Reverse {
    /// The cost from target to source, which goes unread.
    pub column: usize,
    /// The cost from source to target, if there is one.
    pub forward: Option<usize>,
    /// The weight from target to source, in the units of the weight that was chosen.
    pub weight: usize,
}

pub fn is_reverse(field: &Field) -> bool {
    forward_name(field).is_some()
}

/// `costs` for `reverse_cost_s`.
fn forward_name(field: &Field) -> Option<String> {
    let whole = field.words.concat();
    if !whole.contains("cost") {
        None
    } else if REVERSE.has_any(&field.words) {
        Some(field.words.iter().filter(|word| !REVERSE.has(word)).map(String::as_str).collect())
    } else {
        let rest = whole.strip_prefix("reverse").or(whole.strip_prefix('r'));
        rest.filter(|rest| rest.starts_with("cost")).map(String::from)
    }
}

/// The column that holds for the way back what `column` holds: `reverse_capacity` for `capacity`.
pub fn twin(layout: &Layout, column: usize) -> Option<usize> {
    let name = layout[column].words.concat();
    layout.all().find(|&other| {
        let whole = layout[other].words.concat();
        let rest =
            ["reverse", "rev"].map(|word| [whole.strip_prefix(word), whole.strip_suffix(word)]);
        rest.as_flattened().contains(&Some(&name))
    })
}

pub fn find(layout: &Layout, columns: [usize; 3]) -> Option<Reverse> {
    let weight = columns[WEIGHT];
    if is_reverse(&layout[weight]) {
        return None;
    }
    let is_cost =
        |&column: &usize| layout[column].kind.is_number() || layout[column].kind == Kind::Text;
    let free = layout.free(columns.map(Some)).filter(is_cost);
    let are_twins = |forward: usize, reverse: usize| {
        forward_name(&layout[reverse]).is_some_and(|name| name == layout[forward].words.concat())
    };
    if let Some(column) = free.clone().find(|&column| are_twins(weight, column)) {
        return Some(Reverse { column, forward: Some(weight), weight: column });
    }
    let reverses = free.clone().filter(|&column| is_reverse(&layout[column]));
    let back = twin(layout, weight).filter(|twin| free.clone().any(|column| column == *twin));
    let Some(column) = reverses.min_by_key(|&column| layout[column].words.len()) else {
        // A table for flows has capacities and no costs. Elsewhere "rev" may be short for revenue.
        let column = back.filter(|&column| layout[column].name.contains("reverse"))?;
        return Some(Reverse { column, forward: Some(weight), weight: column });
    };
    // The call may have named the cost for a budget.
    let mut costs = layout.all().filter(|other| !columns.contains(other)).filter(is_cost);
    Some(match costs.find(|&forward| are_twins(forward, column)) {
        None if layout[weight].name == "weight" && back.is_none() => {
            Reverse { column, forward: Some(weight), weight: column }
        }
        // A length is the same both ways, and the costs only say which ways are open.
        forward => Reverse { column, forward, weight: back.unwrap_or(weight) },
    })
}

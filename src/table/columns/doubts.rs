//! Finds what speaks against a choice. A column that the call names is never doubted.

use super::choice::Choice;
use super::field::{Kind, Look};
use super::layout::{Layout, WEIGHT};
use super::pairs::is_relative;

#[derive(Clone, Copy)]
pub enum Doubt {
    /// The column in this role looks like something else.
    LooksLike(usize, Look),
    OtherEnds,
    /// This column could as well be the weight.
    OtherWeight(usize),
}

pub fn first(layout: &Layout, choice: &Choice) -> Option<Doubt> {
    let of_role = |role: usize| {
        let look = match role {
            _ if layout.given[role].is_some() => None,
            WEIGHT => of_weight(layout, choice),
            end => of_end(layout, choice, end),
        };
        look.map(|look| Doubt::LooksLike(role, look))
    };
    (0..3)
        .find_map(of_role)
        .or(choice.has_rival.then_some(Doubt::OtherEnds))
        .or_else(|| other_weight(layout, choice).map(Doubt::OtherWeight))
}

/// As `total` beside `item_count`, which has only a word for a weight.
fn other_weight(layout: &Layout, choice: &Choice) -> Option<usize> {
    let weight = &layout[choice.columns[WEIGHT]];
    let is_guess =
        layout.given[WEIGHT].is_none() && weight.words.len() > 1 && !weight.has_word("weight");
    layout.free(choice.columns.map(Some)).find(|&at| is_guess && layout[at].is_main_quantity())
}

fn of_weight(layout: &Layout, choice: &Choice) -> Option<Look> {
    let field = &layout[choice.columns[WEIGHT]];
    (!field.could_be_weight()).then_some(field.look)
}

fn of_end(layout: &Layout, choice: &Choice, end: usize) -> Option<Look> {
    let [field, other, weight] = [end, 1 - end, WEIGHT].map(|role| &layout[choice.columns[role]]);
    if !choice.by_place[end] {
        let is_span = ["start", "end", "from", "to"].contains(&field.name.as_str());
        return (is_span && field.kind == Kind::Time).then_some(Look::Time);
    }
    let is_odd_fraction = matches!(field.kind, Kind::Float | Kind::Decimal)
        && [other.kind, weight.kind] == [Kind::Integer; 2];
    match field.look {
        Look::RowNumber if is_relative(other) => None,
        Look::RowNumber | Look::Time => Some(field.look),
        Look::Weight | Look::Quantity if field.kind.is_number() && !is_relative(other) => {
            Some(Look::Weight)
        }
        Look::Unknown if is_odd_fraction && !weight.is_measure() => Some(Look::Weight),
        _ => None,
    }
}

//! The columns that a hint may offer: only those whose names and types fit, best first.

use super::field::{Field, Kind, Look};
use super::layout::{Layout, Roles, WEIGHT};
use super::pairs::{self, Strength};
use super::reverse::is_reverse;

const MOST_OFFERS: usize = 4;
/// Columns without telling names are tried in pairs, so only the likeliest are.
const MOST_UNNAMED: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Offer {
    pub ends: [usize; 2],
    /// It may need a cast. `None` if no column fits, so that each edge should weigh 1.
    pub weight: Option<usize>,
}

/// Ways to fill the roles that `found` leaves open, with ends other than `unwanted`.
pub fn best(layout: &Layout, found: Roles, unwanted: Option<[usize; 2]>) -> Vec<Offer> {
    let mut offers = Vec::new();
    for ends in ends(layout, found, unwanted) {
        let weights = weights(layout, [Some(ends[0]), Some(ends[1]), found[WEIGHT]]);
        // Other pairs need room too.
        let room = if found[..2].contains(&None) { MOST_OFFERS / 2 } else { MOST_OFFERS };
        offers
            .extend(weights.iter().take(room).map(|&weight| Offer { ends, weight: Some(weight) }));
        if weights.is_empty() {
            offers.push(Offer { ends, weight: None });
        }
        if offers.len() >= MOST_OFFERS {
            break;
        }
    }
    offers.truncate(MOST_OFFERS);
    offers
}

/// Whether a cast is likely to make a weight of it.
pub fn is_castable(field: &Field) -> bool {
    matches!(field.kind, Kind::Text | Kind::Interval | Kind::Boolean)
        && field.could_be_weight()
        && !field.is_prose()
}

fn ends(layout: &Layout, found: Roles, unwanted: Option<[usize; 2]>) -> Vec<[usize; 2]> {
    if let [Some(source), Some(target), _] = found {
        return Vec::from_iter(Some([source, target]).filter(|&ends| Some(ends) != unwanted));
    }
    let mut named = pairs::plain(layout, found);
    named.retain(|&[source, target]| {
        layout[source].could_be_node() && layout[source].kind.matches(layout[target].kind)
    });
    // `start` and `end` are as often the limits of a span.
    let mut first_span = named.iter().position(|ends| layout[ends[0]].name == "start");
    for pair in pairs::by_words(layout, found) {
        if !named.contains(&pair.ends) {
            let place = first_span.take_if(|_| pair.strength == Strength::Sure);
            named.insert(place.unwrap_or(named.len()), pair.ends);
        }
    }
    let is_wanted = |ends: &[usize; 2]| Some(*ends) != unwanted;
    if !named.iter().any(is_wanted) {
        named = unnamed_ends(layout, found);
    }
    named.retain(is_wanted);
    named
}

fn unnamed_ends(layout: &Layout, found: Roles) -> Vec<[usize; 2]> {
    let unlikeliness = |column: usize| match (layout[column].look, layout[column].kind) {
        (Look::Identifier, _) => 0,
        (_, Kind::Decimal) => 4,
        _ => 1,
    };
    let mut nodes: Vec<_> = layout
        .free(found)
        .filter(|&at| {
            layout[at].could_be_node() && !matches!(layout[at].look, Look::RowNumber | Look::Label)
        })
        .collect();
    nodes.sort_by_key(|&column| unlikeliness(column));
    nodes.truncate(MOST_UNNAMED);
    let choices = |end: usize| found[end].map_or(nodes.clone(), |known| vec![known]);
    let mut pairs = Vec::new();
    for source in choices(0) {
        let in_order = |&target: &usize| source < target || found[..2] != [None; 2];
        let targets = choices(1).into_iter().filter(in_order);
        pairs.extend(
            targets
                .filter(|&target| layout[source].kind.matches(layout[target].kind))
                .map(|target| [source, target]),
        );
    }
    // The ends of an edge tend to stand side by side.
    pairs.sort_by_key(|&[source, target]| {
        (unlikeliness(source) + unlikeliness(target), source.abs_diff(target), source)
    });
    pairs
}

fn weights(layout: &Layout, found: Roles) -> Vec<usize> {
    if let Some(known) = found[WEIGHT] {
        return vec![known];
    }
    let fits = |field: &Field| match field.kind {
        _ if is_reverse(field) || pairs::is_about_nodes(field) => false,
        Kind::Text | Kind::Boolean => field.look == Look::Weight,
        kind => (kind.is_number() || kind == Kind::Interval) && field.could_be_weight(),
    };
    let mut columns: Vec<_> = layout.free(found).filter(|&column| fits(&layout[column])).collect();
    // Where names speak for some, the others are only noise.
    if columns.iter().any(|&column| layout[column].is_measure()) {
        columns.retain(|&column| layout[column].is_measure());
    }
    columns.sort_by_key(|&column| {
        let field = &layout[column];
        let is_whole = field.look == Look::Unknown && field.kind == Kind::Integer;
        (!field.kind.is_number(), !field.is_plain_weight(), field.look != Look::Weight, is_whole)
    });
    columns
}

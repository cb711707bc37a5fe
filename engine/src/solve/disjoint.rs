//! Paths that share no node: the best one, then the best that avoids it, and so on.

use super::found::Found;
use super::ranking::{order_by_nodes, orient};
use super::shares::row_by_row_share;
use crate::model::best::Paths;
use crate::model::query::Query;
use crate::model::rows::KeyOrder;
use crate::model::score::Scoring;
use crate::model::search::Counters;
use crate::runtime::{Control, Numbering, Result, if_it_fits};
use crate::sources::{EdgeSource, Edges};

/// Which of several tied paths is taken decides the weights of the later rows. So that all
/// algorithms agree, up to this many ties are listed and the first by its nodes is taken.
const MOST_TIES: usize = 4096;

/// Returns the rows, and how many of them are proven.
pub fn find(
    control: &Control,
    edges: &mut Edges<impl EdgeSource>,
    query: &Query,
    scoring: Scoring,
    key_order: KeyOrder,
) -> Result<(Found, usize)> {
    let paths = Paths::new(control, query.length);
    let mut rows = Found { paths, ceiling: f64::NEG_INFINITY, counters: Counters::default() };
    let mut proven = 0;
    let mut banned = Numbering::new(control);
    // A node that is in every path allows one row only.
    let count = if query.start.or(query.end).is_some() { 1 } else { query.count };
    while rows.paths.len() < count {
        let rows_left = count - rows.paths.len();
        let share = row_by_row_share(control, rows_left, proven == rows.paths.len());
        let mut next = |until| {
            control.with_share(until, || {
                best_and_its_ties(control, edges, query, scoring, &banned, &mut rows.counters)
            })
        };
        let mut found = next(share)?;
        if found.paths.len() == 0 && found.ceiling > f64::NEG_INFINITY && share.is_some() {
            found = next(None)?;
        }
        rows.ceiling = rows.ceiling.max(found.ceiling);
        let Some(path) = first_of_the_best(&mut found.paths, query, scoring, key_order) else {
            break;
        };
        let paths = &found.paths;
        rows.paths.push(paths.score(path), paths.keys(path), paths.signed_weights(path))?;
        proven += usize::from(rows.ceiling == f64::NEG_INFINITY);
        let ban = |&key| banned.number(control, key).map(drop);
        control.without_deadline(|| paths.keys(path).iter().try_for_each(ban))?;
    }
    Ok((rows, proven))
}

fn best_and_its_ties(
    control: &Control,
    edges: &mut Edges<impl EdgeSource>,
    query: &Query,
    scoring: Scoring,
    banned: &Numbering,
    counters: &mut Counters,
) -> Result<Found> {
    let banned = Some(banned).filter(|banned| !banned.keys().is_empty());
    let mut find =
        |count, least| Found::by(control, edges, Query { count, ..*query }, scoring, banned, least);
    let two = find(2, None)?;
    counters.add(two.counters);
    if two.paths.len() < 2 || two.ceiling > f64::NEG_INFINITY {
        return Ok(two);
    }
    let (a, b) = (two.paths.score(0), two.paths.score(1));
    if a.min(b) < scoring.least_equal(a.max(b)) {
        return Ok(two);
    }
    let ties = if_it_fits(find(MOST_TIES, Some(a.max(b))))?;
    ties.iter().for_each(|ties| counters.add(ties.counters));
    Ok(ties.filter(|ties| ties.ceiling == f64::NEG_INFINITY).unwrap_or(two))
}

fn first_of_the_best(
    paths: &mut Paths,
    query: &Query,
    scoring: Scoring,
    key_order: KeyOrder,
) -> Option<usize> {
    (0..paths.len()).for_each(|path| orient(paths, path, query, key_order));
    let top = (0..paths.len()).map(|path| paths.score(path)).reduce(f64::max)?;
    (0..paths.len())
        .filter(|&path| paths.score(path) >= scoring.least_equal(top))
        .min_by(|&a, &b| order_by_nodes(paths.keys(a), paths.keys(b), key_order))
}

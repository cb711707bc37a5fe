//! The engine's front door: runs a query and ranks what it found.

use crate::best::Paths;
use crate::edges::{EdgeSource, Edges, Key};
use crate::query::Query;
use crate::score::{Bar, Scoring};
use crate::search::{Counters, Search};
use crate::support::{Buf, Control, Result, Stop, sort_by};
use crate::weight::Weight;
use crate::{disjoint, narrow};
use std::cmp::Ordering;

/// The order of node ids, which only the caller knows.
pub type KeyOrder<'a> = &'a dyn Fn(Key, Key) -> Ordering;

/// Paths in no order, and what is known of the others.
pub struct Found {
    pub paths: Paths,
    /// A bound on the paths that were not ruled out; minus infinity after a complete search.
    pub ceiling: f64,
    pub counters: Counters,
}

impl Found {
    /// Runs `search` to its end or to the deadline.
    pub fn by(mut search: Search, edges: &mut Edges<impl EdgeSource>) -> Result<Self> {
        let ceiling = match narrow::run(&mut search, edges) {
            Ok(()) => f64::NEG_INFINITY,
            Err(Stop::TimeUp) => search.ceiling(),
            Err(stop) => return Err(stop),
        };
        let counters = search.counters;
        Ok(Self { paths: search.into_best().into_paths(), ceiling, counters })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Path<'a> {
    /// Infinite if it is beyond an `f64`.
    pub weight: f64,
    pub nodes: &'a [Key],
    pub edge_weights: &'a [f64],
    /// Whether it is proven to hold its rank.
    pub exact: bool,
}

pub struct Answer {
    /// Holds weights in place of merits.
    paths: Paths,
    ranking: Buf<(Weight, u32)>,
    exact_rows: usize,
    /// No path that was left out has a better weight. `None` if none was left out, or the
    /// deadline came before anything was known.
    pub upper_bound: Option<f64>,
    /// Whether the search ended before the deadline.
    pub complete: bool,
    pub counters: Counters,
}

impl Answer {
    pub fn len(&self) -> usize {
        self.ranking.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ranking.is_empty()
    }

    /// The path at `rank`, counted from zero.
    pub fn path(&self, rank: usize) -> Path<'_> {
        let (weight, path) = self.ranking[rank];
        Path {
            weight: weight.to_f64(),
            nodes: self.paths.keys(path as usize),
            edge_weights: self.paths.merits(path as usize),
            exact: rank < self.exact_rows,
        }
    }

    pub fn paths(&self) -> impl ExactSizeIterator<Item = Path<'_>> {
        (0..self.len()).map(|rank| self.path(rank))
    }
}

/// Finds the best paths. At the control's deadline it returns those found so far.
///
/// `key_order` is asked only about keys that `edges` has given out.
pub fn heavy_paths(
    control: &Control,
    edges: &mut Edges<impl EdgeSource>,
    query: &Query,
    key_order: KeyOrder,
) -> Result<Answer> {
    let scoring = match edges.scoring(control, query) {
        // The rows not yet read could outweigh any that were, so there is no path to give.
        Err(Stop::TimeUp) => {
            let (paths, counters) = (Paths::new(control, query.length), Counters::default());
            return Ok(Answer {
                paths,
                ranking: control.buf(),
                exact_rows: 0,
                upper_bound: None,
                complete: false,
                counters,
            });
        }
        scoring => scoring?,
    };
    let (found, proven_rows) = if query.disjoint {
        disjoint::find(control, edges, query, scoring, key_order)?
    } else {
        (Found::by(Search::new(control, *query, scoring), edges)?, 0)
    };
    control.without_deadline(|| rank(control, found, proven_rows, query, scoring, key_order))
}

/// Turns a path round if it may be written either way and starts at its larger end.
pub fn orient(paths: &mut Paths, path: usize, query: &Query, key_order: KeyOrder) {
    let (keys, merits) = paths.parts_mut(path);
    if query.is_symmetric() && key_order(keys[0], keys[query.length]).is_gt() {
        keys.reverse();
        merits.reverse();
    }
}

pub fn order_by_nodes(a: &[Key], b: &[Key], key_order: KeyOrder) -> Ordering {
    a.iter().zip(b).find(|(a, b)| a != b).map_or(Ordering::Equal, |(&a, &b)| key_order(a, b))
}

fn rank(
    control: &Control,
    found: Found,
    proven_rows: usize,
    query: &Query,
    scoring: Scoring,
    key_order: KeyOrder,
) -> Result<Answer> {
    let Found { mut paths, ceiling, counters } = found;
    let mut ranking = Buf::with_capacity(control.budget(), paths.len())?;
    let mut scratch = Vec::new();
    for path in 0..paths.len() {
        control.tick(8 * query.length)?;
        orient(&mut paths, path, query, key_order);
        let weights = paths.parts_mut(path).1;
        weights.iter_mut().for_each(|merit| *merit = scoring.weight_of_merit(*merit));
        ranking.push((
            Weight::of(weights, query.aggregate, query.lightest, &mut scratch),
            path as u32,
        ))?;
    }
    sort_by(control, &mut ranking, &|a, b| {
        // With no deadline a tick cannot fail. Long tied paths make comparisons slow.
        let _ = control.tick(query.length);
        let by_weight = if query.lightest { a.0.cmp(&b.0) } else { b.0.cmp(&a.0) };
        by_weight.then_with(|| {
            order_by_nodes(paths.keys(a.1 as usize), paths.keys(b.1 as usize), key_order)
        })
    })?;
    let complete = ceiling == f64::NEG_INFINITY;
    let score_of = |row: &(Weight, u32)| paths.score(row.1 as usize);
    let exact_rows = match (complete, query.disjoint) {
        (true, _) => ranking.len(),
        (false, true) => proven_rows,
        (false, false) => {
            ranking.partition_point(|row| scoring.cut(Bar::Beat(score_of(row))) >= ceiling)
        }
    };
    // Under `disjoint` only the paths that avoid every row count as left out.
    let last = ranking.last().filter(|_| ranking.len() == query.count);
    let upper_bound = match last {
        Some(row) if score_of(row) >= ceiling => Some(row.0.to_f64()),
        _ => (!complete).then(|| scoring.weight_of_score(ceiling)),
    };
    Ok(Answer { paths, ranking, exact_rows, upper_bound, complete, counters })
}

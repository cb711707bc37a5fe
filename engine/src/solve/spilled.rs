//! `heavy_paths` and `heavy_routes` for a table that does not fit in memory.
//!
//! Only the caller can turn a spill's rows back into a table. So it is handed some, searches them
//! as it would any table, and returns the answer with whatever it takes to print that.
//! Those are kept while other rows are searched, so they should be small.

use super::shares::take_turns;
use crate::model::answer::Answer;
use crate::model::query::{Algorithm, Query};
use crate::model::route_answer::{RouteAnswer, Summary};
use crate::model::route_query::{Per, RouteQuery};
use crate::model::rows::Key;
use crate::model::score::{Bar, Scoring};
use crate::narrow::passes::{Outcome, Passes, Tried};
use crate::runtime::{Control, Result};
use crate::sources::{Chosen, Spill};
use crate::tuning;
use std::ops::RangeInclusive;

/// At the most, a search takes about this much for each row and its two nodes.
const BYTES_PER_PATH_ROW: usize = 128;
const BYTES_PER_ROUTE_ROW: usize = 256;

/// Whether it is any use to spill the rows for this search.
pub fn may_spill(query: &Query) -> bool {
    query.algorithm == Algorithm::Auto && query.length <= tuning::LONGEST_SPILLED_PATH
}

/// The nodes of `query` have the spill's keys. `None` if time ran out before anything was searched.
///
/// If too many rows are left, the error tells about how much memory would do.
pub fn heavy_paths_in_spill<T>(
    control: &Control,
    spill: &mut Spill,
    query: &Query,
    mut search: impl FnMut(Chosen) -> Result<(Answer, T)>,
) -> Result<Option<(Answer, T)>> {
    let [starts, ends] =
        [&query.start, &query.end].map(|end| end.as_ref().map(std::slice::from_ref));
    let (worst, best) = spill.signed_weight_range();
    let scoring = Scoring::new(query, worst, best);
    let has_one_row = query.disjoint && starts.or(ends).is_some();
    let passes = Passes {
        control,
        query: RouteQuery { starts, ends, ..RouteQuery::new(*query) },
        scoring,
        full_count: if has_one_row { 1 } else { query.count },
        is_greedy: query.disjoint,
        bytes_per_row: BYTES_PER_PATH_ROW,
        search: &mut search,
    };
    Ok(passes.run(spill)?.map(|Outcome { found: (mut answer, rest), unsearched }| {
        if let Some(floor) = unsearched {
            let is_proven = |weights| is_proven(scoring, weights, floor);
            answer.exact_rows = answer
                .paths()
                .take_while(|path| path.exact && is_proven(path.edge_weights))
                .count();
            widen(query, scoring, floor, (&mut answer.upper_bound, &mut answer.complete));
        }
        (answer, rest)
    }))
}

/// The same for routes, with an answer for each length that is a group of its own. `search` is told
/// which lengths to look for.
pub fn heavy_routes_in_spill<T>(
    control: &Control,
    spill: &mut Spill,
    query: &RouteQuery,
    mut search: impl FnMut(Chosen, RangeInclusive<usize>) -> Result<(RouteAnswer, T)>,
) -> Result<Vec<Option<(RouteAnswer, T)>>> {
    let min_length = query.min_length.max(if query.cycle { 2 } else { 1 });
    let query = RouteQuery { min_length, ..*query };
    let (worst, best) = spill.signed_weight_range();
    let scoring = Scoring::new(&query.paths, worst, best);
    let groups = match query.per {
        Some(Per::End) if !query.cycle => query.ends.map(<[Key]>::len),
        Some(Per::Start | Per::End) => query.starts.map(<[Key]>::len),
        Some(Per::Length) | None => Some(1),
    };
    // Each length has a floor of its own.
    let queries = query.groups_by_length();
    let mut answers: Vec<Option<(RouteAnswer, T)>> = queries.iter().map(|_| None).collect();
    take_turns(control, queries.len(), |index| {
        let own = queries[index];
        let passes = Passes {
            control,
            query: own,
            scoring,
            full_count: groups.map_or(usize::MAX, |groups| groups * query.paths.count),
            is_greedy: query.max_shared.is_some(),
            bytes_per_row: BYTES_PER_ROUTE_ROW,
            search: &mut |rows| search(rows, own.min_length..=own.paths.length),
        };
        let Some(outcome) = passes.run(spill)? else { return Ok(false) };
        let (found, best) = (routes_of(outcome, &query, scoring), &mut answers[index]);
        let is_complete = found.is_complete();
        if is_complete
            || best.as_ref().is_none_or(|best| best.extent(scoring) < found.extent(scoring))
        {
            *best = Some(found);
        }
        Ok(is_complete)
    })?;
    Ok(answers)
}

fn routes_of<T>(
    Outcome { found: (mut answer, rest), unsearched }: Outcome<(RouteAnswer, T)>,
    query: &RouteQuery,
    scoring: Scoring,
) -> (RouteAnswer, T) {
    if let Some(floor) = unsearched {
        let mut first = 0;
        for route in answer.summaries.iter_mut() {
            route.exact &=
                is_proven(scoring, &answer.edge_weights[first..route.edges_so_far], floor);
            first = route.edges_so_far;
        }
        widen(&query.paths, scoring, floor, (&mut answer.upper_bound, &mut answer.complete));
    }
    (answer, rest)
}

fn score_of(scoring: Scoring, weights: &[f64]) -> f64 {
    // A weight and its signed weight are turned into each other alike.
    scoring.path_score(
        weights.iter().map(|&weight| scoring.score(scoring.weight_of_signed_weight(weight))),
    )
}

fn is_proven(scoring: Scoring, weights: &[f64], floor: f64) -> bool {
    scoring.cutoff(Bar::Beat(score_of(scoring, weights))) >= floor
}

/// Makes an answer's upper bound cover the routes up to `floor`, which were not searched.
fn widen(
    query: &Query,
    scoring: Scoring,
    floor: f64,
    (bound, is_complete): (&mut Option<f64>, &mut bool),
) {
    let better = if query.lightest { f64::min } else { f64::max };
    if floor > f64::NEG_INFINITY {
        let outside = scoring.weight_of_score(floor);
        *bound = bound.map(|own| better(own, outside)).or(is_complete.then_some(outside));
    }
    *is_complete = false;
}

impl<T> Tried for (Answer, T) {
    fn is_complete(&self) -> bool {
        self.0.complete
    }

    fn extent(&self, scoring: Scoring) -> (usize, f64) {
        let last = self.0.len().checked_sub(1).map(|rank| self.0.path(rank).edge_weights);
        (self.0.len(), last.map_or(f64::INFINITY, |weights| score_of(scoring, weights)))
    }
}

impl<T> Tried for (RouteAnswer, T) {
    fn is_complete(&self) -> bool {
        self.0.complete
    }

    fn extent(&self, scoring: Scoring) -> (usize, f64) {
        let scores = self.0.routes().map(|route| score_of(scoring, route.edge_weights));
        (self.0.len(), scores.fold(f64::INFINITY, f64::min))
    }
}

impl Answer {
    /// Gives the nodes the keys that they have in another table.
    pub fn rename_nodes(&mut self, mut rename: impl FnMut(Key) -> Result<Key>) -> Result<()> {
        for path in 0..self.paths.len() {
            for key in self.paths.parts_mut(path).0 {
                *key = rename(*key)?;
            }
        }
        Ok(())
    }
}

impl RouteAnswer {
    /// Adds the groups of `other`, which was found among other rows, after its own.
    pub fn append(
        &mut self,
        other: &Self,
        lightest: bool,
        mut rename_node: impl FnMut(Key) -> Result<Key>,
        mut renumber_row: impl FnMut(u32) -> Result<u32>,
    ) -> Result<()> {
        let edges = self.rows.len();
        self.summaries.extend(
            other
                .summaries
                .iter()
                .map(|&route| Summary { edges_so_far: edges + route.edges_so_far, ..route }),
        )?;
        self.edge_weights.extend_from_slice(&other.edge_weights)?;
        other.nodes.iter().try_for_each(|&key| self.nodes.push(rename_node(key)?))?;
        other.rows.iter().try_for_each(|&row| self.rows.push(renumber_row(row)?))?;
        let is_known =
            [&*self, other].iter().all(|each| each.complete || each.upper_bound.is_some());
        let bounds = self.upper_bound.into_iter().chain(other.upper_bound).filter(|_| is_known);
        self.upper_bound = bounds.reduce(if lightest { f64::min } else { f64::max });
        self.complete &= other.complete;
        self.counters.add(other.counters);
        Ok(())
    }
}

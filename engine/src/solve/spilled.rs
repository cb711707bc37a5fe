//! A search of a table that does not fit in memory.
//!
//! Only the caller can turn a spill's rows back into a table. So it is handed some, searches them
//! as it would any table, and returns the answer with whatever it takes to print that.
//! Those are kept while other rows are searched, so they should be small.

use super::finder::extent;
use super::shares::{take_turns, unhurried};
use crate::model::answer::Answer;
use crate::model::query::{Aggregate, Algorithm, Query};
use crate::model::request::Request;
use crate::model::score::{Bar, Scoring};
use crate::narrow::passes::{Outcome, Passes, Tried};
use crate::rules::RuleSet;
use crate::runtime::{Control, Result};
use crate::sources::{Chosen, Spill};
use crate::tuning;

/// Whether it is any use to spill the rows for this search.
pub fn may_spill(query: &Query) -> bool {
    let has_walks =
        matches!(query.aggregate, Aggregate::Sum | Aggregate::Product | Aggregate::Bottleneck);
    query.algorithm == Algorithm::Auto && query.length <= tuning::LONGEST_SPILLED_PATH && has_walks
}

/// An answer for each length that is a group of its own, or `None` where time ran out before
/// anything was searched. The nodes of `request` have the spill's keys. `search` is told the fewest
/// and the most edges to look for, and takes about `bytes_per_row` besides the rows' fields.
///
/// If too many rows are left, the error tells about how much memory would do.
pub fn search_spill<T>(
    control: &Control,
    spill: &mut Spill,
    request: &Request,
    bytes_per_row: usize,
    mut search: impl FnMut(Chosen, [usize; 2]) -> Result<(Answer, T)>,
) -> Result<Vec<Option<(Answer, T)>>> {
    let request = request.simplified();
    let (worst, best) = spill.signed_weight_range();
    let scoring = Scoring::new(&request.paths, worst, best);
    // Each length has a floor of its own.
    let (count, request_of) = request.by_length();
    let search_all = || {
        let mut answers: Vec<Option<(Answer, T)>> = (0..count).map(|_| None).collect();
        take_turns(control, count, |index| {
            let own = request_of(index);
            let passes = Passes {
                control,
                query: own,
                scoring,
                full_count: own.full_count(),
                is_greedy: RuleSet::new(control, request).is_greedy(),
                bytes_per_row,
                search: &mut |rows| search(rows, [own.min_length, own.paths.length]),
            };
            let Some(Outcome { mut found, unsearched }) = passes.run(spill)? else {
                return Ok(false);
            };
            unsearched.inspect(|&floor| widen(&mut found.0, &request.paths, scoring, floor));
            let (is_complete, best) = (found.is_complete(), &mut answers[index]);
            if is_complete
                || best.as_ref().is_none_or(|best| best.extent(scoring) < found.extent(scoring))
            {
                *best = Some(found);
            }
            Ok(is_complete)
        })?;
        Ok(answers)
    };
    unhurried(control, search_all, |all| {
        all.iter().all(|each| each.as_ref().is_some_and(Tried::is_complete))
    })
}

fn score_of(scoring: Scoring, weights: &[f64]) -> f64 {
    // A weight and its signed weight are turned into each other alike.
    scoring.path_score(
        weights.iter().map(|&weight| scoring.score(scoring.weight_of_signed_weight(weight))),
    )
}

/// Makes an answer allow for the routes up to `floor`, which were not searched.
fn widen(answer: &mut Answer, query: &Query, scoring: Scoring, floor: f64) {
    for place in answer.places.iter_mut() {
        let score = score_of(scoring, answer.routes.get(place.route as usize).edge_weights);
        place.exact &= scoring.cutoff(Bar::Beat(score)) >= floor;
    }
    if floor > f64::NEG_INFINITY {
        answer.allow_for(scoring.weight_of_score(floor), query.lightest);
    }
    answer.complete = false;
}

impl<T> Tried for (Answer, T) {
    fn is_complete(&self) -> bool {
        self.0.complete
    }

    fn extent(&self, scoring: Scoring) -> (usize, f64) {
        extent(self.0.routes().map(|route| score_of(scoring, route.edge_weights)))
    }
}

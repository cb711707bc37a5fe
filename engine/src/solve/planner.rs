//! Which method answers which request, and why that is exact. The first line that applies counts.

use crate::model::answer::Method;
use crate::model::query::{Aggregate, Algorithm};
use crate::model::request::{Per, Request, UNLIMITED};
use crate::model::score::Scoring;
use crate::rules::RuleSet;
use crate::runtime::{Control, Result};
use crate::tuning::{self, Technique};

/// For a table whose every row is an edge. One of pairs has only `Method::Paths`.
///
/// `best_walk` gives the edges of the best walk of any length, unless walks can gain for ever.
pub fn plan(
    control: &Control,
    request: &Request,
    scoring: Scoring,
    best_walk: impl FnOnce() -> Result<Option<usize>>,
) -> Result<Method> {
    let (query, bears) = (request.paths, RuleSet::new(control, *request).bears());

    // A mean is no sum along a route, but among routes of one length it ranks as the sum does.
    if query.aggregate == Aggregate::Mean {
        return Ok(Method::EachLength);
    }
    // It was asked for. It lists every route, and the rules judge each.
    if query.algorithm != Algorithm::Auto {
        return Ok(Method::DepthFirst);
    }
    // The next three list routes best first, under the best walks of any length. Those are finite
    // if a route is worth only its first and last time, or no edge adds to it, or walks cannot go in
    // a circle. Without a cap, the pass that works them out shows whether they are.
    let is_of_times = query.aggregate.is_of_times();
    let may_bind = !is_of_times && scoring.has_gains() && query.length != UNLIMITED;
    let best_walk = if may_bind && request.is_only_capped() { best_walk()? } else { None };
    if is_of_times
        || request.is_only_capped()
            && (!may_bind || best_walk.is_some_and(|edges| edges <= query.length))
    {
        return Ok(match request.timing {
            Some(_) => Method::ConnectionScan,
            None if scoring.has_gains() => Method::TopologicalOrder,
            None => Method::KShortestPaths,
        });
    }
    // Where the cap binds, one table of walks serves all lengths, and those go in no circle.
    if best_walk.is_some() {
        return Ok(Method::BranchAndBound);
    }
    // Any rows over a valid path make a valid route, and none is better than the path. So the best
    // k routes lie over the best k paths.
    let is_path = !request.cycle && matches!(request.per, None | Some(Per::Length));
    let is_short = query.length <= tuning::LONGEST_FALLBACK;
    if is_path && is_short && bears.any_rows && query.tuning.uses(Technique::AsPaths) {
        return Ok(Method::Paths);
    }
    // It skips only what a relaxation of the rules shows to be too light, so any rule may join.
    Ok(Method::BranchAndBound)
}

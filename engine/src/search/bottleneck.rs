//! Bottleneck paths, by bisecting how many of the best edges it takes to hold k paths.

use super::by_components::Solve;
use crate::bounds::Bound;
use crate::bounds::walks::Walks;
use crate::model::best::Incumbents;
use crate::model::graph::Graph;
use crate::model::path_rules::PathRules;
use crate::model::query::{Aggregate, Query};
use crate::model::rows::Key;
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::runtime::{Control, Result, if_it_fits};
use crate::tuning::{self, Technique};

/// `solve` is given searches for any paths at all, whose edges all score one.
pub fn run(search: &mut Search, graph: &Graph, solve: Solve) -> Result<()> {
    Technique::Bisection.record(search.control);
    // Every path within this many edges has been offered; and none has turned up within so many.
    let (mut exhausted, mut tried) = (0, 0);
    // The most work that a step has needed, and whether the last one was given up.
    let (mut most_work, mut has_given_up) = (0, false);
    loop {
        let useful = graph.scores().partition_point(|&score| score > search.cutoff());
        if exhausted >= useful {
            return Ok(());
        }
        search.lower_ceiling(graph.scores()[exhausted]);
        let (control, least) = (search.control, tried.min(useful));
        let prefix = match search.last_score() {
            Some(_) if has_given_up => useful,
            Some(_) => (least + useful).div_ceil(2),
            None => useful.min(4 * least + 2 * search.length()),
        };
        // That there are no paths is hard to show, and need be shown only of all the useful edges.
        let work = match prefix == useful {
            true => u64::MAX,
            false => {
                let usual = tuning::BISECTION_WORK * (prefix * search.length()) as u64;
                (2 * search.query.tuning.hard_effort + usual).max(most_work)
            }
        };
        let began = control.work();
        let is_settled =
            control.within_work(work, || offer_any_paths(search, graph, prefix, solve))?;
        (most_work, has_given_up) = (most_work.max(control.work() - began), is_settled.is_none());
        if has_given_up
            && let Some(smaller) = if_it_fits(on_walks(search, graph, useful))?.flatten()
        {
            return run(search, &smaller, solve);
        }
        if search.cutoff() < graph.scores()[prefix - 1] {
            (exhausted, tried) = (is_settled.map_or(exhausted, |()| prefix), prefix);
        } else if tried >= prefix {
            tried = exhausted;
        }
    }
}

/// Those of the first `useful` edges that lie on a walk over them, if they are under half.
fn on_walks(search: &Search, graph: &Graph, useful: usize) -> Result<Option<Graph>> {
    let control = search.control;
    let mut level = graph.subgraph(control, useful, |_| true)?;
    level.level_scores(control)?;
    let Some(rules) = PathRules::new(search, &level)? else { return Ok(None) };
    let Some(walks) = Walks::by_scores(search, &level, &rules)? else { return Ok(None) };
    let bounds = walks.bound_edges(control, &level, f64::NEG_INFINITY)?;
    let kept = graph.subgraph(control, useful, |edge| bounds[edge as usize] > f64::NEG_INFINITY)?;
    Ok(Some(kept).filter(|kept| 2 * kept.edge_count() < graph.edge_count()))
}

/// Offers paths of the first `prefix` edges until they fill the answer, or there are no more.
fn offer_any_paths(search: &mut Search, graph: &Graph, prefix: usize, solve: Solve) -> Result<()> {
    let control = search.control;
    let mut level = graph.subgraph(control, prefix, |_| true)?;
    level.level_scores(control)?;
    let mut query = Query { aggregate: Aggregate::Sum, ..search.query };
    query.tuning.rsa_work *= tuning::BISECTION_RSA_SHARE;
    let (banned, limits) = (search.banned, search.limits);
    let mut any = AnyPaths { search, least: graph.scores()[prefix - 1], has_one: false };
    let mut inner = Search::new(control, query, Scoring::new(&query, 1.0, 1.0), &mut any);
    (inner.banned, inner.limits, inner.reports) = (banned, limits, None);
    let outcome = solve(&mut inner, &level);
    let counters = inner.counters;
    search.counters.add(counters);
    search.counters.reach_depth(prefix);
    outcome
}

/// Passes paths on with their true scores, and is full once the answer is of `least` or better.
struct AnyPaths<'a, 'search> {
    search: &'a mut Search<'search>,
    least: f64,
    has_one: bool,
}

impl Incumbents for AnyPaths<'_, '_> {
    fn offer(&mut self, _: &Control, _: f64, keys: &[Key], signed_weights: &[f64]) -> Result<bool> {
        self.has_one = true;
        let score = self.search.scoring.path_score(signed_weights.iter().copied());
        self.search.offer(score, keys.iter().copied(), signed_weights.iter().copied())
    }

    fn found(&self) -> usize {
        self.search.found()
    }

    fn top_score(&self) -> Option<f64> {
        self.has_one.then_some(self.search.length() as f64)
    }

    fn last_score(&self) -> Option<f64> {
        (self.search.cutoff() >= self.least).then_some(self.search.length() as f64)
    }
}

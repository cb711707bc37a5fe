//! Bottleneck paths, by bisecting how many of the best edges it takes to hold k paths.

use crate::model::best::Incumbents;
use crate::model::graph::Graph;
use crate::model::query::{Aggregate, Query};
use crate::model::rows::Key;
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::runtime::{Control, Result};
use crate::tuning::{self, Technique};

/// Offers a search every path of a graph that improves its answer.
type Solve = fn(&mut Search, &Graph) -> Result<()>;

/// `solve` is given searches for any paths at all, whose edges all score one.
pub fn run(search: &mut Search, graph: &Graph, solve: Solve) -> Result<()> {
    Technique::Bisection.record(search.control);
    // Every path within this many edges has been offered; and none has turned up within so many.
    let (mut exhausted, mut tried) = (0, 0);
    loop {
        let useful = graph.scores().partition_point(|&score| score > search.cutoff());
        if exhausted >= useful {
            return Ok(());
        }
        search.lower_ceiling(graph.scores()[exhausted]);
        let (control, least) = (search.control, tried.min(useful));
        let prefix = match search.last_score() {
            Some(_) => (least + useful).div_ceil(2),
            None => useful.min(4 * least + 2 * search.length()),
        };
        // That there are no paths is hard to show, and need be shown only of all the useful edges.
        let work = match prefix == useful {
            true => u64::MAX,
            false => {
                2 * search.query.tuning.hard_effort
                    + tuning::BISECTION_WORK * (prefix * search.length()) as u64
            }
        };
        let is_settled =
            control.within_work(work, || offer_any_paths(search, graph, prefix, solve))?;
        if search.cutoff() < graph.scores()[prefix - 1] {
            (exhausted, tried) = (is_settled.map_or(exhausted, |()| prefix), prefix);
        } else if tried >= prefix {
            tried = exhausted;
        }
    }
}

/// Offers paths of the first `prefix` edges until they fill the answer, or there are no more.
fn offer_any_paths(search: &mut Search, graph: &Graph, prefix: usize, solve: Solve) -> Result<()> {
    let control = search.control;
    let mut level = graph.subgraph(control, prefix, |_| true)?;
    level.level_scores(control)?;
    let query = Query { aggregate: Aggregate::Sum, ..search.query };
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

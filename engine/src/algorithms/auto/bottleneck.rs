//! Bottleneck paths, by bisecting how many of the best edges it takes to hold k paths.

use crate::algorithms;
use crate::best::Paths;
use crate::graph::Graph;
use crate::query::{Aggregate, Query};
use crate::score::Scoring;
use crate::search::Search;
use crate::support::Result;

pub fn run(search: &mut Search, graph: &Graph) -> Result<()> {
    // Every path within this many edges has been offered.
    let mut exhausted = 0;
    loop {
        let useful = graph.scores().partition_point(|&score| score > search.cut());
        if exhausted >= useful {
            return Ok(());
        }
        search.lower_ceiling(graph.scores()[exhausted]);
        let prefix = match search.best().last_score() {
            Some(_) => (exhausted + useful).div_ceil(2),
            None => useful.min(4 * exhausted + 2 * search.length()),
        };
        if offer_any_paths(search, graph, prefix)? {
            exhausted = prefix;
        }
    }
}

/// Offers up to k paths from the first `prefix` edges. Returns whether there are no others.
fn offer_any_paths(search: &mut Search, graph: &Graph, prefix: usize) -> Result<bool> {
    let mut level = graph.subgraph(search.control, prefix, |_| true)?;
    level.level_scores(search.control)?;
    let mut query = Query { aggregate: Aggregate::Sum, ..search.query };
    // Near the threshold the graph is barely connected, and RSA lists all its paths quickly.
    query.tuning.rsa_work *= 1 + prefix as u64 / 16;
    let mut inner = Search::new(search.control, query, Scoring::new(&query, 0.0, 0.0));
    (inner.banned, inner.reports) = (search.banned, false);
    let outcome = algorithms::solve(&mut inner, &level);
    search.counters.add(inner.counters);
    search.counters.reach_depth(prefix);
    let paths = inner.best().paths();
    search.control.without_deadline(|| offer_all(search, paths))?;
    outcome.map(|()| paths.len() < query.count)
}

fn offer_all(search: &mut Search, paths: &Paths) -> Result<()> {
    for path in 0..paths.len() {
        search.control.tick(4 * search.length())?;
        let merits = paths.merits(path).iter().copied();
        let score = search.scoring.path_score(merits.clone());
        search.offer_scored(score, paths.keys(path).iter().copied(), merits)?;
    }
    Ok(())
}

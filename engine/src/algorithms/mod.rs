//! The searches over a graph in memory.

mod auto;
mod beam;
mod dfs;
mod dp;
mod guide;
mod places;
mod plunge;
mod rsa;
mod saa;
mod tree;
mod walks;

use crate::graph::Graph;
use crate::query::Algorithm;
use crate::search::Search;
use crate::support::{Result, if_it_fits};
use places::Places;

const SCOUT_WIDTH: usize = 16;
/// More paths than this are not looked for by a beam.
const MOST_SCOUTED: usize = 256;

/// Offers `search` every path of `graph` that improves its answer.
pub fn solve(search: &mut Search, graph: &Graph) -> Result<()> {
    let Some(places) = Places::new(search, graph)? else { return Ok(()) };
    let algorithm = search.query.algorithm;
    if algorithm != Algorithm::Auto && search.control.deadline().is_some() {
        // These may find no path at all until they are nearly done.
        if_it_fits(beam::first_paths(search, graph, &places))?;
    }
    match algorithm {
        Algorithm::Auto => auto::run(search, graph, places),
        Algorithm::Rsa => rsa::run(search, graph, &places, u64::MAX).map(drop),
        Algorithm::Saa => saa::run(search, graph, &places),
        Algorithm::Dp => dp::run(search, graph, &places),
        Algorithm::Dfs => dfs::run(search, graph, &places),
    }
}

/// Like `solve`, but gives up after about `work`. Returns whether the search was complete.
pub fn attempt(search: &mut Search, graph: &Graph, work: u64) -> Result<bool> {
    let Some(places) = Places::new(search, graph)? else { return Ok(true) };
    if rsa::run(search, graph, &places, search.query.tuning.rsa_work)? {
        return Ok(true);
    }
    beam::first_paths(search, graph, &places)?;
    auto::search_briefly(search, graph, &places, work)
}

/// Offers `search` some good paths of `graph`, in time about linear in its size.
pub fn scout(search: &mut Search, graph: &Graph) -> Result<()> {
    let Some(places) = Places::new(search, graph)? else { return Ok(()) };
    let edges = graph.edge_count();
    if rsa::run(search, graph, &places, 8 * edges as u64)? {
        return Ok(());
    }
    let (length, count) = (search.length(), search.query.count);
    if count > MOST_SCOUTED {
        let work = 32 * (edges + count.min(8 * edges) * length);
        return auto::search_briefly(search, graph, &places, work as u64).map(drop);
    }
    // Each path of the beam takes as long to mark as it is long.
    let width = edges / (4 * length).max(length * length / 16);
    beam::run(search, graph, &places, width.max(SCOUT_WIDTH).max(count / 4), None)
}

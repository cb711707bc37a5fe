//! The searches over a graph in memory.

mod auto;
mod beam;
mod dfs;
mod dp;
mod guide;
mod places;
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

/// Offers `search` some good paths of `graph`, in time about linear in its size.
pub fn scout(search: &mut Search, graph: &Graph) -> Result<()> {
    let Some(places) = Places::new(search, graph)? else { return Ok(()) };
    let edges = graph.edge_count();
    if rsa::run(search, graph, &places, 8 * edges as u64)? {
        return Ok(());
    }
    let width = (edges / search.length() / 4).max(SCOUT_WIDTH);
    if beam::can_raise_cut(search, width) {
        return beam::run(search, graph, &places, width, None);
    }
    let paths = search.query.count.min(8 * edges);
    auto::fill_places(search, graph, &places, (32 * (edges + paths) * search.length()) as u64)
}

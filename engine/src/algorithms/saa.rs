//! Khabbaz's Sorted Access Algorithm: each edge, best first, is joined with the better ones.

use super::dfs::Enumerator;
use super::places::Places;
use crate::graph::{Edge, Graph};
use crate::search::Search;
use crate::support::Result;

pub fn run(search: &mut Search, graph: &Graph, places: &Places) -> Result<()> {
    let mut enumerator = Enumerator::new(search, graph, places)?;
    let length = search.length();
    for edge in 0..graph.edge_count() as Edge {
        search.control.tick(length)?;
        search.counters.reach_depth(edge as usize + 1);
        search.counters.edge_reads += 1;
        // Every path still to come has an edge that is no better than this one.
        enumerator.threshold =
            search.scoring.join_many(graph.score(edge), length - 1, graph.score(0));
        search.lower_ceiling(enumerator.threshold);
        for ends in places.orientations(graph, edge) {
            for position in 0..length {
                if places.allows(ends[0], position) && places.allows(ends[1], position + 1) {
                    enumerator.complete(search, &ends, &[edge], position, edge)?;
                }
                if enumerator.threshold <= search.cut() {
                    return Ok(());
                }
            }
        }
    }
    Ok(())
}

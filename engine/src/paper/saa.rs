//! Khabbaz's Sorted Access Algorithm: each edge, best first, is joined with the better ones.

use super::dfs::Enumerator;
use crate::model::graph::{Edge, Graph};
use crate::model::path_rules::PathRules;
use crate::model::search::Search;
use crate::runtime::Result;

pub fn run(search: &mut Search, graph: &Graph, rules: &PathRules) -> Result<()> {
    let mut enumerator = Enumerator::new(search, graph, rules)?;
    let length = search.length();
    for edge in 0..graph.edge_count() as Edge {
        search.control.tick(length)?;
        search.counters.reach_depth(edge as usize + 1);
        search.counters.edge_reads += 1;
        // Every path still to come has an edge that is no better than this one.
        enumerator.threshold =
            search.scoring.join_many(graph.score(edge), length - 1, graph.score(0));
        search.lower_ceiling(enumerator.threshold);
        for ends in rules.orientations(graph, edge) {
            for position in 0..length {
                if rules.allows(ends[0], position) && rules.allows(ends[1], position + 1) {
                    enumerator.complete(search, &ends, &[edge], position, edge)?;
                }
                if enumerator.threshold <= search.cutoff() {
                    return Ok(());
                }
            }
        }
    }
    Ok(())
}

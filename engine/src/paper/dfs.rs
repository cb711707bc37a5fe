//! Every path, depth first, with no regard to weights.

use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Buf, Result};

pub fn run(search: &mut Search, graph: &Graph, rules: &PathRules) -> Result<()> {
    let mut enumerator = Enumerator::new(search, graph, rules)?;
    let (origins, side) = rules.origins(graph);
    let position = if side == Side::Target { 0 } else { search.length() };
    for origin in origins {
        enumerator.complete(search, &[origin], &[], position, NONE)?;
        if enumerator.threshold <= search.cutoff() {
            break;
        }
    }
    Ok(())
}

/// Lists the paths that contain a given piece at a given position.
pub struct Enumerator<'a> {
    graph: &'a Graph,
    rules: &'a PathRules,
    visited: Buf<bool>,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// A bound on all paths still to be listed. Listing ends for good when the cutoff reaches it.
    pub threshold: f64,
    /// For each open position, the next arc to try and the score so far.
    stack: Vec<(usize, f64)>,
}

impl<'a> Enumerator<'a> {
    pub fn new(search: &Search, graph: &'a Graph, rules: &'a PathRules) -> Result<Self> {
        let visited = search.control.filled(graph.node_count(), false)?;
        let (nodes, edges) = (vec![NONE; search.length() + 1], vec![NONE; search.length()]);
        Ok(Self {
            graph,
            rules,
            visited,
            nodes,
            edges,
            threshold: search.ceiling(),
            stack: Vec::new(),
        })
    }

    /// Offers the paths that have the piece `nodes` from `position` on, and otherwise only edges
    /// numbered below `edge_limit`.
    pub fn complete(
        &mut self,
        search: &mut Search,
        nodes: &[Node],
        edges: &[Edge],
        position: usize,
        edge_limit: Edge,
    ) -> Result<()> {
        let (graph, length, scoring) = (self.graph, search.length(), search.scoring);
        self.nodes[position..][..nodes.len()].copy_from_slice(nodes);
        self.edges[position..][..edges.len()].copy_from_slice(edges);
        let open = length - edges.len();
        if open == 0 {
            return self.rules.offer(search, graph, &self.nodes, &self.edges).map(drop);
        }
        // The positions after the piece are filled first, and then those before it.
        let last = position + edges.len();
        let step = |depth: usize| match last + depth < length {
            true => (Side::Target, last + depth, last + depth + 1),
            false => (Side::Source, open - depth, open - depth - 1),
        };
        nodes.iter().for_each(|&node| self.visited[node as usize] = true);
        let score = edges
            .iter()
            .fold(scoring.empty(), |score, &edge| scoring.join(score, graph.score(edge)));
        self.stack.push((0, score));
        while let Some((first_untried, score)) = self.stack.pop() {
            let depth = self.stack.len();
            let (side, from, to) = step(depth);
            if first_untried > 0 {
                self.visited[self.nodes[to] as usize] = false;
            }
            let arcs = graph.growing(side).of(self.nodes[from]);
            for (index, arc) in arcs.iter().enumerate().skip(first_untried) {
                if arc.edge >= edge_limit {
                    break;
                }
                search.control.tick(3)?;
                search.counters.edge_reads += 1;
                if self.visited[arc.to as usize] || !self.rules.allows(arc.to, to) {
                    continue;
                }
                (self.nodes[to], self.edges[from.min(to)]) = (arc.to, arc.edge);
                let longer = scoring.join(score, graph.score(arc.edge));
                if depth + 1 < open {
                    self.visited[arc.to as usize] = true;
                    self.stack.extend([(index + 1, score), (0, longer)]);
                    break;
                }
                if longer > search.cutoff()
                    && self.rules.offer(search, graph, &self.nodes, &self.edges)?
                    && self.threshold <= search.cutoff()
                {
                    return Ok(());
                }
            }
        }
        nodes.iter().for_each(|&node| self.visited[node as usize] = false);
        search.control.tick(4)
    }
}

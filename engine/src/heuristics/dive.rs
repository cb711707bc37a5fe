//! A depth-first dive, for very long paths, where a beam would trap itself.
//!
//! One depth-first traversal, best edge first, that never returns to a node. Its stack is always
//! a simple path, and grows long because dead ends are left for good.

use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Bits, Result};
use crate::tuning::Technique;

#[derive(Clone, Copy)]
struct Frame {
    node: Node,
    /// The edge that led here, and the sum of the scores since the first frame.
    edge: Edge,
    sum: f64,
    next_arc: u32,
}

pub fn run(search: &mut Search, graph: &Graph, rules: &PathRules) -> Result<()> {
    let (control, length) = (search.control, search.length());
    Technique::Dive.record(control);
    let mut visited = Bits::new(control, graph.node_count())?;
    let mut stack = control.buf();
    let (origins, side) = rules.origins(graph);
    // Without a given end, any stretch of the stack is a path.
    let deepest = if rules.root().is_some() { length } else { usize::MAX };
    let mut offers = graph.edge_count() / length + 4 * search.query.count;
    for origin in origins {
        control.tick(1)?;
        if visited.get(origin) {
            continue;
        }
        visited.toggle(origin);
        stack.push(Frame { node: origin, edge: NONE, sum: 0.0, next_arc: 0 })?;
        while let Some(&Frame { node, sum, next_arc, .. }) = stack.last() {
            control.tick(4)?;
            let depth = stack.len();
            let Some(arc) =
                graph.growing(side).of(node).get(next_arc as usize).filter(|_| depth <= deepest)
            else {
                stack.pop();
                continue;
            };
            stack[depth - 1].next_arc += 1;
            if visited.get(arc.to) || !rules.allows_with(arc.to, side, length.saturating_sub(depth))
            {
                continue;
            }
            visited.toggle(arc.to);
            let sum = sum + graph.score(arc.edge);
            stack.push(Frame { node: arc.to, edge: arc.edge, sum, next_arc: 0 })?;
            let Some(path) = depth.checked_sub(length).map(|first| &stack[first..]) else {
                continue;
            };
            if !search.scoring.is_additive() || sum - path[0].sum > search.cutoff() {
                offer(search, graph, rules, side, path)?;
                offers -= 1;
                if offers == 0 {
                    return Ok(());
                }
            }
        }
    }
    Ok(())
}

fn offer(
    search: &mut Search,
    graph: &Graph,
    rules: &PathRules,
    side: Side,
    path: &[Frame],
) -> Result<bool> {
    let mut nodes: Vec<_> = path.iter().map(|frame| frame.node).collect();
    let mut edges: Vec<_> = path[1..].iter().map(|frame| frame.edge).collect();
    if side == Side::Source {
        nodes.reverse();
        edges.reverse();
    }
    rules.offer(search, graph, &nodes, &edges)
}

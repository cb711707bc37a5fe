//! The most that a path has gained when it comes to a node.

use crate::bounds::walks::TwoBest;
use crate::model::graph::{Edge, Graph, Node};
use crate::runtime::{Buf, Control, Heap, Result};
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

pub struct Gains {
    pub level: f64,
    /// For each of the graph's sides, of the paths that are grown there.
    pub by_side: Vec<Buf<TwoBest>>,
}

impl Gains {
    pub fn new(control: &Control, graph: &Graph, level: f64) -> Result<Self> {
        let none = |_| control.filled(graph.node_count(), TwoBest::ending(0.0));
        Ok(Self { level, by_side: graph.sides().iter().map(none).collect::<Result<_>>()? })
    }

    /// What a path can gain before an edge, by it, and after it.
    #[inline]
    pub fn around(&self, graph: &Graph, edge: Edge) -> [f64; 3] {
        let [source, target] = graph.ends(edge);
        let before = self.by_side[0][source as usize].avoiding(target);
        let after = self.by_side[self.by_side.len() - 1][target as usize].avoiding(source);
        [before, graph.score(edge) - self.level, after]
    }

    /// What a path that takes `edge`, either way, is short of any gain. It is zero on runs.
    #[inline]
    pub fn loss_by(&self, graph: &Graph, edge: Edge) -> f64 {
        let [before, own, after] = self.around(graph, edge);
        (-(before.max(after) + own)).max(0.0)
    }

    /// For each node, how much less a path has gained there if it has passed one of `sources`.
    /// Dijkstra's algorithm goes on as far as such a path can end above `floor`.
    pub fn losses_from(
        &self,
        control: &Control,
        graph: &Graph,
        sources: &[Node],
        floor: f64,
    ) -> Result<Buf<f64>> {
        let (mut losses, mut queue) =
            (control.filled(graph.node_count(), f64::INFINITY)?, Heap::new(control.budget()));
        sources.iter().try_for_each(|&node| queue.push(Reverse((OrderedFloat(0.0), node))))?;
        while let Some(Reverse((OrderedFloat(loss), node))) = queue.pop() {
            control.tick(16)?;
            if losses[node as usize] <= loss {
                continue;
            }
            losses[node as usize] = loss;
            for arc in graph.sides().iter().flat_map(|&side| graph.growing(side).of(node)) {
                control.tick(8)?;
                let [before, own, after] = self.around(graph, arc.edge);
                if losses[arc.to as usize] == f64::INFINITY && before + own + after - loss > floor {
                    queue.push(Reverse((
                        OrderedFloat(loss + self.loss_by(graph, arc.edge)),
                        arc.to,
                    )))?;
                }
            }
        }
        Ok(losses)
    }
}

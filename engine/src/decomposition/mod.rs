//! All the simple paths of a narrow graph, in a size that does not grow with their length.
//!
//! It is dynamic programming over a tree decomposition, done as bucket elimination. A *state* is the
//! ways in which a path can use some of the edges, that look alike from the nodes on their border.
//! A *join* makes a state from two others. Each path is put together by just one tree of joins, so a
//! pass over the joins finds the best path by any values of the edges.

mod elimination;
mod listing;
mod order;
mod pieces;
#[cfg(test)]
#[path = "../../tests/unit/decomposition.rs"]
mod tests;

use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::runtime::{Buf, Control, Numbering, Result};
use crate::tuning::{self, Technique};

/// The state that has no edge, and that of all whole paths. Those of the single edges follow.
const EMPTY: u32 = 0;
const WHOLE: u32 = 1;
const FIRST_EDGE: u32 = 2;

#[derive(Clone, Copy)]
struct Join {
    state: u32,
    parts: [u32; 2],
    /// If the path ends at a node here: twice that node, and one more for a directed path's head.
    end: u32,
}

pub struct Decomposition<'a> {
    control: &'a Control<'a>,
    graph: &'a Graph,
    /// The graph's edges and nodes, by their numbers here.
    edges: &'a [Edge],
    nodes: Numbering,
    ends: Buf<[Node; 2]>,
    /// Those of a state come before any that it is part of.
    joins: Buf<Join>,
    states: usize,
}

/// For each state, the best sum of its edges' first values, and their second values there.
type Inside = Buf<[f64; 2]>;

impl<'a> Decomposition<'a> {
    /// Of the paths along `edges`, or `None` if they are plainly too wide for `work`.
    pub fn new(
        control: &'a Control<'a>,
        graph: &'a Graph,
        edges: &'a [Edge],
        work: u64,
    ) -> Result<Option<Self>> {
        let (mut nodes, mut ends) = (Numbering::new(control), control.buf());
        for &edge in edges {
            control.tick(8)?;
            let [source, target] = graph.ends(edge).map(|node| nodes.number(control, node.into()));
            ends.push([source?, target?])?;
        }
        let Some(order) = order::cheapest(control, &ends, nodes.keys().len(), work as f64)? else {
            return Ok(None);
        };
        Technique::Decomposition.record(control);
        let (joins, states) = elimination::joins(control, &ends, graph.is_directed(), &order)?;
        Ok(Some(Self { control, graph, edges, nodes, ends, joins, states }))
    }

    /// Of some paths: those along the best of `edges`, which are in order, as many as `work` allows.
    pub fn thinned(
        control: &'a Control<'a>,
        graph: &'a Graph,
        edges: &'a [Edge],
        work: u64,
    ) -> Result<Option<Self>> {
        let most =
            |tenths: usize| Self::new(control, graph, &edges[..edges.len() * tenths / 10], work);
        tuning::THINNED_TENTHS.into_iter().find_map(|tenths| most(tenths).transpose()).transpose()
    }

    fn inside(&self, values: impl Fn(f64) -> [f64; 2]) -> Result<Inside> {
        let mut inside = self.control.filled(self.states, [f64::NEG_INFINITY, 0.0])?;
        inside[EMPTY as usize] = [0.0; 2];
        for block in self.control.blocks(self.edges.len()) {
            block?.for_each(|own| {
                inside[FIRST_EDGE as usize + own] = values(self.graph.score(self.edges[own]))
            });
        }
        for block in self.control.blocks(self.joins.len()) {
            for join in &self.joins[block?] {
                let [one, other] = join.parts.map(|part| inside[part as usize]);
                if one[0] + other[0] > inside[join.state as usize][0] {
                    inside[join.state as usize] = [one[0] + other[0], one[1] + other[1]];
                }
            }
        }
        Ok(inside)
    }

    /// For each state, the most that the rest of a path adds to it.
    fn outside(&self, inside: &Inside) -> Result<Buf<f64>> {
        let mut outside = self.control.filled(self.states, f64::NEG_INFINITY)?;
        outside[WHOLE as usize] = 0.0;
        for block in self.joins.rchunks(1 << 12) {
            self.control.tick(2 * block.len())?;
            for &Join { state, parts: [one, other], .. } in block.iter().rev() {
                for (own, rest) in [(one, other), (other, one)] {
                    let value = outside[state as usize] + inside[rest as usize][0];
                    outside[own as usize] = outside[own as usize].max(value);
                }
            }
        }
        Ok(outside)
    }

    /// Shows `note` the most that a path gains above `level` if it ends at a node, and whether that
    /// is a directed path's head. A node may be shown several times.
    pub fn gains_at_ends(&self, level: f64, mut note: impl FnMut(Node, bool, f64)) -> Result<()> {
        let inside = self.inside(|score| [score - level, 0.0])?;
        let outside = self.outside(&inside)?;
        for block in self.control.blocks(self.joins.len()) {
            for join in self.joins[block?].iter().filter(|join| join.end != NONE) {
                let node = self.nodes.keys()[join.end as usize / 2] as Node;
                note(node, join.end % 2 == 1, join.best(&inside, &outside));
            }
        }
        Ok(())
    }
}

impl Join {
    /// The value of the best path that it helps to put together.
    #[inline]
    fn best(&self, inside: &Inside, outside: &[f64]) -> f64 {
        let [one, other] = self.parts.map(|part| inside[part as usize][0]);
        outside[self.state as usize] + (one + other)
    }
}

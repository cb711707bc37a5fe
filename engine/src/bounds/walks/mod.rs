//! Walk bounds: every simple path is a walk that never turns straight back, so the best such walk
//! bounds it. Walks may go by the edges' scores, or by any values that underrate no simple path.

mod tables;
mod two_best;

pub use tables::Tables;
pub use two_best::TwoBest;

use super::Bound;
use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result};
use crate::tuning::{self, Technique};
use tables::Values;

pub const BOTH_SIDES: &[Side] = &[Side::Target, Side::Source];

pub struct Walks {
    /// The edges' values and then the nodes'. Empty where the values are the scores.
    values: Buf<f64>,
    edges: usize,
    /// The sides at which a path's end adds its node's value.
    pub ends_count: [bool; 2],
    /// What every path is worth on top.
    pub offset: f64,
    pub tables: Tables,
}

impl Walks {
    /// The best walks by the edges' own scores.
    pub fn by_scores(search: &Search, graph: &Graph, rules: &PathRules) -> Result<Option<Self>> {
        if !search.query.tuning.uses(Technique::Walks) {
            return Ok(None);
        }
        Technique::Walks.record(search.control);
        let mut walks = Self::new(search, graph, rules, 0)?;
        walks.ends_count = [false; 2];
        let typical = graph.score(search.length() as Edge - 1);
        let slope = search.last_score().map_or(typical, |last| last / search.length() as f64);
        walks.compute(search.control, graph, rules, slope, BOTH_SIDES)?;
        Ok(Some(walks))
    }

    /// Walks whose values are yet to be set, and whose tables are yet to be computed.
    pub fn blank(search: &Search, graph: &Graph, rules: &PathRules) -> Result<Self> {
        Self::new(search, graph, rules, graph.edge_count() + graph.node_count())
    }

    fn new(search: &Search, graph: &Graph, rules: &PathRules, values: usize) -> Result<Self> {
        let control = search.control;
        let values = control.filled(values, 0.0)?;
        let bytes = tuning::MOST_WALK_BYTES.min(control.budget().available() / 2);
        let tables = Tables::new(control, graph, rules, search.length(), bytes)?;
        Ok(Self { values, edges: graph.edge_count(), ends_count: [true; 2], offset: 0.0, tables })
    }

    /// The values of the edges, and of ending in each node.
    pub fn values_mut(&mut self) -> (&mut [f64], &mut [f64]) {
        self.values.split_at_mut(self.edges)
    }

    #[inline]
    pub fn edge_values<'a>(&'a self, graph: &'a Graph) -> &'a [f64] {
        self.values.get(..self.edges).unwrap_or(graph.scores())
    }

    pub fn end_value(&self, node: Node, side: Side) -> f64 {
        if self.ends_count[side as usize] { self.values[self.edges + node as usize] } else { 0.0 }
    }

    /// Fills the tables of `sides`. `slope` is about the mean value of an edge in a good path.
    pub fn compute(
        &mut self,
        control: &Control,
        graph: &Graph,
        rules: &PathRules,
        slope: f64,
        sides: &[Side],
    ) -> Result<()> {
        let edges = self.values.get(..self.edges).unwrap_or(graph.scores());
        let ends = self.ends_count.map(|counts| counts.then(|| &self.values[self.edges..]));
        self.tables.compute(control, graph, rules, Values { edges, ends }, slope, sides)
    }

    /// The value of the best walk of the full length from `node` towards `side`, and its next node.
    pub fn best_from(&self, graph: &Graph, node: Node, side: Side) -> (f64, Node) {
        let (values, mut best) = (self.edge_values(graph), TwoBest::EMPTY);
        for arc in graph.growing(side).of(node) {
            let rest = self.tables.bound(side, self.tables.length() - 1, arc.to, node);
            best.add(values[arc.edge as usize] + rest, arc.to);
        }
        let value = self.offset + self.end_value(node, side.opposite()) + best.avoiding(NONE);
        (value, best.next_after(NONE))
    }
}

impl Bound for Walks {
    /// For each edge, the value of the best walk that has it.
    fn bound_edges(&self, control: &Control, graph: &Graph, _: f64) -> Result<Buf<f64>> {
        let (walks, values) = (&self.tables, self.edge_values(graph));
        // With one table, turning an edge round is the same as mirroring its position.
        let turn = !graph.is_directed() && !walks.is_symmetric();
        let mut bounds = control.filled(graph.edge_count(), f64::NEG_INFINITY)?;
        for before in 0..walks.length() {
            let (behind, behind_offset) = walks.layer(Side::Source, before);
            let (ahead, ahead_offset) = walks.layer(Side::Target, walks.length() - 1 - before);
            let offset = self.offset + behind_offset + ahead_offset;
            let around = |source: Node, target: Node| {
                behind[source as usize].avoiding(target) + ahead[target as usize].avoiding(source)
            };
            control.for_chunks(
                &mut bounds,
                |edges| 2 * edges,
                |first, bounds| {
                    for (edge, bound) in (first..).zip(bounds) {
                        let [source, target] = graph.ends(edge as Edge);
                        let rest = if turn {
                            around(source, target).max(around(target, source))
                        } else {
                            around(source, target)
                        };
                        let walk = rest + offset + values[edge];
                        if walk > *bound {
                            *bound = walk;
                        }
                    }
                },
            )?;
        }
        Ok(bounds)
    }
}

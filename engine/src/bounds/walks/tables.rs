//! The best walks of each length from each node.

use super::two_best::TwoBest;
use crate::model::graph::{Graph, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::runtime::{Buf, Control, Result};

/// What walks are worth: a value for each edge, and optionally one for ending in each node, by
/// side.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub edges: &'a [f64],
    pub ends: [Option<&'a [f64]>; 2],
}

/// Bounds for each side at which a path can grow, each number of edges and each node.
///
/// Short of memory, several lengths share one layer. It then holds the most that any of their
/// walks gains over `slope` per edge.
pub struct Tables {
    nodes: usize,
    length: usize,
    /// A layer stands for `1 << shift` lengths.
    shift: u32,
    slope: f64,
    /// One table, or one for each side where they differ.
    tables: Vec<Buf<TwoBest>>,
    scratch: Buf<TwoBest>,
}

impl Tables {
    /// Tables for walks of fewer than `length` edges, within `bytes` if possible.
    pub fn new(
        control: &Control,
        graph: &Graph,
        rules: &PathRules,
        length: usize,
        bytes: usize,
    ) -> Result<Self> {
        let nodes = graph.node_count();
        let sides = if graph.is_directed() || rules.root().is_some() { 2 } else { 1 };
        let layers = |shift: u32| ((length - 1) >> shift) + 1;
        let fits = |shift| sides * layers(shift) * nodes * size_of::<TwoBest>() <= bytes;
        let shift = (0..).find(|&shift| fits(shift) || layers(shift) == 1).unwrap_or(0);
        let table = |_| control.filled(layers(shift) * nodes, TwoBest::EMPTY);
        let tables = (0..sides).map(table).collect::<Result<_>>()?;
        let scratch = control.filled(if shift > 0 { 2 * nodes } else { 0 }, TwoBest::EMPTY)?;
        Ok(Self { nodes, length, shift, slope: 0.0, tables, scratch })
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Whether one table serves both sides.
    pub fn is_symmetric(&self) -> bool {
        self.tables.len() == 1
    }

    pub fn compute(
        &mut self,
        control: &Control,
        graph: &Graph,
        rules: &PathRules,
        values: Values,
        slope: f64,
        sides: &[Side],
    ) -> Result<()> {
        let nodes = self.nodes;
        self.slope = if self.shift == 0 { 0.0 } else { slope };
        let tables = self.tables.iter_mut().zip([Side::Target, Side::Source]);
        for (table, side) in tables.filter(|table| sides.contains(&table.1)) {
            let stepper = Stepper { control, graph, rules, values, side };
            if self.shift == 0 {
                for edges in 0..self.length {
                    let (shorter, layer) = table.split_at_mut(edges * nodes);
                    stepper.step(
                        &shorter[edges.saturating_sub(1) * nodes..],
                        &mut layer[..nodes],
                        edges,
                    )?;
                }
                continue;
            }
            let (mut shorter, mut layer) = self.scratch.split_at_mut(nodes);
            for edges in 0..self.length {
                stepper.step(shorter, layer, edges)?;
                let (is_first, shift) =
                    (edges.trailing_zeros() >= self.shift, slope * edges as f64);
                let shared = &mut table[(edges >> self.shift) * nodes..][..nodes];
                control.for_chunks(
                    shared,
                    |nodes| 2 * nodes,
                    |first, shared| {
                        for (entry, walks) in shared.iter_mut().zip(&layer[first..]) {
                            if is_first {
                                *entry = TwoBest::EMPTY;
                            }
                            entry.cover(walks, shift);
                        }
                    },
                )?;
                std::mem::swap(&mut shorter, &mut layer);
            }
        }
        Ok(())
    }

    /// The walks of `edges` edges towards `side`, by node, and what to add to their values.
    #[inline]
    pub fn layer(&self, side: Side, edges: usize) -> (&[TwoBest], f64) {
        let table = &self.tables[usize::from(side == Side::Source && self.tables.len() == 2)];
        let offset = self.slope * edges as f64;
        // Taking the slope off and adding it back rounds away what is far smaller than it.
        (
            &table[(edges >> self.shift) * self.nodes..][..self.nodes],
            offset + 4.0 * f64::EPSILON * offset.abs(),
        )
    }

    /// A bound on `edges` more edges from `node` towards `side`, having come from `previous`.
    #[inline]
    pub fn bound(&self, side: Side, edges: usize, node: Node, previous: Node) -> f64 {
        let (layer, offset) = self.layer(side, edges);
        layer[node as usize].avoiding(previous) + offset
    }
}

struct Stepper<'a> {
    control: &'a Control<'a>,
    graph: &'a Graph,
    rules: &'a PathRules,
    values: Values<'a>,
    side: Side,
}

impl Stepper<'_> {
    /// Computes the walks of `edges` edges from those that are one edge `shorter`.
    fn step(&self, shorter: &[TwoBest], layer: &mut [TwoBest], edges: usize) -> Result<()> {
        let Self { control, graph, rules, values, side } = *self;
        let adjacency = graph.growing(side);
        control.for_chunks(
            layer,
            |nodes| 2 * nodes + adjacency.arcs_of_first(nodes),
            |first, layer| {
                for (node, entry) in (first as Node..).zip(layer) {
                    let mut best = TwoBest::EMPTY;
                    if !rules.allows_with(node, side, edges) {
                    } else if edges == 0 {
                        best = TwoBest::ending(
                            values.ends[side as usize].map_or(0.0, |ends| ends[node as usize]),
                        );
                    } else {
                        for arc in adjacency.of(node) {
                            best.add(
                                values.edges[arc.edge as usize]
                                    + shorter[arc.to as usize].avoiding(node),
                                arc.to,
                            );
                        }
                    }
                    *entry = best;
                }
            },
        )
    }
}

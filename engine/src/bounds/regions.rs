//! Splits a graph into regions such that no path that spans two can beat the cutoff.
//!
//! Take from every edge the mean score that a path needs. A path beats the cutoff only if its
//! total is positive. The edges that stay positive form clusters, each worth at most a *prize* to
//! any path. Every cluster spends its prize on a moat around it, which is charged to the edges that
//! cross it; an edge that can take no more charge joins its two sides, which spend on together.
//! When all is spent, a path that leaves a region has paid for every prize that it took there.
//! This is the dual growth of Goemans and Williamson for prize-collecting Steiner trees.

use super::Bound;
use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::rules::Rules;
use crate::model::score::UNDERFLOW_MARGIN;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Heap, Result};
use crate::tuning::{self, Technique};
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

#[derive(Clone, Copy)]
struct Member {
    /// The region, by one of its nodes, and the next node in that region's ring.
    region: Node,
    next: Node,
    /// The width of the moats around this node. In the growing region, less the time.
    load: f64,
    /// Kept at the node that names the region.
    size: u32,
    prize: f64,
}

pub struct Regions {
    members: Buf<Member>,
    length: usize,
}

impl Regions {
    /// `None` if the moats swallow so much of the graph that they tell little.
    pub fn find(search: &Search, graph: &Graph, _: &Rules, cutoff: f64) -> Result<Option<Self>> {
        let (control, length) = (search.control, search.length());
        Technique::Regions.record(control);
        // Lowering the mean covers the rounding in the sums below.
        let magnitude = (cutoff / length as f64).abs().max(graph.score(0).abs());
        let mean = cutoff / length as f64 - 1e-9 * magnitude - UNDERFLOW_MARGIN;
        let single = |node: usize| Member {
            region: node as Node,
            next: node as Node,
            load: 0.0,
            size: 1,
            prize: 0.0,
        };
        let mut regions = Self { members: control.tabulate(graph.node_count(), single)?, length };
        // A path gains no more in a cluster than the cluster's best spanning tree does.
        let positive = graph.scores().partition_point(|&score| score > mean) as Edge;
        for edge in 0..positive {
            control.tick(8)?;
            let [a, b] = graph.ends(edge).map(|node| regions.of(node));
            if a != b {
                let joined = regions.join(control, a, b)?;
                regions.members[joined as usize].prize += graph.score(edge) - mean;
            }
        }
        let mut growth = Growth {
            control,
            graph,
            mean,
            border: Heap::new(control.budget()),
            allowance: tuning::MOAT_ARCS_PER_EDGE * graph.edge_count(),
        };
        for edge in 0..positive {
            control.tick(4)?;
            if !growth.spend(&mut regions, graph.ends(edge)[0])? {
                return Ok(None);
            }
        }
        Ok(Some(regions))
    }

    fn of(&self, node: Node) -> Node {
        self.members[node as usize].region
    }

    fn for_members(
        &mut self,
        control: &Control,
        region: Node,
        mut visit: impl FnMut(&mut Self, Node) -> Result<()>,
    ) -> Result<()> {
        let mut node = region;
        loop {
            control.tick(2)?;
            visit(self, node)?;
            node = self.members[node as usize].next;
            if node == region {
                return Ok(());
            }
        }
    }

    /// Merges the smaller region into the larger, and returns that.
    fn join(&mut self, control: &Control, a: Node, b: Node) -> Result<Node> {
        let (kept, gone) = if self.members[a as usize].size >= self.members[b as usize].size {
            (a, b)
        } else {
            (b, a)
        };
        self.for_members(control, gone, |regions, node| {
            regions.members[node as usize].region = kept;
            Ok(())
        })?;
        let Member { next, size, prize, .. } = self.members[gone as usize];
        let member = &mut self.members[kept as usize];
        (member.size, member.prize) = (member.size + size, member.prize + prize);
        self.members[gone as usize].next = std::mem::replace(&mut member.next, next);
        Ok(kept)
    }
}

impl Bound for Regions {
    /// An edge is of use only within a region that is large enough for a path.
    fn bound_edges(&self, control: &Control, graph: &Graph, _: f64) -> Result<Buf<f64>> {
        control.tabulate(graph.edge_count(), |edge| {
            let [a, b] = graph.ends(edge as Edge).map(|node| self.of(node));
            let is_of_use = a == b && self.members[a as usize].size as usize > self.length;
            if is_of_use { f64::INFINITY } else { f64::NEG_INFINITY }
        })
    }
}

struct Growth<'a> {
    control: &'a Control<'a>,
    graph: &'a Graph,
    mean: f64,
    /// When the growing region's moat will reach each neighbour.
    border: Heap<Reverse<(OrderedFloat<f64>, Node)>>,
    allowance: usize,
}

impl Growth<'_> {
    /// Grows the moat of `node`'s region until its prize is spent. Returns false to give up.
    fn spend(&mut self, regions: &mut Regions, node: Node) -> Result<bool> {
        let (mut region, mut time) = (NONE, 0.0);
        let mut reached = regions.of(node);
        if regions.members[reached as usize].prize == 0.0 {
            return Ok(true);
        }
        self.border.clear();
        loop {
            let size = [region, reached].map(|region| {
                regions.members.get(region as usize).map_or(0, |member| member.size as usize)
            });
            if size[0].max(size[1])
                > regions.members.len() / tuning::LARGEST_REGION_SHARE + 4 * regions.length
            {
                return Ok(false);
            }
            if reached != region {
                self.open(regions, reached, region, time)?;
                region = if region == NONE {
                    reached
                } else {
                    regions.join(self.control, region, reached)?
                };
            }
            if self.allowance == 0 {
                return Ok(false);
            }
            // The prize of the growing region counts from time zero.
            let spent_at = regions.members[region as usize].prize;
            match self.border.pop().filter(|next| next.0.0.0 < spent_at) {
                Some(Reverse((when, next))) => {
                    (time, reached) = (when.0.max(time), regions.of(next))
                }
                None => {
                    regions.members[region as usize].prize = 0.0;
                    return regions
                        .for_members(self.control, region, |regions, node| {
                            regions.members[node as usize].load += spent_at;
                            Ok(())
                        })
                        .map(|()| true);
                }
            }
        }
    }

    /// Lets the moat grow from `reached` too, from `time` on.
    fn open(
        &mut self,
        regions: &mut Regions,
        reached: Node,
        growing: Node,
        time: f64,
    ) -> Result<()> {
        let graph = self.graph;
        let sides = graph.sides();
        regions.for_members(self.control, reached, |regions, node| {
            regions.members[node as usize].load -= time;
            let load = regions.members[node as usize].load;
            for arc in sides.iter().flat_map(|&side| graph.growing(side).of(node)) {
                self.control.tick(8)?;
                self.allowance = self.allowance.saturating_sub(1);
                let other = &regions.members[arc.to as usize];
                if other.region != reached && other.region != growing {
                    let when = self.mean - graph.score(arc.edge) - load - other.load;
                    self.border.push(Reverse((OrderedFloat(when), arc.to)))?;
                }
            }
            Ok(())
        })
    }
}

//! What a route can use up: one resource, and the nodes that it may share with each route above it.

use super::graph::{Edge, Graph, Node};
use super::rows::Key;
use crate::runtime::{Buf, Control, Lists, Result};

/// The nodes of the routes above, of each of which a route may have `most`.
pub struct Overlaps {
    pub most: usize,
    nodes: Buf<Key>,
    /// Where each route's nodes end.
    ends: Buf<usize>,
    routes_by_node: Lists,
}

impl Overlaps {
    pub fn new(control: &Control, most: usize) -> Self {
        Self {
            most,
            nodes: control.buf(),
            ends: control.buf(),
            routes_by_node: Lists::new(control),
        }
    }

    pub fn push(&mut self, control: &Control, nodes: impl Iterator<Item: Into<Key>>) -> Result<()> {
        for node in nodes.map(Into::into) {
            self.nodes.push(node)?;
            self.routes_by_node.push(control, node, self.ends.len() as u32)?;
        }
        self.ends.push(self.nodes.len())
    }

    pub fn route_count(&self) -> usize {
        self.ends.len()
    }

    pub fn nodes_of(&self, route: usize) -> &[Key] {
        &self.nodes[route.checked_sub(1).map_or(0, |above| self.ends[above])..self.ends[route]]
    }

    pub fn routes_with(&self, node: impl Into<Key>) -> impl Iterator<Item = u32> {
        self.routes_by_node.of(node.into())
    }

    /// Whether a route may have all these `nodes`. Adds to `work` what that took.
    pub fn allow_all(&self, nodes: impl Iterator<Item: Into<Key>>, work: &mut u64) -> bool {
        let mut routes: Vec<_> = nodes.flat_map(|node| self.routes_with(node)).collect();
        *work += 8 * routes.len() as u64;
        routes.sort_unstable();
        routes.chunk_by(|a, b| a == b).all(|shared| shared.len() <= self.most)
    }

    /// Whether a route with the nodes `others` may have `node` too. Adds to `work` what that took.
    #[inline]
    pub fn allow(
        &self,
        node: Node,
        others: impl Iterator<Item = Node> + Clone,
        work: &mut u64,
    ) -> bool {
        self.ends.is_empty()
            || self.routes_with(node).all(|route| {
                let nodes = self.nodes_of(route as usize);
                let is_shared = |&other: &Node| {
                    *work += 1 + nodes.len() as u64 / 8;
                    nodes.contains(&other.into())
                };
                others.clone().filter(is_shared).count() < self.most
            })
    }
}

/// The least cost of a row between the nodes of two keys.
pub type Cost<'a> = &'a dyn Fn([Key; 2]) -> f64;

/// A route's limits, as a search for its path sees them. The routes' nodes are that search's keys.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// What a running sum of costs may reach.
    pub resource: Option<(f64, Cost<'a>)>,
    pub overlaps: &'a Overlaps,
}

/// Those limits, by the edges and the nodes of one graph.
pub struct GraphLimits {
    pub most_cost: f64,
    /// Empty without a resource.
    pub costs: Buf<f64>,
    least_cost: f64,
    /// Only of the routes that have too many nodes in the graph.
    pub overlaps: Overlaps,
    /// The number of each of those among all the routes above.
    pub numbers: Buf<u32>,
    /// By node, a bit for each of those routes that has it. Routes that are 64 apart share theirs.
    masks: Buf<u64>,
}

impl GraphLimits {
    /// `None` if they limit nothing.
    pub fn new(control: &Control, limits: Limits, graph: &Graph) -> Result<Option<Self>> {
        let (mut costs, mut least_cost) = (control.buf(), f64::MAX);
        for edge in 0..graph.edge_count() as Edge {
            let Some((_, cost)) = limits.resource else { break };
            control.tick(16)?;
            costs.push(cost(graph.ends(edge).map(|node| graph.key(node))))?;
            least_cost = least_cost.min(costs[edge as usize]);
        }
        let (mut nodes, all) = (Lists::new(control), limits.overlaps);
        for node in (0..graph.node_count() as Node).take_while(|_| all.route_count() > 0) {
            control.tick(4)?;
            for route in all.routes_with(graph.key(node)) {
                nodes.push(control, route.into(), node)?;
            }
        }
        let (mut overlaps, mut numbers) = (Overlaps::new(control, all.most), control.buf());
        let mut masks = control.filled(graph.node_count(), 0)?;
        for route in
            (0..all.route_count() as u64).filter(|&route| nodes.of(route).count() > all.most)
        {
            nodes.of(route).for_each(|node| masks[node as usize] |= 1 << (numbers.len() % 64));
            overlaps.push(control, nodes.of(route))?;
            numbers.push(route as u32)?;
        }
        let most_cost = limits.resource.map_or(f64::INFINITY, |resource| resource.0);
        let do_limit = !costs.is_empty() || overlaps.route_count() > 0;
        Ok(do_limit.then_some(Self { most_cost, costs, least_cost, overlaps, numbers, masks }))
    }

    /// Whether a path may have `newest` as well as `nodes`, which may hold it, for all it shares.
    #[inline]
    pub fn may_share(&self, newest: Node, nodes: &[Node], work: &mut u64) -> bool {
        let others = nodes.iter().copied().filter(|&node| node != newest);
        let mut routes = self.masks[newest as usize];
        while routes != 0 {
            let route = routes & routes.wrapping_neg();
            *work += 1 + nodes.len() as u64 / 4;
            let shared = others.clone().filter(|&node| self.masks[node as usize] & route != 0);
            if shared.count() >= self.overlaps.most {
                return self.numbers.len() > 64 && self.overlaps.allow(newest, others, work);
            }
            routes ^= route;
        }
        true
    }

    /// Whether a part of a path that lacks `missing` more edges can be within the limits, given
    /// that it was before `newest` joined it.
    pub fn allow(
        &self,
        newest: Node,
        nodes: &[Node],
        edges: &[Edge],
        missing: usize,
        work: &mut u64,
    ) -> bool {
        let cost = || edges.iter().map(|&edge| self.costs[edge as usize]).sum::<f64>();
        *work += if self.costs.is_empty() { 1 } else { edges.len() as u64 / 2 };
        (self.costs.is_empty() || cost() + missing as f64 * self.least_cost <= self.most_cost)
            && self.may_share(newest, nodes, work)
    }
}

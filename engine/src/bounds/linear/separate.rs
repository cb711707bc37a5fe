//! Finds constraints that every path meets and a fractional solution does not.
//!
//! A solution has a share of each edge, and for each node a share of being an end of the path
//! (undirected) or its start (directed). A set's *inflow* is the share of the edges that enter it
//! plus that of the ends in it; undirected edges enter both ways, so a visit counts twice there.

use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::rows::Side;
use crate::runtime::{Buf, Control, Result};
use crate::tuning;

/// Shares below this count as zero.
pub const NEGLIGIBLE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub enum Cut<'a> {
    /// A node is visited at most once, or exactly once if it is required.
    Visits(Node),
    /// No more leaves a node than enters it or starts there.
    Balance(Node),
    /// A path that visits the node must enter the set around it, or start there.
    Subtour(Node, &'a [Node]),
    /// A set too small for the path has an edge leaving it for each end, or start, that it holds.
    TooSmall(&'a [Node]),
}

/// One direction of an edge of the solution. Its partner's index differs in the lowest bit.
#[derive(Clone, Copy)]
struct Link {
    other: Node,
    next: u32,
    /// The share that goes from `other` to this node, and what a flow has left of it.
    share: f64,
    spare: f64,
}

#[derive(Clone, Copy)]
struct Spot {
    first_link: u32,
    inflow: f64,
    outflow: f64,
    /// What flow may still start here.
    supply: f64,
    stamp: u32,
    /// The link by which a search came. `small_sets` marks the nodes that it has covered here.
    via: u32,
    attraction: f64,
}

const UNUSED: Spot = Spot {
    first_link: NONE,
    inflow: 0.0,
    outflow: 0.0,
    supply: 0.0,
    stamp: 0,
    via: NONE,
    attraction: 0.0,
};

pub struct Separator {
    spots: Buf<Spot>,
    links: Buf<Link>,
    /// The nodes that the solution touches, most visited first.
    support: Buf<Node>,
    set: Buf<Node>,
    border: Buf<Node>,
    stamp: u32,
    pub work: u64,
}

impl Separator {
    /// A basic solution has at most `most_edges` edges above zero.
    pub fn new(control: &Control, graph: &Graph, most_edges: usize) -> Result<Self> {
        let nodes = || Buf::with_capacity(control.budget(), graph.node_count());
        let links = Buf::with_capacity(control.budget(), 2 * most_edges)?;
        let spots = control.filled(graph.node_count(), UNUSED)?;
        Ok(Self {
            spots,
            links,
            support: nodes()?,
            set: nodes()?,
            border: nodes()?,
            stamp: 0,
            work: 0,
        })
    }

    pub fn support(&self) -> &[Node] {
        &self.support
    }

    pub fn inflow(&self, node: Node) -> f64 {
        self.spots[node as usize].inflow
    }

    fn touch(&mut self, node: Node) -> &mut Spot {
        if self.spots[node as usize].stamp == 0 {
            self.spots[node as usize].stamp = 1;
            self.support.push_reserved(node);
        }
        &mut self.spots[node as usize]
    }

    pub fn load(&mut self, graph: &Graph, values: &[f64]) {
        self.support.iter().for_each(|&node| self.spots[node as usize] = UNUSED);
        self.support.clear();
        self.links.clear();
        self.stamp = 1;
        let (edges, ends) = values.split_at(graph.edge_count());
        for (edge, &share) in edges.iter().enumerate().filter(|edge| *edge.1 > NEGLIGIBLE) {
            if self.links.len() == self.links.capacity() {
                break;
            }
            let [source, target] = graph.ends(edge as Edge);
            let back = if graph.is_directed() { 0.0 } else { share };
            for (node, other, share, out) in
                [(target, source, share, back), (source, target, back, share)]
            {
                let link = self.links.len() as u32;
                let spot = self.touch(node);
                (spot.inflow, spot.outflow) = (spot.inflow + share, spot.outflow + out);
                let next = std::mem::replace(&mut spot.first_link, link);
                self.links.push_reserved(Link { other, next, share, spare: share });
            }
        }
        for (node, &share) in ends.iter().enumerate().filter(|end| *end.1 > NEGLIGIBLE) {
            let spot = self.touch(node as Node);
            (spot.inflow, spot.supply) = (spot.inflow + share, share);
        }
        let spots = &self.spots;
        self.support.sort_unstable_by(|&a, &b| {
            spots[b as usize].inflow.total_cmp(&spots[a as usize].inflow).then(a.cmp(&b))
        });
        self.work += (values.len() / 2 + 10 * self.links.len()) as u64;
    }

    fn links_of(links: &[Link], first: u32) -> impl Iterator<Item = (u32, &Link)> {
        let at = |index: u32| Some((index, links.get(index as usize)?));
        std::iter::successors(at(first), move |link| at(link.1.next))
    }

    pub fn single_nodes(&self, graph: &Graph, found: &mut impl FnMut(Cut)) {
        let once = if graph.is_directed() { 1.0 } else { 2.0 };
        for &node in self.support.iter() {
            let spot = &self.spots[node as usize];
            if spot.inflow > once + 10.0 * NEGLIGIBLE {
                found(Cut::Visits(node));
            }
            if spot.outflow > spot.inflow + tuning::LEAST_VIOLATION {
                found(Cut::Balance(node));
            }
        }
    }

    /// Greedily grows a set of at most `most` nodes around each end.
    pub fn small_sets(&mut self, most: usize, found: &mut impl FnMut(Cut)) {
        for index in 0..self.support.len() {
            let seed = self.support[index];
            let Spot { supply, via, .. } = self.spots[seed as usize];
            if supply < tuning::LEAST_VIOLATION || via != NONE {
                continue;
            }
            let size = self.grow_from(seed, most);
            if size > 0 {
                found(Cut::TooSmall(&self.set[..size]));
                self.set[..size]
                    .iter()
                    .for_each(|&node| self.spots[node as usize].via = self.stamp);
            }
        }
    }

    /// Returns how many of the nodes left in `set` form the most violated set, or zero.
    fn grow_from(&mut self, seed: Node, most: usize) -> usize {
        self.stamp += 1;
        self.set.clear();
        self.border.clear();
        self.border.push_reserved(seed);
        (self.spots[seed as usize].stamp, self.spots[seed as usize].attraction) = (self.stamp, 0.0);
        let (mut violation, mut best) = (0.0, (tuning::LEAST_VIOLATION, 0));
        while self.set.len() < most && !self.border.is_empty() {
            let gain = |node: Node| {
                let spot = &self.spots[node as usize];
                spot.supply + spot.attraction - spot.outflow
            };
            let next = (0..self.border.len())
                .max_by(|&a, &b| gain(self.border[a]).total_cmp(&gain(self.border[b])))
                .unwrap_or(0);
            self.work += 8 + self.border.len() as u64;
            violation += gain(self.border[next]);
            let node = self.border.swap_remove(next);
            self.set.push_reserved(node);
            if violation > best.0 + NEGLIGIBLE {
                best = (violation, self.set.len());
            }
            for (index, link) in Self::links_of(&self.links, self.spots[node as usize].first_link) {
                let other = &mut self.spots[link.other as usize];
                if other.stamp != self.stamp {
                    (other.stamp, other.attraction) = (self.stamp, 0.0);
                    self.border.push_reserved(link.other);
                }
                other.attraction += link.share + self.links[index as usize ^ 1].share;
            }
        }
        best.1
    }

    /// Tries to route each node's inflow to it from the ends. Where that fails, the nodes that
    /// can still reach it form a violated set. Call this last: it uses up the supplies.
    pub fn subtours(&mut self, found: &mut impl FnMut(Cut)) {
        for index in 0..self.support.len() {
            let sink = self.support[index];
            let mut missing = self.spots[sink as usize].inflow;
            while missing > tuning::LEAST_VIOLATION && self.spots[sink as usize].supply.is_finite()
            {
                let Some(source) = self.find_supply(sink) else {
                    found(Cut::Subtour(sink, &self.set));
                    break;
                };
                missing -= self.route(source, sink, missing);
            }
            // A set around a later node that also holds this one is no more violated than for this.
            self.spots[sink as usize].supply = f64::INFINITY;
        }
    }

    /// Searches backwards from `sink` over links with spare share. Leaves the nodes seen in `set`.
    fn find_supply(&mut self, sink: Node) -> Option<Node> {
        self.stamp += 1;
        self.set.clear();
        self.set.push_reserved(sink);
        self.spots[sink as usize].stamp = self.stamp;
        let mut next = 0;
        while let Some(&node) = self.set.get(next) {
            next += 1;
            self.work += 6;
            if self.spots[node as usize].supply > NEGLIGIBLE {
                return Some(node);
            }
            for (index, link) in Self::links_of(&self.links, self.spots[node as usize].first_link) {
                let other = &mut self.spots[link.other as usize];
                if link.spare > NEGLIGIBLE && other.stamp != self.stamp {
                    (other.stamp, other.via) = (self.stamp, index);
                    self.set.push_reserved(link.other);
                }
            }
        }
        None
    }

    /// Sends up to `wanted` along the links that the search came by. Returns how much.
    fn route(&mut self, source: Node, sink: Node, wanted: f64) -> f64 {
        let mut amount = wanted.min(self.spots[source as usize].supply);
        for sending in [false, true] {
            let mut node = source;
            while node != sink {
                let link = self.spots[node as usize].via as usize;
                if sending {
                    self.links[link].spare -= amount;
                    self.links[link ^ 1].spare += amount;
                } else {
                    amount = amount.min(self.links[link].spare);
                }
                node = self.links[link ^ 1].other;
            }
        }
        self.spots[source as usize].supply -= amount;
        amount
    }
}

/// The arcs that enter `node`, and those that leave it.
pub const ENTERING: Side = Side::Source;
pub const LEAVING: Side = Side::Target;

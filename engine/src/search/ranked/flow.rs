//! The best two paths from one node that share no other, by Suurballe's method.
//!
//! It is a minimum-cost flow with a capacity of one at each node, found by successive shortest
//! paths. Arcs count in both directions, and no score may gain.

use crate::model::graph::{NONE, Node};
use crate::model::network::Network;
use crate::runtime::{Buf, Control, Heap, Result};
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

/// Where the first path may end, and where the second.
pub type Sinks<'a> = [&'a dyn Fn(Node) -> bool; 2];

/// A place is a node as it is entered or as it is left, or a sink.
#[derive(Clone, Copy)]
struct Place {
    potential: f64,
    distance: f64,
    parent: u32,
    /// Where flow enters it: the node that it comes from.
    before: Node,
}

const UNTOUCHED: Place =
    Place { potential: 0.0, distance: f64::INFINITY, parent: NONE, before: NONE };

pub struct Flow<'a> {
    control: &'a Control<'a>,
    network: &'a Network,
    places: Buf<Place>,
    touched: Buf<u32>,
    queue: Heap<Reverse<(OrderedFloat<f64>, u32)>>,
    source: Node,
}

fn entering(node: Node) -> u32 {
    2 * node
}

fn leaving(node: Node) -> u32 {
    2 * node + 1
}

/// With the score of the arc that joins them, either way round.
pub fn neighbours(network: &Network, node: Node) -> impl Iterator<Item = (Node, f64)> {
    let exits = network.arcs_from(node).map(|arc| (network.head(arc), arc));
    let entries = network.entries[network.entries_of(node)].iter();
    exits
        .chain(entries.map(|entry| (entry.tail, entry.arc)))
        .map(|(other, arc)| (other, network.scores[arc as usize]))
}

impl<'a> Flow<'a> {
    /// The network must have fewer than 2^31 nodes.
    pub fn new(control: &'a Control<'a>, network: &'a Network) -> Result<Self> {
        let places = control.filled(2 * network.node_count() + 2, UNTOUCHED)?;
        let (touched, queue) = (control.buf(), Heap::new(control.budget()));
        Ok(Self { control, network, places, touched, queue, source: NONE })
    }

    fn sink(&self, side: usize) -> u32 {
        (2 * self.network.node_count() + side) as u32
    }

    fn at(&mut self, place: u32) -> &mut Place {
        &mut self.places[place as usize]
    }

    /// The nodes from the first path's end, through `source`, to the second's. `None` if the open
    /// nodes hold no such paths.
    pub fn solve(
        &mut self,
        source: Node,
        sinks: Sinks,
        is_open: &dyn Fn(Node) -> bool,
    ) -> Result<Option<Buf<Node>>> {
        self.control.tick(self.touched.len())?;
        self.touched.iter().for_each(|&place| self.places[place as usize] = UNTOUCHED);
        self.touched.clear();
        self.source = source;
        for side in 0..2 {
            // No arc into the sink may have a negative reduced cost.
            self.at(self.sink(side)).potential = self.at(leaving(source)).potential;
            if !self.augment(side, sinks, is_open)? {
                return Ok(None);
            }
        }
        let mut nodes = self.control.buf();
        nodes.extend(self.path_from(0).chain([source]))?;
        let middle = nodes.len();
        nodes.extend(self.path_from(1))?;
        nodes[middle..].reverse();
        Ok(Some(nodes))
    }

    /// From a sink back to the source, without either.
    fn path_from(&self, side: usize) -> impl Iterator<Item = Node> {
        let last = self.places[self.sink(side) as usize].before;
        let before = |&node: &Node| Some(self.places[entering(node) as usize].before);
        std::iter::successors(Some(last), before).take_while(|&node| node != self.source)
    }

    /// Sends one unit to the sink of `side`, by Dijkstra's algorithm on reduced costs.
    fn augment(
        &mut self,
        side: usize,
        sinks: Sinks,
        is_open: &dyn Fn(Node) -> bool,
    ) -> Result<bool> {
        let (goal, earlier) = (self.sink(side), self.touched.len());
        self.queue.clear();
        self.reach(leaving(self.source), NONE, 0.0)?;
        while let Some(Reverse((OrderedFloat(distance), place))) = self.queue.pop() {
            self.control.tick(40)?;
            if place == goal {
                self.send(goal, earlier);
                return Ok(true);
            } else if distance == self.at(place).distance {
                self.scan(place, &sinks[..=side], is_open)?;
            }
        }
        Ok(false)
    }

    /// Going against the flow costs nothing, as that lies on shortest paths.
    fn scan(
        &mut self,
        place: u32,
        sinks: &[&dyn Fn(Node) -> bool],
        is_open: &dyn Fn(Node) -> bool,
    ) -> Result<()> {
        let (Place { distance, before, .. }, node) = (*self.at(place), place / 2);
        if place >= self.sink(0) || place == entering(node) {
            return self.reach(
                leaving(if before == NONE { node } else { before }),
                place,
                distance,
            );
        }
        if self.at(entering(node)).before != NONE {
            self.reach(entering(node), place, distance)?;
        }
        for (other, score) in neighbours(self.network, node) {
            self.control.tick(2)?;
            if other != self.source && is_open(other) {
                self.reach(entering(other), place, distance + self.reduced(node, other, score))?;
            }
        }
        for side in (0..sinks.len()).filter(|&side| sinks[side](node)) {
            self.reach(self.sink(side), place, distance + self.reduced_to_sink(node, side))?;
        }
        Ok(())
    }

    fn reach(&mut self, place: u32, parent: u32, distance: f64) -> Result<()> {
        let old = self.at(place).distance;
        if distance < old {
            self.touched.extend((old == f64::INFINITY).then_some(place))?;
            *self.at(place) = Place { distance, parent, ..*self.at(place) };
            self.queue.push(Reverse((OrderedFloat(distance), place)))?;
        }
        Ok(())
    }

    /// Changes the flow along the path to `goal`, and the potentials of the places touched since.
    fn send(&mut self, goal: u32, earlier: usize) {
        let (whole, mut place) = (self.at(goal).distance, goal);
        while place != leaving(self.source) {
            let parent = self.at(place).parent;
            if place >= self.sink(0) || place == entering(place / 2) {
                self.at(place).before = if parent / 2 == place / 2 { NONE } else { parent / 2 };
            }
            place = parent;
        }
        for &place in &self.touched[earlier..] {
            let own = &mut self.places[place as usize];
            own.potential += (own.distance - whole).min(0.0);
            own.distance = f64::INFINITY;
        }
    }

    /// Any other two paths score less by at least the reduced costs of their steps.
    pub fn reduced(&self, from: Node, to: Node, score: f64) -> f64 {
        (self.fall(leaving(from), entering(to)) - score).max(0.0)
    }

    pub fn reduced_to_sink(&self, from: Node, side: usize) -> f64 {
        self.fall(leaving(from), self.sink(side)).max(0.0)
    }

    fn fall(&self, from: u32, to: u32) -> f64 {
        self.places[from as usize].potential - self.places[to as usize].potential
    }
}

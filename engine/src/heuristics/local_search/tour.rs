//! A simple path of any length, closed to a ring by a *gap*, so that its ends need no moves of their own.

use crate::model::graph::{Arc, Edge, Graph, NONE, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Buf, Result};
use crate::tuning;

/// It is a neighbour of every node at which a path may end.
pub const GAP: Arc = Arc { to: NONE, edge: NONE };

/// Some of the tour, from the stop at `first` to that at `last`, which may lie before it.
#[derive(Clone, Copy)]
pub struct Stretch {
    /// The edge by which it is entered.
    pub link: Edge,
    pub first: usize,
    pub last: usize,
}

pub struct Tour<'a> {
    pub graph: &'a Graph,
    pub rules: &'a PathRules,
    /// It is written towards this side. Turning it round lets one move serve both directions.
    pub side: Side,
    /// An edge's *gain* is its score less this.
    pub level: f64,
    pub work: u64,
    /// Each node with the edge into it, after the gap. Places go on into a second lap.
    stops: Vec<Arc>,
    most_stops: usize,
    /// The gain up to each place of two laps.
    gains: Vec<f64>,
    /// By node, and zero for those that it lacks.
    places: Buf<u32>,
    trial: Vec<Arc>,
    nodes: Vec<Node>,
}

impl<'a> Tour<'a> {
    pub fn new(search: &Search, graph: &'a Graph, rules: &'a PathRules) -> Result<Self> {
        Ok(Self {
            graph,
            rules,
            side: Side::Target,
            level: 0.0,
            work: 0,
            stops: vec![GAP],
            gains: Vec::new(),
            most_stops: 2 * search.length() + tuning::LONGEST_DETOUR,
            places: search.control.filled(graph.node_count(), 0)?,
            trial: Vec::new(),
            nodes: Vec::new(),
        })
    }

    /// Becomes `walk` without its loops. Returns whether that has an edge and keeps to the rules.
    pub fn follow(&mut self, walk: &[Node], side: Side) -> bool {
        self.side = side;
        self.trial.splice(.., [GAP]);
        for &node in walk {
            self.work += self.trial.len() as u64 / 4;
            let last = self.trial[self.trial.len() - 1].to;
            if let Some(place) = self.trial.iter().position(|stop| stop.to == node) {
                self.trial.truncate(place + 1);
            } else if let Some(edge) = self.link(last, node, f64::NEG_INFINITY) {
                self.trial.push(Arc { to: node, edge });
            } else {
                break;
            }
        }
        self.adopt_trial(true)
    }

    /// The places of a lap.
    pub fn size(&self) -> usize {
        self.stops.len()
    }

    #[inline]
    pub fn stop(&self, place: usize) -> Arc {
        self.stops[if place < self.size() { place } else { place - self.size() }]
    }

    /// The first place of `node` after `place`, which is in the first lap.
    #[inline]
    pub fn place_after(&self, place: usize, node: Node) -> Option<usize> {
        let own = match self.places.get(node as usize) {
            Some(0) => return None,
            own => own.map_or(0, |&own| own as usize),
        };
        Some(if own > place { own } else { own + self.size() })
    }

    #[inline]
    pub fn gain_of(&self, edge: Edge) -> f64 {
        self.graph.scores().get(edge as usize).map_or(0.0, |score| score - self.level)
    }

    #[inline]
    pub fn gain_between(&self, first: usize, last: usize) -> f64 {
        self.gains[last] - self.gains[first]
    }

    #[inline]
    pub fn arcs_from(&self, node: Node) -> &'a [Arc] {
        self.graph.growing(self.side).of(node)
    }

    /// The edge between two nodes, or a node and the gap, if it gains at least `least`.
    #[inline]
    pub fn link(&mut self, from: Node, to: Node, least: f64) -> Option<Edge> {
        if from == NONE || to == NONE {
            let side = if to == NONE { self.side } else { self.side.opposite() };
            let may_end = self.rules.ends[side as usize].is_none_or(|end| end == from.min(to));
            return (may_end && least <= 0.0).then_some(NONE);
        }
        let (out, back) = (self.arcs_from(from), self.graph.growing(self.side.opposite()).of(to));
        let (arcs, other) = if out.len() <= back.len() { (out, to) } else { (back, from) };
        let stop = arcs.iter().position(|arc| arc.to == other || self.gain_of(arc.edge) < least);
        self.work += 4 + stop.unwrap_or(arcs.len()) as u64 / 2;
        Some(arcs[stop?].edge).filter(|&edge| self.gain_of(edge) >= least)
    }

    /// Becomes the `detour` and then the `stretches`, if that keeps to the rules.
    pub fn rearrange(&mut self, detour: &[Arc], stretches: &[Stretch]) -> bool {
        let mut trial = std::mem::take(&mut self.trial);
        trial.splice(.., detour.iter().copied());
        for &Stretch { link, first, last } in stretches {
            trial.push(Arc { edge: link, ..self.stop(first) });
            trial.extend((first + 1..=last).map(|place| self.stop(place)));
            let backwards = |place| Arc { edge: self.stop(place + 1).edge, ..self.stop(place) };
            trial.extend((last..first).rev().map(backwards));
        }
        let gap = trial.iter().position(|stop| stop.to == NONE).expect("no move drops the gap");
        trial.rotate_left(gap);
        self.trial = trial;
        self.adopt_trial(!detour.is_empty())
    }

    fn adopt_trial(&mut self, has_new_nodes: bool) -> bool {
        self.work += self.trial.len() as u64;
        let [_, first, .., last] = self.trial[..] else { return false };
        let mut ends = [(NONE, first.to), (last.to, NONE)].into_iter();
        if self.trial.len() > self.most_stops
            || !ends.all(|(from, to)| self.link(from, to, 0.0).is_some())
        {
            return false;
        }
        if has_new_nodes && self.rules.limits.is_some() {
            self.nodes.splice(.., self.trial[1..].iter().map(|stop| stop.to));
            if !self.rules.may_share_all(&self.nodes, &mut self.work) {
                return false;
            }
        }
        self.stops[1..].iter().for_each(|stop| self.places[stop.to as usize] = 0);
        std::mem::swap(&mut self.stops, &mut self.trial);
        self.measure();
        true
    }

    fn measure(&mut self) {
        (1..).zip(&self.stops[1..]).for_each(|(place, stop)| self.places[stop.to as usize] = place);
        let (mut gains, mut gain) = (std::mem::take(&mut self.gains), 0.0);
        gains.clear();
        gains.extend(self.stops.iter().map(|stop| {
            gain += self.gain_of(stop.edge);
            gain
        }));
        gains.extend_from_within(..);
        gains[self.size()..].iter_mut().for_each(|own| *own += gain);
        self.gains = gains;
        self.work += 2 * self.size() as u64;
    }

    /// Also takes note of a new level.
    pub fn turn(&mut self) {
        self.side = self.side.opposite();
        self.stops[1..].reverse();
        (1..self.size())
            .rev()
            .for_each(|place| self.stops[place].edge = self.stops[place - 1].edge);
        self.measure();
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone {
        self.stops[2..].iter().map(|stop| stop.edge)
    }

    /// The nodes and edges of its best `length` edges in a row, from the source, if they gain more
    /// than `least`.
    pub fn best_part(&self, length: usize, least: f64) -> Option<(Vec<Node>, Vec<Edge>)> {
        let gain = |first: usize| self.gain_between(first, first + length);
        let firsts = 1..self.size().saturating_sub(length);
        let first = firsts.max_by(|&a, &b| gain(a).total_cmp(&gain(b)))?;
        (gain(first) > least).then(|| {
            let stops = &self.stops[first..=first + length];
            let mut nodes: Vec<_> = stops.iter().map(|stop| stop.to).collect();
            let mut edges: Vec<_> = stops[1..].iter().map(|stop| stop.edge).collect();
            if self.side == Side::Source {
                nodes.reverse();
                edges.reverse();
            }
            (nodes, edges)
        })
    }
}

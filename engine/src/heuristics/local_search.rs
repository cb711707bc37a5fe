//! Simulated annealing on one path at a time.
//!
//! A move joins a node of the path to another, directly or by a short detour, and then trims or
//! grows the ends to the right length. That orders the nodes within a dense cluster, which a beam
//! cannot: all its paths there look alike until they need a way out.

use crate::model::graph::{Arc, Edge, Graph, NONE, Node};
use crate::model::rows::Side;
use crate::model::rules::Rules;
use crate::model::search::Search;
use crate::runtime::{Buf, Result, mix};
use crate::tuning::{self, Technique};

#[derive(Default, Clone)]
struct Path {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

impl Path {
    fn reverse(&mut self) {
        self.nodes.reverse();
        self.edges.reverse();
    }

    fn push(&mut self, arc: Arc) {
        self.nodes.push(arc.to);
        self.edges.push(arc.edge);
    }

    /// Becomes `other` up to the node at `last`.
    fn copy_start(&mut self, other: &Self, last: usize) {
        self.nodes.splice(.., other.nodes[..=last].iter().copied());
        self.edges.splice(.., other.edges[..last].iter().copied());
    }

    /// Goes on as `other` does after the node at `first`.
    fn copy_rest(&mut self, other: &Self, first: usize) {
        self.nodes.extend(&other.nodes[first + 1..]);
        self.edges.extend(&other.edges[first..]);
    }
}

pub struct LocalSearch<'a> {
    graph: &'a Graph,
    rules: &'a Rules,
    length: usize,
    /// Both paths are written towards this side. Turning them round lets one move serve both ends.
    side: Side,
    path: Path,
    trial: Path,
    /// The nodes that hold `stamp` are those of the trial.
    stamps: Buf<u64>,
    stamp: u64,
    random: u64,
    work: usize,
}

impl<'a> LocalSearch<'a> {
    /// `random` is a seed.
    pub fn new(search: &Search, graph: &'a Graph, rules: &'a Rules, random: u64) -> Result<Self> {
        let (path, trial, stamps) =
            (Path::default(), Path::default(), search.control.filled(graph.node_count(), 0)?);
        let length = search.length();
        Ok(Self {
            graph,
            rules,
            length,
            side: Side::Target,
            path,
            trial,
            stamps,
            stamp: 0,
            random,
            work: 0,
        })
    }

    /// Makes a path of `walk`, which goes towards `side`, and improves that for about `work`.
    pub fn improve(
        &mut self,
        search: &mut Search,
        walk: &[Node],
        side: Side,
        work: u64,
    ) -> Result<()> {
        Technique::LocalSearch.record(search.control);
        self.side = side;
        self.erase_loops(walk);
        let (began, mut score, mut heat) = (search.control.work(), f64::NEG_INFINITY, 0.0);
        loop {
            let spent = (search.control.work() - began) as f64 / work as f64;
            if self.fit_length() {
                let scores = || self.trial.edges.iter().map(|&edge| self.graph.score(edge));
                let new: f64 = scores().sum();
                if self.path.edges.is_empty() {
                    heat = tuning::ANNEALING_HEAT
                        * (scores().fold(f64::MIN, f64::max) - new / self.length as f64);
                }
                if new >= score + heat * (1.0 - spent) * self.uniform().ln() {
                    (score, self.path) =
                        (new, std::mem::replace(&mut self.trial, std::mem::take(&mut self.path)));
                    self.offer(search, score)?;
                }
            }
            search.control.tick(std::mem::take(&mut self.work) + 2 * self.length + 16)?;
            if spent >= 1.0 || self.path.edges.is_empty() {
                self.path = Path::default();
                return Ok(());
            }
            self.propose();
        }
    }

    fn offer(&mut self, search: &mut Search, score: f64) -> Result<()> {
        if score > search.cutoff() {
            if self.side == Side::Source {
                self.turn();
            }
            self.rules.offer(search, self.graph, &self.path.nodes, &self.path.edges)?;
        }
        Ok(())
    }

    fn turn(&mut self) {
        self.path.reverse();
        self.trial.reverse();
        self.side = self.side.opposite();
    }

    fn erase_loops(&mut self, walk: &[Node]) {
        self.trial = Path { nodes: walk[..1].to_vec(), edges: Vec::new() };
        for pair in walk.windows(2) {
            self.work += self.trial.nodes.len() / 8;
            if let Some(place) = self.trial.nodes.iter().position(|&node| node == pair[1]) {
                self.trial.nodes.truncate(place + 1);
                self.trial.edges.truncate(place);
            } else if let Some(arc) = self.arc_between(pair[0], pair[1]) {
                self.trial.push(arc);
            } else {
                break;
            }
        }
    }

    fn draw(&mut self, below: usize) -> usize {
        self.random += 1;
        ((u128::from(mix(self.random)) * below as u128) >> 64) as usize
    }

    /// Above zero, and at most one.
    fn uniform(&mut self) -> f64 {
        (self.draw(1 << 30) + 1) as f64 / f64::from(1 << 30)
    }

    /// Each doubling of the rank is as likely as the last.
    fn draw_arc(&mut self, node: Node) -> Option<Arc> {
        let arcs = self.graph.growing(self.side).of(node);
        let rank = ((arcs.len() + 1) as f64).powf(1.0 - self.uniform()) as usize - 1;
        arcs.get(rank).copied()
    }

    fn arc_between(&mut self, from: Node, to: Node) -> Option<Arc> {
        let [out, back] = [(self.side, from), (self.side.opposite(), to)]
            .map(|(side, node)| self.graph.growing(side).of(node));
        let (arcs, other) = if out.len() <= back.len() { (out, to) } else { (back, from) };
        self.work += arcs.len() / 2;
        arcs.iter().find(|arc| arc.to == other).map(|arc| Arc { to, edge: arc.edge })
    }

    /// Sets the trial to a simple path of any length.
    fn propose(&mut self) {
        if self.draw(2) == 0 {
            self.turn();
        }
        let from = self.draw(self.length + 1);
        self.trial.copy_start(&self.path, from);
        for detour in 0..=self.draw(tuning::LONGEST_DETOUR) {
            let Some(arc) = self.draw_arc(self.trial.nodes[from + detour]) else { return };
            match self.path.nodes.iter().position(|&node| node == arc.to) {
                Some(to) if to > from => return self.rejoin(arc, from, to),
                Some(to) if detour == 0 && to + 1 < from => return self.move_node(arc, from, to),
                None if !self.trial.nodes[from..].contains(&arc.to) => self.trial.push(arc),
                _ => return,
            }
            if let Some(to) = Some(from + 1 + self.draw(2)).filter(|&to| to <= self.length)
                && let Some(arc) = self.arc_between(arc.to, self.path.nodes[to])
            {
                self.trial.push(arc);
                return self.trial.copy_rest(&self.path, to);
            }
        }
    }

    /// Meets the path again at `to`. The nodes passed over are dropped, or taken backwards (2-opt).
    fn rejoin(&mut self, arc: Arc, from: usize, to: usize) {
        self.trial.push(arc);
        if self.graph.is_directed() || to == from + 1 || self.draw(3) == 0 {
            return self.trial.copy_rest(&self.path, to);
        }
        self.trial.nodes.extend(self.path.nodes[from + 1..to].iter().rev());
        self.trial.edges.extend(self.path.edges[from + 1..to].iter().rev());
        if let Some(&next) = self.path.nodes.get(to + 1)
            && let Some(arc) = self.arc_between(self.path.nodes[from + 1], next)
        {
            self.trial.push(arc);
            self.trial.copy_rest(&self.path, to + 1);
        }
    }

    /// Takes the node at `moved` out, and puts it after the one at `from`.
    fn move_node(&mut self, arc: Arc, from: usize, moved: usize) {
        let after = self.path.nodes[moved + 1];
        match moved.checked_sub(1).map(|before| self.arc_between(self.path.nodes[before], after)) {
            Some(Some(shortcut)) => self.trial.edges[moved - 1] = shortcut.edge,
            _ => {
                self.trial.nodes.drain(..moved);
                self.trial.edges.drain(..moved);
            }
        }
        let place = self.trial.nodes.len() + moved - from - 1;
        self.trial.nodes.remove(place);
        self.trial.edges.remove(place);
        self.trial.push(arc);
        if let Some(&next) = self.path.nodes.get(from + 1)
            && let Some(arc) = self.arc_between(arc.to, next)
        {
            self.trial.push(arc);
            self.trial.copy_rest(&self.path, from + 1);
        }
    }

    /// Trims the trial's worse ends, or grows its better ones. Returns whether it is then valid.
    fn fit_length(&mut self) -> bool {
        let sides = [self.side.opposite(), self.side];
        let is_free = sides.map(|side| self.rules.ends[side as usize].is_none());
        while self.trial.edges.len() > self.length && is_free != [false; 2] {
            // Edges are numbered best first.
            let is_first_worse = self.trial.edges.first() > self.trial.edges.last();
            if is_free[0] && (is_first_worse || !is_free[1]) {
                self.trial.nodes.remove(0);
                self.trial.edges.remove(0);
            } else {
                self.trial.nodes.pop();
                self.trial.edges.pop();
            }
        }
        self.stamp += 1;
        let mut work = 0;
        self.trial.nodes.iter().for_each(|&node| self.stamps[node as usize] = self.stamp);
        while self.trial.edges.len() < self.length {
            let ends = [self.trial.nodes[0], self.trial.nodes[self.trial.edges.len()]];
            let [before, after] = [0, 1].map(|end| {
                let arcs =
                    if is_free[end] { self.graph.growing(sides[end]).of(ends[end]) } else { &[] };
                let place = arcs.iter().position(|arc| {
                    self.stamps[arc.to as usize] != self.stamp
                        && self.rules.may_share(arc.to, &self.trial.nodes, &mut work)
                });
                self.work += 4 + place.unwrap_or(arcs.len());
                place.map_or(Arc { to: NONE, edge: NONE }, |place| arcs[place])
            });
            if before.edge < after.edge {
                self.trial.nodes.insert(0, before.to);
                self.trial.edges.insert(0, before.edge);
            } else if after.edge != NONE {
                self.trial.push(after);
            } else {
                return false;
            }
            self.stamps[if before.edge < after.edge { before.to } else { after.to } as usize] =
                self.stamp;
        }
        let mut nodes = self.trial.nodes.iter().rev().enumerate();
        let is_valid = self.trial.edges.len() == self.length
            && nodes.all(|(left, &node)| self.rules.allows_with(node, self.side, left))
            && self.rules.may_share_all(&self.trial.nodes, &mut work);
        self.work += work as usize;
        is_valid
    }
}

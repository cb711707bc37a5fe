//! The graph that a set of paths adds up to.

use super::pair_key;
use hpp_engine::runtime::{Buf, Control, Numbering, Result, sort_by};
use hpp_engine::{Key, KeyOrder, Route};

/// Collects the distinct nodes and edges of paths.
pub struct PathUnion {
    directed: bool,
    nodes: Numbering,
    pairs: Numbering,
    weights: Buf<f64>,
}

/// An edge between two nodes of a `PathGraph`. If it has no direction, `source` is the smaller.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Link {
    pub source: u32,
    pub target: u32,
    pub weight: f64,
}

/// A union whose nodes and edges are numbered in the order of the ids, not of their arrival.
pub struct PathGraph {
    directed: bool,
    nodes: Numbering,
    links: Buf<Link>,
}

impl PathUnion {
    pub fn new(control: &Control, directed: bool) -> Self {
        let (nodes, pairs) = (Numbering::new(control), Numbering::new(control));
        Self { directed, nodes, pairs, weights: control.buf() }
    }

    pub fn directed(&self) -> bool {
        self.directed
    }

    /// An edge that comes with several weights keeps the largest.
    pub fn add(&mut self, control: &Control, keys: &[Key], weights: &[f64]) -> Result<()> {
        let Some((&first, rest)) = keys.split_first() else { return Ok(()) };
        let mut source = self.nodes.number(control, first)?;
        for (&key, &weight) in rest.iter().zip(weights) {
            control.tick(16)?;
            let target = self.nodes.number(control, key)?;
            let pair = self.pairs.number(control, pair_key(source, target, self.directed))?;
            match self.weights.get_mut(pair as usize) {
                Some(known) => *known = std::cmp::max_by(*known, weight, f64::total_cmp),
                None => self.weights.push(weight)?,
            }
            source = target;
        }
        Ok(())
    }

    pub fn graph(&self, control: &Control, key_order: KeyOrder) -> Result<PathGraph> {
        let arrived = self.nodes.keys();
        let mut sorted = control.tabulate(arrived.len(), |node| arrived[node])?;
        sort_by(control, &mut sorted, &|&a, &b| key_order(a, b))?;
        let mut nodes = Numbering::new(control);
        for &key in sorted.iter() {
            control.tick(8)?;
            nodes.number(control, key)?;
        }
        let mut graph = PathGraph { directed: self.directed, nodes, links: control.buf() };
        graph.links = control.tabulate(self.weights.len(), |index| {
            let pair = self.pairs.keys()[index];
            let ends = [pair >> 32, pair].map(|node| graph.node(arrived[node as u32 as usize]));
            let (source, target) = graph.oriented(ends[0], ends[1]);
            Link { source, target, weight: self.weights[index] }
        })?;
        sort_by(control, &mut graph.links, &|a, b| a.ends().cmp(&b.ends()))?;
        Ok(graph)
    }
}

impl Link {
    fn ends(&self) -> (u32, u32) {
        (self.source, self.target)
    }
}

impl PathGraph {
    pub fn of<'path>(
        control: &Control,
        directed: bool,
        paths: impl Iterator<Item = Route<'path>>,
        key_order: KeyOrder,
    ) -> Result<Self> {
        let mut union = PathUnion::new(control, directed);
        for path in paths {
            union.add(control, path.nodes, path.edge_weights)?;
        }
        union.graph(control, key_order)
    }

    pub fn directed(&self) -> bool {
        self.directed
    }

    /// Each node's key.
    pub fn keys(&self) -> &[Key] {
        self.nodes.keys()
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub fn contains(&self, key: Key) -> bool {
        self.nodes.get(key).is_some()
    }

    pub(super) fn node(&self, key: Key) -> u32 {
        self.nodes.get(key).expect("the path was added to the union")
    }

    pub(super) fn link_between(&self, from: u32, to: u32) -> u32 {
        let found = self.links.binary_search_by_key(&self.oriented(from, to), Link::ends);
        found.expect("the path was added to the union") as u32
    }

    fn oriented(&self, from: u32, to: u32) -> (u32, u32) {
        if self.directed || from < to { (from, to) } else { (to, from) }
    }
}

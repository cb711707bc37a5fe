//! Dense sets of nodes that are too small for a path, though their edges are good enough for one.
//!
//! Walks go round in such a set in more ways than remembering single nodes could forbid. But a
//! path has no more of its nodes than there are, and that a walk can count. So can it the nodes that it
//! shares with a route above.

use crate::model::graph::{Edge, Graph, Node};
use crate::model::rows::{Key, Side};
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Lists, Result};
use crate::tuning::{self, Technique};

pub struct Clusters {
    /// The clusters of each node, by its key.
    by_key: Lists,
    /// The most nodes of each that a path can have.
    sizes: Buf<u16>,
    /// The first so many are routes above, which may lie anywhere.
    pub routes: u32,
}

impl Clusters {
    pub fn new(search: &Search) -> Result<Self> {
        let control = search.control;
        let (mut by_key, mut sizes) = (Lists::new(control), control.buf());
        for above in search.limits.iter().map(|limits| limits.overlaps) {
            for route in 0..above.route_count() {
                control.tick(4 * search.length())?;
                above
                    .nodes_of(route)
                    .iter()
                    .try_for_each(|&key| by_key.push(control, key, route as u32))?;
                sizes.push(above.most as u16)?;
            }
        }
        Ok(Self { by_key, routes: sizes.len() as u32, sizes })
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    pub fn size(&self, cluster: u32) -> u16 {
        self.sizes[cluster as usize]
    }

    pub fn with(&self, key: Key) -> impl Iterator<Item = u32> + Clone {
        self.by_key.of(key)
    }

    /// Those that are dense sets.
    pub fn dense_with(&self, key: Key) -> impl Iterator<Item = u32> + Clone {
        self.with(key).filter(|&cluster| cluster >= self.routes)
    }

    /// Adds clusters too small for a path, among the edges above the mean that `cutoff` asks, for
    /// about `work`.
    pub fn find(&mut self, search: &Search, graph: &Graph, cutoff: f64, work: u64) -> Result<()> {
        let (control, length) = (search.control, search.length());
        let least = cutoff / length as f64;
        let good = graph.scores().partition_point(|&score| score > least) as Edge;
        let mut growth = Growth {
            graph,
            good,
            links: control.filled(graph.node_count(), 0)?,
            touched: control.buf(),
        };
        // Whether each node has been in a set, whether or not that became a cluster.
        let mut is_tried = control.tabulate(graph.node_count(), |node| {
            self.dense_with(graph.key(node as Node)).next().is_some()
        })?;
        let until = control.work().saturating_add(work);
        for edge in (0..good).take_while(|_| control.work() < until) {
            control.tick(1)?;
            if graph.ends(edge).iter().all(|&node| is_tried[node as usize]) {
                continue;
            }
            let set = growth.grow(control, graph.ends(edge), length + 1)?;
            let new = set
                .iter()
                .filter(|&&node| self.dense_with(graph.key(node)).next().is_none())
                .count();
            set.iter().for_each(|&node| is_tried[node as usize] = true);
            if (tuning::LEAST_CLUSTER..=length).contains(&set.len())
                && 2 * new >= set.len()
                && growth.is_even(control, &set, least)?
            {
                Technique::Clusters.record(control);
                let cluster = self.sizes.len() as u32;
                self.sizes.push(set.len() as u16)?;
                set.iter()
                    .try_for_each(|&node| self.by_key.push(control, graph.key(node), cluster))?;
            }
        }
        Ok(())
    }
}

struct Growth<'a> {
    graph: &'a Graph,
    /// The number of good edges.
    good: Edge,
    /// For each node outside the set, how many good edges it has to the set.
    links: Buf<i32>,
    touched: Buf<Node>,
}

impl Growth<'_> {
    /// Whether the good edges within `set` are about as good as each other.
    fn is_even(&self, control: &Control, set: &[Node], least: f64) -> Result<bool> {
        let (mut best, mut sum, mut count) = (least, 0.0, 0.0);
        for &node in set {
            let arcs = self
                .graph
                .growing(Side::Target)
                .of(node)
                .iter()
                .take_while(|arc| arc.edge < self.good);
            for arc in arcs {
                control.tick(1 + set.len() / 8)?;
                if set.contains(&arc.to) {
                    let score = self.graph.score(arc.edge);
                    (best, sum, count) = (best.max(score), sum + score, count + 1.0);
                }
            }
        }
        Ok(tuning::CLUSTER_EVENNESS * (best - sum / count) <= sum / count - least)
    }

    /// Adds to `seed` the node that is most linked to the set, for as long as one is to half of it.
    fn grow(&mut self, control: &Control, seed: [Node; 2], most: usize) -> Result<Vec<Node>> {
        let sides = self.graph.sides();
        let (mut set, mut next) = (Vec::new(), seed[0]);
        loop {
            set.push(next);
            self.links[next as usize] = i32::MIN;
            self.touched.push(next)?;
            for &side in sides {
                for arc in
                    self.graph.growing(side).of(next).iter().take_while(|arc| arc.edge < self.good)
                {
                    control.tick(2)?;
                    self.links[arc.to as usize] += 1;
                    if self.links[arc.to as usize] == 1 {
                        self.touched.push(arc.to)?;
                    }
                }
            }
            control.tick(self.touched.len())?;
            let most_linked =
                self.touched.iter().rev().max_by_key(|&&node| self.links[node as usize]);
            next = if set.len() == 1 { seed[1] } else { most_linked.copied().unwrap_or(next) };
            if set.len() == most
                || (set.len() > 1 && self.links[next as usize] <= set.len() as i32 / 2)
            {
                break;
            }
        }
        self.touched.iter().for_each(|&node| self.links[node as usize] = 0);
        self.touched.clear();
        Ok(set)
    }
}

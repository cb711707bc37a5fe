//! Partial paths that share their beginnings: each is an older one plus an edge at either end.

use crate::model::graph::{Arc, Edge, Graph, NONE, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result, Stamps, Stop, mix};
use std::collections::VecDeque;

/// A set of nodes hashes to the exclusive or of these.
pub fn node_hash(node: Node) -> u64 {
    mix(u64::from(node) + 1)
}

#[derive(Clone, Copy)]
pub struct Partial {
    pub score: f64,
    /// Its first and last node.
    pub ends: [Node; 2],
    parent: u32,
    edge: Edge,
    side: Side,
}

impl Partial {
    pub fn single(node: Node, search: &Search) -> Self {
        Self {
            score: search.scoring.empty(),
            ends: [node; 2],
            parent: NONE,
            edge: NONE,
            side: Side::Target,
        }
    }

    pub fn parent(&self) -> u32 {
        self.parent
    }

    pub fn newest_node(&self) -> Node {
        self.ends[self.side as usize]
    }
}

pub struct Partials {
    partials: Buf<Partial>,
    /// The nodes of the path that was last marked.
    pub marked: Stamps,
    nodes: VecDeque<Node>,
    edges: VecDeque<Edge>,
    lineage: Vec<Partial>,
}

impl Partials {
    pub fn new(control: &Control, graph: &Graph) -> Result<Self> {
        let marked = Stamps::new(control, graph.node_count())?;
        let (nodes, edges) = (VecDeque::new(), VecDeque::new());
        Ok(Self { partials: control.buf(), marked, nodes, edges, lineage: Vec::new() })
    }

    pub fn len(&self) -> u32 {
        self.partials.len() as u32
    }

    pub fn clear(&mut self) {
        self.partials.clear();
    }

    #[inline]
    pub fn get(&self, id: u32) -> &Partial {
        &self.partials[id as usize]
    }

    /// The path `parent` with `arc` added at `side`.
    #[inline]
    pub fn extension(&self, parent: u32, side: Side, arc: Arc, score: f64) -> Partial {
        let mut ends = self.get(parent).ends;
        ends[side as usize] = arc.to;
        Partial { score, ends, parent, edge: arc.edge, side }
    }

    #[inline]
    pub fn push(&mut self, partial: Partial) -> Result<u32> {
        if self.len() == NONE {
            return Err(Stop::AllocationFailed { bytes: size_of_val(&self.partials[..]) });
        }
        self.partials.push(partial)?;
        Ok(self.len() - 1)
    }

    fn ancestors(partials: &[Partial], id: u32) -> impl Iterator<Item = &Partial> {
        std::iter::successors(partials.get(id as usize), |partial| {
            partials.get(partial.parent as usize)
        })
    }

    pub fn nodes_of(&self, id: u32) -> impl Iterator<Item = Node> {
        Self::ancestors(&self.partials, id).map(Partial::newest_node)
    }

    pub fn mark(&mut self, id: u32) {
        self.marked.clear();
        Self::ancestors(&self.partials, id).for_each(|each| self.marked.set(each.newest_node()));
    }

    /// Offers a path of the full length.
    pub fn offer(
        &mut self,
        search: &mut Search,
        graph: &Graph,
        rules: &PathRules,
        path: Partial,
    ) -> Result<bool> {
        self.lineage.clear();
        self.lineage.push(path);
        self.lineage.extend(Self::ancestors(&self.partials, path.parent));
        self.nodes.clear();
        self.edges.clear();
        self.nodes.extend(self.lineage.pop().map(|root| root.newest_node()));
        for step in self.lineage.iter().rev() {
            if step.side == Side::Target {
                self.nodes.push_back(step.newest_node());
                self.edges.push_back(step.edge);
            } else {
                self.nodes.push_front(step.newest_node());
                self.edges.push_front(step.edge);
            }
        }
        rules.offer(search, graph, self.nodes.make_contiguous(), self.edges.make_contiguous())
    }
}

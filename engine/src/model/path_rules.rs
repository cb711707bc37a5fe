//! The rules of a path, which is a sequence of a graph's nodes.

use crate::model::graph::{Edge, Graph, Node};
use crate::model::limits::GraphLimits;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Buf, Result};

/// The distance of a node that no path can reach.
const FAR: u16 = u16::MAX;

pub struct PathRules {
    length: usize,
    /// For each node, the fewest edges that must lie before it and after it. Absent if all are
    /// zero.
    margins: Option<Buf<[u16; 2]>>,
    /// The given first and last node.
    pub ends: [Option<Node>; 2],
    /// On a resource, a route's own rules have the last word.
    pub limits: Option<GraphLimits>,
}

impl PathRules {
    /// `None` if the graph plainly has no path.
    pub fn new(search: &Search, graph: &Graph) -> Result<Option<Self>> {
        let (control, length) = (search.control, search.length());
        let mut rules = Self { length, margins: None, ends: [None; 2], limits: None };
        if graph.node_count() <= length || graph.edge_count() < length {
            return Ok(None);
        }
        if let Some(limits) = search.limits {
            rules.limits = GraphLimits::new(control, limits, graph)?;
        }
        let given = [search.query.start, search.query.end];
        if given == [None; 2] && search.banned.is_none() {
            return Ok(Some(rules));
        }
        let mut margins = control.tabulate(graph.node_count(), |node| {
            let banned = search.is_banned(graph.key(node as Node));
            given.map(|end| if banned || end.is_some() { FAR } else { 0 })
        })?;
        for (end, key) in rules.ends.iter_mut().zip(given) {
            let Some(key) = key else { continue };
            let Some(node) = graph.node_of(control, key)? else { return Ok(None) };
            *end = Some(node);
        }
        for side in [Side::Source, Side::Target] {
            rules.measure_from(search, graph, side, &mut margins)?;
        }
        rules.margins = Some(margins);
        let [start, end] = rules.ends;
        let connected = start.is_none_or(|start| rules.allows(start, 0))
            && end.is_none_or(|end| rules.allows(end, length));
        Ok(connected.then_some(rules))
    }

    /// A valid path has the full length, and has each node where it may stand: the given nodes at
    /// its ends, and no banned one anywhere. That none comes twice is checked in the answer.
    fn admit(&self, graph: &Graph, nodes: &[Node], edges: &[Edge]) -> bool {
        let joins = |(pair, &edge): (&[Node], &Edge)| {
            let [source, target] = graph.ends(edge);
            pair == [source, target] || (pair == [target, source] && !graph.is_directed())
        };
        assert!(nodes.windows(2).zip(edges).all(joins), "a search has left its graph");
        nodes.len() == self.length + 1
            && (0..).zip(nodes).all(|(position, &node)| self.allows(node, position))
    }

    /// Offers a simple path of `graph`, if it is valid. Returns whether it entered the answer.
    pub fn offer(
        &self,
        search: &mut Search,
        graph: &Graph,
        nodes: &[Node],
        edges: &[Edge],
    ) -> Result<bool> {
        let mut work = 4 * edges.len() as u64;
        let is_valid = self.admit(graph, nodes, edges) && self.may_share_all(nodes, &mut work);
        search.control.tick(work as usize)?;
        if !is_valid {
            return Ok(false);
        }
        let score = search.scoring.path_score(edges.iter().map(|&edge| graph.score(edge)));
        let keys = nodes.iter().map(|&node| graph.key(node));
        let signed_weights = edges.iter().map(|&edge| graph.signed_weight(edge));
        // A path that may be read either way is always offered the same way.
        if search.query.is_symmetric() && graph.key(nodes[0]) > graph.key(nodes[self.length]) {
            return search.offer(score, keys.rev(), signed_weights.rev());
        }
        search.offer(score, keys, signed_weights)
    }

    /// Breadth-first search from the given node at `side`, if there is one.
    fn measure_from(
        &self,
        search: &Search,
        graph: &Graph,
        side: Side,
        margins: &mut [[u16; 2]],
    ) -> Result<()> {
        let Some(origin) = self.ends[side as usize] else { return Ok(()) };
        let mut queue = search.control.buf();
        queue.push(origin)?;
        margins[origin as usize][side as usize] = 0;
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            next += 1;
            let distance = margins[node as usize][side as usize] + 1;
            if usize::from(distance) > self.length {
                break;
            }
            if Some(node) == self.ends[side.opposite() as usize] {
                continue;
            }
            for arc in graph.growing(side.opposite()).of(node) {
                search.control.tick(1)?;
                let margin = &mut margins[arc.to as usize][side as usize];
                if *margin == FAR && !search.is_banned(graph.key(arc.to)) {
                    *margin = distance;
                    queue.push(arc.to)?;
                }
            }
        }
        Ok(())
    }

    /// Whether `node` may have `position` edges before it.
    #[inline]
    pub fn allows(&self, node: Node, position: usize) -> bool {
        let Some(margins) = &self.margins else { return true };
        let [before, after] = margins[node as usize];
        usize::from(before) <= position
            && usize::from(after) <= self.length - position
            && (position == 0 || self.ends[0] != Some(node))
            && (position == self.length || self.ends[1] != Some(node))
    }

    /// Whether `node` may have `remaining` edges beyond it on `side`.
    #[inline]
    pub fn allows_with(&self, node: Node, side: Side, remaining: usize) -> bool {
        self.allows(node, if side == Side::Source { remaining } else { self.length - remaining })
    }

    /// Whether these `nodes` and `edges`, which `newest` has just joined, may be part of a path.
    /// Adds to `work` what that took.
    #[inline]
    pub fn allows_part(
        &self,
        newest: Node,
        nodes: &[Node],
        edges: &[Edge],
        work: &mut u64,
    ) -> bool {
        let missing = self.length - edges.len();
        self.limits.as_ref().is_none_or(|limits| limits.allow(newest, nodes, edges, missing, work))
    }

    /// Whether a path with `nodes` may have `newest` too, for what it shares with the rows above.
    #[inline]
    pub fn may_share(&self, newest: Node, nodes: &[Node], work: &mut u64) -> bool {
        self.limits.as_ref().is_none_or(|limits| limits.may_share(newest, nodes, work))
    }

    pub fn may_share_all(&self, nodes: &[Node], work: &mut u64) -> bool {
        self.limits.is_none()
            || (0..nodes.len()).all(|newest| self.may_share(nodes[newest], &nodes[..newest], work))
    }

    /// Whether no path can visit `node`.
    pub fn is_barred(&self, node: Node) -> bool {
        let Some(margins) = &self.margins else { return false };
        margins[node as usize].map(usize::from).iter().sum::<usize>() > self.length
    }

    /// A node that every path ends in, and the side at which paths grow from there.
    pub fn root(&self) -> Option<(Node, Side)> {
        let [start, end] = self.ends;
        start.map(|start| (start, Side::Target)).or(end.map(|end| (end, Side::Source)))
    }

    /// The nodes that paths start from when grown at one side only, and that side.
    pub fn origins(&self, graph: &Graph) -> (impl Iterator<Item = Node>, Side) {
        let (nodes, side) = match self.root() {
            Some((root, side)) => (root..root + 1, side),
            None => (0..graph.node_count() as Node, Side::Target),
        };
        (nodes.filter(move |&node| self.allows_with(node, side, self.length)), side)
    }

    /// The ways round in which `edge` can lie in a path that is not known from its reverse.
    pub fn orientations(
        &self,
        graph: &Graph,
        edge: Edge,
    ) -> impl Iterator<Item = [Node; 2]> + use<> {
        let [source, target] = graph.ends(edge);
        let both = !graph.is_directed() && self.root().is_some();
        [[source, target], [target, source]].into_iter().take(1 + usize::from(both))
    }
}

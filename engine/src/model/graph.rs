//! A graph with numbered nodes, whose edges are numbered best first.
//!
//! The numbers follow from the rows' values alone, so searches do not depend on the table's order.

use crate::model::rows::{Key, Row, Side};
use crate::model::score::Scoring;
use crate::runtime::{Buf, Control, CountingSort, Numbering, Result, Stop, sort_by};

pub type Node = u32;
pub type Edge = u32;
/// No node, or no edge.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Layout {
    pub directed: bool,
    pub scoring: Scoring,
}

/// An edge as seen from one of its ends.
#[derive(Debug, Clone, Copy)]
pub struct Arc {
    pub to: Node,
    pub edge: Edge,
}

/// Each node's arcs, best first.
pub struct Adjacency {
    places: CountingSort,
    arcs: Buf<Arc>,
}

impl Adjacency {
    /// Lists each edge at its ends on `sides`.
    fn new(control: &Control, nodes: usize, ends: &[[Node; 2]], sides: &[Side]) -> Result<Self> {
        let mut places = CountingSort::new(control, nodes)?;
        for block in control.blocks(ends.len()) {
            for pair in &ends[block?] {
                sides.iter().for_each(|&side| places.count(pair[side as usize]));
            }
        }
        let mut arcs = control.filled(places.begin(control)?, Arc { to: NONE, edge: NONE })?;
        for block in control.blocks(ends.len()) {
            for edge in block? {
                for &side in sides {
                    let [from, to] = [side, side.opposite()].map(|side| ends[edge][side as usize]);
                    arcs[places.take(from)] = Arc { to, edge: edge as Edge };
                }
            }
        }
        Ok(Self { places, arcs })
    }

    /// How many arcs the first `nodes` nodes have.
    pub fn arcs_of_first(&self, nodes: usize) -> usize {
        self.places.taken(nodes as Node).start
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[Arc] {
        &self.arcs[self.places.taken(node)]
    }
}

pub struct Graph {
    keys: Buf<Key>,
    ends: Buf<[Node; 2]>,
    scores: Buf<f64>,
    /// Absent where they equal the scores.
    signed_weights: Option<Buf<f64>>,
    leaving: Adjacency,
    /// Absent when undirected.
    arriving: Option<Adjacency>,
}

impl Graph {
    /// Of several rows for one pair, keeps the best.
    pub fn from_rows(control: &Control, mut rows: Buf<Row>, layout: Layout) -> Result<Self> {
        if rows.len() > i32::MAX as usize {
            return Err(Stop::AllocationFailed { bytes: size_of_val(&rows[..]) });
        }
        sort_by(control, &mut rows, &Row::order)?;
        let mut numbering = Numbering::for_ends(control, &rows, |row| row.ends)?;
        let mut ends = Buf::with_capacity(control.budget(), rows.len())?;
        for block in control.blocks(rows.len()) {
            for row in &rows[block?] {
                let source = numbering.number(control, row.ends[0])?;
                ends.push([source, numbering.number(control, row.ends[1])?])?;
            }
        }
        let mut keys = numbering.into_keys();
        keys.shrink_to_fit();
        let mut signed_weights = control.tabulate(rows.len(), |edge| rows[edge].signed_weight)?;
        drop(rows);
        drop_parallel_edges(control, keys.len(), &mut ends, &mut signed_weights)?;
        if layout.scoring.keeps_signed_weights() {
            return Self::new(control, layout.directed, keys, ends, signed_weights, None);
        }
        let scores = control
            .tabulate(signed_weights.len(), |edge| layout.scoring.score(signed_weights[edge]))?;
        Self::new(control, layout.directed, keys, ends, scores, Some(signed_weights))
    }

    fn new(
        control: &Control,
        directed: bool,
        keys: Buf<Key>,
        ends: Buf<[Node; 2]>,
        scores: Buf<f64>,
        signed_weights: Option<Buf<f64>>,
    ) -> Result<Self> {
        let adjacency = |sides: &[Side]| Adjacency::new(control, keys.len(), &ends, sides);
        let (leaving, arriving) = match directed {
            true => (adjacency(&[Side::Source])?, Some(adjacency(&[Side::Target])?)),
            false => (adjacency(&[Side::Source, Side::Target])?, None),
        };
        Ok(Self { keys, ends, scores, signed_weights, leaving, arriving })
    }

    /// The graph of those among the first `prefix` edges that `keep` accepts, in the same order.
    pub fn subgraph(
        &self,
        control: &Control,
        prefix: usize,
        keep: impl Fn(Edge) -> bool,
    ) -> Result<Self> {
        let mut kept = control.buf();
        for block in control.blocks(prefix) {
            kept.extend(block?.map(|edge| edge as Edge).filter(|&edge| keep(edge)))?;
        }
        // Nodes are numbered as they first appear, so a prefix of the edges has a prefix of the
        // nodes.
        let mut numbers = control.buf();
        let mut keys = control.buf();
        let mut ends = Buf::with_capacity(control.budget(), kept.len())?;
        for block in control.blocks(kept.len()) {
            for &edge in &kept[block?] {
                let old = self.ends(edge).map(|node| node as usize);
                numbers.resize(numbers.len().max(old[0].max(old[1]) + 1), NONE)?;
                for node in old {
                    if numbers[node] == NONE {
                        numbers[node] = keys.len() as Node;
                        keys.push(self.keys[node])?;
                    }
                }
                ends.push(old.map(|node| numbers[node]))?;
            }
        }
        let pick = |values: &[f64]| control.tabulate(kept.len(), |i| values[kept[i] as usize]);
        let signed_weights = self.signed_weights.as_deref().map(pick).transpose()?;
        Self::new(control, self.is_directed(), keys, ends, pick(&self.scores)?, signed_weights)
    }

    /// Gives every edge the score one, so that a search looks for any paths at all.
    pub fn level_scores(&mut self, control: &Control) -> Result<()> {
        let ones = control.filled(self.edge_count(), 1.0)?;
        let scores = std::mem::replace(&mut self.scores, ones);
        self.signed_weights.get_or_insert(scores);
        Ok(())
    }

    pub fn is_directed(&self) -> bool {
        self.arriving.is_some()
    }

    pub fn node_count(&self) -> usize {
        self.keys.len()
    }

    pub fn edge_count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn key(&self, node: Node) -> Key {
        self.keys[node as usize]
    }

    pub fn node_of(&self, control: &Control, key: Key) -> Result<Option<Node>> {
        for block in control.blocks(self.keys.len()) {
            if let Some(node) = block?.find(|&node| self.keys[node] == key) {
                return Ok(Some(node as Node));
            }
        }
        Ok(None)
    }

    /// The nodes of those `keys` that it has, which must differ, in their order.
    pub fn nodes_of(&self, control: &Control, keys: &[Key]) -> Result<Buf<Node>> {
        let mut places = Numbering::new(control);
        keys.iter().try_for_each(|&key| places.number(control, key).map(drop))?;
        let mut nodes = control.filled(keys.len(), NONE)?;
        for block in control.blocks(self.keys.len()) {
            for node in block? {
                places
                    .get(self.keys[node])
                    .into_iter()
                    .for_each(|place| nodes[place as usize] = node as Node);
            }
        }
        nodes.retain(|&node| node != NONE);
        Ok(nodes)
    }

    #[inline]
    pub fn ends(&self, edge: Edge) -> [Node; 2] {
        self.ends[edge as usize]
    }

    #[inline]
    pub fn score(&self, edge: Edge) -> f64 {
        self.scores[edge as usize]
    }

    pub fn scores(&self) -> &[f64] {
        &self.scores
    }

    #[inline]
    pub fn signed_weight(&self, edge: Edge) -> f64 {
        self.signed_weights.as_ref().unwrap_or(&self.scores)[edge as usize]
    }

    /// The sides whose arcs together are all that a node has.
    pub fn sides(&self) -> &'static [Side] {
        &[Side::Target, Side::Source][..1 + usize::from(self.is_directed())]
    }

    /// The arcs by which a path grows at its `side`.
    #[inline]
    pub fn growing(&self, side: Side) -> &Adjacency {
        match (side, &self.arriving) {
            (Side::Source, Some(arriving)) => arriving,
            _ => &self.leaving,
        }
    }
}

/// Keeps the first of the edges between each pair of nodes.
fn drop_parallel_edges(
    control: &Control,
    nodes: usize,
    ends: &mut Buf<[Node; 2]>,
    signed_weights: &mut Buf<f64>,
) -> Result<()> {
    let by_source = Adjacency::new(control, nodes, ends, &[Side::Source])?;
    let mut last_source = control.filled(nodes, NONE)?;
    for source in 0..nodes as Node {
        control.tick(1)?;
        for arc in by_source.of(source) {
            control.tick(1)?;
            if std::mem::replace(&mut last_source[arc.to as usize], source) == source {
                ends[arc.edge as usize][0] = NONE;
            }
        }
    }
    let mut kept = 0;
    for block in control.blocks(ends.len()) {
        for edge in block? {
            (ends[kept], signed_weights[kept]) = (ends[edge], signed_weights[edge]);
            kept += usize::from(ends[kept][0] != NONE);
        }
    }
    ends.truncate(kept);
    signed_weights.truncate(kept);
    ends.shrink_to_fit();
    signed_weights.shrink_to_fit();
    Ok(())
}

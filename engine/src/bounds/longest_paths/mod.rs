//! Rules out the components of a sparse graph whose longest path is too short.
//!
//! It is dynamic programming over a tree decomposition, done as bucket elimination. A *part* is some
//! edges, with the most of them that a path can have for each way in which it meets their border.
//! A node with few neighbours is eliminated by joining all its parts into one. The cost grows
//! exponentially with the borders, and not at all with the path's length.

mod pieces;

use super::Bound;
use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Lists, Numbering, Result};
use crate::tuning::Technique;
use pieces::{Joined, Pieces, WIDTH};

pub struct LongestPaths {
    /// For each node, one that names its component.
    components: Buf<Node>,
    /// At that node: how many are yet to be eliminated, or `NONE` if a path is long enough.
    left: Buf<u32>,
}

#[derive(Clone, Copy, Default)]
struct Border {
    nodes: [Node; WIDTH],
    len: usize,
}

impl Border {
    fn nodes(&self) -> &[Node] {
        &self.nodes[..self.len]
    }
}

/// Packed pieces, each with its most edges.
type Ways = Buf<(u64, u32)>;

struct Elimination<'a> {
    control: &'a Control<'a>,
    is_directed: bool,
    length: u32,
    /// Those that have been joined into others have no ways.
    parts: Buf<(Border, Ways)>,
    parts_at: Lists,
    result: &'a mut LongestPaths,
}

impl LongestPaths {
    /// The components that take more than `work` in all are left undecided.
    pub fn find(search: &Search, graph: &Graph, work: u64) -> Result<Self> {
        let (control, length) = (search.control, search.length() as u32);
        Technique::LongestPaths.record(control);
        let mut result = Self::undecided(control, graph, length)?;
        let (parts, parts_at, is_directed) =
            (control.buf(), Lists::new(control), graph.is_directed());
        let mut elimination =
            Elimination { control, is_directed, length, parts, parts_at, result: &mut result };
        control.within_work(work, move || elimination.run(graph))?;
        Ok(result)
    }

    /// But for those that have too few nodes.
    fn undecided(control: &Control, graph: &Graph, length: u32) -> Result<Self> {
        let (mut components, mut left) =
            (control.filled(graph.node_count(), NONE)?, control.filled(graph.node_count(), 0)?);
        let mut open = control.buf();
        for first in 0..graph.node_count() as Node {
            open.push(first)?;
            while let Some(node) = open.pop() {
                control.tick(4)?;
                if components[node as usize] == NONE {
                    (components[node as usize], left[first as usize]) =
                        (first, left[first as usize] + 1);
                    for &side in graph.sides() {
                        open.extend(graph.growing(side).of(node).iter().map(|arc| arc.to))?;
                    }
                }
            }
            left[first as usize] *= u32::from(left[first as usize] > length);
        }
        Ok(Self { components, left })
    }

    fn left_with(&mut self, node: Node) -> &mut u32 {
        &mut self.left[self.components[node as usize] as usize]
    }

    fn is_undecided(&mut self, node: Node) -> bool {
        ![0, NONE].contains(self.left_with(node))
    }
}

impl Bound for LongestPaths {
    fn bound_edges(&self, control: &Control, graph: &Graph, _: f64) -> Result<Buf<f64>> {
        control.tabulate(graph.edge_count(), |edge| {
            let component = self.components[graph.ends(edge as Edge)[0] as usize];
            if self.left[component as usize] == 0 { f64::NEG_INFINITY } else { f64::INFINITY }
        })
    }
}

impl Elimination<'_> {
    /// The nodes with the fewest neighbours go first.
    fn run(&mut self, graph: &Graph) -> Result<()> {
        let control = self.control;
        for ends in (0..graph.edge_count() as Edge).map(|edge| graph.ends(edge)) {
            control.tick(16)?;
            if self.result.is_undecided(ends[0]) {
                let (mut border, mut ways) =
                    (Border { len: 2, ..Border::default() }, control.buf());
                border.nodes[..2].copy_from_slice(&ends);
                ways.extend([(0, 0), (Pieces::of_edge([0, 1], self.is_directed).packed(), 1)])?;
                self.add(border, ways)?;
            }
        }
        let mut nodes = control.tabulate(graph.node_count(), |node| node as Node)?;
        let mut width = 2;
        while width <= WIDTH && !nodes.is_empty() {
            let mut has_progress = false;
            for &node in nodes.take().iter() {
                control.tick(4)?;
                if self.result.is_undecided(node) {
                    let border = self.border_around(node, width)?;
                    has_progress |= border.is_some();
                    border.map_or_else(|| nodes.push(node), |border| self.eliminate(border))?;
                }
            }
            width += usize::from(!has_progress);
        }
        Ok(())
    }

    fn add(&mut self, border: Border, ways: Ways) -> Result<()> {
        let number = self.parts.len() as u32;
        border
            .nodes()
            .iter()
            .try_for_each(|&node| self.parts_at.push(self.control, node.into(), number))?;
        self.parts.push((border, ways))
    }

    /// `node`, and then the others on the borders of its parts, unless those are over `width` in all.
    fn border_around(&self, node: Node, width: usize) -> Result<Option<Border>> {
        let mut around = Border { nodes: [node; WIDTH], len: 1 };
        for (border, ways) in self.parts_at.of(node.into()).map(|part| &self.parts[part as usize]) {
            self.control.tick(4)?;
            for &other in border.nodes().iter().filter(|_| !ways.is_empty()) {
                if !around.nodes().contains(&other) {
                    if around.len == width {
                        return Ok(None);
                    }
                    around.nodes[around.len] = other;
                    around.len += 1;
                }
            }
        }
        Ok(Some(around))
    }

    /// Of the first node of `around`.
    fn eliminate(&mut self, around: Border) -> Result<()> {
        let (&mut Self { control, is_directed, length, .. }, node) = (&mut *self, around.nodes[0]);
        let mut all = Collected::new(control);
        all.add(control, Joined::Pieces(Pieces::default()), 0)?;
        for part in self.parts_at.of(node.into()) {
            let (border, ways) = &mut self.parts[part as usize];
            let ways = ways.take();
            if ways.is_empty() {
                continue;
            }
            let place =
                |node| around.nodes().iter().position(|other| other == node).expect("it is around");
            let places: Vec<_> = border.nodes().iter().map(place).collect();
            let own = control.tabulate(ways.len(), |way| {
                let pieces = Pieces::unpacked(ways[way].0).moved(&places);
                (pieces, pieces.masks(), ways[way].1)
            })?;
            let before = std::mem::replace(&mut all, Collected::new(control));
            all.longest = before.longest;
            for (pieces, edges) in before.iter() {
                let [used, passed] = pieces.masks();
                control.tick(8 + own.len() / 2)?;
                for (other, _, more) in
                    own.iter().filter(|(_, masks, _)| used & masks[1] | passed & masks[0] == 0)
                {
                    control.tick(16)?;
                    all.add(control, pieces.with(*other, is_directed), edges + more)?;
                }
            }
        }
        let (mut rest, mut border) =
            (Collected::new(control), Border { len: around.len - 1, ..around });
        // The last node takes the place of the first.
        let mut places: Vec<_> = (0..around.len).collect();
        places.swap(0, border.len);
        border.nodes.swap(0, border.len);
        for (pieces, edges) in all.iter() {
            control.tick(16)?;
            rest.add(control, pieces.moved(&places).without(border.len, is_directed), edges)?;
        }
        let left = self.result.left_with(node);
        *left = if all.longest.max(rest.longest) >= length { NONE } else { *left - 1 };
        self.add(
            border,
            control.tabulate(rest.edges.len(), |way| (rest.pieces.keys()[way], rest.edges[way]))?,
        )
    }
}

/// The most edges of each way, and of any whole path.
struct Collected {
    pieces: Numbering,
    edges: Buf<u32>,
    longest: u32,
}

impl Collected {
    fn new(control: &Control) -> Self {
        Self { pieces: Numbering::new(control), edges: control.buf(), longest: 0 }
    }

    fn add(&mut self, control: &Control, joined: Joined, edges: u32) -> Result<()> {
        match joined {
            Joined::Pieces(pieces) => {
                let way = self.pieces.number(control, pieces.packed())? as usize;
                self.edges.resize(self.pieces.keys().len(), 0)?;
                self.edges[way] = self.edges[way].max(edges);
            }
            Joined::Path => self.longest = self.longest.max(edges),
            Joined::Invalid => {}
        }
        Ok(())
    }

    fn iter(&self) -> impl Iterator<Item = (Pieces, u32)> {
        self.pieces
            .keys()
            .iter()
            .map(|&packed| Pieces::unpacked(packed))
            .zip(self.edges.iter().copied())
    }
}

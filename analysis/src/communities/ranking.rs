//! The top paths of one length.

use super::PathGraph;
use hpp_engine::Key;
use hpp_engine::runtime::{Buf, Control, Result, sort_by};

/// Paths of `length` edges, best first, as the nodes and links of a graph that holds them.
pub struct Ranking<'graph> {
    pub(super) graph: &'graph PathGraph,
    pub(super) length: usize,
    /// The paths' nodes, one path after another.
    pub(super) nodes: Buf<u32>,
    links: Buf<u32>,
    /// A sorted (node, link) pair for each end of each link that these paths use.
    pub(super) touches: Buf<(u32, u32)>,
}

impl<'graph> Ranking<'graph> {
    pub fn new<'path>(
        control: &Control,
        graph: &'graph PathGraph,
        length: usize,
        paths: impl Iterator<Item = &'path [Key]>,
    ) -> Result<Self> {
        let (mut nodes, mut links, mut touches) = (control.buf(), control.buf(), control.buf());
        let mut used = control.filled(graph.links().len(), false)?;
        for keys in paths {
            control.tick(keys.len() * 32)?;
            let start = nodes.len();
            nodes.extend(keys.iter().map(|&key| graph.node(key)))?;
            for &[from, to] in nodes[start..].array_windows() {
                let link = graph.link_between(from, to);
                links.push(link)?;
                if !std::mem::replace(&mut used[link as usize], true) {
                    touches.extend([(from, link), (to, link)])?;
                }
            }
        }
        sort_by(control, &mut touches, &Ord::cmp)?;
        Ok(Self { graph, length, nodes, links, touches })
    }

    pub fn path_count(&self) -> usize {
        self.links.len() / self.length
    }

    /// The nodes and the links of each path.
    pub fn paths(&self) -> impl Iterator<Item = (&[u32], &[u32])> {
        self.nodes.chunks(self.length + 1).zip(self.links.chunks(self.length))
    }
}

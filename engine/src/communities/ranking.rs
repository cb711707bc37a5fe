//! The top paths of one length, and the community that they give a core.

use super::{Core, PathGraph};
use crate::answer::Path;
use crate::support::{Buf, Control, Result, sort_by, sort_distinct};

/// Paths of `length` edges, best first, as the nodes and links of a graph that holds them.
pub struct Ranking<'graph> {
    pub(super) graph: &'graph PathGraph,
    pub(super) length: usize,
    /// The paths' nodes, one path after another.
    pub(super) nodes: Buf<u32>,
    links: Buf<u32>,
    /// A sorted (node, link) pair for each end of each link that these paths use.
    touches: Buf<(u32, u32)>,
}

pub struct Community {
    /// The core's nodes in its order, then the others in theirs.
    pub members: Buf<u32>,
    /// Ascending.
    pub links: Buf<u32>,
}

impl<'graph> Ranking<'graph> {
    pub fn new<'path>(
        control: &Control,
        graph: &'graph PathGraph,
        length: usize,
        paths: impl Iterator<Item = Path<'path>>,
    ) -> Result<Self> {
        let (mut nodes, mut links, mut touches) = (control.buf(), control.buf(), control.buf());
        let mut used = control.filled(graph.links().len(), false)?;
        for Path { nodes: keys, .. } in paths {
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

    /// Grows a core with every link of these paths that touches it.
    pub fn community(&self, control: &Control, core: &Core) -> Result<Community> {
        let mut inside = control.tabulate(core.nodes.len(), |index| core.nodes[index])?;
        inside.sort_unstable();
        let (mut links, mut others) = (control.buf(), control.buf());
        for &node in core.nodes {
            let first = self.touches.partition_point(|touch| touch.0 < node);
            for &(_, link) in self.touches[first..].iter().take_while(|touch| touch.0 == node) {
                control.tick(16)?;
                links.push(link)?;
                let ends = self.graph.links()[link as usize];
                let other = if ends.source == node { ends.target } else { ends.source };
                if inside.binary_search(&other).is_err() {
                    others.push(other)?;
                }
            }
        }
        sort_distinct(control, &mut links)?;
        sort_distinct(control, &mut others)?;
        let mut members = control.buf();
        members.extend_from_slice(core.nodes)?;
        members.extend_from_slice(&others)?;
        Ok(Community { members, links })
    }
}

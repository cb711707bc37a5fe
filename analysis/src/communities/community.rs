//! The community that the top paths give a core.

use super::{Core, Ranking};
use hpp_engine::runtime::{Buf, Control, Result, sort_distinct};

pub struct Community {
    /// The core's nodes in its order, then the others in theirs.
    pub members: Buf<u32>,
    /// Ascending.
    pub links: Buf<u32>,
}

impl Ranking<'_> {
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

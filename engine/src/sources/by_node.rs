//! Rows listed by node, so that a lookup need not pass over them all.

use crate::model::rows::{Key, Row, Side};
use crate::runtime::{Buf, Control, Numbering, Result, sort_by};

/// The positions of some items, grouped by a number that each has.
pub struct Groups {
    offsets: Buf<u32>,
    positions: Buf<u32>,
}

impl Groups {
    /// `numbers` gives those of the item at a position. There are fewer than 2^32 in all.
    pub fn new<I: Iterator<Item = u32>>(
        control: &Control,
        groups: usize,
        items: usize,
        numbers: impl Fn(usize) -> I,
    ) -> Result<Self> {
        let mut offsets = control.filled(groups + 1, 0u32)?;
        for block in control.blocks(items) {
            block?.flat_map(&numbers).for_each(|group| offsets[group as usize] += 1);
        }
        for block in control.blocks(groups) {
            block?.for_each(|group| offsets[group + 1] += offsets[group]);
        }
        let mut positions = control.filled(offsets[groups] as usize, 0)?;
        for block in control.blocks(items) {
            for item in block? {
                for group in numbers(item) {
                    offsets[group as usize] -= 1;
                    positions[offsets[group as usize] as usize] = item as u32;
                }
            }
        }
        Ok(Self { offsets, positions })
    }

    fn range(&self, group: u32) -> std::ops::Range<usize> {
        self.offsets[group as usize] as usize..self.offsets[group as usize + 1] as usize
    }

    pub fn of(&self, group: u32) -> &[u32] {
        &self.positions[self.range(group)]
    }
}

/// Each node's rows on one side, or on both, best first.
pub struct RowsByNode {
    side: Option<Side>,
    nodes: Numbering,
    offsets: Buf<u32>,
    rows: Buf<Row>,
}

impl RowsByNode {
    pub fn new(control: &Control, all: &[Row], side: Option<Side>) -> Result<Self> {
        let sides = side.map_or(0..2, |side| side as usize..side as usize + 1);
        let mut nodes = Numbering::for_ends(control, all, |row| row.ends)?;
        let mut numbers = control.buf();
        for block in control.blocks(all.len()) {
            for &key in all[block?].iter().flat_map(|row| &row.ends[sides.clone()]) {
                numbers.push(nodes.number(control, key)?)?;
            }
        }
        let of_row = |row| numbers[row * sides.len()..][..sides.len()].iter().copied();
        let groups = Groups::new(control, nodes.keys().len(), all.len(), of_row)?;
        let mut rows = control.tabulate(numbers.len(), |at| all[groups.positions[at] as usize])?;
        for node in 0..nodes.keys().len() as u32 {
            sort_by(control, &mut rows[groups.range(node)], &Row::order)?;
        }
        Ok(Self { side, nodes, offsets: groups.offsets, rows })
    }

    /// As [`super::EdgeSource::rows_at`].
    pub fn visit(
        &self,
        control: &Control,
        nodes: &[Key],
        least_signed_weight: f64,
        visit: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let mut done = Numbering::new(control);
        for &key in nodes {
            control.tick(8)?;
            let Some(node) = self.nodes.get(key).map(|node| node as usize) else { continue };
            let rows = &self.rows[self.offsets[node] as usize..self.offsets[node + 1] as usize];
            for &row in rows.iter().take_while(|row| row.signed_weight >= least_signed_weight) {
                // A row between two of the nodes is listed at both.
                if self.side.is_some() || done.get(row.ends[0] ^ row.ends[1] ^ key).is_none() {
                    visit(row)?;
                }
            }
            if self.side.is_none() {
                done.number(control, key)?;
            }
        }
        Ok(())
    }
}

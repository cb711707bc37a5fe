//! Rows listed by node, so that a lookup need not pass over them all.

use crate::model::rows::{Key, Row, Side};
use crate::runtime::{Buf, Control, CountingSort, Numbering, Result, sort_by};

/// The positions of some items, grouped by a number that each has.
pub struct Groups {
    places: CountingSort,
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
        let mut places = CountingSort::new(control, groups)?;
        for block in control.blocks(items) {
            block?.flat_map(&numbers).for_each(|group| places.count(group));
        }
        let mut positions = control.filled(places.begin(control)?, 0)?;
        for block in control.blocks(items) {
            for item in block? {
                numbers(item).for_each(|group| positions[places.take(group)] = item as u32);
            }
        }
        Ok(Self { places, positions })
    }

    pub fn of(&self, group: u32) -> &[u32] {
        &self.positions[self.places.taken(group)]
    }
}

/// Each node's rows on one side, or on both, best first.
pub struct RowsByNode {
    side: Option<Side>,
    nodes: Numbering,
    places: CountingSort,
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
            sort_by(control, &mut rows[groups.places.taken(node)], &Row::order)?;
        }
        Ok(Self { side, nodes, places: groups.places, rows })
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
            let Some(node) = self.nodes.get(key) else { continue };
            let rows = &self.rows[self.places.taken(node)];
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

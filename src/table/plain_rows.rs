//! The sink for paths, which keeps only the ends and the weight of a row.

use super::ids::NodeIds;
use super::overflow::copy_in;
use super::sink::{Edge, Sink};
use hpp_engine::{Chosen, Control, EdgeSource, Key, MemoryRows, Result, Row, Sense};

pub struct PlainRows {
    pub sense: Sense,
    pub rows: MemoryRows,
}

impl Sink for PlainRows {
    #[inline(always)]
    fn push(&mut self, _: &Control, [source, target]: [Key; 2], edge: Edge) -> Result<bool> {
        self.rows.push(source, target, edge.weight).map(|()| source != target)
    }

    fn held(&self) -> usize {
        self.rows.in_memory().map_or(0, <[Row]>::len)
    }

    fn copy_out(&self, mut write: impl FnMut(Row, &[&[u8]]) -> Result<()>) -> Result<()> {
        self.rows.in_memory().unwrap_or_default().iter().try_for_each(|&row| write(row, &[]))
    }

    fn clear(&mut self, control: &Control) -> Result<()> {
        self.rows = MemoryRows::new(control, self.sense);
        Ok(())
    }
}

/// Some rows of a spill, with the keys of `ids`.
pub fn load(
    control: &Control,
    chosen: Chosen,
    sense: Sense,
    ids: &mut NodeIds,
) -> Result<MemoryRows> {
    let mut rows = MemoryRows::new(control, sense);
    rows.reserve(chosen.count())?;
    copy_in(control, chosen, ids, |Row { ends, signed_weight }, _| {
        rows.push(ends[0], ends[1], signed_weight * sense.sign())
    })?;
    Ok(rows)
}

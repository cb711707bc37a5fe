//! Where the rows of a scan for paths go: to memory, and on to a spill if they do not fit.

use super::ids::NodeIds;
use super::overflow::{Overflow, read_ends, write_row};
use super::reader::Sink;
use hpp_engine::{Chosen, Control, EdgeSource, Key, MemoryRows, Reading, Result, Row, Stop};

/// What the rows show, kept for after they have left memory.
#[derive(Clone, Copy, Default)]
pub struct Census {
    pub has_edges: bool,
    /// The given ends that are in no edge.
    pub missing_ends: [Option<Key>; 2],
}

impl Census {
    pub fn count(&mut self, control: &Control, rows: &[Row]) -> Result<()> {
        self.has_edges |= !rows.is_empty();
        for end in &mut self.missing_ends {
            let mut blocks = control.blocks(rows.len());
            while let Some(node) = *end
                && let Some(block) = control.without_deadline(|| blocks.next())
            {
                if rows[block?].iter().any(|row| row.ends.contains(&node)) {
                    *end = None;
                }
            }
        }
        Ok(())
    }
}

pub struct Scan<'a> {
    pub control: &'a Control<'a>,
    pub reading: Reading,
    pub rows: MemoryRows,
    pub overflow: &'a mut Overflow,
    /// Of the rows that have been spilled.
    pub census: &'a mut Census,
    /// How many ids must keep their keys.
    pub lasting_ids: usize,
}

impl Scan<'_> {
    pub fn rows(&self) -> &[Row] {
        self.rows.in_memory().unwrap_or_default()
    }

    /// Copies the rows to the spill, if that is a remedy for `stop`.
    pub fn copy_out(&mut self, ids: &NodeIds, stop: Stop) -> Result<()> {
        let (spill, rows) =
            (self.overflow.open(ids, stop)?, self.rows.in_memory().unwrap_or_default());
        self.census.count(self.control, rows)?;
        rows.iter().try_for_each(|&row| write_row(self.control, spill, ids, row, &[]))
    }
}

impl Sink for Scan<'_> {
    #[inline(always)]
    fn push(&mut self, source: Key, target: Key, weight: f64) -> Result<()> {
        self.overflow.check_batch(self.rows().len(), self.lasting_ids)?;
        self.rows.push(source, target, weight)
    }

    #[cold]
    fn make_room(&mut self, ids: &mut NodeIds, stop: Stop) -> Result<()> {
        self.copy_out(ids, stop)?;
        self.rows = MemoryRows::new(self.control, self.reading);
        ids.forget_after(self.control, self.lasting_ids)
    }
}

/// Some rows of a spill, with the keys of `ids`.
pub fn load(
    control: &Control,
    chosen: Chosen,
    reading: Reading,
    ids: &mut NodeIds,
) -> Result<MemoryRows> {
    let mut rows = MemoryRows::new(control, reading);
    rows.reserve(chosen.count())?;
    chosen.for_each(control, |row, mut fields| {
        let [source, target] = read_ends(control, ids, row, &mut fields)?;
        rows.push(source, target, row.signed_weight * reading.sign())
    })?;
    Ok(rows)
}

//! Moves rows that do not fit in memory to temporary files.
//!
//! A scan goes on as before, but from then on its rows and their ids are moved out in batches.

use super::ids::NodeIds;
use crate::pg::heap;
use crate::pg::temp_file::TempFiles;
use hpp_engine::{Control, Fields, Key, Result, Row, Spill, Stop};

/// So many rows, and their ids, stay in the processor's cache.
const BATCH_ROWS: usize = 2048;
/// Rows that take less than one part in this many of the memory are not why it runs out.
const LEAST_SHARE: usize = 16;
/// The two nodes, and all that a route's row may have besides.
const MOST_FIELDS: usize = 9;

#[derive(Default)]
pub struct Overflow {
    /// `None` while the rows must fit.
    pub files: Option<TempFiles>,
    pub spill: Option<Spill>,
    /// Whether the rows, when they were all in memory, took much of it.
    pub are_rows_large: bool,
}

impl Overflow {
    /// To be called after a scan.
    pub fn weigh_rows(&mut self, control: &Control) {
        self.are_rows_large = control.budget().used() > control.budget().limit() / LEAST_SHARE;
    }

    /// Fails like a lack of memory if a batch of `rows` is full. Each batch takes the time to list
    /// the `lasting_ids` anew.
    #[inline]
    pub fn check_batch(&self, rows: usize, lasting_ids: usize) -> Result<()> {
        if self.spill.is_some() && rows >= BATCH_ROWS.max(lasting_ids) {
            Err(Stop::MemoryLimit { needed: 0 })
        } else {
            Ok(())
        }
    }

    /// The spill, if moving rows there is a remedy for `stop`.
    pub fn open(&mut self, ids: &NodeIds, stop: Stop) -> Result<&mut Spill> {
        match (self.files, stop) {
            (Some(files), Stop::MemoryLimit { .. }) if ids.have_hashes() => {
                Ok(self.spill.get_or_insert_with(|| Spill::new(files.create())))
            }
            _ => Err(stop),
        }
    }
}

/// Adds a row whose ends have the keys of `ids`. `more` are its fields after theirs.
#[inline]
pub fn write_row(
    control: &Control,
    spill: &mut Spill,
    ids: &NodeIds,
    row: Row,
    more: &[&[u8]],
) -> Result<()> {
    if ids.are_integers() {
        return spill.push(control, row, more);
    }
    let ends = row.ends.map(|key| ids.apart(key));
    spill.has_exact_keys &= ends.iter().all(|end| end.1.is_none());
    let mut fields = [&[][..]; MOST_FIELDS];
    fields[..2].copy_from_slice(&ends.map(|end| end.1.unwrap_or_default()));
    fields[2..][..more.len()].copy_from_slice(more);
    spill.push(control, Row { ends: ends.map(|end| end.0), ..row }, &fields[..2 + more.len()])
}

/// The keys in `ids` of the ends of a row that `write_row` wrote.
pub fn read_ends(
    control: &Control,
    ids: &mut NodeIds,
    row: Row,
    fields: &mut Fields,
) -> Result<[Key; 2]> {
    if ids.are_integers() {
        return Ok(row.ends);
    }
    let mut restore = |key| ids.restore(control, key, fields.take());
    Ok([restore(row.ends[0])?, restore(row.ends[1])?])
}

/// Before each stage of narrowing, so that what the last one freed does not add to the process.
pub fn return_memory(control: &Control) {
    heap::trim_after(control.budget().peak() - control.budget().used());
}

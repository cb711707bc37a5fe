//! Moves rows that do not fit in memory to temporary files.
//!
//! A scan goes on as before, but from then on its rows and their ids are moved out in batches.

use super::census::Census;
use super::id_bytes::IdBytes;
use super::ids::NodeIds;
use super::sink::Sink;
use crate::pg::heap;
use crate::pg::temp_file::TempFiles;
use hpp_engine::{Chosen, Control, Fields, Result, Row, Spill, Stop};

/// So many rows, and their ids, stay in the processor's cache.
const BATCH_ROWS: usize = 2048;
/// Rows that take less than one part in this many of the memory are not why it runs out.
const LEAST_SHARE: usize = 16;
/// Stands for a lack of memory where rows belong in a spill.
pub const NO_ROOM: Stop = Stop::MemoryLimit { needed: 0 };
/// The two nodes, and all that a sink may write besides.
const MOST_FIELDS: usize = 11;

#[derive(Default)]
pub struct Overflow {
    /// `None` while the rows must fit.
    pub files: Option<TempFiles>,
    pub spill: Option<Spill>,
    /// Whether the rows, when they were all in memory, took much of it.
    pub are_rows_large: bool,
    /// How many node ids must keep their keys.
    pub lasting_ids: usize,
    /// It meets the rows that leave memory.
    pub census: Census,
    pub id_bytes: IdBytes,
}

impl Overflow {
    /// To be called after a scan.
    pub fn weigh_rows(&mut self, control: &Control) {
        self.are_rows_large = control.budget().used() > control.budget().limit() / LEAST_SHARE;
    }

    /// Fails like a lack of memory if a batch is full. Each batch takes the time to list the
    /// `lasting_ids` anew.
    #[inline]
    pub fn check_batch(&self, sink: &impl Sink) -> Result<()> {
        let is_full = self.spill.is_some() && sink.held() >= BATCH_ROWS.max(self.lasting_ids);
        if is_full { Err(NO_ROOM) } else { Ok(()) }
    }

    /// Whether rows that are in memory would be spilled, should their search run out of it.
    pub fn can_take(&self, ids: &NodeIds) -> bool {
        self.files.is_some() && self.are_rows_large && ids.have_hashes()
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

    /// Moves the sink's rows and their ids to the spill, if that is a remedy for `stop`.
    pub fn make_room(
        &mut self,
        control: &Control,
        ids: &mut NodeIds,
        sink: &mut impl Sink,
        stop: Stop,
    ) -> Result<()> {
        self.copy_out(control, ids, sink, stop)?;
        sink.clear(control)?;
        ids.forget_after(control, self.lasting_ids)
    }

    pub fn copy_out(
        &mut self,
        control: &Control,
        ids: &NodeIds,
        sink: &impl Sink,
        stop: Stop,
    ) -> Result<()> {
        self.open(ids, stop)?;
        let spill = self.spill.as_mut().ok_or(stop)?;
        sink.copy_out(|row, more| {
            self.census.meet(row.ends);
            if ids.are_integers() {
                return spill.push(control, row, more);
            }
            let ends = row.ends.map(|key| ids.apart(key));
            self.id_bytes.add_row(ends, more);
            spill.has_exact_keys &= ends.iter().all(|end| end.1.is_none());
            let mut fields = [&[][..]; MOST_FIELDS];
            fields[..2].copy_from_slice(&ends.map(|end| end.1.unwrap_or_default()));
            fields[2..][..more.len()].copy_from_slice(more);
            let row = Row { ends: ends.map(|end| end.0), ..row };
            spill.push(control, row, &fields[..2 + more.len()])
        })
    }
}

/// Gives back some rows of a spill as their sink wrote them, but with the keys of `ids`.
pub fn copy_in(
    control: &Control,
    chosen: Chosen,
    ids: &mut NodeIds,
    mut visit: impl FnMut(Row, Fields) -> Result<()>,
) -> Result<()> {
    chosen.for_each(control, |mut row, mut fields| {
        if !ids.are_integers() {
            for end in &mut row.ends {
                *end = ids.restore(control, *end, fields.take())?;
            }
        }
        visit(row, fields)
    })
}

/// Before each stage of narrowing, so that what the last one freed does not add to the process.
pub fn return_memory(control: &Control) {
    heap::trim_after(control.budget().peak() - control.budget().used());
}

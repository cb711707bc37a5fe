//! The engine's view of a table: its indexes while they pay, and one scan after that.

use super::columns::ColumnChoice;
use super::ids::NodeIds;
use super::indexed::Indexed;
use super::input::Input;
use super::reader::Reader;
use crate::pg::spi::Statement;
use hpp_engine::{Buf, Control, EdgeSource, Key, MemoryRows, Query, Reading, Result, Row, Side};
use serde::Serialize;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// Under a time limit, a scan may overrun by this much, and the search then gets this much more.
const GRACE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Access {
    Index,
    Scan,
}

#[derive(Clone, Copy, Serialize)]
pub struct ReadStats {
    pub access: Access,
    pub rows_read: u64,
    pub rows_skipped: u64,
    pub read_ms: f64,
}

pub struct TableSource {
    reader: Reader,
    reading: Reading,
    may_use_indexes: bool,
    indexed: Option<Indexed>,
    scanned: Option<MemoryRows>,
}

impl TableSource {
    /// Checks the columns. Nothing is read yet.
    pub fn new(control: &Control, input: &Input, columns: &ColumnChoice, query: &Query) -> Self {
        Self {
            reader: Reader::new(control, input, columns, query),
            reading: query.reading(),
            may_use_indexes: query.algorithm.reads_selectively(),
            indexed: None,
            scanned: None,
        }
    }

    pub fn ids(&self) -> Rc<RefCell<NodeIds>> {
        Rc::clone(&self.reader.ids)
    }

    pub fn stats(&self) -> ReadStats {
        let Reader { rows_read, rows_skipped, time, .. } = self.reader;
        let access = if self.indexed.is_some() { Access::Index } else { Access::Scan };
        ReadStats { access, rows_read, rows_skipped, read_ms: time.as_secs_f64() * 1e3 }
    }

    fn scan(&mut self, control: &Control) -> Result<&mut MemoryRows> {
        self.indexed = None;
        let rows = match self.scanned.take() {
            Some(rows) => rows,
            None => self.read_all(control, &self.reader.all_rows())?,
        };
        Ok(self.scanned.insert(rows))
    }

    fn read_all(&mut self, control: &Control, statement: &Statement) -> Result<MemoryRows> {
        let deadline = control.deadline();
        control.set_deadline(deadline.and_then(|deadline| deadline.checked_add(GRACE)));
        let mut rows = MemoryRows::new(control, self.reading);
        // The scan meets again the rows that the indexes gave.
        self.reader.rows_skipped = 0;
        let push = |source, target, weight| rows.push(source, target, weight);
        // A scan that is cut short is lost, so a share of the time must not end it.
        control.with_share(None, || self.reader.read(control, statement, None, u64::MAX, push))?;
        rows.finish();
        control.set_deadline(deadline.map(|deadline| deadline.max(Instant::now() + GRACE)));
        Ok(rows)
    }
}

impl EdgeSource for TableSource {
    fn in_memory(&self) -> Option<&[Row]> {
        self.scanned.as_ref()?.in_memory()
    }

    fn load(&mut self, control: &Control) -> Result<&[Row]> {
        self.scan(control)?.load(control)
    }

    fn merit_range(&mut self, control: &Control) -> Result<(f64, f64)> {
        let scan = self.reader.all_rows();
        self.indexed =
            self.may_use_indexes.then(|| Indexed::new(control, self.reading, &scan)).flatten();
        if let Some(indexed) = &mut self.indexed
            && let Some(range) = indexed.merit_range(control, &mut self.reader)?
        {
            return Ok(range);
        }
        self.indexed = None;
        let rows = self.read_all(control, &scan)?;
        self.scanned.insert(rows).merit_range(control)
    }

    fn best_rows(&mut self, control: &Control, count: usize) -> Result<&[Row]> {
        if let Some(indexed) = &mut self.indexed
            && indexed.fetch_best(control, &mut self.reader, count)?.is_none()
        {
            self.indexed = None;
        }
        if self.indexed.is_none() {
            return self.scan(control)?.best_rows(control, count);
        }
        let rows = self.indexed.as_ref().map_or(&[][..], Indexed::best_rows);
        Ok(&rows[..count.min(rows.len())])
    }

    fn rows_at(
        &mut self,
        control: &Control,
        nodes: &[Key],
        side: Side,
        least_merit: f64,
        visit: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        if let Some(indexed) = &mut self.indexed
            && let Some(rows) = indexed.rows_at(control, &mut self.reader, nodes, side)?
        {
            return rows.iter().try_for_each(|&row| visit(row));
        }
        self.scan(control)?.rows_at(control, nodes, side, least_merit, visit)
    }

    fn take_all(&mut self, control: &Control) -> Result<Buf<Row>> {
        self.scan(control)?.take_all(control)
    }
}

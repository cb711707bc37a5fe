//! The engine's view of a table: its indexes while they pay, and one scan after that.

use super::columns::{self, ColumnChoice};
use super::deadline::{in_time, with_grace};
use super::ids::NodeIds;
use super::indexed::Indexed;
use super::input::Input;
use super::reader::{Reader, refuse_row_locks};
use crate::pg::spi::Statement;
use crate::pg::text::Text;
use hpp_engine::{Buf, Control, EdgeSource, Key, MemoryRows, Query, Reading, Result, Row, Side};
use serde::Serialize;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Access {
    Index,
    #[default]
    Scan,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct ReadStats {
    pub access: Access,
    pub rows_read: u64,
    pub rows_skipped: u64,
    pub read_ms: f64,
}

/// Where a path's given end is among the edges.
#[derive(Clone, Copy)]
pub enum Presence {
    Possible,
    Nowhere,
    /// It is not on the side where a path needs it, and no index tells about the other.
    NotOnItsSide,
}

/// What a scan showed, kept for after the search has taken the rows.
#[derive(Clone, Copy)]
struct Census {
    has_only_skipped_rows: bool,
    /// The given ends that are in no edge.
    missing_ends: [Option<Key>; 2],
}

pub struct TableSource {
    reader: Reader,
    description: Text,
    column_names: [Text; 3],
    reading: Reading,
    may_use_indexes: bool,
    given_ends: [Option<Key>; 2],
    indexed: Option<Indexed>,
    scanned: Option<MemoryRows>,
    census: Option<Census>,
    expects_many_searches: bool,
}

impl TableSource {
    /// Checks the columns. Nothing is read yet.
    pub fn new(control: &Control, input: &Input, names: &ColumnChoice, query: &Query) -> Self {
        let positions = columns::find(input, names);
        Self {
            reader: Reader::new(control, input, positions, query),
            description: input.description.clone(),
            column_names: positions.map(|position| input.columns[position].name.clone()),
            reading: query.reading(),
            may_use_indexes: query.algorithm.reads_selectively(),
            given_ends: [None; 2],
            indexed: None,
            scanned: None,
            census: None,
            expects_many_searches: false,
        }
    }

    /// Ends a call. Returns whether a later one can go on from here.
    pub fn suspend(&mut self) -> bool {
        self.reader.ids.borrow_mut().suspend() && (self.scanned.is_some() || self.indexed.is_some())
    }

    pub fn resume(&mut self) {
        self.reader.ids.borrow_mut().resume();
        (self.reader.rows_read, self.reader.time, self.census) = Default::default();
        if let Some(indexed) = &mut self.indexed {
            indexed.renew_allowance();
            self.reader.rows_skipped = 0;
        }
    }

    /// Names the nodes that `presence` may be asked about.
    pub fn watch_for(&mut self, ends: [Option<Key>; 2]) {
        self.given_ends = ends;
    }

    pub fn description(&self) -> &Text {
        &self.description
    }

    /// Of the source, the target and the weight.
    pub fn column_names(&self) -> &[Text; 3] {
        &self.column_names
    }

    /// Whether it is known that there are rows, and that none of them is an edge.
    pub fn has_only_skipped_rows(&self, control: &Control) -> Result<bool> {
        match &self.indexed {
            Some(indexed) if indexed.found_no_edges() => {
                in_time(control, || Ok(self.reader.has_rows()))
            }
            _ => Ok(self.census(control)?.is_some_and(|census| census.has_only_skipped_rows)),
        }
    }

    /// Of a given end, which a directed path has on `side` of its edge.
    pub fn presence(&self, control: &Control, node: Key, side: Side) -> Result<Presence> {
        if self.indexed.is_none() {
            let is_missing = self
                .census(control)?
                .is_some_and(|census| census.missing_ends.contains(&Some(node)));
            return Ok(if is_missing { Presence::Nowhere } else { Presence::Possible });
        }
        let is_on = |side| in_time(control, || self.reader.has_edge_at(control, node, side));
        if is_on(side)? != Some(false) {
            return Ok(Presence::Possible);
        }
        Ok(match is_on(side.opposite())? {
            Some(false) => Presence::Nowhere,
            None if self.reading.directed => Presence::NotOnItsSide,
            _ => Presence::Possible,
        })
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
            None => in_time(control, || self.read_all(control, &self.reader.all_rows()))?,
        };
        Ok(self.scanned.insert(rows))
    }

    fn read_all(&mut self, control: &Control, statement: &Statement) -> Result<MemoryRows> {
        let mut rows = MemoryRows::new(control, self.reading);
        // The scan meets again the rows that the indexes gave.
        self.reader.rows_skipped = 0;
        let push = |source, target, weight| rows.push(source, target, weight);
        let read = || self.reader.read(control, statement, None, u64::MAX, push);
        // A scan that is cut short is lost, so a share of the time must not end it.
        with_grace(control, || control.with_share(None, read))?;
        rows.finish();
        rows.expect_many_searches(self.expects_many_searches);
        Ok(rows)
    }

    /// `None` before a scan.
    fn census(&self, control: &Control) -> Result<Option<Census>> {
        let Some(rows) = self.in_memory() else { return Ok(self.census) };
        let mut missing_ends = self.given_ends;
        for end in &mut missing_ends {
            let mut blocks = control.blocks(rows.len());
            while let Some(node) = *end
                && let Some(block) = control.without_deadline(|| blocks.next())
            {
                if rows[block?].iter().any(|row| row.ends.contains(&node)) {
                    *end = None;
                }
            }
        }
        let has_only_skipped_rows = rows.is_empty() && self.reader.rows_skipped > 0;
        Ok(Some(Census { has_only_skipped_rows, missing_ends }))
    }

    /// Chooses between the indexes and a scan.
    fn first_reading(&mut self, control: &Control) -> Result<(f64, f64)> {
        let scan = self.reader.all_rows();
        refuse_row_locks(&scan, &self.description);
        let open = || Indexed::new(control, self.reading, &self.reader, &scan);
        self.indexed = self.may_use_indexes.then(open).flatten();
        if let Some(indexed) = &mut self.indexed
            && let Some(range) = indexed.signed_weight_range(control, &mut self.reader)?
        {
            return Ok(range);
        }
        self.indexed = None;
        let rows = self.read_all(control, &scan)?;
        self.scanned.insert(rows).signed_weight_range(control)
    }
}

impl EdgeSource for TableSource {
    fn in_memory(&self) -> Option<&[Row]> {
        self.scanned.as_ref()?.in_memory()
    }

    fn load(&mut self, control: &Control) -> Result<&[Row]> {
        self.scan(control)?.load(control)
    }

    fn signed_weight_range(&mut self, control: &Control) -> Result<(f64, f64)> {
        in_time(control, || self.first_reading(control))
    }

    fn best_rows(&mut self, control: &Control, count: usize) -> Result<&[Row]> {
        if let Some(indexed) = &mut self.indexed
            && indexed.lacks_best(count)
            && in_time(control, || indexed.fetch_best(control, &mut self.reader, count))?.is_none()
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
        least_signed_weight: f64,
        visit: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        if let Some(indexed) = &mut self.indexed
            && let Some(rows) =
                in_time(control, || indexed.rows_at(control, &mut self.reader, nodes, side))?
        {
            return rows.iter().try_for_each(|&row| visit(row));
        }
        self.scan(control)?.rows_at(control, nodes, side, least_signed_weight, visit)
    }

    fn expect_many_searches(&mut self, are_many: bool) {
        self.expects_many_searches = are_many;
        self.scanned.iter_mut().for_each(|rows| rows.expect_many_searches(are_many));
    }

    fn take_all(&mut self, control: &Control) -> Result<Buf<Row>> {
        self.scan(control)?;
        if self.expects_many_searches {
            return self.scan(control)?.take_all(control);
        }
        self.census = self.census(control)?;
        self.scanned.take().expect("it was just scanned").take_all(control)
    }
}

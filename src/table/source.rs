//! The engine's view of a table: its indexes while they pay, and one scan after that.

use super::columns::{self, ColumnChoice};
use super::deadline::{in_time, with_grace};
use super::ids::NodeIds;
use super::indexed::Indexed;
use super::input::Input;
use super::overflow::Overflow;
use super::reader::{Reader, Sink, refuse_row_locks};
use super::scan::{Census, Scan};
use crate::pg::spi::Statement;
use crate::pg::temp_file::TempFiles;
use crate::pg::text::Text;
use hpp_engine::{
    Buf, Control, EdgeSource, Key, MemoryRows, Query, Reading, Result, Row, Side, Spill, Stop,
};
use serde::Serialize;
use std::cell::RefCell;
use std::rc::Rc;

/// Beyond the rows themselves, building their graph seldom takes more than this for each.
const GRAPH_BYTES_PER_ROW: usize = 48;
/// What the engine is told when it asks for rows that have been spilled.
const NO_ROOM: Stop = Stop::MemoryLimit { needed: 0 };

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

pub struct TableSource {
    reader: Reader,
    description: Text,
    column_names: [Text; 3],
    reading: Reading,
    may_use_indexes: bool,
    /// How many a call makes.
    searches: usize,
    indexed: Option<Indexed>,
    scanned: Option<MemoryRows>,
    overflow: Overflow,
    /// Whether the spill has all the rows.
    is_spilled: bool,
    /// False for rows that may vary, or that come from another server.
    may_read_again: bool,
    /// How many ids there were before this search, whose keys are still in use.
    earlier_ids: usize,
    /// Of the rows that have left memory.
    census: Census,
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
            searches: if query.disjoint { query.count.max(1) } else { 1 },
            indexed: None,
            scanned: None,
            overflow: Overflow::default(),
            is_spilled: false,
            may_read_again: false,
            earlier_ids: 0,
            census: Census::default(),
            expects_many_searches: false,
        }
    }

    /// Ends a call. Returns whether a later one can go on from here.
    pub fn suspend(&mut self) -> bool {
        let has_rows = self.scanned.is_some() || self.indexed.is_some();
        self.reader.ids.borrow_mut().suspend() && has_rows && self.overflow.spill.is_none()
    }

    pub fn resume(&mut self) {
        self.reader.ids.borrow_mut().resume();
        (self.reader.rows_read, self.reader.time) = Default::default();
        if let Some(indexed) = &mut self.indexed {
            indexed.allowance.renew();
            self.reader.rows_skipped = 0;
        }
    }

    /// Names the nodes that `presence` may be asked about.
    pub fn watch_for(&mut self, ends: [Option<Key>; 2]) {
        self.census = Census { has_edges: false, missing_ends: ends };
    }

    /// With `files`, a scan that runs out of memory spills its rows before it says so.
    pub fn begin_search(&mut self, files: Option<TempFiles>) {
        (self.overflow.files, self.earlier_ids) = (files, self.reader.ids.borrow().count());
    }

    /// All the rows, in a spill, if that is a remedy for the `stop` that ended a search.
    pub fn spill(&mut self, control: &Control, stop: Stop) -> Result<&mut Spill> {
        let ids = self.ids();
        let can_spill = self.scanned.is_some() || self.may_read_again;
        if !(self.is_spilled || self.overflow.are_rows_large && can_spill) {
            return Err(stop);
        }
        // What an earlier attempt left unfinished is of no use.
        self.overflow.spill.take_if(|_| !self.is_spilled);
        self.overflow.open(&ids.borrow(), stop)?;
        if let Some(rows) = self.scanned.take() {
            self.scan_with(control, rows).0.copy_out(&ids.borrow(), stop)?;
            self.is_spilled = true;
        }
        ids.borrow_mut().forget_after(control, self.earlier_ids)?;
        if !self.is_spilled {
            in_time(control, || self.read_all(control, &self.reader.all_rows()))?;
        }
        self.overflow.open(&ids.borrow(), stop)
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
            _ => Ok(self.indexed.is_none()
                && self.reader.rows_skipped > 0
                && !self.census(control)?.has_edges),
        }
    }

    /// Of a given end, which a directed path has on `side` of its edge.
    pub fn presence(&self, control: &Control, node: Key, side: Side) -> Result<Presence> {
        if self.indexed.is_none() {
            let is_missing = self.census(control)?.missing_ends.contains(&Some(node));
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
        if self.scanned.is_none() && !self.is_spilled {
            self.overflow.spill = None;
            in_time(control, || self.read_all(control, &self.reader.all_rows()))?;
        }
        self.scanned.as_mut().ok_or(NO_ROOM)
    }

    fn scan_with<'a>(
        &'a mut self,
        control: &'a Control,
        rows: MemoryRows,
    ) -> (Scan<'a>, &'a mut Reader) {
        let Self { reading, overflow, census, reader, .. } = self;
        let lasting_ids = reader.ids.borrow().count();
        (Scan { control, reading: *reading, rows, overflow, census, lasting_ids }, reader)
    }

    /// Leaves the rows in `scanned`, or in the spill.
    fn read_all(&mut self, control: &Control, statement: &Statement) -> Result<()> {
        let (mut scan, reader) = self.scan_with(control, MemoryRows::new(control, self.reading));
        // The scan meets again the rows that the indexes gave.
        reader.rows_skipped = 0;
        with_grace(control, || {
            // A scan that is cut short is lost, so a share of the time must not end it.
            control.without_share(|| reader.read(control, statement, None, u64::MAX, &mut scan))
        })?;
        if scan.overflow.spill.is_some() {
            scan.make_room(&mut reader.ids.borrow_mut(), NO_ROOM)?;
            self.is_spilled = true;
            return Ok(());
        }
        let mut rows = scan.rows;
        rows.finish();
        rows.expect_many_searches(self.expects_many_searches);
        self.overflow.weigh_rows(control);
        self.scanned = Some(rows);
        Ok(())
    }

    fn census(&self, control: &Control) -> Result<Census> {
        let mut census = self.census;
        census.count(control, self.in_memory().unwrap_or_default()).map(|()| census)
    }

    /// Chooses between the indexes and a scan.
    fn first_reading(&mut self, control: &Control) -> Result<(f64, f64)> {
        if self.is_spilled {
            return Err(NO_ROOM);
        }
        let scan = self.reader.all_rows();
        refuse_row_locks(&scan, &self.description);
        self.may_read_again = !scan.may_vary() && !scan.reads_foreign_tables();
        let open = || Indexed::new(control, self.reading, &self.reader, &scan, self.searches);
        self.indexed = self.may_use_indexes.then(open).flatten();
        if let Some(indexed) = &mut self.indexed
            && let Some(range) = indexed.signed_weight_range(control, &mut self.reader)?
        {
            return Ok(range);
        }
        (self.indexed, self.overflow.spill) = (None, None);
        self.read_all(control, &scan)?;
        self.scan(control)?.signed_weight_range(control)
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
        let (rows, ids) = (self.scanned.take().expect("it was just scanned"), self.ids());
        let is_read_once = !self.may_read_again;
        let (mut scan, _) = self.scan_with(control, rows);
        // A graph that does not fit takes the rows with it.
        let is_tight = scan.rows().len() * GRAPH_BYTES_PER_ROW > control.budget().available();
        let is_copied = is_read_once && is_tight && scan.copy_out(&ids.borrow(), NO_ROOM).is_ok();
        let rows = scan.rows.take_all(control);
        self.is_spilled = is_copied;
        rows
    }
}

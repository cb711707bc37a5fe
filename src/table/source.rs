//! The engine's view of a table: its indexes while they pay, and one scan after that.

use super::census::Census;
use super::columns::{self, ColumnChoice};
use super::deadline::{self, in_time, unless_cancelled};
use super::function::Function;
use super::indexed::Indexed;
use super::input::Input;
use super::overflow::{NO_ROOM, Overflow};
use super::partitions::Partitions;
use super::plain_rows::PlainRows;
use super::reader::{Access, Presence, Reader, Selection};
use super::sink::Sink;
use crate::pg::spi::Statement;
use crate::pg::temp_file::TempFiles;
use hpp_engine::{
    Aggregate, Buf, Control, EdgeSource, Key, MemoryRows, Query, Result, Row, Sense, Side, Spill,
    Stop,
};

/// Beyond the rows themselves, building their graph seldom takes more than this for each.
const GRAPH_BYTES_PER_ROW: usize = 48;

/// Why the rows that have been read cannot be trusted, and no more are given out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spoiled {
    /// A function in the query may have caught the cancel, and left out rows.
    Cancelled,
    Repartitioned,
}

pub struct TableSource {
    pub reader: Reader,
    pub overflow: Overflow,
    sense: Sense,
    /// How many searches a call makes through indexes. Zero if it uses none.
    searches: usize,
    indexed: Option<Indexed>,
    /// Present from the first use of indexes until a scan has ended.
    partitions: Option<Partitions>,
    scanned: Option<MemoryRows>,
    spoiled: Option<Spoiled>,
    /// Whether the spill has all the rows.
    is_spilled: bool,
    /// False for rows that may vary, or that come from another server.
    may_read_again: bool,
    /// How many ids there were before this search, whose keys are still in use.
    earlier_ids: usize,
    expects_many_searches: bool,
}

impl TableSource {
    /// Checks the columns. Nothing is read yet.
    pub fn new(control: &Control, input: &Input, names: &ColumnChoice, query: &Query) -> Self {
        let [source, target, weight] = columns::find(input, names);
        let selection = Selection {
            ends: [source, target],
            numbers: &[weight],
            others: &[],
            weights_are_factors: query.aggregate == Aggregate::Product,
            has_weight: true,
            query_function: Function::HeavyPaths.for_query(),
        };
        let searches = if query.disjoint { query.count.max(1) } else { 1 };
        let searches = if query.algorithm.reads_selectively() { searches } else { 0 };
        Self::unread(Reader::new(control, input, &selection), query.sense(), searches)
    }

    fn unread(reader: Reader, sense: Sense, searches: usize) -> Self {
        Self {
            reader,
            overflow: Overflow::default(),
            sense,
            searches,
            indexed: None,
            partitions: None,
            scanned: None,
            spoiled: None,
            is_spilled: false,
            may_read_again: false,
            earlier_ids: 0,
            expects_many_searches: false,
        }
    }

    /// The source to search instead, from the beginning, if the table's partitions have changed.
    pub fn successor(&mut self) -> Option<Self> {
        (self.spoiled == Some(Spoiled::Repartitioned)).then(|| Self {
            overflow: std::mem::take(&mut self.overflow),
            ..Self::unread(self.reader.clone(), self.sense, self.searches)
        })
    }

    /// Ends a call. Returns whether a later one can go on from here.
    pub fn suspend(&mut self) -> bool {
        let has_rows = self.scanned.is_some() || self.indexed.is_some();
        self.overflow.census = Census::default();
        self.reader.suspend() && has_rows && self.overflow.spill.is_none()
    }

    pub fn resume(&mut self) {
        self.reader.resume();
        if let Some(indexed) = &mut self.indexed {
            indexed.allowance.renew();
            self.reader.stats.rows_skipped = 0;
        }
    }

    /// With `files`, a scan that runs out of memory spills its rows before it says so.
    pub fn begin_search(&mut self, files: Option<TempFiles>) {
        (self.overflow.files, self.earlier_ids) = (files, self.reader.nodes.borrow().count());
    }

    /// All the rows, in a spill, if that is a remedy for the `stop` that ended a search.
    pub fn spill(&mut self, control: &Control, stop: Stop) -> Result<&mut Spill> {
        let ids = self.reader.nodes.clone();
        let can_spill = self.scanned.is_some() || self.may_read_again;
        if !(self.is_spilled || self.overflow.are_rows_large && can_spill) {
            return Err(stop);
        }
        // What an earlier attempt left unfinished is of no use.
        self.overflow.spill.take_if(|_| !self.is_spilled);
        self.overflow.open(&ids.borrow(), stop)?;
        if let Some(rows) = self.scanned.take() {
            let rows = PlainRows { sense: self.sense, rows };
            self.overflow.copy_out(control, &ids.borrow(), &rows, stop)?;
            self.is_spilled = true;
        }
        ids.borrow_mut().forget_after(control, self.earlier_ids)?;
        if !self.is_spilled {
            self.fetch(control, |this| this.read_all(control, &this.reader.all_rows()))?;
        }
        self.overflow.open(&ids.borrow(), stop)
    }

    /// Whether it is known that there are rows, and that none of them is an edge.
    pub fn has_only_skipped_rows(&self, control: &Control) -> Result<bool> {
        match &self.indexed {
            Some(indexed) => {
                in_time(control, || Ok(indexed.found_no_edges() && self.reader.has_rows()))
            }
            None => Ok(self.reader.stats.skipped_all),
        }
    }

    /// Of a node of the overflow's census, which a directed path has on `side` of its edge.
    pub fn presence(&self, control: &Control, node: Key, side: Side) -> Result<Presence> {
        if self.indexed.is_some() {
            let directed = self.sense.directed;
            return in_time(control, || self.reader.presence(control, node, side, directed));
        }
        self.take_census(control)?;
        Ok(if self.overflow.census.lacks(node) { Presence::Nowhere } else { Presence::Possible })
    }

    fn take_census(&self, control: &Control) -> Result<()> {
        let edges = self.in_memory().unwrap_or_default().iter().map(|row| row.ends);
        control.without_deadline(|| self.overflow.census.meet_all(control, edges))
    }

    /// Runs queries within the deadline, and drops all rows if they prove to be spoiled.
    fn fetch<T>(
        &mut self,
        control: &Control,
        queries: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.spoiled.is_none() {
            let checked = unless_cancelled(control, || {
                let outcome = queries(self);
                let partitions = self.partitions.as_mut();
                (outcome, partitions.is_some_and(|known| known.have_changed(&self.reader)))
            });
            self.partitions.take_if(|_| self.scanned.is_some() || self.is_spilled);
            self.spoiled = Some(match checked {
                Some((outcome, false)) => return outcome,
                Some((_, true)) => Spoiled::Repartitioned,
                None => Spoiled::Cancelled,
            });
            (self.indexed, self.scanned, self.is_spilled) = (None, None, false);
        }
        Err(if self.spoiled == Some(Spoiled::Cancelled) {
            Stop::TimeUp
        } else {
            Stop::TableChanged
        })
    }

    fn scan(&mut self, control: &Control) -> Result<&mut MemoryRows> {
        self.indexed = None;
        if self.scanned.is_none() && !self.is_spilled {
            self.overflow.spill = None;
            self.fetch(control, |this| this.read_all(control, &this.reader.all_rows()))?;
        }
        self.scanned.as_mut().ok_or(NO_ROOM)
    }

    /// Leaves the rows in `scanned`, or in the spill if there is one by then.
    fn read_all(&mut self, control: &Control, all_rows: &Statement) -> Result<()> {
        let sense = self.sense;
        let mut sink = PlainRows { sense, rows: MemoryRows::new(control, sense) };
        self.reader.scan(control, all_rows, &mut sink, &mut self.overflow)?;
        self.is_spilled = self.overflow.spill.is_some();
        if !self.is_spilled {
            sink.rows.finish();
            sink.rows.expect_many_searches(self.expects_many_searches);
            self.overflow.weigh_rows(control);
            self.scanned = Some(sink.rows);
        }
        Ok(())
    }

    /// Chooses between the indexes and a scan.
    fn first_reading(&mut self, control: &Control) -> Result<(f64, f64)> {
        if self.is_spilled {
            return Err(NO_ROOM);
        }
        let scan = self.reader.all_rows();
        let (is_steady, partitions) = (!scan.may_vary(), Partitions::of(&scan));
        deadline::check(control)?;
        self.may_read_again = is_steady && !scan.reads_foreign_tables();
        let open = || Indexed::new(control, self.sense, &self.reader, &scan, self.searches);
        self.indexed = (is_steady && self.searches > 0).then(open).flatten();
        if let Some(indexed) = &mut self.indexed {
            self.reader.stats.access = Access::Index;
            if let Some(range) = indexed.signed_weight_range(control, &mut self.reader)? {
                self.partitions = Some(partitions);
                return Ok(range);
            }
        }
        (self.indexed, self.overflow.spill) = (None, None);
        self.read_all(control, &scan)?;
        self.scan(control)?.signed_weight_range(control)
    }

    /// `None` if there are no indexes to use, or their allowance has run out.
    fn by_index<T>(
        &mut self,
        control: &Control,
        queries: impl FnOnce(&mut Indexed, &mut Reader) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        if self.indexed.is_none() {
            return Ok(None);
        }
        self.fetch(control, |Self { indexed, reader, .. }| {
            indexed.as_mut().map_or(Ok(None), |indexed| queries(indexed, reader))
        })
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
        self.fetch(control, |this| this.first_reading(control))
    }

    fn best_rows(&mut self, control: &Control, count: usize) -> Result<&[Row]> {
        let fetch_best =
            |indexed: &mut Indexed, reader: &mut _| indexed.fetch_best(control, reader, count);
        let has_them = self.indexed.as_ref().is_some_and(|indexed| !indexed.lacks_best(count));
        if !has_them && self.by_index(control, fetch_best)?.is_none() {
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
        match self
            .by_index(control, |indexed, reader| indexed.rows_at(control, reader, nodes, side))?
        {
            Some(rows) => rows.iter().try_for_each(|&row| visit(row)),
            None => self.scan(control)?.rows_at(control, nodes, side, least_signed_weight, visit),
        }
    }

    fn pools_allowances(&self) -> bool {
        self.searches > 1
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
        self.take_census(control)?;
        let rows = self.scanned.take().expect("it was just scanned");
        let mut sink = PlainRows { sense: self.sense, rows };
        // A graph that does not fit takes the rows with it.
        let is_tight = sink.held() * GRAPH_BYTES_PER_ROW > control.budget().available();
        self.is_spilled = !self.may_read_again
            && is_tight
            && self.overflow.copy_out(control, &self.reader.nodes.borrow(), &sink, NO_ROOM).is_ok();
        sink.rows.take_all(control)
    }
}

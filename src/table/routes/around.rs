//! Reads, through indexes, only the rows that routes from or to a few nodes can reach.

use super::details::DetailedRows;
use super::source::RouteSource;
use crate::pg::spi::Statement;
use crate::table::allowance::{Allowance, LOOKUP_BATCH};
use crate::table::deadline::{self, in_time};
use crate::table::partitions::Partitions;
use crate::table::reader::{Access, ReadStats, Reader, if_types_match};
use hpp_engine::runtime::if_it_fits;
use hpp_engine::{Control, Key, Reach, Result, RouteQuery, RouteRows, Side};

struct Lookups<'a> {
    control: &'a Control<'a>,
    source: &'a mut RouteSource,
    rows: RouteRows,
    allowance: Allowance,
    is_remote: bool,
}

impl RouteSource {
    /// Rows that hold every route of `query`, some of them twice, with a source of their own.
    /// `None` if a scan is quicker. The nodes of `query` have this source's keys.
    pub fn read_around(
        &mut self,
        control: &Control,
        query: &RouteQuery,
    ) -> Result<Option<(Self, RouteRows)>> {
        if query.starts.or(query.ends).is_none() {
            return Ok(None);
        }
        let (mut own, reader) = (self.another(control), &mut self.reader);
        own.reader.stats = ReadStats { access: Access::Index, ..ReadStats::default() };
        let rows = in_time(control, || {
            let scan = reader.all_rows();
            if scan.may_vary() {
                return Ok(None);
            }
            let mut partitions = Partitions::of(&scan);
            deadline::check(control)?;
            let Some(allowance) = Allowance::new(&scan, 1) else { return Ok(None) };
            let (rows, is_remote) = (own.no_rows(control), scan.reads_foreign_tables());
            drop(scan);
            let mut lookups = Lookups { control, source: &mut own, rows, allowance, is_remote };
            let mut gather = || if_it_fits(lookups.gather(reader, query));
            let is_done =
                if is_remote { if_types_match(gather).unwrap_or(Ok(None)) } else { gather() };
            Ok((is_done? == Some(true) && !partitions.have_changed(reader)).then_some(lookups.rows))
        });
        reader.stats.rows_read += own.reader.stats.rows_read;
        reader.stats.read_ms += own.reader.stats.read_ms;
        Ok(rows?.map(|rows| (own, rows)))
    }
}

impl Lookups<'_> {
    /// Returns false if the indexes do not serve, or the allowance runs out.
    fn gather(&mut self, caller: &Reader, query: &RouteQuery) -> Result<bool> {
        let (control, length) = (self.control, query.paths.length);
        let [starts, ends] = [Side::Source, Side::Target].map(|side| {
            let is_served =
                |&side: &Side| self.statement(side).is_some_and(|rows| self.allowance.suits(&rows));
            Reach::given(query, side)
                .filter(|nodes| nodes.len() as u64 <= self.allowance.rows())
                .filter(|_| Reach::sides(query, side).iter().all(is_served))
        });
        // From both ends, each search goes half way.
        let backwards = match (starts, ends) {
            (None, None) => return Ok(false),
            (Some(_), None) => 0,
            (None, Some(_)) => length,
            (Some(_), Some(_)) => length / 2,
        };
        for (side, given, steps) in
            [(Side::Source, starts, length - backwards), (Side::Target, ends, backwards)]
        {
            let mut keys = control.buf();
            for &key in given.unwrap_or_default() {
                let mut nodes = self.source.reader.nodes.borrow_mut();
                keys.push(nodes.adopt(control, &caller.nodes.borrow(), key, false)?)?;
            }
            let mut reach = Reach::new(control, query, side, &keys, &self.rows)?;
            let rows_before = self.rows.len();
            for _ in 0..steps {
                let nodes = reach.step(control, &self.rows)?;
                for &side in Reach::sides(query, side) {
                    if !nodes.is_empty() && !self.look_up(&nodes, side)? {
                        return Ok(false);
                    }
                }
                if self.rows.len() == rows_before {
                    self.source.barren_side = Some(side);
                    return Ok(true);
                }
            }
        }
        Ok(true)
    }

    fn statement(&self, side: Side) -> Option<Statement> {
        self.source.reader.rows_at(side, self.is_remote)
    }

    fn look_up(&mut self, nodes: &[Key], side: Side) -> Result<bool> {
        let Some(statement) = self.statement(side) else { return Ok(false) };
        let RouteSource { reader, details, lookups, .. } = self.source;
        self.allowance.charge_lookups(nodes.len());
        lookups.push(self.rows.len());
        let mut sink = DetailedRows { details, rows: &mut self.rows, sign: 1.0 };
        for batch in nodes.chunks(LOOKUP_BATCH) {
            let (lookup, rows) = ((&statement, Some(batch)), batch.len() as f64);
            if !self.allowance.read(self.control, reader, lookup, rows, &mut sink)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

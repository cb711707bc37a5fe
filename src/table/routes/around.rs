//! Reads, through indexes, only the rows that routes from or to a few nodes can reach.

use super::reader::{Destination, RouteReader};
use crate::pg::spi::Statement;
use crate::pg::text::Text;
use crate::table::allowance::{Allowance, LOOKUP_BATCH};
use crate::table::deadline::in_time;
use crate::table::overflow::Overflow;
use crate::table::reader::{if_types_match, lookup, refuse_row_locks, type_tests};
use crate::table::source::{Access, ReadStats};
use hpp_engine::runtime::if_it_fits;
use hpp_engine::{Control, Key, Reach, Result, RouteQuery, RouteRows, Side};

struct Lookups<'a> {
    control: &'a Control<'a>,
    reader: &'a mut RouteReader,
    rows: RouteRows,
    allowance: Allowance,
    columns: &'a [Text; 2],
    tests: Text,
}

impl RouteReader {
    /// Rows that hold every route of `query`, some of them twice, with a reader of their own.
    /// `None` if a scan is quicker. The nodes of `query` have this reader's keys.
    pub fn read_around(
        &mut self,
        control: &Control,
        query: &RouteQuery,
    ) -> Result<Option<(Self, RouteRows)>> {
        let Some(columns) =
            self.lookup_columns.as_ref().filter(|_| query.starts.or(query.ends).is_some())
        else {
            return Ok(None);
        };
        let mut own = self.another(control);
        own.stats = ReadStats { access: Access::Index, ..ReadStats::default() };
        let rows = in_time(control, || {
            let scan = Statement::prepare(&self.select, None);
            refuse_row_locks(&scan, &self.description);
            let Some(allowance) = Allowance::new(&scan, 1) else { return Ok(None) };
            let is_remote = scan.reads_foreign_tables();
            drop(scan);
            let tests = if is_remote { type_tests(&columns.each_ref()) } else { Text::new() };
            let rows = own.no_rows(control);
            let mut lookups =
                Lookups { control, reader: &mut own, rows, allowance, columns, tests };
            let mut gather = || if_it_fits(lookups.gather(self, query));
            let is_done =
                if is_remote { if_types_match(gather).unwrap_or(Ok(None)) } else { gather() };
            Ok((is_done? == Some(true)).then_some(lookups.rows))
        });
        self.stats.rows_read += own.stats.rows_read;
        self.stats.read_ms += own.stats.read_ms;
        Ok(rows?.map(|rows| (own, rows)))
    }
}

impl Lookups<'_> {
    /// Returns false if the indexes do not serve, or the allowance runs out.
    fn gather(&mut self, caller: &RouteReader, query: &RouteQuery) -> Result<bool> {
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
                keys.push(self.reader.nodes.adopt(control, &caller.nodes, key, false)?)?;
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
                    self.reader.barren_side = Some(side);
                    return Ok(true);
                }
            }
        }
        Ok(true)
    }

    fn statement(&self, side: Side) -> Option<Statement> {
        lookup(&self.reader.select, &self.columns[side as usize], &self.tests, &self.reader.nodes)
    }

    fn look_up(&mut self, nodes: &[Key], side: Side) -> Result<bool> {
        let Some(statement) = self.statement(side) else { return Ok(false) };
        self.allowance.charge(nodes.len(), 0);
        let overflow = &mut Overflow::default();
        let mut to = Destination { rows: &mut self.rows, overflow, sign: 1.0, lasting_ids: 0 };
        for batch in nodes.chunks(LOOKUP_BATCH) {
            let (before, ids) = (self.reader.stats.rows_read, Some(self.reader.nodes.array(batch)));
            if !self.allowance.afford(&statement, batch.len() as f64)
                || !self.reader.run(
                    self.control,
                    &statement,
                    ids,
                    self.allowance.rows(),
                    &mut to,
                )?
            {
                return Ok(false);
            }
            self.allowance.charge(0, self.reader.stats.rows_read - before);
        }
        Ok(true)
    }
}

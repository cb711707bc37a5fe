//! Sorted and random access through whatever indexes the planner finds.
//!
//! Each query is planned first, and charged against an allowance that is a share of one scan.
//! A method returns `None` once the allowance would be exceeded, and the caller then scans.

use super::reader::Reader;
use crate::pg::backend;
use crate::pg::cost::Estimate;
use crate::pg::spi::Statement;
use crate::pg::types::Value;
use hpp_engine::runtime::{Numbering, sort_by};
use hpp_engine::{Buf, Control, Key, Reading, Result, Row, Side};

/// The share of a scan that may be lost on index access that does not settle the search. The rows
/// that it buys must stay within the engine's limits on narrowing.
const ALLOWANCE: f64 = 0.3;
/// On top of that, a few milliseconds' worth of scanned rows.
const LEAST_ALLOWANCE: f64 = 40_000.0;
/// A smaller table is scanned in the time that a few queries take to plan.
const LEAST_ROWS: f64 = 50_000.0;
/// Foreign tables often have no statistics, and are then taken to be tiny.
const LEAST_REMOTE_ROWS: f64 = 250_000.0;
/// Costs in scanned rows: of a query, of a row that it fetches, and of an id that it looks up.
const QUERY_COST: f64 = 1000.0;
const ROW_COST: f64 = 32.0;
const LOOKUP_COST: f64 = 32.0;
/// A scan of a foreign table is slower by about this much, which makes index access cheaper.
const REMOTE_SCAN_COST: f64 = 6.0;
/// A scan that reads pages directly is quicker by about this much.
const PLAIN_SCAN_COST: f64 = 0.4;
const LOOKUP_BATCH: usize = 4096;

pub struct Indexed {
    reading: Reading,
    scan_cost: f64,
    /// The work of a scan, and what is left of the allowance, in scanned rows.
    scan_work: f64,
    allowance: f64,
    full_allowance: f64,
    /// The table's first rows in the engine's order.
    best: Buf<Row>,
    has_all: bool,
}

impl Indexed {
    /// `None` if the table is better scanned whatever its indexes.
    pub fn new(
        control: &Control,
        reading: Reading,
        reader: &Reader,
        scan: &Statement,
    ) -> Option<Self> {
        if scan.may_vary() {
            return None;
        }
        let Estimate { rows, total_cost, is_remote, .. } = scan.estimate();
        let scan_work =
            if is_remote { rows.max(LEAST_REMOTE_ROWS) * REMOTE_SCAN_COST } else { rows };
        let is_large = scan_work >= LEAST_ROWS;
        let scan_work =
            scan_work * if is_large && scan.is_plain::<3>() { PLAIN_SCAN_COST } else { 1.0 };
        let forced = !backend::sequential_scans_enabled();
        let allowance =
            if forced { f64::INFINITY } else { LEAST_ALLOWANCE + ALLOWANCE * scan_work };
        let mut indexed = Self {
            reading,
            scan_cost: total_cost,
            scan_work,
            allowance,
            full_allowance: allowance,
            best: control.buf(),
            has_all: false,
        };
        let mut types_match = || {
            reader.remote_types_match(|probe| {
                let is_affordable = indexed.afford(probe, 0.0);
                if is_affordable {
                    probe.for_each::<3, _>(None, |_| true);
                }
                is_affordable
            })
        };
        ((forced || is_large) && (!scan.reads_foreign_tables() || types_match())).then_some(indexed)
    }

    /// For a new call.
    pub fn renew_allowance(&mut self) {
        self.allowance = self.full_allowance;
    }

    /// Whether `statement` can be run, with `work` more for what it is sure to fetch. Charges for
    /// it.
    fn afford(&mut self, statement: &Statement, work: f64) -> bool {
        let estimate = statement.estimate();
        if self.allowance.is_infinite() {
            return !estimate.has_full_scan;
        }
        let share = estimate.fixed_cost / self.scan_cost.max(f64::MIN_POSITIVE);
        self.allowance -= QUERY_COST + share * self.scan_work;
        self.allowance >= work && share < 0.9
    }

    /// Runs `statement`, charging for each row. Returns false if the allowance ran out.
    fn read(
        &mut self,
        control: &Control,
        reader: &mut Reader,
        statement: &Statement,
        argument: Option<Value>,
        visit: impl FnMut(Key, Key, f64) -> Result<()>,
    ) -> Result<bool> {
        let before = reader.rows_read;
        let finished =
            reader.read(control, statement, argument, (self.allowance / ROW_COST) as u64, visit)?;
        self.allowance -= (reader.rows_read - before) as f64 * ROW_COST;
        Ok(finished)
    }

    /// The least and the greatest signed weight. Reading them also finds any weight that is an
    /// error.
    pub fn signed_weight_range(
        &mut self,
        control: &Control,
        reader: &mut Reader,
    ) -> Result<Option<(f64, f64)>> {
        let probes = [(true, None), (false, None), (true, Some("<")), (false, Some(">"))];
        let (mut least, mut greatest) = (f64::MAX, f64::MIN);
        for &(descending, comparison) in
            &probes[..if reader.weights_can_underflow() { 4 } else { 2 }]
        {
            let statement = reader.sorted_rows(descending, 1, comparison);
            let sign = self.reading.sign();
            let widen = |_, _, weight: f64| {
                (least, greatest) = (least.min(weight * sign), greatest.max(weight * sign));
                Ok(())
            };
            if !self.afford(&statement, 0.0)
                || !self.read(control, reader, &statement, None, widen)?
            {
                return Ok(None);
            }
        }
        self.has_all |= least > greatest;
        Ok(Some(if least > greatest { (0.0, 0.0) } else { (least, greatest) }))
    }

    pub fn lacks_best(&self, count: usize) -> bool {
        self.best.len() < count && !self.has_all
    }

    /// Makes `best_rows` hold at least `count` rows, or the whole table.
    pub fn fetch_best(
        &mut self,
        control: &Control,
        reader: &mut Reader,
        count: usize,
    ) -> Result<Option<()>> {
        let mut limit = count + count / 8 + 8;
        while self.lacks_best(count) {
            let statement = reader.sorted_rows(!self.reading.lightest, limit, None);
            let (reading, mut rows, mut fetched, mut last_signed_weight) =
                (self.reading, control.buf(), 0, 0.0);
            let collect = |source, target, weight| {
                (fetched, last_signed_weight) = (fetched + 1, weight * reading.sign());
                rows.extend(reading.row(source, target, weight))
            };
            if !self.afford(&statement, limit as f64 * ROW_COST)
                || !self.read(control, reader, &statement, None, collect)?
            {
                return Ok(None);
            }
            sort_by(control, &mut rows, &Row::order)?;
            self.has_all = fetched < limit;
            if !self.has_all {
                // Which of the rows that tie with the last one came depends on the table's order.
                rows.truncate(rows.partition_point(|row| row.signed_weight > last_signed_weight));
            }
            self.best = rows;
            limit = limit.saturating_mul(4);
        }
        Ok(Some(()))
    }

    /// Whether the whole table has been seen to hold no edge.
    pub fn found_no_edges(&self) -> bool {
        self.has_all && self.best.is_empty()
    }

    pub fn best_rows(&self) -> &[Row] {
        &self.best
    }

    /// Visits the rows that have one of `nodes` on `side`, or on either side if undirected.
    pub fn rows_at(
        &mut self,
        control: &Control,
        reader: &mut Reader,
        nodes: &[Key],
        side: Side,
    ) -> Result<Option<Buf<Row>>> {
        let (reading, mut rows) = (self.reading, control.buf());
        let sides = [side, side.opposite()];
        let sides = &sides[..if reading.directed { 1 } else { 2 }];
        let lookups = (nodes.len() * sides.len()) as f64;
        self.allowance -= lookups * LOOKUP_COST;
        let mut looked_up = Numbering::new(control);
        for &side in sides {
            let Some(statement) = reader.rows_at(side) else { return Ok(None) };
            for (index, batch) in nodes.chunks(LOOKUP_BATCH).enumerate() {
                // The first batch shows how many rows the others will bring.
                let expected = match index {
                    0 => batch.len() as f64,
                    _ => {
                        rows.len() as f64 / (index * LOOKUP_BATCH) as f64
                            * (nodes.len() - index * LOOKUP_BATCH) as f64
                            / sides.len() as f64
                    }
                };
                if !self.afford(&statement, expected * ROW_COST) {
                    return Ok(None);
                }
                let ids = reader.ids.borrow().array(batch);
                let collect = |source, target, weight| {
                    let is_new = looked_up.get([target, source][side as usize]).is_none();
                    rows.extend(reading.row(source, target, weight).filter(|_| is_new))
                };
                if !self.read(control, reader, &statement, Some(ids), collect)? {
                    return Ok(None);
                }
            }
            // A row between two of the nodes is met again on the other side.
            for &node in nodes.iter().filter(|_| Some(&side) != sides.last()) {
                control.tick(4)?;
                looked_up.number(control, node)?;
            }
        }
        Ok(Some(rows))
    }
}

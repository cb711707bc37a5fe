//! What may be spent on queries that use indexes, before a scan would have been quicker.
//!
//! Each query is planned first, and charged against an allowance that is a share of one scan.

use super::deadline;
use super::overflow::Overflow;
use super::reader::Reader;
use super::sink::Sink;
use crate::pg::backend;
use crate::pg::cost::Estimate;
use crate::pg::spi::Statement;
use hpp_engine::{Control, Key, Result};

/// The share of a scan that may be lost on index access that does not settle the search. It buys as
/// many rows as the engine's narrowing allows for.
const SCAN_SHARE: f64 = ROW_COST / hpp_engine::INDEX_SHARE as f64;
/// Each search of the scanned rows takes about such a share too, so several get one each.
const MOST_SHARES: usize = 10;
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
pub const LOOKUP_BATCH: usize = 4096;

pub struct Allowance {
    scan_cost: f64,
    /// The work of a scan, and what is left of the allowance, in scanned rows.
    scan_work: f64,
    left: f64,
    full: f64,
}

impl Allowance {
    /// For a scan whose rows cannot vary. `None` if the table is better scanned whatever its indexes.
    pub fn new(scan: &Statement, searches: usize) -> Option<Self> {
        let Estimate { rows, total_cost, is_remote, .. } = scan.estimate();
        let scan_work =
            if is_remote { rows.max(LEAST_REMOTE_ROWS) * REMOTE_SCAN_COST } else { rows };
        let is_large = scan_work >= LEAST_ROWS;
        let scan_work = scan_work * if is_large && scan.is_plain() { PLAIN_SCAN_COST } else { 1.0 };
        let share = SCAN_SHARE * searches.min(MOST_SHARES) as f64;
        let forced = !backend::sequential_scans_enabled();
        let full = if forced { f64::INFINITY } else { LEAST_ALLOWANCE + share * scan_work };
        (forced || is_large).then_some(Self { scan_cost: total_cost, scan_work, left: full, full })
    }

    pub fn renew(&mut self) {
        self.left = self.full;
    }

    /// Whether an index serves `statement`, or another server does.
    pub fn suits(&self, statement: &Statement) -> bool {
        let estimate = statement.estimate();
        if self.left.is_infinite() { !estimate.has_full_scan } else { self.share(estimate) < 0.9 }
    }

    fn share(&self, estimate: Estimate) -> f64 {
        estimate.fixed_cost / self.scan_cost.max(f64::MIN_POSITIVE)
    }

    /// Whether `statement` can be run, if it is sure to fetch `rows`. Charges for all but those.
    pub fn afford(&mut self, statement: &Statement, rows: f64) -> bool {
        self.left -= QUERY_COST + self.share(statement.estimate()) * self.scan_work;
        self.left >= rows * ROW_COST && self.suits(statement)
    }

    /// How many more may be fetched.
    pub fn rows(&self) -> u64 {
        (self.left / ROW_COST) as u64
    }

    pub fn charge_lookups(&mut self, ids: usize) {
        self.left -= ids as f64 * LOOKUP_COST;
    }

    /// Runs `statement`, on `nodes` if it takes any, and charges for its rows, of which it is sure
    /// to fetch `rows`. Returns false if the allowance ran out.
    pub fn read(
        &mut self,
        control: &Control,
        reader: &mut Reader,
        (statement, nodes): (&Statement, Option<&[Key]>),
        rows: f64,
        sink: &mut impl Sink,
    ) -> Result<bool> {
        deadline::check(control)?;
        if !self.afford(statement, rows) {
            return Ok(false);
        }
        let before = reader.stats.rows_read;
        let query = (statement, nodes.map(|nodes| reader.nodes.borrow().array(nodes)));
        let finished = reader.read(control, query, self.rows(), sink, &mut Overflow::default())?;
        self.left -= (reader.stats.rows_read - before) as f64 * ROW_COST;
        Ok(finished)
    }
}

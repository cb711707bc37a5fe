//! Reads, through indexes, only the rows that routes from or to a few nodes can reach.
//!
//! That is all rows within so many edges. Where the length is only a cap and no edge can improve a
//! route, it is a growing ball around the nodes instead, as in Dijkstra's algorithm.

use super::details::DetailedRows;
use super::source::{Gain, RouteSource};
use crate::pg::spi::Statement;
use crate::table::allowance::{Allowance, LOOKUP_BATCH};
use crate::table::deadline::{self, in_time};
use crate::table::partitions::Partitions;
use crate::table::reader::{Access, ReadStats, Reader, if_types_match};
use hpp_engine::{Aggregate, Ball, Buf, Control, Key, Reach, Request, Result, RouteRows, Side};

const SIDES: [Side; 2] = [Side::Source, Side::Target];

/// Which routes the rows so far hold.
pub enum Extent {
    All,
    /// Those of this weight or better, if `is_proven`.
    UpTo(f64),
}

pub struct Around {
    pub source: RouteSource,
    /// Some of them twice.
    pub rows: RouteRows,
    allowance: Allowance,
    is_remote: bool,
    partitions: Partitions,
    /// The first nodes and the last, where indexes serve them.
    given: [Option<Buf<Key>>; 2],
    balls: Vec<(Side, Ball)>,
    gain: Option<Gain>,
}

impl Around {
    /// `None` if a scan is quicker. The nodes of `request` have the keys of `caller`.
    pub fn open(
        control: &Control,
        caller: &RouteSource,
        request: &Request,
    ) -> Result<Option<Self>> {
        if request.starts.or(request.ends).is_none() {
            return Ok(None);
        }
        let mut source = caller.another(control);
        source.reader.stats = ReadStats { access: Access::Index, ..ReadStats::default() };
        in_time(control, || {
            let scan = caller.reader.all_rows();
            if scan.may_vary() {
                return Ok(None);
            }
            let partitions = Partitions::of(&scan);
            deadline::check(control)?;
            let Some(allowance) = Allowance::new(&scan, 1) else { return Ok(None) };
            let (rows, is_remote) = (source.no_rows(control), scan.reads_foreign_tables());
            drop(scan);
            let (given, balls, gain) = Default::default();
            let mut around =
                Self { source, rows, allowance, is_remote, partitions, given, balls, gain };
            let mut find_served = || {
                SIDES.into_iter().try_for_each(|side| {
                    around
                        .served(control, &caller.reader, request, side)
                        .map(|given| around.given[side as usize] = given)
                })
            };
            let Some(found) =
                (if is_remote { if_types_match(find_served) } else { Some(find_served()) })
            else {
                return Ok(None);
            };
            found?;
            around.start_balls(control, request)?;
            Ok(around.given.iter().any(Option::is_some).then_some(around))
        })
    }

    fn served(
        &self,
        control: &Control,
        caller: &Reader,
        request: &Request,
        side: Side,
    ) -> Result<Option<Buf<Key>>> {
        let is_served =
            |&side: &Side| self.statement(side).is_some_and(|rows| self.allowance.suits(&rows));
        let given = Reach::given(request, side)
            .filter(|nodes| nodes.len() as u64 <= self.allowance.rows())
            .filter(|_| self.sides(request, side).iter().all(is_served));
        let Some(given) = given else { return Ok(None) };
        let (mut keys, mut nodes) = (control.buf(), self.source.reader.nodes.borrow_mut());
        for &key in given {
            keys.push(nodes.adopt(control, &caller.nodes.borrow(), key, false)?)?;
        }
        Ok(Some(keys))
    }

    fn start_balls(&mut self, control: &Control, request: &Request) -> Result<()> {
        let query = &request.paths;
        // A negative weight closes a way that has a reverse weight.
        let can_be_negative = !self.source.details.columns.opposite;
        self.gain = match (query.aggregate, query.lightest) {
            (Aggregate::Sum, true) => can_be_negative.then_some(Gain { operator: "<", limit: 0.0 }),
            (Aggregate::Product, false) => Some(Gain { operator: ">", limit: 1.0 }),
            (Aggregate::Bottleneck, _) => None,
            _ => return Ok(()),
        };
        let has_end = request.threshold.is_some() || request.full_count() < hpp_engine::UNLIMITED;
        // Times cut the reach shorter than weights do.
        if request.is_only_capped() && request.timing.is_none() && has_end {
            for (side, given) in SIDES.into_iter().zip(&self.given) {
                if let Some(given) = given {
                    self.balls.push((side, Ball::new(control, query, side, given)?));
                }
            }
        }
        Ok(())
    }

    /// Reads more. `None` if the allowance has run out.
    pub fn extend(
        &mut self,
        control: &Control,
        caller: &mut RouteSource,
        request: &Request,
    ) -> Result<Option<Extent>> {
        let before = self.source.reader.stats;
        let extent = in_time(control, || {
            let is_remote = self.is_remote;
            let mut read = || match self.balls.is_empty() {
                true => Ok(self.hop(control, request)?.then_some(Extent::All)),
                false => self.grow_balls(control, caller, request),
            };
            let extent = if is_remote { if_types_match(read).unwrap_or(Ok(None)) } else { read() };
            Ok(extent?.filter(|_| !self.partitions.have_changed(&caller.reader)))
        });
        let (own, total) = (self.source.reader.stats, &mut caller.reader.stats);
        total.rows_read += own.rows_read - before.rows_read;
        total.read_ms += own.read_ms - before.read_ms;
        extent
    }

    /// Until there are half as many rows again, so that all the searches take little more than one.
    fn grow_balls(
        &mut self,
        control: &Control,
        caller: &mut RouteSource,
        request: &Request,
    ) -> Result<Option<Extent>> {
        let (known, sign) = (self.rows.len(), request.paths.sense().sign());
        loop {
            for ball in 0..self.balls.len() {
                let (side, nodes) = (self.balls[ball].0, self.balls[ball].1.next_nodes(control)?);
                let before = self.rows.len();
                if !self.look_up(control, &nodes, self.sides(request, side))? {
                    return Ok(None);
                }
                let mut weights =
                    (before..self.rows.len()).map(|row| self.rows.row(row as u32).weight);
                if self
                    .gain
                    .is_some_and(|gain| weights.any(|weight| sign * weight > sign * gain.limit))
                {
                    self.balls.clear();
                    return Ok(self.hop(control, request)?.then_some(Extent::All));
                }
                self.balls[ball].1.grow(control, &self.rows)?;
            }
            let Some(bound) = Ball::bound(self.balls.iter().map(|ball| &ball.1)) else {
                return Ok(Some(Extent::All));
            };
            // Routes that have not been read may tie with the bound.
            if request.threshold.is_some_and(|least| sign * least > sign * bound) {
                if self.is_proven(control, caller)? {
                    return Ok(Some(Extent::All));
                }
                return Ok(self.hop(control, request)?.then_some(Extent::All));
            }
            if 2 * self.rows.len() > 3 * known && Ball::meet(self.balls.iter().map(|ball| &ball.1))
            {
                return Ok(Some(Extent::UpTo(bound)));
            }
        }
    }

    /// Whether no row of the table would improve a route. If one would, the balls are given up.
    pub fn is_proven(&mut self, control: &Control, caller: &mut RouteSource) -> Result<bool> {
        let Some(gain) = self.gain.filter(|&gain| caller.lacks_gain != Some(gain)) else {
            return Ok(true);
        };
        let weights = 1 + usize::from(self.source.details.columns.opposite);
        let is_proven = in_time(control, || {
            let has_gain =
                (0..weights).any(|at| caller.reader.has_number(at, gain.operator, gain.limit));
            Ok(!has_gain && !self.partitions.have_changed(&caller.reader))
        })?;
        caller.lacks_gain = is_proven.then_some(gain);
        self.balls.retain(|_| is_proven);
        Ok(is_proven)
    }

    /// Reads all rows within reach. Returns false if the allowance runs out.
    fn hop(&mut self, control: &Control, request: &Request) -> Result<bool> {
        let length = request.paths.length;
        // From both ends, each search goes half way.
        let backwards = match &self.given {
            [_, None] => 0,
            [None, _] => length,
            _ => length / 2,
        };
        for (side, steps) in SIDES.into_iter().zip([length - backwards, backwards]) {
            let given = self.given[side as usize].as_deref().unwrap_or_default();
            let mut reach = Reach::new(control, request, side, given, &self.rows)?;
            let rows_before = self.rows.len();
            for _ in 0..steps {
                let nodes = reach.step(control, &self.rows)?;
                if !self.look_up(control, &nodes, self.sides(request, side))? {
                    return Ok(false);
                }
                self.source.barren_side = (self.rows.len() == rows_before).then_some(side);
                // All that can be reached from one end holds every route.
                if reach.has_stalled() || self.rows.len() == rows_before {
                    return Ok(true);
                }
            }
        }
        Ok(true)
    }

    /// Those of the table's rows on which a node can be that a route has on `side` of an edge.
    fn sides(&self, request: &Request, side: Side) -> &'static [Side] {
        if self.source.details.columns.opposite { &SIDES } else { Reach::sides(request, side) }
    }

    fn statement(&self, side: Side) -> Option<Statement> {
        self.source.reader.rows_at(side, self.is_remote)
    }

    fn look_up(&mut self, control: &Control, nodes: &[Key], sides: &[Side]) -> Result<bool> {
        for &side in sides.iter().filter(|_| !nodes.is_empty()) {
            let Some(statement) = self.statement(side) else { return Ok(false) };
            let RouteSource { reader, details, lookups, .. } = &mut self.source;
            self.allowance.charge_lookups(nodes.len());
            lookups.push(self.rows.len());
            let mut sink = DetailedRows { details, rows: &mut self.rows, sign: 1.0 };
            for batch in nodes.chunks(LOOKUP_BATCH) {
                let (lookup, rows) = ((&statement, Some(batch)), batch.len() as f64);
                if !self.allowance.read(control, reader, lookup, rows, &mut sink)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

//! Reads a table's rows for the engine, and keeps what it takes to print them again.

use super::roles::{Roles, RouteChoice};
use super::row_ids::RowIds;
use super::times::Times;
use super::{QUERY_FUNCTION, costs};
use crate::pg::spi::Statement;
use crate::pg::text::Text;
use crate::pg::types::Value;
use crate::table::deadline::{in_time, with_grace};
use crate::table::ids::NodeIds;
use crate::table::input::Input;
use crate::table::overflow::Overflow;
use crate::table::reader::{ROW_WORK, allows_lookups, id_sql, refuse_row_locks};
use crate::table::source::ReadStats;
use crate::table::weights;
use crate::text;
use hpp_engine::{Control, Result, RouteColumns, RouteRow, RouteRows, Side, Spill, Stop};
use std::time::Instant;

pub enum Scanned {
    InMemory(Box<RouteRows>),
    Spilled(Spill),
}

/// Where the rows that are read go.
pub(super) struct Destination<'a> {
    pub rows: &'a mut RouteRows,
    pub overflow: &'a mut Overflow,
    /// A weight times this is its signed weight in a spill.
    pub sign: f64,
    /// How many node ids must keep their keys.
    pub lasting_ids: usize,
}

/// It depends on the columns, and on whether weights may be negative, but on no other option.
pub struct RouteReader {
    pub nodes: NodeIds,
    pub row_ids: Option<RowIds>,
    pub times: Option<Times>,
    pub description: Text,
    /// Of the source, the target and the weight.
    pub column_names: [Text; 3],
    pub stats: ReadStats,
    /// Whether a row was left out for a cost that fits no finite budget.
    pub met_infinite_cost: bool,
    /// The side at whose given nodes a lookup found no edge.
    pub barren_side: Option<Side>,
    /// The source, the target, the weight, and those that there are of start, arrival, cost and id.
    pub(super) select: Text,
    /// The source and the target in SQL, if rows can be looked up by them.
    pub(super) lookup_columns: Option<[Text; 2]>,
    pub(super) columns: RouteColumns,
    weights_are_factors: bool,
}

impl RouteReader {
    /// Checks the columns. Nothing is read yet.
    pub fn new(
        control: &Control,
        input: &Input,
        names: &RouteChoice,
        weights_are_factors: bool,
    ) -> Self {
        let Roles { edge, id, time, arrival, cost } = Roles::find(input, names);
        let nodes = NodeIds::new(control, &[&input.columns[edge[0]], &input.columns[edge[1]]]);
        cost.inspect(|&cost| costs::check_column(input, cost));
        let ends = [0, 1].map(|end| id_sql(input, [edge[0], edge[1]], end, nodes.type_()));
        let numbers = [Some(edge[2]), time, arrival, cost].into_iter().flatten();
        let numbers = numbers.map(|at| weights::cast(&input.column(at), input.columns[at].type_));
        let items: Vec<_> =
            ends.iter().cloned().chain(numbers).chain(id.map(|id| input.column(id))).collect();
        let end_columns = [&input.columns[edge[0]], &input.columns[edge[1]]];
        Self {
            lookup_columns: allows_lookups(end_columns, &nodes).then_some(ends),
            nodes,
            row_ids: id.map(|id| RowIds::new(control, &input.columns[id])),
            times: time.map(|time| Times::new(control, input, time, arrival)),
            description: input.description.clone(),
            column_names: edge.map(|position| input.columns[position].name.clone()),
            stats: ReadStats::default(),
            met_infinite_cost: false,
            barren_side: None,
            select: text!["SELECT ", items.join(&b", "[..]), " FROM ", input.from],
            columns: RouteColumns {
                id: id.is_some(),
                start: time.is_some(),
                arrival: arrival.is_some(),
                cost: cost.is_some(),
            },
            weights_are_factors,
        }
    }

    pub fn no_rows(&self, control: &Control) -> RouteRows {
        RouteRows::new(control, self.columns)
    }

    /// For other rows of the same table.
    pub fn another(&self, control: &Control) -> Self {
        Self {
            nodes: self.nodes.another(control),
            row_ids: self.row_ids.as_ref().map(|ids| ids.another(control)),
            times: self.times.as_ref().map(|times| times.another(control)),
            description: self.description.clone(),
            column_names: self.column_names.clone(),
            select: self.select.clone(),
            lookup_columns: self.lookup_columns.clone(),
            ..*self
        }
    }

    /// Ends a call. Returns whether a later one can go on from here.
    pub fn suspend(&mut self) -> bool {
        self.nodes.suspend() & self.row_ids.as_mut().is_none_or(|ids| ids.keys.suspend())
    }

    pub fn resume(&mut self) {
        self.nodes.resume();
        self.row_ids.iter_mut().for_each(|ids| ids.keys.resume());
        (self.stats.rows_read, self.stats.read_ms) = Default::default();
    }

    /// Scans the table, within the control's deadline. Call it once.
    pub fn read(
        &mut self,
        control: &Control,
        overflow: &mut Overflow,
        sign: f64,
    ) -> Result<Scanned> {
        let (mut rows, lasting_ids) = (self.no_rows(control), self.nodes.count());
        let mut to = Destination { rows: &mut rows, overflow, sign, lasting_ids };
        self.stats.rows_skipped = 0;
        in_time(control, || {
            let statement = Statement::prepare(&self.select, None);
            refuse_row_locks(&statement, &self.description);
            with_grace(control, || self.run(control, &statement, None, u64::MAX, &mut to))
        })?;
        if to.overflow.spill.is_some() {
            self.make_room(control, &mut to, Stop::MemoryLimit { needed: 0 })?;
        }
        overflow.weigh_rows(control);
        Ok(overflow
            .spill
            .take()
            .map_or_else(|| Scanned::InMemory(Box::new(rows)), Scanned::Spilled))
    }

    /// Runs a query with the columns of `select`. Stops early, and returns false, after
    /// `most_rows` rows.
    pub(super) fn run(
        &mut self,
        control: &Control,
        statement: &Statement,
        argument: Option<Value>,
        most_rows: u64,
        to: &mut Destination,
    ) -> Result<bool> {
        let RouteColumns { id, start, arrival, cost } = self.columns;
        let scan = match [id, start, arrival, cost].into_iter().filter(|&has| has).count() {
            0 => Self::scan::<3>,
            1 => Self::scan::<4>,
            2 => Self::scan::<5>,
            3 => Self::scan::<6>,
            _ => Self::scan::<7>,
        };
        let (started, last_row) = (Instant::now(), self.stats.rows_read.saturating_add(most_rows));
        // The time is kept even if the time limit unwinds this call.
        let mut this = scopeguard::guard(self, |this| {
            this.stats.read_ms += started.elapsed().as_secs_f64() * 1e3;
        });
        scan(&mut this, control, (statement, argument), last_row, to)?;
        Ok(this.stats.rows_read <= last_row)
    }

    fn scan<const COLUMNS: usize>(
        &mut self,
        control: &Control,
        (statement, argument): (&Statement, Option<Value>),
        last_row: u64,
        to: &mut Destination,
    ) -> Result<()> {
        let mut outcome = Ok(());
        statement.for_each::<COLUMNS, _>(
            argument,
            #[inline(always)]
            |values| {
                let taken = control.tick(ROW_WORK).and_then(
                    #[inline(always)]
                    |()| {
                        to.overflow.check_batch(to.rows.len(), to.lasting_ids)?;
                        self.take(control, values, to.rows)
                    },
                );
                match taken.or_else(|stop| self.take_again(control, values, to, stop)) {
                    Ok(is_edge) => {
                        self.stats.rows_read += 1;
                        self.stats.rows_skipped += u64::from(!is_edge);
                    }
                    Err(stop) => outcome = Err(stop),
                }
                outcome.is_ok() && self.stats.rows_read <= last_row
            },
        );
        outcome
    }

    #[cold]
    fn take_again<const COLUMNS: usize>(
        &mut self,
        control: &Control,
        values: [Option<Value>; COLUMNS],
        to: &mut Destination,
        stop: Stop,
    ) -> Result<bool> {
        self.make_room(control, to, stop)?;
        self.take(control, values, to.rows)
    }

    /// Adds the row, if it is an edge, and returns whether it is.
    #[inline(always)]
    fn take<const COLUMNS: usize>(
        &mut self,
        control: &Control,
        values: [Option<Value>; COLUMNS],
        rows: &mut RouteRows,
    ) -> Result<bool> {
        let [Some(source), Some(target), Some(weight), ref others @ ..] = values[..] else {
            return Ok(false);
        };
        let RouteColumns { id, start, arrival, cost } = self.columns;
        let mut others = others.iter();
        let mut next = |is_read: bool| if is_read { others.next()?.map(Some) } else { Some(None) };
        let (Some(start), Some(arrival), Some(cost), id) =
            (next(start), next(arrival), next(cost), next(id).flatten())
        else {
            return Ok(false);
        };
        let ends = [source, target];
        let mut row = RouteRow {
            weight: weights::read(weight, self.weights_are_factors)
                .unwrap_or_else(|flaw| weights::refuse(flaw, weight, ends, QUERY_FUNCTION)),
            cost: cost.map_or(0.0, |cost| costs::read(cost, ends)),
            ends: [self.nodes.key(control, source)?, self.nodes.key(control, target)?],
            ..RouteRow::default()
        };
        if let (Some(times), Some(start)) = (&mut self.times, start) {
            [row.start, row.arrival] = times.read(control, rows, (start, arrival), ends)?;
        }
        if row.ends[0] == row.ends[1] {
            return Ok(false);
        }
        if row.cost == f64::INFINITY {
            self.met_infinite_cost = true;
            return Ok(false);
        }
        let number = rows.len() as u32;
        if let (Some(times), Some(start)) = (&mut self.times, start) {
            times.keep_spelling(number, start)?;
        }
        if let (Some(row_ids), Some(id)) = (&mut self.row_ids, id) {
            row.id = Some(row_ids.key(control, number, id)?);
        }
        rows.push(control, &row).map(|()| true)
    }
}

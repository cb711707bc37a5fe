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
use crate::table::reader::{ROW_WORK, id_sql, refuse_row_locks};
use crate::table::source::ReadStats;
use crate::table::weights;
use crate::text;
use hpp_engine::{Control, Result, RouteColumns, RouteRow, RouteRows};
use std::time::Instant;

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
    /// The source, the target, the weight, and those that there are of start, arrival, cost and id.
    select: Text,
    columns: RouteColumns,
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
            ends.into_iter().chain(numbers).chain(id.map(|id| input.column(id))).collect();
        Self {
            nodes,
            row_ids: id.map(|id| RowIds::new(control, &input.columns[id])),
            times: time.map(|time| Times::new(control, input, time, arrival)),
            description: input.description.clone(),
            column_names: edge.map(|position| input.columns[position].name.clone()),
            stats: ReadStats::default(),
            met_infinite_cost: false,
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

    /// Scans the table, within the control's deadline. Call it once.
    pub fn read(&mut self, control: &Control) -> Result<RouteRows> {
        let (started, mut rows) = (Instant::now(), self.no_rows(control));
        let RouteColumns { id, start, arrival, cost } = self.columns;
        let scan = match [id, start, arrival, cost].into_iter().filter(|&has| has).count() {
            0 => Self::scan::<3>,
            1 => Self::scan::<4>,
            2 => Self::scan::<5>,
            3 => Self::scan::<6>,
            _ => Self::scan::<7>,
        };
        let outcome = in_time(control, || {
            let statement = Statement::prepare(&self.select, None);
            refuse_row_locks(&statement, &self.description);
            with_grace(control, || scan(self, control, &statement, &mut rows))
        });
        self.stats.rows_skipped = self.stats.rows_read - rows.len() as u64;
        self.stats.read_ms = started.elapsed().as_secs_f64() * 1e3;
        outcome.map(|()| rows)
    }

    fn scan<const COLUMNS: usize>(
        &mut self,
        control: &Control,
        statement: &Statement,
        rows: &mut RouteRows,
    ) -> Result<()> {
        let mut outcome = Ok(());
        statement.for_each::<COLUMNS, _>(
            None,
            #[inline(always)]
            |values| {
                let taken = control.tick(ROW_WORK).and_then(
                    #[inline(always)]
                    |()| self.take(control, values, rows),
                );
                match taken {
                    Ok(()) => self.stats.rows_read += 1,
                    Err(stop) => outcome = Err(stop),
                }
                taken.is_ok()
            },
        );
        outcome
    }

    /// Adds the row, if it is an edge.
    #[inline(always)]
    fn take<const COLUMNS: usize>(
        &mut self,
        control: &Control,
        values: [Option<Value>; COLUMNS],
        rows: &mut RouteRows,
    ) -> Result<()> {
        let [Some(source), Some(target), Some(weight), ref others @ ..] = values[..] else {
            return Ok(());
        };
        let RouteColumns { id, start, arrival, cost } = self.columns;
        let mut others = others.iter();
        let mut next = |is_read: bool| if is_read { others.next()?.map(Some) } else { Some(None) };
        let (Some(start), Some(arrival), Some(cost), id) =
            (next(start), next(arrival), next(cost), next(id).flatten())
        else {
            return Ok(());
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
            return Ok(());
        }
        if row.cost == f64::INFINITY {
            self.met_infinite_cost = true;
            return Ok(());
        }
        let number = rows.len() as u32;
        if let (Some(times), Some(start)) = (&mut self.times, start) {
            times.keep_spelling(number, start)?;
        }
        if let (Some(row_ids), Some(id)) = (&mut self.row_ids, id) {
            row.id = Some(row_ids.key(control, number, id)?);
        }
        rows.push(control, &row)
    }
}

//! A table that is open for routes: the reader, and the details of the rows that it has read.

use super::costs;
use super::details::{DetailedRows, Details};
use super::extras::Extras;
use super::roles::{Roles, RouteChoice};
use super::row_ids::RowIds;
use super::times::Times;
use crate::pg::text::Text;
use crate::pg::types::Type;

use crate::table::deadline::in_time;
use crate::table::input::Input;
use crate::table::overflow::{Overflow, copy_in};
use crate::table::reader::{Reader, Selection};
use hpp_engine::{Chosen, Control, Result, RouteColumns, RouteRows, Side, Spill, Stop};

/// The weights that would improve a route: those for which `weight <operator> limit` holds.
#[derive(Clone, Copy, PartialEq)]
pub struct Gain {
    pub operator: &'static str,
    pub limit: f64,
}

pub enum Scanned {
    InMemory(Box<RouteRows>),
    Spilled(Spill),
}

/// It depends on the columns, and on whether weights may be negative, but on no other option.
pub struct RouteSource {
    pub reader: Reader,
    pub details: Details,
    /// The side at whose given nodes a lookup found no edge.
    pub barren_side: Option<Side>,
    /// The number of the first row of each lookup. Two lookups may fetch the same row.
    pub lookups: Vec<usize>,
    /// Weights that the table is known not to have.
    pub(super) lacks_gain: Option<Gain>,
}

impl RouteSource {
    /// Checks the columns. Nothing is read yet.
    pub fn new(
        control: &Control,
        input: &Input,
        names: &RouteChoice,
        extras: Option<&[(Text, Type)]>,
        weights_are_factors: bool,
    ) -> Self {
        let Roles { ends, weight, reverse, id, time, arrival, cost } = Roles::find(input, names);
        let numbers: Vec<_> =
            [weight, reverse, time, arrival, cost].into_iter().flatten().collect();
        let function = names.function.for_query();
        let others = extras.into_iter().flatten().map(|extra| extra.0.clone());
        let others: Vec<_> = id.map(|id| input.column(id)).into_iter().chain(others).collect();
        let selection = Selection {
            ends,
            numbers: &numbers,
            has_weight: weight.is_some(),
            others: &others,
            // With a reverse weight, a negative one closes the way.
            weights_are_factors: weights_are_factors && reverse.is_none(),
            query_function: function,
        };
        let reader = Reader::new(control, input, &selection);
        for (argument, column) in [("budget_column", cost), ("reverse_weight_column", reverse)] {
            column.inspect(|&column| costs::check_column(input, argument, column, function));
        }
        let details = Details {
            columns: RouteColumns {
                id: id.is_some(),
                start: time.is_some(),
                arrival: arrival.is_some(),
                cost: cost.is_some(),
                extra: extras.is_some(),
                opposite: reverse.is_some(),
                cost_is_weight: reverse.is_some() && cost == weight,
            },
            row_ids: id.map(|id| RowIds::new(control, &input.columns[id])),
            times: time.map(|time| Times::new(control, input, time, arrival, function)),
            extras: extras.map(|extras| Extras::new(control, extras.iter().map(|extra| extra.1))),
            has_weight: weight.is_some(),
            is_undirected: names.is_undirected,
            function,
            met_infinite_cost: false,
            met_negative_weight: false,
        };
        Self::of(reader, details)
    }

    fn of(reader: Reader, details: Details) -> Self {
        Self { reader, details, barren_side: None, lookups: Vec::new(), lacks_gain: None }
    }

    pub fn no_rows(&self, control: &Control) -> RouteRows {
        RouteRows::new(control, self.details.columns)
    }

    /// For other rows of the same table.
    pub fn another(&self, control: &Control) -> Self {
        Self::of(self.reader.another(control), self.details.another(control))
    }

    /// Ends a call. Returns whether a later one can go on from here.
    pub fn suspend(&mut self) -> bool {
        self.reader.suspend() & self.details.row_ids.as_mut().is_none_or(|ids| ids.keys.suspend())
    }

    pub fn resume(&mut self) {
        self.reader.resume();
        self.details.row_ids.iter_mut().for_each(|ids| ids.keys.resume());
    }

    /// Scans the table, within the control's deadline. Call it once.
    pub fn read(
        &mut self,
        control: &Control,
        overflow: &mut Overflow,
        sign: f64,
    ) -> Result<Scanned> {
        let (mut rows, reader) = (self.no_rows(control), &mut self.reader);
        let mut sink = DetailedRows { details: &mut self.details, rows: &mut rows, sign };
        in_time(control, || reader.scan(control, &reader.all_rows(), &mut sink, overflow))?;
        overflow.weigh_rows(control);
        Ok(overflow.spill.take().map_or_else(|| Scanned::InMemory(rows.into()), Scanned::Spilled))
    }

    /// Moves `rows` to a new spill, if that is a remedy for the `stop` that ended their search.
    /// All keys of nodes are then forgotten.
    pub fn spill(
        &mut self,
        control: &Control,
        mut rows: RouteRows,
        overflow: &mut Overflow,
        sign: f64,
        stop: Stop,
    ) -> Result<Spill> {
        if overflow.are_rows_large {
            let mut sink = DetailedRows { details: &mut self.details, rows: &mut rows, sign };
            overflow.lasting_ids = 0;
            overflow.make_room(control, &mut self.reader.nodes.borrow_mut(), &mut sink, stop)?;
        }
        overflow.spill.take().ok_or(stop)
    }

    /// Some rows of a spill. This source must have had no others.
    pub fn load(&mut self, control: &Control, chosen: Chosen, sign: f64) -> Result<RouteRows> {
        let (mut rows, ids) = (self.no_rows(control), &mut self.reader.nodes.borrow_mut());
        let mut sink = DetailedRows { details: &mut self.details, rows: &mut rows, sign };
        copy_in(control, chosen, ids, |row, fields| sink.restore(control, row, fields))?;
        Ok(rows)
    }
}

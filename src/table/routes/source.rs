//! A table that is open for routes: the reader, and the details of the rows that it has read.

use super::details::{DetailedRows, Details};
use super::roles::{Roles, RouteChoice};
use super::row_ids::RowIds;
use super::times::Times;
use super::{QUERY_FUNCTION, costs};
use crate::table::deadline::in_time;
use crate::table::input::Input;
use crate::table::overflow::{Overflow, copy_in};
use crate::table::reader::{Reader, Selection};
use hpp_engine::{Chosen, Control, Result, RouteColumns, RouteRows, Side, Spill, Stop};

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
}

impl RouteSource {
    /// Checks the columns. Nothing is read yet.
    pub fn new(
        control: &Control,
        input: &Input,
        names: &RouteChoice,
        weights_are_factors: bool,
    ) -> Self {
        let Roles { edge, id, time, arrival, cost } = Roles::find(input, names);
        let numbers: Vec<_> = [Some(edge[2]), time, arrival, cost].into_iter().flatten().collect();
        let selection = Selection {
            ends: [edge[0], edge[1]],
            numbers: &numbers,
            others: id.as_slice(),
            weights_are_factors,
            query_function: QUERY_FUNCTION,
        };
        let reader = Reader::new(control, input, &selection);
        cost.inspect(|&cost| costs::check_column(input, cost));
        let details = Details {
            columns: RouteColumns {
                id: id.is_some(),
                start: time.is_some(),
                arrival: arrival.is_some(),
                cost: cost.is_some(),
            },
            row_ids: id.map(|id| RowIds::new(control, &input.columns[id])),
            times: time.map(|time| Times::new(control, input, time, arrival)),
            met_infinite_cost: false,
        };
        Self { reader, details, barren_side: None, lookups: Vec::new() }
    }

    pub fn no_rows(&self, control: &Control) -> RouteRows {
        RouteRows::new(control, self.details.columns)
    }

    /// For other rows of the same table.
    pub fn another(&self, control: &Control) -> Self {
        let (reader, details) = (self.reader.another(control), self.details.another(control));
        Self { reader, details, barren_side: None, lookups: Vec::new() }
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

//! The sink for routes, which keeps each row with all that it takes to print it again.

use super::costs;
use super::extras::Extras;
use super::row_ids::RowIds;
use super::times::Times;
use crate::pg::report::refuse;
use crate::pg::types::Value;
use crate::table::sink::{Edge, Sink};
use crate::table::weights;
use hpp_engine::{
    Control, Fields, Key, Result, RouteColumns, RouteRow, RouteRows, Row, RuleOptions, Time,
};

const CLOSED: f64 = f64::INFINITY;

/// What a route's row has besides its ends and its weight. Those that there are of reverse
/// weight, start, arrival, cost, id and extras are read in this order.
pub struct Details {
    pub columns: RouteColumns,
    pub row_ids: Option<RowIds>,
    pub times: Option<Times>,
    pub extras: Option<Extras>,
    /// Without one, an edge weighs its duration.
    pub has_weight: bool,
    pub is_undirected: bool,
    /// The one that hints name for a query.
    pub function: &'static str,
    pub met_negative_weight: bool,
    /// Whether a row was left out for a cost that fits no finite budget.
    pub met_infinite_cost: bool,
}

impl Details {
    /// For other rows of the same table.
    pub fn another(&self, control: &Control) -> Self {
        Self {
            row_ids: self.row_ids.as_ref().map(|ids| ids.another(control)),
            times: self.times.as_ref().map(|times| times.another(control)),
            extras: self.extras.as_ref().map(|extras| extras.another(control)),
            ..*self
        }
    }

    /// Refuses options that the rows so far rule out.
    pub fn check(&self, options: RuleOptions) {
        if self.met_infinite_cost && options.budget == Some(f64::INFINITY) {
            refuse("budget and a cost are both infinite", "Pass a finite budget, or none.");
        } else if self.met_negative_weight && options.max_overlap.is_some() {
            let hint = "Leave out those rows, or use max_shared.";
            refuse("max_overlap cannot be used with a negative weight", hint);
        }
    }
}

pub struct DetailedRows<'a> {
    pub details: &'a mut Details,
    pub rows: &'a mut RouteRows,
    /// A weight times this is its signed weight in a spill.
    pub sign: f64,
}

impl Sink for DetailedRows<'_> {
    #[inline(always)]
    fn push(&mut self, control: &Control, keys: [Key; 2], edge: Edge) -> Result<bool> {
        let Details { columns, times, function, .. } = self.details;
        let mut values = edge.more.iter();
        let mut next = |is_read: bool| if is_read { *values.next()? } else { None };
        let (reverse, start, arrival) =
            (next(columns.opposite), next(columns.start), next(columns.arrival));
        let (cost, id) = (next(columns.cost), next(columns.id));
        let cost = cost
            .filter(|_| !columns.cost_is_weight)
            .map_or(0.0, |cost| costs::read(cost, edge.ends, function));
        let mut row = RouteRow { ends: keys, weight: edge.weight, cost, ..RouteRow::default() };
        if let (Some(times), Some(start)) = (times, start) {
            [row.start, row.arrival] =
                times.read(control, self.rows, (start, arrival), edge.ends)?;
            if !self.details.has_weight {
                row.weight = times.timing().duration(row.start, row.arrival).min(f64::MAX);
            }
        }
        if keys[0] == keys[1] {
            return Ok(false);
        }
        if cost == f64::INFINITY {
            self.details.met_infinite_cost = true;
            return Ok(false);
        }
        if let Some(extras) = &mut self.details.extras {
            row.extra = extras.key(control, values.as_slice())?;
        }
        let Some(reverse) = reverse else {
            self.details.met_negative_weight |= row.weight < 0.0;
            return self.add(control, row, start, id).map(|()| true);
        };
        let back = weights::read(reverse, false).unwrap_or_else(|flaw| {
            weights::refuse(flaw, reverse, edge.ends, self.details.function)
        });
        let [forth, back] =
            [row.weight, back].map(|way| if way < 0.0 { CLOSED } else { way + 0.0 });
        let [cost, cost_back] =
            if self.details.columns.cost_is_weight { [forth, back] } else { [cost; 2] };
        if forth != CLOSED {
            self.add(control, RouteRow { opposite: back, cost, ..row }, start, id)?;
        }
        if back != CLOSED && !(self.details.is_undirected && back == forth) {
            let twin = RouteRow { ends: [keys[1], keys[0]], weight: back, opposite: -forth, ..row };
            self.add(control, RouteRow { cost: cost_back, ..twin }, start, id)?;
        }
        Ok(forth.min(back) != CLOSED)
    }

    fn held(&self) -> usize {
        self.rows.len()
    }

    fn copy_out(&self, mut write: impl FnMut(Row, &[&[u8]]) -> Result<()>) -> Result<()> {
        let Details { columns, row_ids, times, extras, .. } = &*self.details;
        let places = Time::to_le_bytes(times.as_ref().map_or(0, Times::places).into());
        for number in 0..self.rows.len() as u32 {
            let row = self.rows.row(number);
            let [start, arrival] = [row.start, row.arrival].map(Time::to_le_bytes);
            let (cost, id) = (row.cost.to_le_bytes(), row.id.map(Key::to_le_bytes));
            let opposite = row.opposite.to_le_bytes();
            let (mut fields, mut count) = ([&[][..]; 9], 0);
            let mut add = |field| {
                fields[count] = field;
                count += 1;
            };
            if let Some(times) = times {
                add(shortened(&places));
                add(shortened(&start));
                add(if columns.arrival { shortened(&arrival) } else { &[] });
                add(times.spellings.image(number).unwrap_or_default());
            }
            if columns.cost {
                add(&cost);
            }
            if columns.opposite {
                add(&opposite);
            }
            if let Some(extras) = extras {
                add(extras.images.get(row.extra as u32));
            }
            if let Some(ids) = row_ids {
                add(id.as_ref().map_or(&[], |id| id));
                add(row.id.map_or(&[], |key| ids.image(number, key)));
            }
            write(Row { ends: row.ends, signed_weight: row.weight * self.sign }, &fields[..count])?;
        }
        Ok(())
    }

    fn clear(&mut self, control: &Control) -> Result<()> {
        let Details { columns, row_ids, times, extras, .. } = self.details;
        *extras = extras.as_ref().map(|extras| extras.another(control));
        *self.rows = RouteRows::new(control, *columns);
        *times = times.as_ref().map(|times| times.another(control));
        row_ids.iter_mut().try_for_each(|ids| ids.clear(control))
    }
}

impl DetailedRows<'_> {
    #[inline(always)]
    fn add(
        &mut self,
        control: &Control,
        mut row: RouteRow,
        start: Option<Value>,
        id: Option<Value>,
    ) -> Result<()> {
        let number = self.rows.len() as u32;
        if let (Some(times), Some(start)) = (&mut self.details.times, start) {
            times.keep_spelling(number, start)?;
        }
        if let (Some(row_ids), Some(id)) = (&mut self.details.row_ids, id) {
            row.id = Some(row_ids.key(control, number, id)?);
        }
        self.rows.push(control, &row)
    }

    /// Adds a row that `copy_out` wrote.
    pub fn restore(&mut self, control: &Control, plain: Row, mut fields: Fields) -> Result<()> {
        let (number, weight) = (self.rows.len() as u32, plain.signed_weight * self.sign);
        let mut row = RouteRow { ends: plain.ends, weight, ..RouteRow::default() };
        if let Some(times) = &mut self.details.times {
            // Later rows may have needed a finer unit, for which all times but zero have room.
            let finer = times.places() - whole(fields.take()) as u32;
            [row.start, row.arrival] = [whole(fields.take()), whole(fields.take())]
                .map(|time| if time == 0 { 0 } else { time * Time::pow(10, finer) });
            match fields.take() {
                [] => {}
                spelling => times.spellings.restore(number, spelling)?,
            }
        }
        if self.details.columns.cost {
            row.cost = fields.take().try_into().map_or(0.0, f64::from_le_bytes);
        }
        if self.details.columns.opposite {
            row.opposite = fields.take().try_into().map_or(0.0, f64::from_le_bytes);
        }
        if let Some(extras) = &mut self.details.extras {
            row.extra = extras.images.number(control, fields.take())?.into();
        }
        if let Some(ids) = &mut self.details.row_ids
            && let Ok(key) = fields.take().try_into()
        {
            row.id = Some(ids.restore(control, number, Key::from_le_bytes(key), fields.take())?);
        }
        self.rows.push(control, &row)
    }
}

/// A number's bytes without those that only repeat its sign.
#[inline]
fn shortened(bytes: &[u8; size_of::<Time>()]) -> &[u8] {
    let number = Time::from_le_bytes(*bytes);
    let spare_bits = if number < 0 { number.leading_ones() } else { number.leading_zeros() };
    &bytes[..if number == 0 { 0 } else { (Time::BITS - spare_bits) as usize / 8 + 1 }]
}

fn whole(shortened: &[u8]) -> Time {
    let is_negative = shortened.last().is_some_and(|last| last.cast_signed() < 0);
    let mut bytes = [if is_negative { u8::MAX } else { 0 }; size_of::<Time>()];
    bytes[..shortened.len()].copy_from_slice(shortened);
    Time::from_le_bytes(bytes)
}

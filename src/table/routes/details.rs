//! The sink for routes, which keeps each row with all that it takes to print it again.

use super::costs;
use super::row_ids::RowIds;
use super::times::Times;
use crate::table::sink::{Edge, Sink};
use hpp_engine::{Control, Fields, Key, Result, RouteColumns, RouteRow, RouteRows, Row, Time};

/// What a route's row has besides its ends and its weight. Those that there are of start, arrival,
/// cost and id are read in this order.
pub struct Details {
    pub columns: RouteColumns,
    pub row_ids: Option<RowIds>,
    pub times: Option<Times>,
    /// Whether a row was left out for a cost that fits no finite budget.
    pub met_infinite_cost: bool,
}

impl Details {
    /// For other rows of the same table.
    pub fn another(&self, control: &Control) -> Self {
        Self {
            row_ids: self.row_ids.as_ref().map(|ids| ids.another(control)),
            times: self.times.as_ref().map(|times| times.another(control)),
            ..*self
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
        let Details { columns, row_ids, times, met_infinite_cost } = self.details;
        let mut values = edge.more.iter();
        let mut next = |is_read: bool| if is_read { *values.next()? } else { None };
        let (start, arrival, cost, id) =
            (next(columns.start), next(columns.arrival), next(columns.cost), next(columns.id));
        let cost = cost.map_or(0.0, |cost| costs::read(cost, edge.ends));
        let mut row = RouteRow { ends: keys, weight: edge.weight, cost, ..RouteRow::default() };
        if let (Some(times), Some(start)) = (&mut *times, start) {
            [row.start, row.arrival] =
                times.read(control, self.rows, (start, arrival), edge.ends)?;
        }
        if keys[0] == keys[1] {
            return Ok(false);
        }
        if cost == f64::INFINITY {
            *met_infinite_cost = true;
            return Ok(false);
        }
        let number = self.rows.len() as u32;
        if let (Some(times), Some(start)) = (times, start) {
            times.keep_spelling(number, start)?;
        }
        if let (Some(row_ids), Some(id)) = (row_ids, id) {
            row.id = Some(row_ids.key(control, number, id)?);
        }
        self.rows.push(control, &row).map(|()| true)
    }

    fn held(&self) -> usize {
        self.rows.len()
    }

    fn copy_out(&self, mut write: impl FnMut(Row, &[&[u8]]) -> Result<()>) -> Result<()> {
        let Details { columns, row_ids, times, .. } = &*self.details;
        let places = Time::to_le_bytes(times.as_ref().map_or(0, Times::places).into());
        for number in 0..self.rows.len() as u32 {
            let row = self.rows.row(number);
            let [start, arrival] = [row.start, row.arrival].map(Time::to_le_bytes);
            let (cost, id) = (row.cost.to_le_bytes(), row.id.map(Key::to_le_bytes));
            let (mut fields, mut count) = ([&[][..]; 7], 0);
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
            if let Some(ids) = row_ids {
                add(id.as_ref().map_or(&[], |id| id));
                add(row.id.map_or(&[], |key| ids.image(number, key)));
            }
            write(Row { ends: row.ends, signed_weight: row.weight * self.sign }, &fields[..count])?;
        }
        Ok(())
    }

    fn clear(&mut self, control: &Control) -> Result<()> {
        let Details { columns, row_ids, times, .. } = self.details;
        *self.rows = RouteRows::new(control, *columns);
        *times = times.as_ref().map(|times| times.another(control));
        row_ids.iter_mut().try_for_each(|ids| ids.clear(control))
    }
}

impl DetailedRows<'_> {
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

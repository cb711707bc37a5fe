//! Writes routes' rows to a spill, with all that it takes to print them, and reads some back.

use super::reader::{Destination, RouteReader};
use crate::table::overflow::{Overflow, read_ends, write_row};
use hpp_engine::{
    Chosen, Control, Fields, Key, Result, RouteRow, RouteRows, Row, Spill, Stop, Time,
};

impl RouteReader {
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
            let mut to = Destination { rows: &mut rows, overflow, sign, lasting_ids: 0 };
            self.make_room(control, &mut to, stop)?;
        }
        overflow.spill.take().ok_or(stop)
    }

    pub(super) fn make_room(
        &mut self,
        control: &Control,
        to: &mut Destination,
        stop: Stop,
    ) -> Result<()> {
        let spill = to.overflow.open(&self.nodes, stop)?;
        for number in 0..to.rows.len() as u32 {
            self.write(control, spill, number, &to.rows.row(number), to.sign)?;
        }
        *to.rows = self.no_rows(control);
        self.row_ids.iter_mut().try_for_each(|ids| ids.clear(control))?;
        self.times = self.times.as_ref().map(|times| times.another(control));
        self.nodes.forget_after(control, to.lasting_ids)
    }

    fn write(
        &self,
        control: &Control,
        spill: &mut Spill,
        number: u32,
        row: &RouteRow,
        sign: f64,
    ) -> Result<()> {
        let places = self.times.as_ref().map_or(0, |times| times.places());
        let [start, arrival, places] =
            [row.start, row.arrival, places.into()].map(Time::to_le_bytes);
        let (cost, id) = (row.cost.to_le_bytes(), row.id.map(Key::to_le_bytes));
        let (mut fields, mut count) = ([&[][..]; 7], 0);
        let mut add = |field| {
            fields[count] = field;
            count += 1;
        };
        if let Some(times) = &self.times {
            add(shortened(&places));
            add(shortened(&start));
            add(if self.columns.arrival { shortened(&arrival) } else { &[] });
            add(times.spellings.image(number).unwrap_or_default());
        }
        if self.columns.cost {
            add(&cost);
        }
        if let Some(ids) = &self.row_ids {
            add(id.as_ref().map_or(&[], |id| id));
            add(row.id.map_or(&[], |key| ids.image(number, key)));
        }
        let plain = Row { ends: row.ends, signed_weight: row.weight * sign };
        write_row(control, spill, &self.nodes, plain, &fields[..count])
    }

    /// Some rows of a spill. This reader must have had no others.
    pub fn load(&mut self, control: &Control, chosen: Chosen, sign: f64) -> Result<RouteRows> {
        let mut rows = self.no_rows(control);
        chosen.for_each(control, |plain, mut fields| {
            let ends = read_ends(control, &mut self.nodes, plain, &mut fields)?;
            let row = RouteRow { ends, weight: plain.signed_weight * sign, ..RouteRow::default() };
            let row = self.with_fields(control, rows.len() as u32, row, fields)?;
            rows.push(control, &row)
        })?;
        Ok(rows)
    }

    fn with_fields(
        &mut self,
        control: &Control,
        number: u32,
        mut row: RouteRow,
        mut fields: Fields,
    ) -> Result<RouteRow> {
        if let Some(times) = &mut self.times {
            // Later rows may have needed a finer unit, for which all times but zero have room.
            let finer = times.places() - whole(fields.take()) as u32;
            [row.start, row.arrival] = [whole(fields.take()), whole(fields.take())]
                .map(|time| if time == 0 { 0 } else { time * Time::pow(10, finer) });
            match fields.take() {
                [] => {}
                spelling => times.spellings.restore(number, spelling)?,
            }
        }
        if self.columns.cost {
            row.cost = fields.take().try_into().map_or(0.0, f64::from_le_bytes);
        }
        if let Some(ids) = &mut self.row_ids
            && let Ok(key) = fields.take().try_into()
        {
            row.id = Some(ids.restore(control, number, Key::from_le_bytes(key), fields.take())?);
        }
        Ok(row)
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

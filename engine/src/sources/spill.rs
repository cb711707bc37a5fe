//! The rows of a table that does not fit in memory, in temporary files.
//!
//! Passes read only each row's keys and weight. Several nodes may have one key here, so that a
//! long id can go by its hash. All else is in the row's *fields*, which only the caller reads.

use crate::model::rows::Row;
use crate::runtime::{Control, Result, Stop, Store, Tape};
use std::ops::Range;

const ROW_BYTES: usize = 24;
/// A length is one byte, or this byte and eight more.
const LONG: u8 = u8::MAX;

pub struct Spill {
    rows: Tape,
    /// For each row the length of all its fields, and then each with its own. Empty if rows have
    /// none.
    fields: Tape,
    range: (f64, f64),
    /// Whether no two nodes have one key.
    pub has_exact_keys: bool,
}

/// A row's fields, in their order.
#[derive(Clone, Copy)]
pub struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    /// The next one, or an empty one after the last.
    pub fn take(&mut self) -> &'a [u8] {
        if self.0.is_empty() {
            return &[];
        }
        let length = read_length(self.0);
        let field;
        (field, self.0) = self.0[bytes_of_length(length)..].split_at(length);
        field
    }
}

/// Some of a spill's rows, few enough to be searched in memory.
pub struct Chosen<'a> {
    spill: &'a mut Spill,
    /// Rising. `None` stands for all.
    positions: Option<&'a [u32]>,
}

impl Spill {
    pub fn new(store: Box<dyn Store>) -> Self {
        Self::on(Tape::new(store))
    }

    fn on(rows: Tape) -> Self {
        Self { fields: rows.another(), rows, range: (f64::MAX, f64::MIN), has_exact_keys: true }
    }

    /// An empty one, for some of these rows.
    pub(crate) fn another(&self) -> Self {
        Self { has_exact_keys: self.has_exact_keys, ..Self::on(self.rows.another()) }
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.bytes() as usize / ROW_BYTES
    }

    pub(crate) fn field_bytes_per_row(&self) -> usize {
        self.fields.bytes() as usize / self.len().max(1)
    }

    pub(crate) fn signed_weight_range(&self) -> (f64, f64) {
        if self.len() == 0 { (0.0, 0.0) } else { self.range }
    }

    /// Either all rows have fields or none has.
    #[inline]
    pub fn push(&mut self, control: &Control, row: Row, fields: &[&[u8]]) -> Result<()> {
        self.push_row(control, row)?;
        if !fields.is_empty() {
            let all = fields.iter().map(|field| bytes_of_length(field.len()) + field.len()).sum();
            self.push_length(control, all);
            for field in fields {
                self.push_length(control, field.len());
                self.fields.write(control, field);
            }
            control.tick(all / 4)?;
        }
        Ok(())
    }

    #[inline]
    fn push_row(&mut self, control: &Control, row: Row) -> Result<()> {
        if self.len() >= u32::MAX as usize {
            return Err(Stop::AllocationFailed { bytes: self.rows.bytes() as usize });
        }
        let weight = row.signed_weight;
        if weight < self.range.0 || weight > self.range.1 {
            self.range = (self.range.0.min(weight), self.range.1.max(weight));
        }
        let words = [row.ends[0], row.ends[1], weight.to_bits()].map(u64::to_ne_bytes);
        self.rows.write(control, words.as_flattened());
        control.tick(4)
    }

    #[inline]
    fn push_length(&mut self, control: &Control, length: usize) {
        self.fields.write(control, &[length.min(LONG.into()) as u8]);
        if bytes_of_length(length) > 1 {
            self.fields.write(control, &(length as u64).to_ne_bytes());
        }
    }

    /// Hands over all rows in blocks of up to `most`, each with the position of its first row.
    /// Those whose positions `visit` lists are added to `copy`.
    pub(crate) fn pass(
        &mut self,
        control: &Control,
        most: usize,
        mut copy: Option<&mut Self>,
        mut visit: impl FnMut(u32, &[Row], &mut Vec<u32>) -> Result<()>,
    ) -> Result<()> {
        control.count_spilling(1, 0);
        let (len, mut cursor) = (self.len(), self.cursor());
        let (mut first, mut block, mut kept) = (0, Vec::new(), Vec::new());
        while first < len {
            let bytes = cursor.spill.rows.read(control, (first * ROW_BYTES) as u64, ROW_BYTES);
            block.clear();
            block.extend(bytes.chunks_exact(ROW_BYTES).take(most).map(read_row));
            kept.clear();
            visit(first as u32, &block, &mut kept)?;
            if let Some(copy) = &mut copy {
                for &position in &kept {
                    cursor.copy(control, position, copy)?;
                }
            }
            first += block.len();
        }
        Ok(())
    }

    pub(crate) fn choose<'a>(&'a mut self, positions: Option<&'a [u32]>) -> Chosen<'a> {
        Chosen { spill: self, positions }
    }

    fn cursor(&mut self) -> Cursor<'_> {
        Cursor { spill: self, position: 0, offset: 0 }
    }
}

/// Reads the rows at rising positions.
struct Cursor<'a> {
    spill: &'a mut Spill,
    /// The first row whose fields have not been passed, and where they begin.
    position: u32,
    offset: u64,
}

impl Cursor<'_> {
    /// The row, and where its fields are.
    fn find(&mut self, control: &Control, position: u32) -> Result<(Row, Range<u64>)> {
        let (Spill { rows, fields, .. }, mut start) = (&mut *self.spill, self.offset);
        while fields.bytes() > 0 && self.position <= position {
            let length = read_length(fields.read(control, self.offset, 9));
            control.tick(2 + length / 16)?;
            start = self.offset + bytes_of_length(length) as u64;
            (self.position, self.offset) = (self.position + 1, start + length as u64);
        }
        // A row that is far from the last one is a read of its own.
        control.tick(32)?;
        let row = rows.read(control, u64::from(position) * ROW_BYTES as u64, ROW_BYTES);
        Ok((read_row(row), start..self.offset))
    }

    fn read_fields(
        &mut self,
        control: &Control,
        mut place: Range<u64>,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        while !place.is_empty() {
            let part = self.spill.fields.read(control, place.start, 1);
            let part = &part[..part.len().min((place.end - place.start) as usize)];
            control.tick(part.len() / 4)?;
            take(part)?;
            place.start += part.len() as u64;
        }
        Ok(())
    }

    fn copy(&mut self, control: &Control, position: u32, to: &mut Spill) -> Result<()> {
        let (row, place) = self.find(control, position)?;
        if !place.is_empty() {
            to.push_length(control, (place.end - place.start) as usize);
        }
        self.read_fields(control, place, |part| {
            to.fields.write(control, part);
            Ok(())
        })?;
        to.push_row(control, row)
    }
}

impl Chosen<'_> {
    pub fn count(&self) -> usize {
        self.positions.map_or(self.spill.len(), <[u32]>::len)
    }

    pub fn for_each(
        self,
        control: &Control,
        mut visit: impl FnMut(Row, Fields) -> Result<()>,
    ) -> Result<()> {
        control.count_spilling(1, 0);
        let (count, mut cursor, mut fields) = (self.count(), self.spill.cursor(), control.buf());
        for index in 0..count {
            let position = self.positions.map_or(index as u32, |positions| positions[index]);
            let (row, place) = cursor.find(control, position)?;
            fields.clear();
            cursor.read_fields(control, place, |part| fields.extend_from_slice(part))?;
            visit(row, Fields(&fields))?;
        }
        Ok(())
    }
}

#[inline]
fn word(bytes: &[u8]) -> u64 {
    u64::from_ne_bytes(*bytes.first_chunk().expect("it was written whole"))
}

#[inline]
fn read_row(bytes: &[u8]) -> Row {
    Row {
        ends: [word(bytes), word(&bytes[8..])],
        signed_weight: f64::from_bits(word(&bytes[16..])),
    }
}

#[inline]
fn read_length(bytes: &[u8]) -> usize {
    if bytes[0] == LONG { word(&bytes[1..]) as usize } else { bytes[0].into() }
}

#[inline]
fn bytes_of_length(length: usize) -> usize {
    if length < LONG.into() { 1 } else { 9 }
}

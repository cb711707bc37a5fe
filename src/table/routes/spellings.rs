//! The values of those rows that a key or a number would not print as the table has them.

use crate::pg::text::Text;
use crate::pg::types::{Storage, Type, Value};
use hpp_engine::{Buf, Control, Result};

pub struct Spellings {
    storage: Storage,
    bytes: Buf<u8>,
    /// A row's number, and where its bytes end. They begin where those before them end.
    rows: Buf<(u32, usize)>,
}

impl Spellings {
    pub fn new(control: &Control, type_: Type) -> Self {
        Self { storage: type_.storage(), bytes: control.buf(), rows: control.buf() }
    }

    /// For other rows of the same column.
    pub fn another(&self, control: &Control) -> Self {
        Self { storage: self.storage, bytes: control.buf(), rows: control.buf() }
    }

    /// Rows must come in their order.
    pub fn keep(&mut self, row: u32, value: Value) -> Result<()> {
        self.storage.with_image(value, |image| self.bytes.extend_from_slice(image))?;
        self.rows.push((row, self.bytes.len()))
    }

    /// Like `keep`, from what `image` gave.
    pub fn restore(&mut self, row: u32, image: &[u8]) -> Result<()> {
        self.bytes.extend_from_slice(image)?;
        self.rows.push((row, self.bytes.len()))
    }

    pub fn image(&self, row: u32) -> Option<&[u8]> {
        let place = self.rows.binary_search_by_key(&row, |kept| kept.0).ok()?;
        let start = place.checked_sub(1).map_or(0, |before| self.rows[before].1);
        Some(&self.bytes[start..self.rows[place].1])
    }

    pub fn print(&self, row: u32) -> Option<Text> {
        self.image(row).map(|image| self.storage.value_of(image).print())
    }
}

//! Strings of bytes, each kept once and numbered from zero.

use hpp_engine::runtime::Table;
use hpp_engine::{Buf, Control, Result};
use xxhash_rust::xxh3::xxh3_64;

pub struct Images {
    bytes: Buf<u8>,
    ends: Buf<usize>,
    /// Each number with part of its hash.
    numbers: Table<[u32; 2]>,
}

impl Images {
    pub fn new(control: &Control) -> Self {
        Self { bytes: control.buf(), ends: control.buf(), numbers: Table::new(control) }
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn total_bytes(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn get(&self, number: u32) -> &[u8] {
        let first = (number as usize).checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[first..self.ends[number as usize]]
    }

    #[inline]
    pub fn number(&mut self, control: &Control, image: &[u8]) -> Result<u32> {
        let spread = |&[_, hash]: &[u32; 2]| u64::from(hash) << 32 | u64::from(hash);
        let new = [self.count() as u32, xxh3_64(image) as u32];
        let is_it = |known: &[u32; 2]| known[1] == new[1] && self.get(known[0]) == image;
        if let Some([number, _]) = self.numbers.find(spread(&new), is_it) {
            return Ok(number);
        }
        // Nothing may fail once the change has begun.
        self.numbers.reserve(control, spread)?;
        self.ends.reserve(1)?;
        self.bytes.extend_from_slice(image)?;
        self.ends.push_reserved(self.bytes.len());
        self.numbers.insert(control, new, spread).map(|()| new[0])
    }
}

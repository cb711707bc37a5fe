//! A set of small numbers, one bit each.

use super::{Buf, Control, Result};

pub struct Bits(Buf<u64>);

impl Bits {
    /// An empty set for the numbers below `len`.
    pub fn new(control: &Control, len: usize) -> Result<Self> {
        control.filled(len.div_ceil(64), 0).map(Self)
    }

    #[inline]
    pub fn get(&self, number: u32) -> bool {
        self.0[number as usize / 64] >> (number % 64) & 1 == 1
    }

    #[inline]
    pub fn set(&mut self, number: u32) {
        self.0[number as usize / 64] |= 1 << (number % 64);
    }

    #[inline]
    pub fn toggle(&mut self, number: u32) {
        self.0[number as usize / 64] ^= 1 << (number % 64);
    }
}

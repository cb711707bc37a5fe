//! A set of small numbers that can be emptied at once.

use super::{Buf, Control, Result};

pub struct Stamps {
    /// Those that hold `stamp` are in the set.
    stamps: Buf<u32>,
    stamp: u32,
}

impl Stamps {
    /// An empty set for the numbers below `len`.
    pub fn new(control: &Control, len: usize) -> Result<Self> {
        Ok(Self { stamps: control.filled(len, 0)?, stamp: 1 })
    }

    pub fn clear(&mut self) {
        if self.stamp == u32::MAX {
            self.stamps.fill(0);
            self.stamp = 0;
        }
        self.stamp += 1;
    }

    #[inline]
    pub fn set(&mut self, number: u32) {
        self.stamps[number as usize] = self.stamp;
    }

    #[inline]
    pub fn get(&self, number: u32) -> bool {
        self.stamps[number as usize] == self.stamp
    }
}

//! Hands out the places of items that are sorted by their groups' numbers.
//!
//! All items are counted, and then each takes the next place of its group. There are fewer than 2^32.

use super::{Buf, Control, Result};
use std::ops::Range;

pub struct CountingSort(Buf<u32>);

impl CountingSort {
    pub fn new(control: &Control, groups: usize) -> Result<Self> {
        control.filled(groups + 2, 0).map(Self)
    }

    #[inline]
    pub fn count(&mut self, group: u32) {
        self.0[group as usize + 2] += 1;
    }

    /// Ends the counting, and returns how many there are.
    pub fn begin(&mut self, control: &Control) -> Result<usize> {
        for block in control.blocks(self.0.len() - 2) {
            block?.for_each(|group| self.0[group + 2] += self.0[group + 1]);
        }
        Ok(self.0[self.0.len() - 1] as usize)
    }

    #[inline]
    pub fn take(&mut self, group: u32) -> usize {
        self.0[group as usize + 1] += 1;
        self.0[group as usize + 1] as usize - 1
    }

    /// Once all have been. The group after the last is empty.
    #[inline]
    pub fn taken(&self, group: u32) -> Range<usize> {
        self.0[group as usize] as usize..self.0[group as usize + 1] as usize
    }
}

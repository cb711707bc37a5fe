//! Hash tables that are charged to a budget and can be cancelled while they grow.

use super::{Control, Reservation, Result, Stop};
use hashbrown::HashTable;

/// Multiplying by this spreads a number evenly over the upper bits.
pub const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

/// Spreads a number's bits evenly. No two numbers give the same result.
#[inline]
pub fn mix(value: u64) -> u64 {
    let value = (value ^ (value >> 32)).wrapping_mul(GOLDEN_RATIO);
    let value = (value ^ (value >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    value ^ (value >> 32)
}

/// A set of small entries, usually indexes into a `Buf`. The caller hashes and compares them.
pub struct Table<T> {
    entries: HashTable<T>,
    charge: Reservation,
}

impl<T: Copy> Table<T> {
    pub fn new(control: &Control) -> Self {
        Self { entries: HashTable::new(), charge: control.budget().reservation() }
    }

    #[inline(always)]
    pub fn find(&self, hash: u64, is_it: impl FnMut(&T) -> bool) -> Option<T> {
        self.entries.find(hash, is_it).copied()
    }

    /// Makes sure that the next `insert` cannot fail.
    #[inline]
    pub fn reserve(&mut self, control: &Control, hash_of: impl Fn(&T) -> u64) -> Result<()> {
        if self.entries.len() < self.entries.capacity() {
            return Ok(());
        }
        let capacity = (self.entries.len() * 3 / 2).max(14);
        let bytes = (capacity * 8 / 7).next_power_of_two() * (size_of::<T>() + 1);
        let mut larger = Self::new(control);
        larger.charge.resize(bytes)?;
        larger
            .entries
            .try_reserve(capacity, &hash_of)
            .map_err(|_| Stop::AllocationFailed { bytes })?;
        for entry in &self.entries {
            control.tick(8)?;
            larger.entries.insert_unique(hash_of(entry), *entry, &hash_of);
        }
        *self = larger;
        Ok(())
    }

    /// Adds an entry that is not there yet.
    #[inline]
    pub fn insert(
        &mut self,
        control: &Control,
        entry: T,
        hash_of: impl Fn(&T) -> u64,
    ) -> Result<()> {
        self.reserve(control, &hash_of)?;
        self.entries.insert_unique(hash_of(&entry), entry, hash_of);
        Ok(())
    }

    pub fn remove(&mut self, hash: u64, is_it: impl FnMut(&T) -> bool) {
        if let Ok(entry) = self.entries.find_entry(hash, is_it) {
            entry.remove();
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }
}

//! Finds ids that can be ordered but not hashed.
//!
//! A `BTreeSet` could neither take its order from a closure nor be charged to the budget.

use hpp_engine::{Buf, Control, Result};
use std::cmp::Ordering;

/// Short enough for an insertion to shift a whole chunk.
const MOST_IN_A_CHUNK: usize = 1024;

/// Entries in order, in chunks that are never empty. In each method `place` says how an entry
/// compares with the one wanted.
#[derive(Default)]
pub struct SortedList(Vec<Buf<u32>>);

impl SortedList {
    pub fn find(&self, place: impl Fn(u32) -> Ordering) -> Option<u32> {
        let chunk = self.0.get(self.chunk_for(&place))?;
        chunk.binary_search_by(|&entry| place(entry)).ok().map(|at| chunk[at])
    }

    pub fn insert(
        &mut self,
        control: &Control,
        entry: u32,
        place: impl Fn(u32) -> Ordering,
    ) -> Result<()> {
        let number = self.chunk_for(&place);
        let Some(chunk) = self.0.get_mut(number) else {
            self.0.push(control.filled(1, entry)?);
            return Ok(());
        };
        let at = chunk.partition_point(|&other| place(other).is_lt());
        chunk.push(entry)?;
        chunk[at..].rotate_right(1);
        if chunk.len() >= MOST_IN_A_CHUNK {
            let mut upper = control.buf();
            upper.extend_from_slice(&chunk[MOST_IN_A_CHUNK / 2..])?;
            chunk.truncate(MOST_IN_A_CHUNK / 2);
            self.0.insert(number + 1, upper);
        }
        Ok(())
    }

    fn chunk_for(&self, place: impl Fn(u32) -> Ordering) -> usize {
        self.0.partition_point(|chunk| place(chunk[0]).is_le()).saturating_sub(1)
    }
}

//! A max-heap whose memory is charged to a budget.

use super::{Budget, Reservation, Result, Stop};
use std::collections::BinaryHeap;

pub struct Heap<T> {
    items: BinaryHeap<T>,
    charge: Reservation,
}

impl<T: Ord> Heap<T> {
    pub fn new(budget: &Budget) -> Self {
        Self { items: BinaryHeap::new(), charge: budget.reservation() }
    }

    /// Makes room for one more item.
    #[inline]
    pub fn reserve(&mut self) -> Result<()> {
        let len = self.items.len();
        if len < self.items.capacity() {
            return Ok(());
        }
        let more = (len / 4).max(8);
        let bytes = (len + more) * size_of::<T>();
        self.charge.resize(bytes)?;
        self.items.try_reserve_exact(more).map_err(|_| Stop::AllocationFailed { bytes })
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.reserve()?;
        self.items.push(item);
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    #[inline]
    pub fn peek(&self) -> Option<&T> {
        self.items.peek()
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }
}

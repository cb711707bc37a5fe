//! A vector whose capacity is charged to a budget, and whose growth may fail.

use super::{Budget, Reservation, Result, Stop};
use std::ops::{Deref, DerefMut};

/// Past this size a buffer grows by an eighth, so that what is charged stays near what is used.
const DOUBLING_BYTES: usize = 1 << 16;

pub struct Buf<T> {
    items: Vec<T>,
    charge: Reservation,
}

impl<T> Buf<T> {
    pub fn new(budget: &Budget) -> Self {
        Self { items: Vec::new(), charge: budget.reservation() }
    }

    pub fn with_capacity(budget: &Budget, capacity: usize) -> Result<Self> {
        let mut buf = Self::new(budget);
        buf.grow_to(capacity)?;
        Ok(buf)
    }

    pub fn capacity(&self) -> usize {
        self.items.capacity()
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<()> {
        if more <= self.items.capacity() - self.items.len() { Ok(()) } else { self.grow_by(more) }
    }

    #[cold]
    fn grow_by(&mut self, more: usize) -> Result<()> {
        let capacity = self.items.capacity();
        let small = capacity * size_of::<T>() < DOUBLING_BYTES;
        let step = if small { capacity.max(8) } else { capacity / 8 };
        let affordable = self.charge.budget().available() / size_of::<T>().max(1);
        let needed = self.items.len().saturating_add(more);
        self.grow_to(needed.max(capacity + step.min(affordable / 2)))
    }

    fn grow_to(&mut self, capacity: usize) -> Result<()> {
        let bytes = capacity.saturating_mul(size_of::<T>());
        self.charge.resize(bytes)?;
        self.items.try_reserve_exact(capacity - self.items.len()).map_err(|_| {
            self.charge.shrink(self.items.capacity() * size_of::<T>());
            Stop::AllocationFailed { bytes }
        })
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.reserve(1)?;
        self.items.push(item);
        Ok(())
    }

    /// For code that must not allocate. Panics if the buffer is full.
    #[inline]
    pub fn push_reserved(&mut self, item: T) {
        assert!(self.items.len() < self.items.capacity(), "a reserved buffer is full");
        self.items.push(item);
    }

    /// Moves the contents out, leaving an empty buffer.
    pub fn take(&mut self) -> Self {
        let empty = Self::new(self.charge.budget());
        std::mem::replace(self, empty)
    }

    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<()> {
        let mut items = items.into_iter();
        let (least, most) = items.size_hint();
        self.reserve(least)?;
        if most == Some(least) {
            self.items.extend(items);
            return Ok(());
        }
        items.try_for_each(|item| self.push(item))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    pub fn swap_remove(&mut self, index: usize) -> T {
        self.items.swap_remove(index)
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }

    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.items.retain(keep);
    }

    pub fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
        self.charge.shrink(self.items.capacity() * size_of::<T>());
    }
}

impl<T: Clone> Buf<T> {
    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) -> Result<()> {
        self.reserve(items.len())?;
        self.items.extend_from_slice(items);
        Ok(())
    }

    /// For code that must not allocate. Panics if there is no room.
    pub fn resize_reserved(&mut self, len: usize, value: T) {
        assert!(len <= self.items.capacity(), "a reserved buffer is full");
        self.items.resize(len, value);
    }

    /// Cannot be cancelled: `Control::filled` is for large buffers.
    pub fn resize(&mut self, len: usize, value: T) -> Result<()> {
        self.reserve(len.saturating_sub(self.items.len()))?;
        self.items.resize(len, value);
        Ok(())
    }
}

impl<T> Deref for Buf<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buf<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

//! The account that large allocations are charged to.

use super::{Result, Stop};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A limit in bytes. Clones share one account.
#[derive(Clone)]
pub struct Budget(Arc<Account>);

struct Account {
    limit: usize,
    used: AtomicUsize,
    peak: AtomicUsize,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        Self(Arc::new(Account { limit, used: AtomicUsize::new(0), peak: AtomicUsize::new(0) }))
    }

    pub fn available(&self) -> usize {
        self.0.limit.saturating_sub(self.0.used.load(Relaxed))
    }

    pub fn peak(&self) -> usize {
        self.0.peak.load(Relaxed)
    }

    /// An empty charge, to be resized.
    pub fn reservation(&self) -> Reservation {
        Reservation { budget: self.clone(), bytes: 0 }
    }
}

/// Bytes charged to a budget until this is dropped.
pub struct Reservation {
    budget: Budget,
    bytes: usize,
}

impl Reservation {
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn resize(&mut self, bytes: usize) -> Result<()> {
        if bytes <= self.bytes {
            self.shrink(bytes);
            return Ok(());
        }
        let account = &self.budget.0;
        let more = bytes - self.bytes;
        let within_limit = |used: usize| used.checked_add(more).filter(|&all| all <= account.limit);
        let before = account
            .used
            .fetch_update(Relaxed, Relaxed, within_limit)
            .map_err(|used| Stop::MemoryLimit { needed: used.saturating_add(more) })?;
        account.peak.fetch_max(before + more, Relaxed);
        self.bytes = bytes;
        Ok(())
    }

    pub fn shrink(&mut self, bytes: usize) {
        let freed = self.bytes.saturating_sub(bytes);
        self.budget.0.used.fetch_sub(freed, Relaxed);
        self.bytes -= freed;
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shrink(0);
    }
}

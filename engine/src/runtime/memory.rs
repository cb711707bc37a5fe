//! The account that large allocations are charged to.

use super::{Result, Stop};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// A limit in bytes. Clones share one account.
#[derive(Clone)]
pub struct Budget(Arc<Account>);

struct Account {
    limit: usize,
    used: AtomicUsize,
    peak: AtomicUsize,
    has_refused: AtomicBool,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        let (used, peak, has_refused) = Default::default();
        Self(Arc::new(Account { limit, used, peak, has_refused }))
    }

    pub fn limit(&self) -> usize {
        self.0.limit
    }

    pub fn used(&self) -> usize {
        self.0.used.load(Relaxed)
    }

    /// Forgets the peak and the refusals so far, for a new call on what an earlier one left.
    pub fn begin_again(&self) {
        self.0.peak.store(self.used(), Relaxed);
        self.0.has_refused.store(false, Relaxed);
    }

    /// Whether a search may have gone another way than it would have with more room. Searches
    /// size their tables as shares of what is available, down to a twelfth of it.
    pub fn was_tight(&self) -> bool {
        self.0.has_refused.load(Relaxed) || self.peak() - self.used() > self.available() / 16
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
            .inspect_err(|_| account.has_refused.store(true, Relaxed))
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

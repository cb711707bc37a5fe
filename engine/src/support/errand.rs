//! Serial work that another thread may do while the caller does something else.
//!
//! An errand goes in slices, and begins one only while its work is below an allowance. Afterwards
//! the caller does whatever is left of that allowance, so the outcome is the same however far the
//! other thread came, or if there was none.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

pub trait Errand: Send + 'static {
    /// Works for a millisecond or so. It must not allocate.
    fn slice(&mut self);

    /// The work done so far, or `None` once it is finished.
    fn work(&self) -> Option<u64>;
}

/// An errand that is out of its owner's hands. The flags are here for threads to steer it by.
pub struct Lent<E: ?Sized = dyn Slot> {
    allowance: AtomicU64,
    /// What it had done after its last slice.
    work: AtomicU64,
    is_running: AtomicBool,
    slot: E,
}

/// Holds an errand of any type until that is taken back.
pub trait Slot: Send + Sync {
    /// Does a slice and returns the errand's work, unless it is finished or gone.
    fn slice(&self) -> Option<u64>;
}

impl<E: Errand> Slot for Mutex<Option<E>> {
    fn slice(&self) -> Option<u64> {
        let mut slot = self.lock().ok()?;
        let errand = slot.as_mut()?;
        errand.slice();
        errand.work()
    }
}

impl<E: Errand> Lent<Mutex<Option<E>>> {
    pub fn new(errand: E) -> Self {
        Self {
            allowance: AtomicU64::new(0),
            work: AtomicU64::new(errand.work().unwrap_or(u64::MAX)),
            is_running: AtomicBool::new(false),
            slot: Mutex::new(Some(errand)),
        }
    }

    /// Waits for the slice under way. If a slice has panicked, so does this.
    pub fn take_back(&self) -> E {
        self.allow(0);
        let errand = self.slot.lock().ok().and_then(|mut slot| slot.take());
        errand.expect("an errand failed on another thread")
    }
}

impl<S: Slot + ?Sized> Lent<S> {
    pub fn allow(&self, work: u64) {
        self.allowance.store(work, SeqCst);
    }

    pub fn is_running(&self) -> bool {
        self.is_running.load(SeqCst)
    }

    fn is_behind(&self) -> bool {
        self.work.load(SeqCst) < self.allowance.load(SeqCst)
    }

    /// Returns true if it is in want of a thread, which the caller must then have call `run`.
    pub fn claim(&self) -> bool {
        !self.is_running() && self.is_behind() && !self.is_running.swap(true, SeqCst)
    }

    pub fn run(&self) {
        while self.is_behind() {
            self.work.store(self.slot.slice().unwrap_or(u64::MAX), SeqCst);
        }
        self.is_running.store(false, SeqCst);
    }
}

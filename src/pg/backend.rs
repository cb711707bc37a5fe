//! The backend process: its interrupts, signals and settings.

use pgrx::pg_sys;
use std::mem::MaybeUninit;

pub fn interrupt_pending() -> bool {
    // SAFETY: both are plain integers; a signal handler writes the first, hence the volatile read.
    unsafe {
        (&raw const pg_sys::InterruptPending).read_volatile() != 0
            && pg_sys::InterruptHoldoffCount == 0
    }
}

/// May raise an error or end the process, so no other thread may be running.
pub fn check_for_interrupts() {
    if interrupt_pending() {
        // SAFETY: this is what CHECK_FOR_INTERRUPTS does.
        unsafe { pg_sys::ProcessInterrupts() }
    }
}

/// Threads started by `start` inherit a mask that keeps PostgreSQL's signal handlers off them.
pub fn with_signals_blocked(start: &mut dyn FnMut()) {
    struct Restore(libc::sigset_t);
    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: the set is the mask that was saved below.
            unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, std::ptr::null_mut()) };
        }
    }
    let (mut all, mut before) = (MaybeUninit::zeroed(), MaybeUninit::zeroed());
    // SAFETY: both sets are valid to write, and all zeros is a valid set.
    let _restore = unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), before.as_mut_ptr());
        Restore(before.assume_init())
    };
    start();
}

pub fn max_parallel_workers_per_gather() -> usize {
    // SAFETY: a setting that only this thread writes.
    unsafe { pg_sys::max_parallel_workers_per_gather as usize }
}

pub fn sequential_scans_enabled() -> bool {
    // SAFETY: a setting that only this thread writes.
    unsafe { pg_sys::enable_seqscan }
}

/// Makes the transaction read-only until it is dropped.
pub struct ReadOnly {
    before: bool,
}

impl ReadOnly {
    pub fn begin() -> Self {
        // SAFETY: a flag of this thread, which may be raised at any time.
        Self { before: unsafe { (&raw mut pg_sys::XactReadOnly).replace(true) } }
    }
}

impl Drop for ReadOnly {
    fn drop(&mut self) {
        // SAFETY: puts back the value that the transaction had.
        unsafe { pg_sys::XactReadOnly = self.before }
    }
}

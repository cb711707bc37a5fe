//! The backend process: its interrupts, signals and settings.
//!
//! pgrx's `check_for_interrupts!` cannot say that one is pending without handling it, and the
//! search's threads must be joined in between.

use nix::sys::signal::{SigSet, SigmaskHow};
use pgrx::pg_sys;
use std::ffi::CStr;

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
    let before =
        SigSet::all().thread_swap_mask(SigmaskHow::SIG_SETMASK).expect("the mask is valid");
    scopeguard::defer!(before.thread_set_mask().expect("the mask is valid"));
    start();
}

/// Makes an unknown setting under `prefix` an error.
pub fn reserve_setting_prefix(prefix: &CStr) {
    // SAFETY: the argument is a terminated string, which is copied.
    unsafe { pg_sys::MarkGUCPrefixReserved(prefix.as_ptr()) }
}

/// When the client's current statement arrived.
pub fn statement_start() -> i64 {
    // SAFETY: it only reads a variable of this thread.
    unsafe { pg_sys::GetCurrentStatementStartTimestamp() }
}

/// Grows whenever this backend learns of a change to the catalogs by another.
pub fn catalog_changes() -> u64 {
    // SAFETY: a variable that only this thread writes.
    unsafe { pg_sys::SharedInvalidMessageCounter }
}

/// Whether `DateStyle` prints the day before the month.
pub fn prints_day_first() -> bool {
    // SAFETY: a setting that only this thread writes.
    unsafe { pg_sys::DateOrder == pg_sys::DATEORDER_DMY as i32 }
}

/// Runs `print` with floats in all the digits that tell them apart.
pub fn with_exact_floats<T>(print: impl FnOnce() -> T) -> T {
    // SAFETY: a setting that only this thread uses, which is put back on every way out.
    unsafe {
        let digits = (&raw mut pg_sys::extra_float_digits).replace(1);
        scopeguard::defer!(pg_sys::extra_float_digits = digits);
        print()
    }
}

/// Runs `work` under these settings. After an error the abort puts the old ones back.
pub fn with_settings<T>(settings: &[(&CStr, &CStr)], work: impl FnOnce() -> T) -> T {
    // SAFETY: the strings are terminated, and the level that is opened here is closed.
    unsafe {
        let level = pg_sys::NewGUCNestLevel();
        for (name, value) in settings {
            pg_sys::set_config_option(
                name.as_ptr(),
                value.as_ptr(),
                pg_sys::GucContext::PGC_USERSET,
                pg_sys::GucSource::PGC_S_SESSION,
                pg_sys::GucAction::GUC_ACTION_SAVE,
                true,
                0,
                false,
            );
        }
        let result = work();
        pg_sys::AtEOXact_GUC(true, level);
        result
    }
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

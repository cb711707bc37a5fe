//! Keeps a subtransaction of ours from costing a standby's client its connection.
//!
//! A conflict with recovery cancels a statement, but ends a connection that is in a subtransaction,
//! which might catch the error. So the conflict's signal is held back until ours has ended.

use super::backend::check_for_interrupts;
use super::report::{Code, Report};
use super::signals::{Tap, set_cancel};
use pgrx::pg_sys;
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

/// Recovery signals again every few milliseconds. A query that catches each cancel must not hold
/// it up for ever.
const MOST_HELD: u32 = 1000;

static SIGNALS: Tap = Tap::new(libc::SIGUSR1);
static HELD: AtomicU32 = AtomicU32::new(0);

// pgrx's guard is not fit for a signal.
unsafe extern "C" {
    fn HoldingBufferPinThatDelaysRecovery() -> bool;
}

/// `subtransaction` begins one, and ends it on every way out.
pub(super) fn with_conflicts_held(subtransaction: Box<dyn FnOnce() -> bool + '_>) -> bool {
    // SAFETY: both only read the backend's state.
    if unsafe { !pg_sys::RecoveryInProgress() || pg_sys::IsSubTransaction() } {
        return subtransaction();
    }
    // SAFETY: the handler only reads and sets flags, as PostgreSQL's own does.
    let outcome =
        unsafe { SIGNALS.during(hold, || catch_unwind(AssertUnwindSafe(subtransaction))) };
    if HELD.swap(0, SeqCst) == 0 {
        return outcome.unwrap_or_else(|panic| resume_unwind(panic));
    }
    set_cancel(false);
    // SAFETY: the subtransaction has been cleaned up, and PostgreSQL's handler is back in place.
    unsafe {
        pg_sys::FlushErrorState();
        libc::raise(libc::SIGUSR1);
    }
    check_for_interrupts();
    // The conflict was over a pin, which went with the subtransaction.
    let message = "canceling statement due to conflict with recovery";
    Report::new(Code::ERRCODE_T_R_SERIALIZATION_FAILURE, message).hint("Run it again.").raise()
}

extern "C" fn hold(_: c_int) {
    // SAFETY: a backend has its entry, in which recovery sets the flag before it signals. The pins
    // are looked at only while recovery waits for one.
    let is_conflict = unsafe {
        (&raw const (*pg_sys::MyProc).recoveryConflictPending).read_volatile()
            || HoldingBufferPinThatDelaysRecovery()
    };
    if is_conflict && HELD.fetch_add(1, SeqCst) < MOST_HELD {
        set_cancel(true);
    } else {
        SIGNALS.pass_on();
    }
}

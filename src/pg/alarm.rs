//! Cuts PostgreSQL's own work short at a deadline, as `statement_timeout` does, but goes on after.
//!
//! A query that sorts, sleeps or waits for a lock hands over no row at which to look at the clock.

use super::report::Code;
use super::signals::{Tap, set_cancel};
use super::{foreign, subtransaction};
use pgrx::pg_sys::{self, ffi::pg_guard_ffi_boundary};
use std::cell::{Cell, OnceCell};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Instant;

/// Any number from `USER_TIMEOUT` on, which differs between versions, asks for a free timer.
const ANY_FREE_TIMER: c_int = 20;

// pgrx has no bindings for utils/timeout.h.
unsafe extern "C-unwind" {
    fn RegisterTimeout(timer: c_int, handler: extern "C" fn()) -> c_int;
    fn enable_timeout_after(timer: c_int, milliseconds: c_int);
    fn disable_timeout(timer: c_int, keep_indicator: bool);
}

/// Whether the alarm has asked for a cancel.
static HAS_RUNG: AtomicBool = AtomicBool::new(false);
/// Whether anyone else has: a user, `statement_timeout` and `lock_timeout` all send this signal.
static IS_CANCELLED: AtomicBool = AtomicBool::new(false);
static CANCELS: Tap = Tap::new(libc::SIGINT);
/// Whether the work has used a foreign table. A cancel can leave postgres_fdw unsure of the remote
/// transaction, and it then refuses to commit the caller's.
static IS_MUTED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static TIMER: OnceCell<c_int> = const { OnceCell::new() };
    /// The earliest deadline of the calls that are under way, as one may read from another.
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Runs `work`, unless `deadline` comes first. Then `work` unwinds, and the result is `None`.
pub fn until<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> Option<T> {
    let outer = DEADLINE.get();
    let is_first = deadline.is_some_and(|own| outer.is_none_or(|outer| own < outer));
    if !is_first || HAS_RUNG.load(SeqCst) || !subtransaction::is_possible() {
        return Some(work());
    }
    if outer.is_none() {
        foreign::watch(mute);
        IS_MUTED.store(false, SeqCst);
        IS_CANCELLED.store(false, SeqCst);
    }
    let has_rung = Cell::new(false);
    let is_ours = || has_rung.get() && !IS_CANCELLED.load(SeqCst);
    let _outer = scopeguard::guard(outer, set);
    let timed_work = || {
        let _off = scopeguard::guard((), |()| {
            set(None);
            take_back_cancel();
            has_rung.set(HAS_RUNG.swap(false, SeqCst));
        });
        set(deadline);
        work()
    };
    let attempt = || {
        subtransaction::attempt(timed_work, |code| {
            code == Code::ERRCODE_QUERY_CANCELED && is_ours()
        })
    };
    // SAFETY: the handler sets a flag, and calls PostgreSQL's.
    let result = unsafe { CANCELS.during(note_cancel, attempt) };
    // A function in the query may have caught the cancel, and so have left out rows.
    result.filter(|_| !has_rung.get())
}

/// The cancel that the alarm asked for may not have been taken yet.
fn take_back_cancel() {
    if HAS_RUNG.load(SeqCst) && !IS_CANCELLED.load(SeqCst) {
        set_cancel(false);
        if IS_CANCELLED.load(SeqCst) {
            set_cancel(true);
        }
    }
}

fn mute() {
    IS_MUTED.store(true, SeqCst);
    take_back_cancel();
}

extern "C" fn note_cancel(_: c_int) {
    IS_CANCELLED.store(true, SeqCst);
    CANCELS.pass_on();
}

fn set(deadline: Option<Instant>) {
    DEADLINE.set(deadline);
    let delay = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let milliseconds = delay.and_then(|delay| c_int::try_from(delay.as_millis() + 1).ok());
    // SAFETY: the handler is fit to run in a signal, and the timer is the one registered for it.
    // The guarded closures own nothing.
    unsafe {
        let register = || pg_guard_ffi_boundary(|| RegisterTimeout(ANY_FREE_TIMER, ring));
        let timer = TIMER.with(|timer| *timer.get_or_init(register));
        pg_guard_ffi_boundary(|| match milliseconds {
            Some(milliseconds) => enable_timeout_after(timer, milliseconds),
            None => disable_timeout(timer, false),
        });
    }
}

/// Runs in the signal handler.
extern "C" fn ring() {
    // SAFETY: a plain flag, which signal handlers write.
    let is_pending = unsafe { (&raw const pg_sys::QueryCancelPending).read_volatile() != 0 };
    // A cancel that is already on its way is the user's, and must stay an error.
    if !is_pending && !IS_MUTED.load(SeqCst) {
        HAS_RUNG.store(true, SeqCst);
        set_cancel(true);
    }
}

//! Cuts PostgreSQL's own work short at a deadline, as `statement_timeout` does, but goes on after.
//!
//! A query that sorts, sleeps or waits for a lock hands over no row at which to look at the clock.

use super::report::Code;
use super::subtransaction;
use pgrx::pg_sys::{self, ffi::pg_guard_ffi_boundary};
use std::cell::{Cell, OnceCell};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Instant;

const STATEMENT_TIMEOUT: c_int = 3;
/// Any number from `USER_TIMEOUT` on, which differs between versions, asks for a free timer.
const ANY_FREE_TIMER: c_int = 20;

// pgrx has no bindings for utils/timeout.h.
unsafe extern "C-unwind" {
    fn RegisterTimeout(timer: c_int, handler: extern "C" fn()) -> c_int;
    fn enable_timeout_after(timer: c_int, milliseconds: c_int);
    fn disable_timeout(timer: c_int, keep_indicator: bool);
    fn get_timeout_active(timer: c_int) -> bool;
}

/// Whether the alarm has asked for a cancel.
static HAS_RUNG: AtomicBool = AtomicBool::new(false);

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
    let had_timeout = statement_timeout_is_running();
    let was_ours = Cell::new(false);
    let _outer = scopeguard::guard(outer, set);
    let timed_work = || {
        let _off = scopeguard::guard((), |()| {
            set(None);
            let timed_out = had_timeout && !statement_timeout_is_running();
            was_ours.set(HAS_RUNG.swap(false, SeqCst) && !timed_out);
            if was_ours.get() {
                // SAFETY: a plain flag. The cancel that the alarm asked for may not have been
                // taken.
                unsafe { (&raw mut pg_sys::QueryCancelPending).write_volatile(0) }
            }
        });
        set(deadline);
        work()
    };
    subtransaction::attempt(timed_work, |code| {
        code == Code::ERRCODE_QUERY_CANCELED && was_ours.get()
    })
    // A function in the query may have caught the cancel, and so have left out rows.
    .filter(|_| !was_ours.get())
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

fn statement_timeout_is_running() -> bool {
    // SAFETY: it only reads a flag.
    unsafe { get_timeout_active(STATEMENT_TIMEOUT) }
}

/// Runs in the signal handler, which also wakes the backend.
extern "C" fn ring() {
    // SAFETY: these flags are there to be set by signal handlers.
    unsafe {
        // A cancel that is already on its way is the user's, and must stay an error.
        if (&raw const pg_sys::QueryCancelPending).read_volatile() == 0 {
            HAS_RUNG.store(true, SeqCst);
            (&raw mut pg_sys::QueryCancelPending).write_volatile(1);
            (&raw mut pg_sys::InterruptPending).write_volatile(1);
        }
    }
}

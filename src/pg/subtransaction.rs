//! Goes on after an error, which PostgreSQL allows only once a subtransaction has been rolled back.
//!
//! pgrx's `PgTryBuilder` catches an error, but leaves its locks, pins and scans behind.

use super::recovery::with_conflicts_held;
use super::report::Code;
use pgrx::pg_sys::{self, panic::CaughtError};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Not in a parallel query, which only a mislabelled function around ours could be part of.
pub fn is_possible() -> bool {
    // SAFETY: it only reads the transaction's state.
    unsafe { !pg_sys::IsInParallelMode() }
}

/// Runs `work`. An error that `is_expected` gives `None`, and any other is raised.
pub fn attempt<T>(work: impl FnOnce() -> T, is_expected: impl Fn(Code) -> bool) -> Option<T> {
    let mut result = None;
    // Each call of PostgreSQL inlines a guard of kilobytes, so those are kept out of generic code.
    let work = Box::new(|| result = Some(work()));
    let is_done = with_conflicts_held(Box::new(|| run(work, &is_expected)));
    result.filter(|_| is_done)
}

fn run(work: Box<dyn FnOnce() + '_>, is_expected: &dyn Fn(Code) -> bool) -> bool {
    // SAFETY: these are the steps of a PL/pgSQL block with a handler. The subtransaction is ended
    // on every way out, and the caller's memory context and resource owner outlive it.
    unsafe {
        let (memory, owner) = (pg_sys::CurrentMemoryContext, pg_sys::CurrentResourceOwner);
        let _restore = scopeguard::guard((), |()| {
            pg_sys::CurrentMemoryContext = memory;
            pg_sys::CurrentResourceOwner = owner;
        });
        pg_sys::BeginInternalSubTransaction(std::ptr::null());
        pg_sys::CurrentMemoryContext = memory;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            work();
            pg_sys::ReleaseCurrentSubTransaction();
        }));
        let Err(panic) = outcome else { return true };
        pg_sys::CurrentMemoryContext = memory;
        pg_sys::RollbackAndReleaseCurrentSubTransaction();
        match panic.downcast_ref() {
            Some(CaughtError::PostgresError(error)) if is_expected(error.sql_error_code()) => {
                pg_sys::FlushErrorState();
                false
            }
            _ => resume_unwind(panic),
        }
    }
}

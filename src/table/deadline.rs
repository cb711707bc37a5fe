//! Keeps the reading of a table within `time_limit`.

use crate::pg::alarm;
use hpp_engine::{Control, Result, Stop};
use std::time::{Duration, Instant};

/// Under a time limit, a scan may overrun by this much, and the search then gets this much more.
const GRACE: Duration = Duration::from_millis(50);
/// A query that hands over rows stops by itself within this time, which is cheaper than a cancel.
const ALARM_DELAY: Duration = Duration::from_millis(10);

/// Runs work of PostgreSQL's, which may hand over no row for long. `None` if that outlasts
/// `deadline`.
pub fn before<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> Option<T> {
    alarm::until(deadline.and_then(|deadline| deadline.checked_add(GRACE + ALARM_DELAY)), work)
}

pub fn in_time<T>(control: &Control, work: impl FnOnce() -> Result<T>) -> Result<T> {
    // PostgreSQL handles interrupts itself while it plans and runs a query.
    control.join_threads();
    let deadline = control.deadline();
    before(deadline, work).unwrap_or_else(|| {
        control.set_deadline(deadline);
        Err(Stop::TimeUp)
    })
}

/// Runs a scan of the whole table, and leaves the search some time after it.
pub fn with_grace<T>(control: &Control, scan: impl FnOnce() -> Result<T>) -> Result<T> {
    let deadline = control.deadline();
    control.set_deadline(deadline.and_then(|deadline| deadline.checked_add(GRACE)));
    let scanned = scan()?;
    control.set_deadline(deadline.map(|deadline| deadline.max(Instant::now() + GRACE)));
    Ok(scanned)
}

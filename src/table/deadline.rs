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

/// `None` if the work was cancelled. What it has read by then may lack any rows.
pub fn unless_cancelled<T>(control: &Control, work: impl FnOnce() -> T) -> Option<T> {
    // PostgreSQL handles interrupts itself while it plans and runs a query.
    control.join_threads();
    let deadline = control.deadline();
    before(deadline, work).or_else(|| {
        control.set_deadline(deadline);
        None
    })
}

/// For work that leaves nothing behind but its result.
pub fn in_time<T>(control: &Control, work: impl FnOnce() -> Result<T>) -> Result<T> {
    unless_cancelled(control, work).unwrap_or(Err(Stop::TimeUp))
}

/// Before a query, as one that uses a foreign table is not cancelled.
pub fn check(control: &Control) -> Result<()> {
    let is_late = control.deadline().is_some_and(|deadline| deadline.elapsed() > GRACE);
    if is_late { Err(Stop::TimeUp) } else { Ok(()) }
}

/// Runs a scan of the whole table, and leaves the search some time after it.
pub fn with_grace<T>(control: &Control, scan: impl FnOnce() -> Result<T>) -> Result<T> {
    check(control)?;
    let deadline = control.deadline();
    control.set_deadline(deadline.and_then(|deadline| deadline.checked_add(GRACE)));
    // A scan that is cut short is lost, so a share of the time must not end it.
    let scanned = control.without_share(scan)?;
    control.set_deadline(deadline.map(|deadline| deadline.max(Instant::now() + GRACE)));
    Ok(scanned)
}

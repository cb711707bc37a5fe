//! Shares the time up to a deadline among searches.
//!
//! Until the call is in a hurry, searches run as they would without a deadline.

use crate::runtime::{Control, Result, Stop};
use std::time::Instant;

/// The end of one of `shares` equal parts of the time left. `None` if that is the deadline itself.
pub fn share_of_time(control: &Control, shares: usize) -> Option<Instant> {
    let hurry = control.start_of_hurry().filter(|_| shares > 1)?;
    if !control.is_hurried() {
        return Some(hurry);
    }
    let (deadline, now) = (control.end_of_share()?, Instant::now());
    Some(now + deadline.saturating_duration_since(now) / u32::try_from(shares).unwrap_or(u32::MAX))
}

/// The end of two thirds of the time left, unless the call is to run as if it had no deadline.
pub fn most_of_time(control: &Control) -> Option<Instant> {
    let (end, now) = (control.start_of_hurry().and(control.end_of_share())?, Instant::now());
    Some(end - end.saturating_duration_since(now) / 3)
}

/// Calls `search(index)` until each of `count` searches is complete, as it returns, or time is up.
/// In a hurry, all have a share of half the time left before any has more.
pub fn take_turns(
    control: &Control,
    count: usize,
    mut search: impl FnMut(usize) -> Result<bool>,
) -> Result<()> {
    let mut open = control.without_deadline(|| control.tabulate(count, |index| index))?;
    let mut spare = count.saturating_sub(1);
    while !open.is_empty() {
        let turn = open.take();
        for (before, &index) in turn.iter().enumerate() {
            let left = turn.len() - before;
            control.set_groups(count - open.len() - left, count);
            match control.with_share(share_of_time(control, left + spare), || search(index)) {
                Ok(true) => continue,
                Ok(false) | Err(Stop::TimeUp) => open.push(index)?,
                Err(stop) => return Err(stop),
            }
            if control.poll().is_err() {
                return Ok(());
            }
        }
        spare = 0;
    }
    Ok(())
}

/// A hurry changes which ties are found, and a deadline that is met must change nothing. So a search
/// that was completed in a hurry is run again without.
pub fn unhurried<T>(
    control: &Control,
    mut search: impl FnMut() -> Result<T>,
    is_complete: impl Fn(&T) -> bool,
) -> Result<T> {
    let hurries = control.hurries();
    let first = search()?;
    if control.hurries() == hurries || !is_complete(&first) {
        return Ok(first);
    }
    Ok(control.without_hurry(search).ok().filter(is_complete).unwrap_or(first))
}

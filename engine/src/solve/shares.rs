//! Shares the time up to a deadline among searches.

use crate::runtime::Control;
use std::time::Instant;

/// The end of one of `shares` equal parts of the time left. `None` if that is the deadline itself.
pub fn share_of_time(control: &Control, shares: usize) -> Option<Instant> {
    let (deadline, now) = (control.end_of_share().filter(|_| shares > 1)?, Instant::now());
    Some(now + deadline.saturating_duration_since(now) / u32::try_from(shares).unwrap_or(u32::MAX))
}

/// For rows that each depend on those above. While those are proven a row may use half the time
/// left; after that they share it evenly.
pub fn row_by_row_share(control: &Control, rows_left: usize, are_proven: bool) -> Option<Instant> {
    share_of_time(control, if are_proven { rows_left.min(2) } else { rows_left })
}

/// Calls `search(index)` until each of `count` searches is complete, as it returns, or time is up.
/// Under a deadline, all have a share of the first half before any has more.
pub fn take_turns<E>(
    control: &Control,
    count: usize,
    mut search: impl FnMut(usize) -> Result<bool, E>,
) -> Result<(), E> {
    let mut open: Vec<_> = (0..count).collect();
    for spare in [count.saturating_sub(1), 0] {
        let mut left = open.len();
        for index in std::mem::take(&mut open) {
            control.set_groups(count - open.len() - left, count);
            if !control.with_share(share_of_time(control, left + spare), || search(index))? {
                open.push(index);
            }
            left -= 1;
        }
    }
    Ok(())
}

//! An in-place sort that can be cancelled, and a search in what is sorted.

use super::{Buf, Control, Result, mix};
use std::cmp::Ordering;
use std::ops::Range;

/// The standard library sorts a slice this long in a few milliseconds.
const UNINTERRUPTED: usize = 1 << 15;
const PIVOT_SAMPLE: usize = 31;

/// Sorts unstably: splits `items` around pivots until the standard sort can finish each part.
pub fn sort_by<T: Copy>(
    control: &Control,
    mut items: &mut [T],
    compare: &impl Fn(&T, &T) -> Ordering,
) -> Result<()> {
    while items.len() > UNINTERRUPTED {
        let mut sample: [T; PIVOT_SAMPLE] =
            std::array::from_fn(|i| items[mix((items.len() + i) as u64) as usize % items.len()]);
        // A selection would be compiled once more for every order, and is no quicker on so few.
        sample.sort_unstable_by(compare);
        let pivot = sample[PIVOT_SAMPLE / 2];
        let below = move_to_front(control, items, |item| compare(item, &pivot).is_lt())?;
        let (low, mut high) = items.split_at_mut(below);
        if below < high.len() / 8 {
            // A lopsided split suggests many copies of the pivot, which need no more sorting.
            let copies = move_to_front(control, high, |item| compare(item, &pivot).is_eq())?;
            high = &mut high[copies..];
        }
        // Recursing into the shorter part keeps the stack logarithmic.
        let (shorter, longer) = if low.len() < high.len() { (low, high) } else { (high, low) };
        sort_by(control, shorter, compare)?;
        items = longer;
    }
    items.sort_unstable_by(compare);
    control.tick(items.len() * 16)
}

/// Also drops repeats.
pub fn sort_distinct<T: Copy + Ord>(control: &Control, items: &mut Buf<T>) -> Result<()> {
    sort_by(control, items, &Ord::cmp)?;
    let mut kept = 0;
    for block in control.blocks(items.len()) {
        for index in block? {
            items[kept] = items[index];
            kept += usize::from(kept == 0 || items[kept - 1] != items[kept]);
        }
    }
    items.truncate(kept);
    Ok(())
}

fn move_to_front<T>(
    control: &Control,
    items: &mut [T],
    wanted: impl Fn(&T) -> bool,
) -> Result<usize> {
    let mut front = 0;
    for block in control.blocks(items.len()) {
        for index in block? {
            let is_wanted = wanted(&items[index]);
            items.swap(front, index);
            front += usize::from(is_wanted);
        }
    }
    Ok(front)
}

/// The first of `numbers` for which `holds` is false, given that it is then false for the rest.
pub fn partition_point(numbers: Range<u32>, holds: impl Fn(u32) -> bool) -> u32 {
    let Range { start: mut low, end: mut high } = numbers;
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if holds(middle) { (middle + 1, high) } else { (low, middle) };
    }
    low
}

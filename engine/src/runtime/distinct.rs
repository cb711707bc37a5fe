//! Sorting that also drops repeats.

use super::{Buf, Control, Result, sort_by};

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

//! Aspiration search: aiming high first finds the best paths soon, and they make the last pass
//! cheap.

use crate::model::search::Search;
use crate::runtime::Result;
use crate::tuning::{self, Technique};

/// Calls `list` for aims that fall from `top` to the `floor`, which may rise meanwhile. It is to
/// offer all that beats the aim, or return false to give up. Returns whether the floor was reached.
pub fn aspire(
    search: &mut Search,
    top: f64,
    floor: impl Fn(&Search) -> f64,
    mut list: impl FnMut(&mut Search, f64) -> Result<bool>,
) -> Result<bool> {
    let aims = if search.query.tuning.uses(Technique::Aspiration) { tuning::AIMS } else { 1 };
    let step = (top - floor(search)) / f64::from(aims);
    let mut aim = top.min(search.ceiling());
    for aims_left in (0..aims).rev() {
        aim = if aims_left > 0 { floor(search).max(aim - step) } else { floor(search) };
        if !list(search, aim)? {
            return Ok(false);
        }
        search.lower_ceiling(aim.max(floor(search)));
        if aim <= floor(search) {
            break;
        }
    }
    Ok(true)
}

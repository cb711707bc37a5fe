//! Proves the first ranks of an answer that time has cut short.
//!
//! A search for k routes proves none until it is nearly done. Searches for the best one, the best
//! four and so on are much quicker, and so are their heuristics.

use super::finder::Outcome;
use crate::model::routes::{Found, Routes};
use crate::runtime::{Control, Result, if_it_fits, sort_by};
use crate::tuning;

/// Improves `all`, which was to have `count` routes, by what `find` gives for fewer. Where some routes
/// stand for others that are alike, none can be mixed in.
pub fn prove(
    control: &Control,
    all: &mut Outcome,
    (count, can_mix): (usize, bool),
    mut find: impl FnMut(usize) -> Result<Outcome>,
) -> Result<()> {
    let (mut top, mut drafts, mut wanted) = (Routes::new(control), Routes::new(control), 1);
    while wanted < count && control.poll().is_ok() {
        let Some(found) = if_it_fits(find(wanted))? else { break };
        all.counters.add(found.counters);
        if !found.is_complete() || found.routes.len() < wanted {
            drafts = found.routes;
            break;
        }
        (top, wanted) = (found.routes, wanted.saturating_mul(tuning::PROOF_GROWTH));
    }
    let mixed = can_mix.then(|| {
        control.without_deadline(|| best_of(control, &all.routes, [&top, &drafts], count))
    });
    if let Some(routes) = if_it_fits(mixed.transpose())?.flatten() {
        all.routes = routes;
    }
    let least = top.iter().map(|route| route.score).fold(f64::INFINITY, f64::min);
    let better = |routes: &Routes| routes.iter().filter(|route| route.score > least).count();
    if better(&all.routes) >= better(&top) {
        all.ceiling = all.ceiling.min(least);
    }
    Ok(())
}

fn best_of(control: &Control, many: &Routes, few: [&Routes; 2], count: usize) -> Result<Routes> {
    let by_rows = |a: &Found, b: &Found| (a.nodes, a.rows).cmp(&(b.nodes, b.rows));
    let (mut own, mut all, mut last) = (control.buf(), control.buf(), None);
    own.extend(few.iter().flat_map(|routes| routes.iter()))?;
    sort_by(control, &mut own, &by_rows)?;
    own.retain(|route| last.replace(*route).is_none_or(|last| by_rows(&last, route).is_ne()));
    let least = own.iter().map(|route| route.score).fold(f64::INFINITY, f64::min);
    let is_new = |route: &Found| {
        route.score < least || own.binary_search_by(|other| by_rows(other, route)).is_err()
    };
    all.extend(many.iter().filter(is_new).chain(own.iter().copied()))?;
    if all.len() > count {
        all.select_nth_unstable_by(count, |a, b| b.score.total_cmp(&a.score));
    }
    let mut best = Routes::new(control);
    all.iter()
        .take(count)
        .try_for_each(|&route| control.tick(route.nodes.len()).and(best.push(route)))?;
    Ok(best)
}

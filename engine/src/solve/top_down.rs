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
    // Every route above the last of `top` is in it, so any that `all` lacks is in it too.
    let mut scores = [control.buf(), control.buf()];
    for (scores, routes) in scores.iter_mut().zip([&top, &all.routes]) {
        let sorted = scores.extend(routes.iter().map(|route| route.score)).and_then(|()| {
            control.without_deadline(|| sort_by(control, scores, &|a, b| b.total_cmp(a)))
        });
        if if_it_fits(sorted)?.is_none() {
            return Ok(());
        }
    }
    let [proven, found] = scores;
    let lacking = (0..proven.len()).find(|&rank| found.get(rank) != Some(&proven[rank]));
    let bound = lacking.map_or(proven.last(), |rank| proven.get(rank));
    all.ceiling = all.ceiling.min(bound.copied().unwrap_or(f64::INFINITY));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Quiet;

    fn outcome(control: &Control, scores: &[f64], ceiling: f64) -> Outcome {
        let mut routes = Routes::new(control);
        for &score in scores {
            let nodes = &[0, score as u64];
            routes.push(Found { score, nodes, edge_weights: &[score], rows: &[] }).unwrap();
        }
        Outcome { routes, ceiling, counters: Default::default() }
    }

    #[test]
    fn the_ceiling_covers_a_proven_route_that_the_answer_lacks() {
        let (control, best) = (&Control::new(&Quiet, 1 << 20), [10.0, 8.0, 7.0, 5.0]);
        for (first, can_mix, ceiling) in [(9.0, false, 10.0), (10.0, false, 5.0), (3.0, true, 5.0)]
        {
            let mut all = outcome(control, &[first, 8.0, 7.0, 5.0, 4.0], 99.0);
            let find = |count| Ok(outcome(control, &best[..count], f64::NEG_INFINITY));
            prove(control, &mut all, (5, can_mix), find).unwrap();
            assert_eq!(all.ceiling, ceiling);
        }
    }
}

//! Proves the first ranks of an answer that time has cut short.
//!
//! A search for k routes proves none until it is nearly done. Searches for the best one, the best
//! four and so on are much quicker, and so are their heuristics.

use super::finder::{Outcome, extent};
use crate::model::routes::{Found, Routes};
use crate::runtime::{Control, Result, if_it_fits, sort_by};
use crate::tuning;
use std::mem::swap;

/// How many routes an answer is to have, and whether those of several searches can be mixed in it.
/// They cannot where some stand for others that are alike.
#[derive(Clone, Copy)]
pub struct Places {
    pub count: usize,
    pub can_mix: bool,
}

/// Improves `all` by what `find` gives for fewer routes.
pub fn prove(
    control: &Control,
    all: &mut Outcome,
    places: Places,
    mut find: impl FnMut(usize) -> Result<Outcome>,
) -> Result<()> {
    let (mut wanted, mut top) = (1, None);
    while wanted < places.count && control.poll().is_ok() {
        let Some(found) = if_it_fits(control.without_progress(|| find(wanted)))? else { break };
        all.counters.add(found.counters);
        let is_last = !found.is_complete() || found.routes.len() < wanted;
        let found = found.of_the_best(wanted);
        if is_last {
            take_in(control, all, places, found)?;
            break;
        }
        control.update(|progress| progress.proven = progress.proven.max(wanted));
        (top, wanted) = (Some(found), wanted.saturating_mul(tuning::PROOF_GROWTH));
    }
    top.map_or(Ok(()), |top| take_in(control, all, places, top))
}

/// Adds what another search has found. Its ceiling must bound all the routes that it lacks.
pub fn take_in(
    control: &Control,
    all: &mut Outcome,
    places: Places,
    mut other: Outcome,
) -> Result<()> {
    let mix =
        || control.without_deadline(|| best_of(control, &all.routes, &other.routes, places.count));
    if let Some(routes) = if_it_fits(places.can_mix.then(mix).transpose())?.flatten() {
        (all.routes, all.ceiling) = (routes, all.ceiling.min(other.ceiling));
        return Ok(());
    }
    if other.routes.len() > all.routes.len() {
        swap(&mut all.routes, &mut other.routes);
        swap(&mut all.ceiling, &mut other.ceiling);
    }
    let lacking = control.without_deadline(|| best_lacking(control, &all.routes, &other.routes));
    let lacking = if_it_fits(lacking)?.unwrap_or(f64::INFINITY);
    all.ceiling = all.ceiling.min(other.ceiling.max(lacking));
    Ok(())
}

/// The best score in `other` at whose rank `all` has a different one.
fn best_lacking(control: &Control, all: &Routes, other: &Routes) -> Result<f64> {
    let [all, other] = [all, other].map(|routes| {
        let mut scores = control.tabulate(routes.len(), |route| routes.get(route).score)?;
        sort_by(control, &mut scores, &|a, b| b.total_cmp(a)).map(|()| scores)
    });
    let (all, other) = (all?, other?);
    let rank = (0..other.len()).find(|&rank| all.get(rank) != Some(&other[rank]));
    Ok(rank.map_or(f64::NEG_INFINITY, |rank| other[rank]))
}

fn best_of(control: &Control, many: &Routes, few: &Routes, count: usize) -> Result<Routes> {
    let by_rows = |a: &Found, b: &Found| (a.nodes, a.rows).cmp(&(b.nodes, b.rows));
    let (mut own, mut all) = (control.buf(), control.buf());
    own.extend(few.iter())?;
    sort_by(control, &mut own, &by_rows)?;
    let least = extent(own.iter().map(|route| route.score)).1;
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
            prove(control, &mut all, Places { count: 5, can_mix }, find).unwrap();
            assert_eq!(all.ceiling, ceiling);
        }
    }

    #[test]
    fn of_routes_that_cannot_be_mixed_the_more_are_kept() {
        let control = &Control::new(&Quiet, 1 << 20);
        let (mut all, earlier) =
            (outcome(control, &[6.0], 99.0), outcome(control, &[9.0, 8.0], 8.0));
        take_in(control, &mut all, Places { count: 5, can_mix: false }, earlier).unwrap();
        assert_eq!((all.routes.len(), all.ceiling), (2, 8.0));
    }
}

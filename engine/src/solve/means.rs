//! Routes by their mean weight. Among those of one length that is the order of their sums, so each
//! length is searched for the routes that beat the last mean so far.

use super::finder::{Finder, Outcome, Wanted};
use super::network_finder::NetworkFinder;
use crate::model::best_routes::hash_of;
use crate::model::request::Request;
use crate::model::routes::{Found, Routes};
use crate::model::score::{Bar, Scoring};
use crate::model::search::Counters;
use crate::model::steps::View;
use crate::runtime::{Buf, Control, Lists, Result, sort_by};

pub struct Means<'a> {
    pub control: &'a Control<'a>,
    pub by_sums: NetworkFinder<'a>,
    pub request: Request<'a>,
    pub scoring: Scoring,
    /// For each length less one, a bound on its means and on those of longer routes.
    pub ceilings: &'a [f64],
}

/// The means of the best row, the best two, and so on.
pub fn ceilings(
    control: &Control,
    view: View,
    scoring: Scoring,
    length: usize,
) -> Result<Buf<f64>> {
    let score =
        |row: usize| scoring.score(scoring.weight_of_signed_weight(view.rows.weight(row as u32)));
    let mut means = control.tabulate(view.rows.len(), score)?;
    sort_by(control, &mut means, &|a, b| b.total_cmp(a))?;
    means.truncate(length);
    let (top, mut below_top) = (scoring.top(), 0.0);
    for (edges, mean) in (1u32..).zip(means.iter_mut()) {
        // Summing what each lacks keeps a run of equal scores free of rounding.
        below_top += top - *mean;
        *mean = top - below_top / f64::from(edges) * (1.0 - 1e-9);
        *mean += if below_top > 0.0 { 4.0 * f64::EPSILON * top.abs() } else { 0.0 };
    }
    Ok(means)
}

impl Finder for Means<'_> {
    fn find(&mut self, wanted: Wanted) -> Result<Outcome> {
        let (control, mut counters) = (self.control, Counters::default());
        let (mut best, mut ceiling) = (Routes::new(control), f64::NEG_INFINITY);
        for length in self.request.min_length..=self.request.paths.length.min(self.ceilings.len()) {
            let last = (best.len() == wanted.count).then(|| best.get(best.len() - 1).score);
            let bar = last.map(Bar::Beat).or(wanted.least.map(Bar::Reach)).unwrap_or(Bar::Anything);
            if self.ceilings[length - 1] <= self.scoring.with_length(1).cutoff(bar) {
                break;
            }
            let sum = |mean: f64| (mean * length as f64).clamp(f64::MIN / 2.0, f64::MAX);
            let own = Wanted {
                least: last.or(wanted.least).map(sum),
                length: Some(length),
                known_range: [0; 2],
                ceiling: f64::INFINITY,
                ..wanted
            };
            let found = self.by_sums.find(own)?;
            counters.add(found.counters);
            let by_mean = found
                .routes
                .iter()
                .map(|route| Found { score: route.score / length as f64, ..route });
            best = control
                .without_deadline(|| self.best_of(best.iter().chain(by_mean), wanted.count))?;
            let last = (best.len() == wanted.count).then(|| best.get(best.len() - 1));
            let bound = self.ceilings.get(length).map(|&bound| self.scoring.weight_of_score(bound));
            control.update(|progress| {
                progress.found = progress.wanted.min(progress.above[0] + best.len());
                progress.last = last.map(|last| self.scoring.weight_of_score(last.score));
                progress.bound = bound.filter(|_| found.is_complete()).or(progress.bound);
            });
            if !found.is_complete() {
                let longer =
                    self.ceilings.get(length).filter(|_| length < self.request.paths.length);
                ceiling = (found.ceiling / length as f64).max(longer.copied().unwrap_or(f64::MIN));
                break;
            }
        }
        Ok(Outcome { routes: best, ceiling, counters })
    }

    fn take(&mut self, route: Found) -> Result<()> {
        self.by_sums.take(route)
    }

    fn forget_taken(&mut self) {
        self.by_sums.forget_taken();
    }

    fn admits(&self, route: Found) -> Result<bool> {
        self.by_sums.admits(route)
    }
}

impl Means<'_> {
    /// The best `count`, best first, with one of those that are alike.
    fn best_of<'b>(&self, routes: impl Iterator<Item = Found<'b>>, count: usize) -> Result<Routes> {
        let (control, mut all) = (self.control, self.control.buf());
        all.extend(routes.enumerate())?;
        sort_by(control, &mut all, &|a, b| b.1.score.total_cmp(&a.1.score).then(a.0.cmp(&b.0)))?;
        let (mut best, mut by_likeness) = (Routes::new(control), Lists::new(control));
        let (mut own, mut other) = (Vec::new(), Vec::new());
        for &(_, route) in all.iter() {
            control.tick(8 * route.nodes.len())?;
            // Only the ends can make routes of two lengths alike.
            if self.request.distinct_ends() != [false; 2] {
                self.by_sums.likeness(route, &mut own);
                let is_alike = |place: u32| {
                    self.by_sums.likeness(best.get(place as usize), &mut other);
                    other == own
                };
                if by_likeness.of(hash_of(&own)).any(is_alike) {
                    continue;
                }
                by_likeness.push(control, hash_of(&own), best.len() as u32)?;
            }
            best.push(route)?;
            if best.len() == count {
                break;
            }
        }
        Ok(best)
    }
}

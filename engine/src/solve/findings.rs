//! The routes of each group: the best k, or greedily the best, then the best that differs enough
//! from it, and so on.

use super::aspiration::find_many;
use super::finder::{Finder, Outcome, Wanted, extent};
use super::shares::share_of_time;
use super::ties::Ties;
use super::top_down::{self, Places};
use crate::model::request::Request;
use crate::model::routes::{Found, Routes};
use crate::model::score::{Bar, Scoring};
use crate::model::search::Counters;
use crate::rules::RuleSet;
use crate::runtime::{Buf, Control, Result, if_it_fits, sort_by};
use crate::tuning;
use std::ops::Range;
use std::time::{Duration, Instant};

/// Which of several tied routes is taken decides the weights of the later rows. So that all
/// algorithms agree, `disjoint` lists up to this many ties and takes the first by its nodes.
const MOST_TIES: usize = 4096;

pub struct Findings<'a> {
    pub control: &'a Control<'a>,
    pub request: Request<'a>,
    pub scoring: Scoring,
    is_greedy: bool,
    /// Whether rows may change places.
    pub is_symmetric: bool,
    pub ties: Ties<'a>,
    /// Of all groups, with some that better ones have replaced.
    pub routes: Routes,
    /// Those that will not be searched again.
    pub groups: Buf<Group>,
    pub counters: Counters,
}

#[derive(Clone)]
pub struct Group {
    /// Its places in the findings.
    pub routes: Range<usize>,
    /// How many of those, best first, are proven.
    pub proven: usize,
    /// A bound on the routes that were not ruled out; minus infinity after a complete search.
    pub ceiling: f64,
}

impl Group {
    pub const UNSEARCHED: Self = Self { routes: 0..0, proven: 0, ceiling: f64::INFINITY };

    pub fn is_complete(&self) -> bool {
        self.ceiling == f64::NEG_INFINITY
    }
}

impl<'a> Findings<'a> {
    pub fn new(
        control: &'a Control<'a>,
        request: Request<'a>,
        scoring: Scoring,
        ties: Ties<'a>,
    ) -> Self {
        control.set_held(0);
        let (routes, groups) = (Routes::new(control), control.buf());
        let (set, counters) = (RuleSet::new(control, request), Counters::default());
        let (is_greedy, is_symmetric) = (set.is_greedy(), set.is_symmetric());
        Self { control, request, scoring, is_greedy, is_symmetric, ties, routes, groups, counters }
    }

    pub fn is_complete(&self) -> bool {
        self.groups.iter().all(Group::is_complete)
    }

    /// How many routes they have, and the score of the worst.
    pub fn whole_extent(&self) -> (usize, f64) {
        let routes = self.groups.iter().flat_map(|group| group.routes.clone());
        extent(routes.map(|route| self.routes.get(route).score))
    }

    /// The best routes of all these groups, in the fewer groups of `request`.
    pub fn merged(self, request: Request<'a>) -> Result<Self> {
        let control = self.control;
        let mut merged = Self {
            counters: self.counters,
            ..Self::new(control, request, self.scoring, self.ties)
        };
        let group_of = |Found { nodes, .. }: &Found| {
            (
                request.is_per_start().then(|| nodes[0]),
                nodes.last().copied().filter(|_| request.is_per_end()),
            )
        };
        control.without_deadline(|| {
            let mut all = control.buf();
            all.extend(
                self.groups
                    .iter()
                    .flat_map(|group| group.routes.clone())
                    .map(|route| self.routes.get(route)),
            )?;
            sort_by(control, &mut all, &|a, b| {
                let by_group = group_of(a).cmp(&group_of(b));
                by_group.then(b.score.total_cmp(&a.score)).then_with(|| self.ties.order(a, b))
            })?;
            let ceiling =
                self.groups.iter().map(|group| group.ceiling).fold(f64::NEG_INFINITY, f64::max);
            // The empty one stands for any that have no route yet.
            for group in all.chunk_by(|a, b| group_of(a) == group_of(b)).chain([&[][..]]) {
                let (best, first) =
                    (&group[..group.len().min(request.paths.count)], merged.routes.len());
                let proven = best.partition_point(|route| {
                    self.scoring.cutoff(Bar::Beat(route.score)) >= ceiling
                });
                best.iter().try_for_each(|&route| {
                    control.tick(route.nodes.len()).and(merged.routes.push(route))
                })?;
                merged.groups.push(Group { routes: first..first + best.len(), proven, ceiling })?;
            }
            Ok(())
        })?;
        Ok(merged)
    }

    /// How many routes the group has, and the score of the worst.
    pub fn extent(&self, group: &Group) -> (usize, f64) {
        extent(group.routes.clone().map(|route| self.routes.get(route).score))
    }

    /// What a route must beat to change any of the group's rows.
    pub fn cutoff(&self, group: &Group) -> f64 {
        let (count, worst) = self.extent(group);
        let is_full = count == self.request.paths.count && !self.is_greedy;
        self.scoring.cutoff(if is_full {
            Bar::Beat(worst)
        } else {
            self.least().map_or(Bar::Anything, Bar::Reach)
        })
    }

    fn least(&self) -> Option<f64> {
        self.request.least_score(self.scoring)
    }

    /// Searches a group, starting from the routes that it has. At the deadline, or when the finder
    /// gives up, it is left with the best so far.
    pub fn search(&mut self, group: &mut Group, finder: &mut dyn Finder) -> Result<()> {
        let control = self.control;
        let (routes, proven, ceiling) = match self.is_greedy {
            true => self.row_by_row(group, finder)?,
            false => {
                let count = self.request.paths.count;
                let places = Places { count, can_mix: self.request.distinct_on.is_none() };
                let has_proofs = count > 1 && self.request.per.is_none();
                let end = control.end_of_share().filter(|_| has_proofs);
                let spared = end.map_or(Duration::ZERO, |end| {
                    end.saturating_duration_since(Instant::now()) / tuning::PROOF_SHARE
                });
                let hurries = control.hurries();
                let (tuning, wanted) = (self.request.paths.tuning, (places, self.least()));
                let mut find =
                    |count, least| self.find(finder, group, (count, least), group.ceiling);
                let mut found =
                    control.sparing(spared, || find_many(control, tuning, wanted, &mut find))?;
                if end.is_some() && !found.is_complete() && control.hurries() > hurries {
                    control.with_share(Instant::now().checked_add(spared), || {
                        top_down::prove(control, &mut found, places, |count| find(count, None))
                    })?;
                }
                let scores = found.routes.iter().map(|route| route.score);
                let is_worse = extent(scores.clone()) < self.extent(group);
                if is_worse && !found.is_complete() && !group.routes.is_empty() {
                    return Ok(());
                }
                let is_proven =
                    |&score: &f64| self.scoring.cutoff(Bar::Beat(score)) >= found.ceiling;
                let proven = scores.filter(is_proven).count();
                (found.routes, proven, found.ceiling)
            }
        };
        // A greedy row that has been proven may rule out the drafts below it.
        if ceiling > f64::NEG_INFINITY && routes.len() < group.routes.len() {
            return Ok(());
        }
        let first = self.routes.len();
        control.without_deadline(|| self.routes.append(control, routes))?;
        *group = Group { routes: first..self.routes.len(), proven, ceiling };
        control.set_held(self.routes.node_count());
        Ok(())
    }

    fn find(
        &mut self,
        finder: &mut dyn Finder,
        group: &Group,
        (count, least): (usize, Option<f64>),
        ceiling: f64,
    ) -> Result<Outcome> {
        let (known, known_range) = (&self.routes, [group.routes.start, group.routes.end]);
        let least = least.or(self.least());
        let found =
            finder.find(Wanted { count, least, length: None, known, known_range, ceiling })?;
        self.control.set_held(self.routes.node_count());
        self.counters.add(found.counters);
        Ok(found)
    }

    /// The group's rows, how many of them are proven, and its ceiling. In a hurry the rows are
    /// first drafted, each in a share of the time, and a later search proves them from the top.
    fn row_by_row(&mut self, old: &Group, finder: &mut dyn Finder) -> Result<(Routes, usize, f64)> {
        let (control, count) = (self.control, self.request.paths.count);
        let (mut rows, mut proven, mut ceiling) =
            (Routes::new(control), old.proven, f64::NEG_INFINITY);
        let mut old_rows = old.routes.clone();
        let is_symmetric = self.is_symmetric;
        let keep = |rows: &mut Routes, finder: &mut dyn Finder, route: Found, proven: usize| {
            let movable = if is_symmetric { 0..0 } else { proven..rows.len() };
            control.without_deadline(|| insert(control, rows, finder, route, movable))
        };
        for route in old_rows.by_ref().take(proven) {
            keep(&mut rows, finder, self.routes.get(route), proven)?;
        }
        while rows.len() < count {
            control.update(|progress| progress.above = [rows.len(), proven]);
            // No row can be better than a proven one above it.
            let most = proven.checked_sub(1).map_or(f64::INFINITY, |last| rows.get(last).score);
            if control.poll().is_err() {
                ceiling = ceiling.max(most.min(old.ceiling));
                break;
            }
            let draft = Group { routes: old_rows.clone(), ..*old };
            let mut shares = if old_rows.is_empty() { 2 * (count - rows.len()) } else { 1 };
            let found = loop {
                let share = share_of_time(control, shares);
                let found = control.with_share(share, || self.best_and_ties(finder, &draft))?;
                if found.routes.len() > 0 || found.is_complete() || share.is_none() {
                    break found;
                }
                shares /= 4;
            };
            ceiling = ceiling.max(found.ceiling.min(most));
            let top = found.routes.iter().map(|route| route.score).fold(f64::MIN, f64::max);
            let ties =
                found.routes.iter().filter(|route| route.score >= self.scoring.least_equal(top));
            let Some(first) = ties.min_by(|a, b| self.ties.order(a, b)) else { break };
            proven += usize::from(ceiling == f64::NEG_INFINITY);
            keep(&mut rows, finder, first, proven)?;
            // With time to spare, rows below one that is not proven are of no use.
            if ceiling > f64::NEG_INFINITY && !control.is_hurried() {
                break;
            }
        }
        for route in old_rows.map(|route| self.routes.get(route)) {
            let is_wanted = ceiling > f64::NEG_INFINITY && rows.len() < count;
            if is_wanted && control.without_deadline(|| finder.admits(route))? {
                keep(&mut rows, finder, route, proven)?;
            }
        }
        control.update(|progress| progress.above = [0; 2]);
        Ok((rows, proven, ceiling))
    }

    fn best_and_ties(&mut self, finder: &mut dyn Finder, draft: &Group) -> Result<Outcome> {
        let count = if self.request.paths.disjoint { 2 } else { 1 };
        let best = self.find(finder, draft, (count, None), f64::INFINITY)?;
        if best.routes.len() < 2 || !best.is_complete() {
            return Ok(best);
        }
        let [a, b] = [0, 1].map(|route| best.routes.get(route).score);
        if a.min(b) < self.scoring.least_equal(a.max(b)) {
            return Ok(best);
        }
        let ties =
            if_it_fits(self.find(finder, draft, (MOST_TIES, Some(a.max(b))), f64::INFINITY))?;
        // Where time cuts the list short, a later search may yet find the first.
        Ok(match ties {
            Some(ties) if ties.is_complete() => ties,
            Some(_) => Outcome { ceiling: a.max(b), ..best },
            None => best,
        })
    }
}

/// Adds a route that may stand below all `rows`. It will be ranked above any draft that it beats, so
/// it goes there among the `movable` ones, and those that may not stand below it are dropped.
fn insert(
    control: &Control,
    rows: &mut Routes,
    finder: &mut dyn Finder,
    route: Found,
    mut movable: Range<usize>,
) -> Result<()> {
    let Some(place) = movable.find(|&row| rows.get(row).score < route.score) else {
        return finder.take(route).and(rows.push(route));
    };
    let old = std::mem::replace(rows, Routes::new(control));
    finder.forget_taken();
    for row in old.iter().take(place).chain([route]).chain(old.iter().skip(place)) {
        control.tick(row.nodes.len())?;
        if finder.admits(row)? {
            finder.take(row).and(rows.push(row))?;
        }
    }
    Ok(())
}

#[cfg(test)]
#[path = "../../tests/unit/findings.rs"]
mod tests;

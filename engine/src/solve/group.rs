//! One group's routes: the best k, or under `max_shared` the best, then the best that differs
//! enough from it, and so on.

use super::shares::row_by_row_share;
use crate::model::best::Best;
use crate::model::graph::NONE;
use crate::model::query::Query;
use crate::model::rules::RouteRules;
use crate::model::score::{Bar, Scoring};
use crate::model::search::{Counters, Search};
use crate::runtime::{Buf, Control, Result, Stop};
use std::ops::Range;

/// A way to search for a group's routes. It returns whether it was complete.
pub type Attempt<'a> = &'a mut dyn FnMut(&mut Search, &RouteRules) -> Result<bool>;

/// The routes of all groups, each a score and arcs of the whole network.
pub struct Findings {
    routes: Buf<(f64, Range<usize>)>,
    arcs: Buf<u32>,
    pub counters: Counters,
    /// Whether each search's best route and bound are shown as the call's progress.
    pub reports: bool,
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

impl Findings {
    pub fn new(control: &Control) -> Self {
        Self {
            routes: control.buf(),
            arcs: control.buf(),
            counters: Counters::default(),
            reports: true,
        }
    }

    pub fn score(&self, route: usize) -> f64 {
        self.routes[route].0
    }

    pub fn arcs(&self, route: usize) -> &[u32] {
        &self.arcs[self.routes[route].1.clone()]
    }

    /// What a route must beat to change any of the group's rows.
    pub fn cutoff(&self, group: &Group, rules: &RouteRules, scoring: Scoring) -> f64 {
        let is_full =
            group.routes.len() == rules.query.paths.count && rules.query.max_shared.is_none();
        let last = group.routes.clone().map(|route| self.score(route)).reduce(f64::min);
        scoring.cutoff(last.filter(|_| is_full).map_or(Bar::Anything, Bar::Beat))
    }

    /// Searches a group anew, starting from the routes that it has. At the deadline, or when
    /// `attempt` gives up, it is left with the best so far.
    pub fn search(
        &mut self,
        control: &Control,
        mut rules: RouteRules,
        scoring: Scoring,
        group: &mut Group,
        attempt: Attempt,
    ) -> Result<()> {
        let (first, count, known) =
            (self.routes.len(), rules.query.paths.count, group.routes.clone());
        let (mut ceiling, mut proven) = (f64::NEG_INFINITY, 0);
        let is_row_by_row = rules.query.max_shared.is_some();
        if !is_row_by_row {
            ceiling = self
                .find(control, &rules, scoring, count, known.clone(), attempt)?
                .min(group.ceiling);
            let is_proven =
                |route: &usize| scoring.cutoff(Bar::Beat(self.score(*route))) >= ceiling;
            proven = (first..self.routes.len()).filter(is_proven).count();
        }
        for route in known.clone().take(group.proven).filter(|_| is_row_by_row) {
            self.routes.push(self.routes[route].clone())?;
            control.without_deadline(|| rules.take(control, self.arcs(route)))?;
            proven += 1;
        }
        while is_row_by_row && self.routes.len() - first < count {
            if control.poll().is_err() {
                let rest = known.clone().skip(group.proven);
                control.without_deadline(|| self.keep(control, &mut rules, rest, first + count))?;
                ceiling = ceiling.max(group.ceiling);
                break;
            }
            let (row, rows) = (self.routes.len(), self.routes.len() - first);
            let mut find = |findings: &mut Self, until| {
                control.with_share(until, || {
                    findings.find(control, &rules, scoring, 1, known.clone(), attempt)
                })
            };
            let share = row_by_row_share(control, count - rows, proven == rows);
            let mut own_ceiling = find(self, share)?;
            if self.routes.len() == row && own_ceiling > f64::NEG_INFINITY && share.is_some() {
                own_ceiling = find(self, None)?;
            }
            ceiling = ceiling.max(own_ceiling);
            // Without a deadline, rows below one that is not proven are of no use.
            if self.routes.len() == row
                || (ceiling > f64::NEG_INFINITY && control.deadline().is_none())
            {
                break;
            }
            proven += usize::from(ceiling == f64::NEG_INFINITY);
            control.without_deadline(|| rules.take(control, self.arcs(row)))?;
        }
        *group = Group { routes: first..self.routes.len(), proven, ceiling };
        Ok(())
    }

    /// Takes again those of the `known` routes that the rules still admit, until there are `end`.
    fn keep(
        &mut self,
        control: &Control,
        rules: &mut RouteRules,
        known: impl Iterator<Item = usize>,
        end: usize,
    ) -> Result<()> {
        for route in known {
            let (arcs, mut work) = (self.arcs(route), 16);
            if self.routes.len() < end && rules.admit(arcs, &mut work) && !rules.is_taken(arcs) {
                rules.take(control, arcs)?;
                self.routes.push(self.routes[route].clone())?;
            }
            control.tick(work as usize)?;
        }
        Ok(())
    }

    /// Adds the best `count` routes, and returns a bound on those that were not ruled out.
    fn find(
        &mut self,
        control: &Control,
        rules: &RouteRules,
        scoring: Scoring,
        count: usize,
        mut known: Range<usize>,
        attempt: Attempt,
    ) -> Result<f64> {
        let (query, min_length) = (Query { count, ..rules.query.paths }, rules.query.min_length);
        let mut best = Best::of_routes(control, query.length, count);
        let mut search = Search::new(control, query, scoring, &mut best);
        search.allow_length(min_length);
        search.reports = self.reports;
        control.without_deadline(|| {
            known.try_for_each(|route| rules.offer(&mut search, self.arcs(route)).map(drop))
        })?;
        let ceiling = match attempt(&mut search, rules) {
            Ok(true) => f64::NEG_INFINITY,
            Ok(false) | Err(Stop::TimeUp) => search.ceiling(),
            Err(stop) => return Err(stop),
        };
        self.counters.add(search.counters);
        let routes = best.into_paths();
        for route in 0..routes.len() {
            control.without_deadline(|| control.tick(query.length))?;
            let first = self.arcs.len();
            self.arcs.extend(
                routes.keys(route).iter().map(|&arc| arc as u32).take_while(|&arc| arc != NONE),
            )?;
            self.routes.push((routes.score(route), first..self.arcs.len()))?;
        }
        Ok(ceiling)
    }
}

//! Has a search of a network find a group's routes, and turns its arcs into rows and back.

use super::finder::{Finder, Outcome, Wanted};
use super::findings::Findings;
use super::ties::Ties;
use crate::model::best_routes::BestRoutes;
use crate::model::query::{Aggregate, Query};
use crate::model::request::Request;
use crate::model::routes::{Found, Routes};
use crate::model::rows::Key;
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::model::steps::View;
use crate::rules::{RouteRules, RuleSet};
use crate::runtime::{Control, Result, Stop};

/// A way to search for a group's routes. It returns whether it was complete.
pub type Attempt<'a> = &'a mut dyn FnMut(&mut Search, &RouteRules) -> Result<bool>;

pub struct NetworkFinder<'a> {
    control: &'a Control<'a>,
    view: View<'a>,
    set: RuleSet<'a>,
    scoring: Scoring,
    ties: Ties<'a>,
    attempt: Attempt<'a>,
}

impl<'a> NetworkFinder<'a> {
    /// `request` is the group's own, as the network has it.
    pub fn new(
        findings: &Findings<'a>,
        view: View<'a>,
        request: Request<'a>,
        attempt: Attempt<'a>,
    ) -> Self {
        let Findings { control, scoring, ties, .. } = *findings;
        Self { control, view, set: RuleSet::new(control, request), scoring, ties, attempt }
    }

    fn arcs_of(&self, route: Found) -> Vec<u32> {
        let View { rows, timetable } = self.view;
        let arc = |(&row, &tail): (&u32, &Key)| timetable.arc_of(row, rows.keys(row)[0] != tail);
        let arcs = route.rows.iter().zip(route.nodes).map(arc);
        if timetable.plan.is_mirrored { arcs.rev().collect() } else { arcs.collect() }
    }

    /// The traversal in which a route is offered, and so known as taken.
    fn offered(&self, route: Found) -> Result<Vec<u32>> {
        let rules = RouteRules::new(&self.set, self.view);
        rules.first_traversal(self.control, &self.arcs_of(route), &mut |a, b| a < b)
    }
}

impl Finder for NetworkFinder<'_> {
    fn find(&mut self, wanted: Wanted) -> Result<Outcome> {
        let (control, view) = (self.control, self.view);
        let (mut rules, mut scoring) = (RouteRules::new(&self.set, view), self.scoring);
        if let Some(length) = wanted.length {
            rules.request = rules.request.with_lengths(length, length);
            rules.request.paths.aggregate = Aggregate::Sum;
            scoring = scoring.of_sums().with_length(length);
        }
        let (request, likeness) =
            (rules.request, |arcs: &[u32], own: &mut _| rules.likeness(arcs, own));
        let mut best = BestRoutes::new(control, wanted.count, &likeness);
        let mut search = Search::new(
            control,
            Query { count: wanted.count, ..request.paths },
            scoring,
            &mut best,
        );
        search.allow_length(request.min_length);
        search.reports = search.reports.filter(|_| wanted.length.is_none());
        wanted.least.into_iter().for_each(|score| search.demand(score));
        control.without_deadline(|| {
            wanted
                .known()
                .try_for_each(|route| rules.offer(&mut search, &self.arcs_of(route)).map(drop))
        })?;
        let ceiling = match (self.attempt)(&mut search, &rules) {
            Ok(true) => f64::NEG_INFINITY,
            Ok(false) | Err(Stop::TimeUp) => search.ceiling().min(wanted.ceiling),
            Err(stop) => return Err(stop),
        };
        let (counters, mut routes) = (search.counters, Routes::new(control));
        let [mut one, mut other] = [Shown::default(), Shown::default()];
        control.without_deadline(|| {
            best.iter().try_for_each(|(score, arcs)| {
                let arcs = rules.first_traversal(control, arcs, &mut |a, b| {
                    self.ties.order(&one.of(view, a, 0.0), &other.of(view, b, 0.0)).is_lt()
                })?;
                assert!(rules.admit(control, &arcs)?, "a search found a route that breaks a rule");
                routes.push(one.of(view, &arcs, score))
            })
        })?;
        Ok(Outcome { routes, ceiling, counters })
    }

    fn take(&mut self, route: Found) -> Result<()> {
        self.set.take(self.control, self.view, &self.offered(route)?)
    }

    fn forget_taken(&mut self) {
        self.set = RuleSet::new(self.control, self.set.request);
    }

    fn admits(&self, route: Found) -> Result<bool> {
        let is_valid =
            RouteRules::new(&self.set, self.view).admit(self.control, &self.arcs_of(route))?;
        Ok(is_valid && !self.set.has_taken(self.view, &self.offered(route)?))
    }
}

impl NetworkFinder<'_> {
    /// Sets `likeness` to what `route` has in common with those of which only the best counts.
    pub fn likeness(&self, route: Found, likeness: &mut Vec<u32>) {
        RouteRules::new(&self.set, self.view).likeness(&self.arcs_of(route), likeness);
    }
}

/// Room for one route as users see it.
#[derive(Default)]
struct Shown(Vec<Key>, Vec<f64>, Vec<u32>);

impl Shown {
    fn of(&mut self, view: View, arcs: &[u32], score: f64) -> Found<'_> {
        let (Self(nodes, edge_weights, rows), steps) = (self, view.steps(arcs));
        nodes.clear();
        nodes.extend(steps.nodes().map(|node| view.key(node)));
        rows.clear();
        rows.extend(steps.iter().map(|step| step.row()));
        if view.timetable.plan.is_mirrored {
            nodes.reverse();
            rows.reverse();
        }
        edge_weights.clear();
        edge_weights.extend(rows.iter().map(|&row| view.rows.weight(row)));
        Found { score, nodes, edge_weights, rows }
    }
}

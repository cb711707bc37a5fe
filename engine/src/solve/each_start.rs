//! A group of routes for each first node.
//!
//! One table of walks serves them all, and a short search settles most. The rest are halved again
//! and again, each half with walks and a network of its own, until one gets the whole schedule.

use super::group::{Attempt, Findings, Group};
use super::shares::share_of_time;
use crate::bounds::prices::Prices;
use crate::model::best::Best;
use crate::model::granularity::Granularity;
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::query::Algorithm;
use crate::model::rules::{Roles, RouteRules, Scope};
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result, Stop, if_it_fits};
use crate::search::{RouteBounds, eliminate, solve_routes, walk_work};
use crate::tuning::{self, Technique};

pub struct EachStart<'a> {
    pub control: &'a Control<'a>,
    /// Those that hold for all the groups.
    pub rules: &'a RouteRules<'a>,
    pub scoring: Scoring,
    pub granularity: Granularity,
    pub findings: &'a mut Findings,
    /// The first nodes, rising, and their groups.
    pub starts: &'a [Node],
    pub groups: &'a mut [Group],
    pub complete_groups: usize,
}

impl EachStart<'_> {
    /// Runs to its end or to the deadline.
    pub fn run(&mut self) -> Result<()> {
        let control = self.control;
        let mut run = || {
            // Only a share of the time can leave a group open.
            while self.complete_groups < self.groups.len() {
                let mut open = control.buf();
                let groups = self.starts.iter().zip(&*self.groups);
                open.extend(groups.filter(|group| !group.1.is_complete()).map(|group| *group.0))?;
                self.solve(&self.rules.timetable.network, &open)?;
            }
            Ok(())
        };
        run().or_else(|stop| if stop == Stop::TimeUp { Ok(()) } else { Err(stop) })
    }

    fn solve(&mut self, network: &Network, starts: &[Node]) -> Result<()> {
        let (control, query, granularity) =
            (self.control, self.rules.query.paths, self.granularity);
        let is_shared =
            query.algorithm == Algorithm::Auto && query.tuning.uses(Technique::SharedWalks);
        if starts.len() > 1
            && is_shared
            && let Some((open, smaller)) = if_it_fits(self.search_briefly(network, starts))?
        {
            let halves = open.chunks(open.len().div_ceil(2).max(1));
            return { halves }
                .try_for_each(|half| self.solve(smaller.as_ref().unwrap_or(network), half));
        }
        for start in starts {
            control.tick(1)?;
            let mut prices = Prices::new(control);
            let scope = Scope::from(std::slice::from_ref(start));
            let share = share_of_time(
                control,
                (self.groups.len() - self.complete_groups).min(tuning::MOST_GROUP_SHARES),
            );
            control.with_share(share, || {
                self.search(*start, &mut |search, rules| {
                    solve_routes(search, rules, network, scope, granularity, &mut prices)
                        .map(|()| true)
                })
            })?;
        }
        Ok(())
    }

    /// Gives each start a short search. Returns those that it did not settle, and a network for
    /// them if that is smaller.
    fn search_briefly(
        &mut self,
        network: &Network,
        starts: &[Node],
    ) -> Result<(Buf<Node>, Option<Network>)> {
        let (control, rules, scoring) = (self.control, self.rules, self.scoring);
        Technique::SharedWalks.record(control);
        let mut no_routes = Best::of_routes(control, rules.query.paths.length, 1);
        let all = Search::new(control, rules.query.paths, scoring, &mut no_routes);
        let roles = Roles::new(control, rules, network, Scope::from(starts))?;
        let mut bounds =
            RouteBounds::new(&all, rules, network, &roles, tuning::SHARED_WALKS_EFFORT)?;
        if rules.spending_limit().is_some() && scoring.is_additive() {
            let work = tuning::PRICING_SHARE * walk_work(&all, network);
            bounds.price(&all, rules, &mut Prices::new(control), f64::NEG_INFINITY, work)?;
        }
        let bounded = bounds.bounded(self.granularity);
        let work = tuning::GROUP_WORK_SHARE * walk_work(&all, network) / starts.len() as u64;
        // The least work gives a group its first routes. Under a deadline all have that first.
        for work in control.deadline().map(|_| 1).into_iter().chain([work.max(1)]) {
            let nodes = roles.starts.iter().map(|start| network.whole_node(start.0));
            let mut places = (0..).zip(nodes).peekable();
            for &start in starts {
                control.tick(64)?;
                let place = places.next_if(|place| place.1 == start).map(|place| place.0);
                self.search(start, &mut |search, rules| {
                    let Some(place) = place else { return Ok(true) };
                    let bound = bounded.bound_start(search, place)?;
                    search.lower_ceiling(bound.max(f64::MIN));
                    bounded.search(search, rules, &[(bound, place)], f64::NEG_INFINITY, work)
                })?;
            }
        }
        let (mut open, mut floor) = (control.buf(), f64::INFINITY);
        for &start in starts {
            control.tick(16)?;
            let group = &self.groups[self.group_of(start)];
            if !group.is_complete() {
                open.push(start)?;
                floor = floor.min(self.findings.cutoff(group, rules, scoring));
            }
        }
        if open.is_empty() {
            return Ok((open, None));
        }
        let arc_bounds = bounds.bound_arcs(&all, rules, floor)?;
        Ok((open, eliminate(&all, network, &arc_bounds, floor)?))
    }

    fn group_of(&self, start: Node) -> usize {
        self.starts.partition_point(|&other| other < start)
    }

    fn search(&mut self, start: Node, attempt: Attempt) -> Result<()> {
        let group = &mut self.groups[self.group_of(start)];
        if !group.is_complete() {
            let mut rules = self.rules.anew(self.control, self.rules.query);
            rules.only_start = Some(start);
            self.findings.search(self.control, rules, self.scoring, group, attempt)?;
            self.complete_groups += usize::from(group.is_complete());
            self.control.set_groups(self.complete_groups, self.starts.len());
        }
        Ok(())
    }
}

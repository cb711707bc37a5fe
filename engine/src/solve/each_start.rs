//! A group of routes for each first node.
//!
//! One table of walks serves them all, and a short search settles most. The rest are halved again
//! and again, each half with walks and a network of its own, until one gets the whole schedule.

use super::findings::{Findings, Group};
use super::network_finder::{Attempt, NetworkFinder};
use super::shares::share_of_time;
use crate::bounds::prices::Prices;
use crate::model::best::Best;
use crate::model::granularity::Granularity;
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::query::Algorithm;
use crate::model::request::Request;
use crate::model::search::Search;
use crate::model::steps::View;
use crate::rules::{NodeRoles, RouteRules, RuleSet, Scope};
use crate::runtime::{Buf, Result, if_it_fits};
use crate::search::{Drafts, RouteBounds, eliminate, solve_routes, walk_work};
use crate::tuning::{self, Technique};

pub struct EachStart<'a, 'findings> {
    pub findings: &'a mut Findings<'findings>,
    pub view: View<'a>,
    /// What holds for all the groups.
    pub request: Request<'a>,
    pub granularity: Granularity,
    /// The first nodes, rising, their groups, and how many of those are complete.
    pub starts: &'a [Node],
    pub groups: &'a mut [Group],
    pub done: usize,
}

impl EachStart<'_, '_> {
    /// Gives each open group a turn. Only a share of the time can leave one open.
    pub fn run(&mut self, network: &Network) -> Result<()> {
        self.findings.control.set_groups(self.done, self.starts.len());
        let mut open = self.findings.control.buf();
        let groups = self.starts.iter().zip(&*self.groups);
        open.extend(groups.filter(|group| !group.1.is_complete()).map(|group| *group.0))?;
        self.solve(network, &open)
    }

    fn solve(&mut self, network: &Network, starts: &[Node]) -> Result<()> {
        let (control, query, granularity) =
            (self.findings.control, self.request.paths, self.granularity);
        let is_shared =
            query.algorithm == Algorithm::Auto && query.tuning.uses(Technique::SharedWalks);
        if starts.len() > 1 && is_shared {
            match self.search_briefly(network, starts) {
                Ok((open, smaller)) => {
                    let mut halves = open.chunks(open.len().div_ceil(2).max(1));
                    return halves.try_for_each(|half| {
                        self.solve(smaller.as_ref().unwrap_or(network), half)
                    });
                }
                // Many searches of the whole network may never end, where those of fewer rows soon would.
                Err(stop) if self.request.can_spill && starts.len() > tuning::MOST_LONE_STARTS => {
                    return Err(stop);
                }
                Err(stop) => if_it_fits::<()>(Err(stop)).map(drop)?,
            }
        }
        for start in starts {
            control.tick(1)?;
            let mut prices = Prices::new(control);
            let scope = Scope::from(std::slice::from_ref(start));
            let left = (self.groups.len() - self.done).min(tuning::MOST_GROUP_SHARES);
            control.with_share(share_of_time(control, left), || {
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
        let Findings { control, scoring, .. } = *self.findings;
        Technique::SharedWalks.record(control);
        let set = RuleSet::new(control, self.request);
        let rules = &RouteRules::new(&set, self.view);
        let mut no_routes = Best::new(control, self.request.paths.length, 1);
        let all = Search::new(control, self.request.paths, scoring, &mut no_routes);
        let roles = NodeRoles::new(control, rules, network, Scope::from(starts))?;
        let mut bounds =
            RouteBounds::new(&all, rules, network, &roles, tuning::SHARED_WALKS_EFFORT)?;
        if !rules.resources().is_empty() && scoring.is_additive() {
            let work = tuning::PRICING_SHARE * walk_work(&all, network);
            bounds.price(&all, rules, &mut Prices::new(control), f64::NEG_INFINITY, work)?;
        }
        let bounded = bounds.bounded(self.granularity);
        let work = tuning::GROUP_WORK_SHARE * walk_work(&all, network) / starts.len() as u64;
        let mut drafts =
            if_it_fits(Drafts::new(bounded, &all, rules, (starts.len(), work)))?.flatten();
        // The least work gives a group its first routes. In a hurry all have that first.
        for is_first_turn in [true, false].into_iter().filter(|&is| is || control.is_hurried()) {
            let nodes = roles.starts.iter().map(|start| network.whole_node(start.0));
            let mut all_places = (0..).zip(nodes).peekable();
            for batch in starts.chunks(tuning::DRAFTS_AT_ONCE) {
                let place_of = |&start: &Node| {
                    all_places.next_if(|place| place.1 == start).map(|place| place.0)
                };
                let places: Vec<Option<u32>> = batch.iter().map(place_of).collect();
                let mut drafts = drafts.as_mut().filter(|_| !control.is_hurried());
                if let Some(drafts) = &mut drafts {
                    let with_cutoff = |(&start, &place): (&Node, &Option<u32>)| {
                        Some((place?, self.findings.cutoff(&self.groups[self.group_of(start)])))
                    };
                    drafts.run(
                        &all,
                        &batch.iter().zip(&places).map(with_cutoff).collect::<Vec<_>>(),
                    )?;
                }
                for (index, (&start, place)) in batch.iter().zip(places).enumerate() {
                    control.tick(64)?;
                    let work = if is_first_turn && control.is_hurried() { 1 } else { work.max(1) };
                    self.search(start, &mut |search, rules| {
                        let Some(place) = place else { return Ok(true) };
                        let bound = bounded.bound_start(search, place)?;
                        search.lower_ceiling(bound.max(f64::MIN));
                        match drafts
                            .as_ref()
                            .map(|drafts| drafts.offer(search, rules, index))
                            .transpose()?
                            .flatten()
                        {
                            Some(is_complete) => Ok(is_complete),
                            None => bounded.search(
                                search,
                                rules,
                                &[(bound, place)],
                                f64::NEG_INFINITY,
                                work,
                            ),
                        }
                    })?;
                }
            }
        }
        drop(drafts);
        let (mut open, mut floor) = (control.buf(), f64::INFINITY);
        for &start in starts {
            control.tick(16)?;
            let group = &self.groups[self.group_of(start)];
            if !group.is_complete() {
                open.push(start)?;
                floor = floor.min(self.findings.cutoff(group));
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
            let own = Request { starts: Some(&[self.view.key(start)]), ..self.request };
            let mut finder = NetworkFinder::new(self.findings, self.view, own, attempt);
            self.findings.search(group, &mut finder)?;
            self.done += usize::from(group.is_complete());
            self.findings.control.set_groups(self.done, self.starts.len());
        }
        Ok(())
    }
}

//! Routes that take a search of the network, group by group.
//!
//! A *family* is the groups that differ only in their first node, and so can share their bounds.

use super::each_start::EachStart;
use super::findings::{Findings, Group};
use super::kinds;
use super::means::{self, Means};
use super::network_finder::{Attempt, NetworkFinder};
use super::prepared::Prepared;
use super::shares::{share_of_time, take_turns};
use super::ties::{Orders, Ties};
use crate::bounds::distances::Terrain;
use crate::bounds::prices::Prices;
use crate::model::answer::Method;
use crate::model::granularity::Granularity;
use crate::model::graph::Node;
use crate::model::request::{Per, Request};
use crate::model::search::Search;
use crate::rules::{NodeRoles, RouteRules, RuleSet, Scope};
use crate::runtime::{Buf, Result, Stop};
use crate::search::{Ranked, solve_routes};
use crate::tuning::{self, Technique};
use std::cell::Cell;

/// Returns the method too, as another may have taken over.
pub fn solve<'a>(
    mut prepared: Prepared<'a>,
    method: Method,
    orders: Orders<'a>,
) -> Result<(Findings<'a>, Method)> {
    let (request, lists_best_first) = (prepared.request, method.lists_best_first());
    // The walks of branch and bound cost as much as the length that they are for.
    let is_long =
        request.paths.length > request.paths.tuning.most_fixed_lengths + request.min_length;
    if is_long
        && (!lists_best_first || request.per == Some(Per::Length))
        && let Some(longest) = prepared.longest_walk()?
    {
        prepared.cap_length(longest);
    }
    kinds::solve(prepared, method, |prepared| search_groups(prepared, method, orders))
}

fn search_groups<'a>(
    prepared: &Prepared<'a>,
    method: Method,
    orders: Orders<'a>,
) -> Result<(Findings<'a>, Method)> {
    let &Prepared { control, view, ref asked, ref request, ref scoring, .. } = prepared;
    let whole = &view.timetable.network;
    let is_end = |node| request.ends.is_none_or(|ends| ends.binary_search(&view.key(node)).is_ok());
    let ends = request
        .is_per_end()
        .then(|| {
            whole.nodes_where(control, |node| !whole.entries_of(node).is_empty() && is_end(node))
        })
        .transpose()?;
    let family = Family {
        prepared,
        granularity: Granularity::of_routes(control, request, &prepared.network().scores)?,
        means: (method == Method::EachLength)
            .then(|| means::ceilings(control, view, *scoring, request.paths.length))
            .transpose()?,
        method: Cell::new(method),
        lists_best_first: method.begun(control).lists_best_first(),
    };
    let mut findings =
        Findings::new(control, *asked, *scoring, Ties { orders, rows: Some(view.rows) });
    let (lengths, of_length) = request.by_length();
    let count = ends.as_ref().map_or(lengths, |ends| ends.len());
    let mut open = control.tabulate(count, |_| Some(control.buf()))?;
    take_turns(control, count, |index| {
        let end = ends.as_ref().map(|ends| [view.key(ends[index])]);
        let own = end
            .as_ref()
            .map_or_else(|| of_length(index), |end| Request { ends: Some(end), ..*request });
        let groups = open[index].as_mut().expect("a complete family has no more turns");
        family.search(&mut findings, own, groups)?;
        let is_complete = groups.iter().all(Group::is_complete);
        if let Some(groups) = open[index].take_if(|_| is_complete) {
            findings
                .groups
                .extend(groups.iter().filter(|group| !group.routes.is_empty()).cloned())?;
        }
        Ok(is_complete)
    })?;
    for groups in open.iter().flatten() {
        findings.groups.extend_from_slice(if groups.is_empty() {
            &[Group::UNSEARCHED]
        } else {
            groups
        })?;
    }
    Ok((findings, family.method.get()))
}

struct Family<'a> {
    prepared: &'a Prepared<'a>,
    granularity: Granularity,
    /// The ceilings of a ranking by the mean.
    means: Option<Buf<f64>>,
    method: Cell<Method>,
    lists_best_first: bool,
}

impl Family<'_> {
    /// `groups` is empty before the family's first turn.
    fn search(
        &self,
        findings: &mut Findings,
        request: Request,
        groups: &mut Buf<Group>,
    ) -> Result<()> {
        let (&Prepared { control, view, .. }, network) = (self.prepared, self.prepared.network());
        let (starts, granularity) = (&self.prepared.starts[..], self.granularity);
        groups.resize(if request.is_per_start() { starts.len() } else { 1 }, Group::UNSEARCHED)?;
        if self.lists_best_first {
            match self.list_best_first(findings, request, groups) {
                Ok(true) => return Ok(()),
                Err(stop) if stop == Stop::TimeUp || !self.can_fall_back(&request) => {
                    return Err(stop);
                }
                _ => self.method.set(Method::BranchAndBound.begun(control)),
            }
        }
        if request.is_per_start() && self.means.is_none() {
            let done = groups.iter().filter(|group| group.is_complete()).count();
            return EachStart { findings, view, request, granularity, starts, groups, done }
                .run(network);
        }
        let mut prices = Prices::new(control);
        self.each_group(findings, request, groups, |search, rules, starts| {
            solve_routes(search, rules, network, Scope::from(starts), granularity, &mut prices)
                .map(|()| true)
        })
        .map(drop)
    }

    fn can_fall_back(&self, request: &Request) -> bool {
        request.paths.length <= tuning::LONGEST_FALLBACK && !request.paths.aggregate.is_of_times()
    }

    /// Returns false if branch and bound should take over.
    fn list_best_first(
        &self,
        findings: &mut Findings,
        request: Request,
        groups: &mut [Group],
    ) -> Result<bool> {
        let (&Prepared { control, view, scoring, .. }, network) =
            (self.prepared, self.prepared.network());
        if request.paths.tuning.uses(Technique::Ranked) {
            Technique::Ranked.record(control);
        }
        let set = RuleSet::new(control, request);
        let rules = &RouteRules::new(&set, view);
        let roles = &NodeRoles::new(control, rules, network, Scope::from(&self.prepared.starts))?;
        let terrain = Terrain { rules, network, roles };
        let Some(mut ranked) =
            Ranked::new(control, terrain, scoring.is_additive(), self.granularity)?
        else {
            return Ok(false);
        };
        let walk_work = (request.paths.length * 4 * network.arc_count()) as u64;
        let most_waste = match self.can_fall_back(&request) {
            true => tuning::RANKED_WASTE_SHARE * walk_work.max(request.paths.tuning.hard_effort),
            false => u64::MAX,
        };
        self.each_group(findings, request, groups, |search, rules, starts| {
            ranked.run(search, Terrain { rules, ..terrain }, starts, most_waste)
        })
    }

    /// Gives each open group a turn. Returns false if `attempt` gave up on any.
    fn each_group(
        &self,
        findings: &mut Findings,
        request: Request,
        groups: &mut [Group],
        mut attempt: impl FnMut(&mut Search, &RouteRules, &[Node]) -> Result<bool>,
    ) -> Result<bool> {
        let (&Prepared { control, view, scoring, .. }, count) = (self.prepared, groups.len());
        let mut has_given_up = false;
        for (index, group) in groups.iter_mut().enumerate().filter(|group| !group.1.is_complete()) {
            control.tick(64)?;
            if count > 1 && !request.is_per_end() {
                control.set_groups(index, count);
            }
            let all = &self.prepared.starts[..];
            let starts = if request.is_per_start() { &all[index..=index] } else { all };
            let first =
                starts.first().filter(|_| request.is_per_start()).map(|&start| [view.key(start)]);
            let request = Request {
                starts: first.as_ref().map(|first| &first[..]).or(request.starts),
                ..request
            };
            let attempt: Attempt = &mut |search, rules| {
                attempt(search, rules, starts).inspect(|is_complete| has_given_up |= !is_complete)
            };
            let mut by_sums = NetworkFinder::new(findings, view, request, attempt);
            control.with_share(
                share_of_time(control, (count - index).min(tuning::MOST_GROUP_SHARES)),
                || match &self.means {
                    Some(ceilings) => findings
                        .search(group, &mut Means { control, by_sums, request, scoring, ceilings }),
                    None => findings.search(group, &mut by_sums),
                },
            )?;
        }
        Ok(!has_given_up)
    }
}

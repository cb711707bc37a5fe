//! A set of rules, applied to the arcs of a whole network.
//!
//! `admit` is the whole statement, and every route passes it on its way to the answer. The rest are
//! its consequences for part of a route, by which searches prune.

use super::distinct;
use super::rule_set::RuleSet;
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::query::Aggregate;
use crate::model::request::Request;
use crate::model::rows::{Key, Side};
use crate::model::rule::{Relaxation, Resource, Shortcuts};
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::model::steps::{Step, View};
use crate::model::time::{Clock, Time, Timing};
use crate::runtime::{Control, Result, partition_point};
use crate::tuning;
use std::ops::Range;

pub struct RouteRules<'a> {
    pub request: Request<'a>,
    pub view: View<'a>,
    pub relaxation: Relaxation<'a>,
    pub bears: Shortcuts,
    pub set: &'a RuleSet<'a>,
}

impl<'a> RouteRules<'a> {
    pub fn new(set: &'a RuleSet<'a>, view: View<'a>) -> Self {
        let mut relaxation = set.relaxation();
        relaxation.overlaps.take_if(|above| above.route_count() == 0);
        Self { request: set.request, view, relaxation, bears: set.bears(), set }
    }

    /// Whether a route is valid as it is read. That no node comes twice is left to the searches,
    /// and checked in the answer.
    pub fn admit(&self, control: &Control, arcs: &[u32]) -> Result<bool> {
        let (route, mut work) = (self.view.steps(arcs), 16 * arcs.len() as u64);
        let (first, last) = (route.first(), route.last());
        let has_right_end = match self.request.cycle {
            true => first.tail() == last.head() && !self.view.rows.are_one(first.row(), last.row()),
            false => self.may_end(last.head()),
        };
        let mut is_valid = (self.request.min_length..=self.request.paths.length)
            .contains(&arcs.len())
            && has_right_end
            && self.may_start(first.tail())
            && self.relaxation.may_close(first, last)
            && (1..=arcs.len()).all(|edges| self.allow_part(&arcs[..edges], &mut work));
        control.tick(work as usize)?;
        for rule in self.set.iter() {
            is_valid = is_valid && rule.accepts(control, route)?;
        }
        Ok(is_valid)
    }

    /// Whether a route may begin with `arcs`, given that it may with all but the last.
    #[inline]
    pub fn allow_part(&self, arcs: &[u32], work: &mut u64) -> bool {
        let steps = self.view.steps(arcs);
        self.relaxation.may_go_on(steps.first(), steps.previous(), steps.last())
            && self.set.iter().all(|rule| rule.extends(steps, work))
    }

    /// The arcs of `network` that can follow `arc` within the span of a route that began with `first`.
    #[inline]
    pub fn in_time(&self, network: &Network, first: Step, arc: u32) -> Range<u32> {
        let [from, to] = network.entry(arc).window;
        let Some(timing) = self.relaxation.span else { return from..to };
        let is_in_time =
            |arc| !timing.is_too_long(first.start(), self.step(network.whole_arc(arc)).start());
        from..partition_point(from..to, is_in_time)
    }

    /// Offers a route, if it is valid. Returns whether it entered the answer.
    pub fn offer(&self, search: &mut Search, arcs: &[u32]) -> Result<bool> {
        let score = self.score(search.scoring, arcs);
        search.control.tick(4 * arcs.len())?;
        if !search.has_room_for(score) || !self.admit(search.control, arcs)? {
            return Ok(false);
        }
        let arcs = self.first_traversal(search.control, arcs, &mut |a, b| a < b)?;
        if self.set.has_taken(self.view, &arcs) {
            return Ok(false);
        }
        search.offer(score, arcs.into_iter().map(Key::from), std::iter::empty())
    }

    /// Free of the rounding that a search's running sums have.
    pub fn score(&self, scoring: Scoring, arcs: &[u32]) -> f64 {
        let (route, scores) = (self.view.steps(arcs), &self.view.timetable.network.scores);
        match (self.request.paths.aggregate, self.request.timing) {
            (Aggregate::Duration, Some(Timing { clock, .. })) => {
                let duration = clock.between(route.first().start(), route.last().arrival());
                self.request.paths.sense().sign() * clock.number(duration) + 0.0
            }
            (Aggregate::Arrival, _) => {
                self.start_value(arcs[0]) + self.end_value(arcs[arcs.len() - 1])
            }
            _ => scoring.path_score(arcs.iter().map(|&arc| scores[arc as usize])),
        }
    }

    /// Under a ranking by times, what a route scores at the most for beginning with `arc`.
    #[inline]
    pub fn start_value(&self, arc: u32) -> f64 {
        match self.request.paths.aggregate {
            Aggregate::Duration => self.value_of_time(self.step(arc).start(), -1.0),
            _ if self.arrives_first() => self.value_of_time(-self.step(arc).start(), 1.0),
            _ => 0.0,
        }
    }

    /// The same for ending with it.
    #[inline]
    pub fn end_value(&self, arc: u32) -> f64 {
        if self.arrives_first() { 0.0 } else { self.value_of_time(self.step(arc).arrival(), 1.0) }
    }

    /// Whether routes are ranked by their last arrival, and read from there.
    #[inline]
    fn arrives_first(&self) -> bool {
        self.request.paths.aggregate == Aggregate::Arrival && self.view.timetable.plan.is_mirrored
    }

    fn value_of_time(&self, time: Time, sign: f64) -> f64 {
        let Timing { clock, epoch, .. } = self.request.timing.expect("the ranking is by times");
        let is_duration = self.request.paths.aggregate == Aggregate::Duration;
        // A duration is a difference, and times that are near each other keep more of their digits.
        let origin =
            if is_duration && clock == Clock::Whole { self.step(0).start() } else { epoch };
        let number = clock.number(clock.between(origin, time));
        let value = sign * self.request.paths.sense().sign() * number + 0.0;
        let is_rounded = is_duration && clock == Clock::Whole && number.abs() >= 2f64.powi(52);
        if is_rounded { value + 4.0 * f64::EPSILON * value.abs() } else { value }
    }

    /// Of the valid ways to read a valid route's rows, the one that comes before all others.
    pub fn first_traversal(
        &self,
        control: &Control,
        arcs: &[u32],
        is_before: &mut dyn FnMut(&[u32], &[u32]) -> bool,
    ) -> Result<Vec<u32>> {
        let (mut first, is_cycle) = (arcs.to_vec(), self.request.cycle);
        let reversed = arcs.iter().rev().map(|&arc| self.view.timetable.reverse(arc)).collect();
        // A route that is read from another end may stand for another of the distinct ends.
        let ends =
            |arcs| [self.view.steps(arcs).first().tail(), self.view.steps(arcs).last().head()];
        let is_alike = |traversal: &[u32]| {
            let (own, steps) = (ends(arcs), self.view.steps(traversal));
            self.request.distinct_ends() == [false; 2]
                || own == [steps.first().tail(), steps.last().head()]
        };
        let rotations = if is_cycle { arcs.len() } else { 1 };
        for mut way in [is_cycle.then(|| arcs.to_vec()), reversed].into_iter().flatten() {
            way.extend_from_within(..rotations - 1);
            for traversal in way.windows(arcs.len()) {
                if is_before(traversal, &first)
                    && is_alike(traversal)
                    && self.admit(control, traversal)?
                {
                    first.copy_from_slice(traversal);
                }
            }
        }
        Ok(first)
    }

    pub fn may_start(&self, node: Node) -> bool {
        self.may_stand(Side::Source, node)
    }

    pub fn may_end(&self, node: Node) -> bool {
        self.may_stand(Side::Target, node)
    }

    fn may_stand(&self, side: Side, node: Node) -> bool {
        let set = self.relaxation.nodes[side as usize];
        set.is_none_or(|set| set.binary_search(&self.view.key(node)).is_ok())
    }

    /// Whether a cycle need be searched for only from the lowest of its nodes that may be first.
    pub fn cycles_start_lowest(&self) -> bool {
        self.request.cycle && self.bears.rotation
    }

    /// Whether the cycles through `node` are left to the search from there, and not from `first`.
    #[inline]
    pub fn is_left_to(&self, node: Node, first: Node) -> bool {
        node < first && self.cycles_start_lowest() && self.may_start(node)
    }

    /// Sets `likeness` to what the routes have in common of which only the best counts.
    pub fn likeness(&self, arcs: &[u32], likeness: &mut Vec<u32>) {
        distinct::likeness(&self.request, self.view.steps(arcs), likeness);
    }

    /// Those that searches keep count of.
    pub fn resources(&self) -> &[Resource<'a>] {
        let all = &self.relaxation.resources;
        &all[..all.len().min(tuning::MOST_RESOURCES)]
    }

    #[inline]
    pub fn step(&self, arc: u32) -> Step<'a> {
        self.view.step(arc)
    }
}

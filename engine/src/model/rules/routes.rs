//! The rules of a route, which is a sequence of the whole network's arcs.

use crate::model::graph::{NONE, Node};
use crate::model::limits::Overlaps;
use crate::model::route_query::RouteQuery;
use crate::model::route_rows::RouteRows;
use crate::model::rows::Key;
use crate::model::search::Search;
use crate::model::time::Time;
use crate::model::timetable::Timetable;
use crate::model::weight::exact_sum;
use crate::runtime::{Buf, Control, Result};

/// A route's cost may be over the budget by this share of it.
const BUDGET_TOLERANCE: f64 = 5e-13;

/// A finite budget stays finite.
fn stretched(budget: f64, share: f64) -> f64 {
    (budget * (1.0 + share)).min(f64::MAX).max(budget)
}

pub struct RouteRules<'a> {
    pub query: RouteQuery<'a>,
    pub rows: &'a RouteRows,
    pub timetable: &'a Timetable,
    /// The first node of this group's routes, where each has a group of its own.
    pub only_start: Option<Node>,
    pub overlaps: Overlaps,
    /// The routes above that `overlaps` would not keep from being taken again, each padded.
    taken: Buf<u32>,
}

impl<'a> RouteRules<'a> {
    pub fn new(
        control: &Control,
        query: RouteQuery<'a>,
        rows: &'a RouteRows,
        timetable: &'a Timetable,
    ) -> Self {
        let overlaps = Overlaps::new(control, query.max_shared.unwrap_or(usize::MAX));
        Self { query, rows, timetable, only_start: None, overlaps, taken: control.buf() }
    }

    /// The rules of `query` on the same table, with no routes above.
    pub fn anew(&self, control: &Control, query: RouteQuery<'a>) -> Self {
        Self::new(control, query, self.rows, self.timetable)
    }

    /// A valid route has valid nodes, is valid as it is read, and is within the budget.
    pub fn admit(&self, arcs: &[u32], work: &mut u64) -> bool {
        let is_affordable = |most: f64| self.spent(arcs) <= stretched(most, BUDGET_TOLERANCE);
        self.admit_nodes(self.nodes(arcs), arcs.len(), work)
            && self.may_be_read(arcs)
            && self.query.budget.is_none_or(is_affordable)
    }

    /// Valid nodes are of a route of the right length, and few are shared with any route above.
    /// That none comes twice is left to the searches.
    pub fn admit_nodes(
        &self,
        nodes: impl Iterator<Item = Node> + Clone,
        edges: usize,
        work: &mut u64,
    ) -> bool {
        let nodes = nodes.take(edges + usize::from(!self.query.cycle));
        debug_assert!(nodes.clone().all(|a| nodes.clone().filter(|&b| a == b).count() == 1));
        (self.query.min_length..=self.query.paths.length).contains(&edges)
            && (self.overlaps.route_count() == 0 || self.overlaps.allow_all(nodes, work))
    }

    /// The rules that depend on which way round, and from where, a set of rows is read.
    fn may_be_read(&self, arcs: &[u32]) -> bool {
        let (first, last) = (arcs[0], arcs[arcs.len() - 1]);
        let ends = [self.tail(first), self.timetable.network.head(last)];
        let has_right_end = match self.query.cycle {
            true => ends[0] == ends[1] && self.row(first) != self.row(last),
            false => self.may_end(ends[1]),
        };
        let is_in_order = self.query.timing.is_none_or(|timing| {
            !timing.is_too_long(self.start(first), self.arrival(last))
                && arcs.windows(2).all(|pair| {
                    let (arrival, start) = (self.arrival(pair[0]), self.start(pair[1]));
                    !timing.is_too_soon(arrival, start) && !timing.is_too_late(arrival, start)
                })
        });
        self.may_start(ends[0]) && has_right_end && is_in_order
    }

    /// Offers a route, if it is valid. Returns whether it entered the answer.
    pub fn offer(&self, search: &mut Search, arcs: &[u32]) -> Result<bool> {
        let (length, scores) = (self.query.paths.length, &self.timetable.network.scores);
        let mut work = (16 * arcs.len() + length + self.taken.len() / length) as u64;
        let is_valid = self.admit(arcs, &mut work);
        search.control.tick(work as usize)?;
        if !is_valid {
            return Ok(false);
        }
        let mut arcs = self.first_reading(arcs, &|a, b| a < b);
        let score = search.scoring.path_score(arcs.iter().map(|&arc| scores[arc as usize]));
        arcs.resize(length, NONE);
        if self.is_taken(&arcs) {
            return Ok(false);
        }
        search.offer(score, arcs.into_iter().map(Key::from), std::iter::empty())
    }

    /// Of the valid ways to read a valid route's rows, the one that comes before all others.
    pub fn first_reading(
        &self,
        arcs: &[u32],
        is_before: &dyn Fn(&[u32], &[u32]) -> bool,
    ) -> Vec<u32> {
        let mut first = arcs.to_vec();
        let reversed = arcs.iter().rev().map(|&arc| self.timetable.reverse(arc)).collect();
        let rotations = if self.query.cycle { arcs.len() } else { 1 };
        for mut way in [self.query.cycle.then(|| arcs.to_vec()), reversed].into_iter().flatten() {
            way.extend_from_within(..rotations - 1);
            for reading in way.windows(arcs.len()) {
                if is_before(reading, &first) && self.may_be_read(reading) {
                    first.copy_from_slice(reading);
                }
            }
        }
        first
    }

    pub fn is_taken(&self, arcs: &[u32]) -> bool {
        let is_it = |taken: &[u32]| {
            taken.starts_with(arcs) && taken.get(arcs.len()).is_none_or(|&arc| arc == NONE)
        };
        self.taken.chunks(self.query.paths.length).any(is_it)
    }

    /// Makes a route, as the answer holds it, one of those above.
    pub fn take(&mut self, control: &Control, arcs: &[u32]) -> Result<()> {
        let [skips_first, skips_last] = self.query.fixed_ends();
        let count = arcs.len() + usize::from(!self.query.cycle && !skips_last);
        let nodes: Vec<_> = self.nodes(arcs).take(count).skip(skips_first.into()).collect();
        if nodes.len() > self.overlaps.most {
            return self.overlaps.push(control, nodes.into_iter());
        }
        self.taken.extend_from_slice(arcs)?;
        self.taken.resize(self.taken.len().next_multiple_of(self.query.paths.length), NONE)
    }

    pub fn may_start(&self, node: Node) -> bool {
        self.only_start.map_or_else(|| self.is_in(self.query.starts, node), |start| start == node)
    }

    pub fn may_end(&self, node: Node) -> bool {
        self.is_in(self.query.ends, node)
    }

    fn is_in(&self, set: Option<&[Key]>, node: Node) -> bool {
        set.is_none_or(|set| set.binary_search(&self.key(node)).is_ok())
    }

    /// Whether a cycle need be searched for only from the lowest of its nodes that may be first.
    pub fn cycles_start_lowest(&self) -> bool {
        self.query.cycle && self.query.timing.is_none() && !self.query.is_per_start()
    }

    /// What a running sum of costs may reach, for all its rounding. `None` if that is anything.
    pub fn spending_limit(&self) -> Option<f64> {
        let limit = stretched(self.query.budget?, 2.0 * BUDGET_TOLERANCE);
        Some(limit).filter(|&limit| limit < f64::INFINITY)
    }

    pub fn nodes(&self, arcs: &[u32]) -> impl Iterator<Item = Node> + Clone {
        let heads = arcs.iter().map(|&arc| self.timetable.network.head(arc));
        std::iter::once(self.tail(arcs[0])).chain(heads)
    }

    pub fn spent(&self, arcs: &[u32]) -> f64 {
        exact_sum(arcs.iter().map(|&arc| self.cost(arc)))
    }

    pub fn key(&self, node: Node) -> Key {
        self.rows.numbered().1[node as usize]
    }

    fn tail(&self, arc: u32) -> Node {
        self.timetable.network.entry(arc).tail
    }

    #[inline]
    pub fn row(&self, arc: u32) -> u32 {
        self.timetable.legs[arc as usize].row()
    }

    #[inline]
    pub fn start(&self, arc: u32) -> Time {
        self.timetable.plan.start(self.rows, self.timetable.legs[arc as usize])
    }

    #[inline]
    pub fn arrival(&self, arc: u32) -> Time {
        self.timetable.plan.arrival(self.rows, self.timetable.legs[arc as usize])
    }

    #[inline]
    pub fn cost(&self, arc: u32) -> f64 {
        self.rows.cost(self.row(arc))
    }

    pub fn signed_weight(&self, arc: u32) -> f64 {
        self.timetable.plan.signed_weight(self.rows, self.timetable.legs[arc as usize])
    }
}

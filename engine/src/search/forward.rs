//! Depth-first search of a network, from each route's first node.
//!
//! A window is gone through in a few passes, each for a band of bounds below the last. So the best
//! arcs come first, and no lane needs room to sort them.

use super::lanes::{Finds, Lanes, Tree};
use super::starts::{StartLane, deal};
use crate::bounds::arc_walks::ArcWalks;
use crate::model::granularity::Granularity;
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::query::Algorithm;
use crate::model::rules::{Roles, RouteRules};
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::runtime::{Buf, Result, partition_point, sort_by};
use crate::tuning;
use std::cmp::Ordering;
use std::ops::Range;

/// Arcs looked at in one step, so that a hub cannot hold up a turn.
const MOST_ARCS: u32 = 1 << 10;

/// A network with whatever walks there are to prune it by.
#[derive(Clone, Copy)]
pub struct Bounded<'a> {
    pub network: &'a Network,
    pub roles: &'a Roles,
    pub by_scores: Option<&'a ArcWalks<'a>>,
    pub by_prices: Option<&'a ArcWalks<'a>>,
    /// By the negated costs.
    pub by_costs: Option<&'a ArcWalks<'a>>,
    pub granularity: Granularity,
}

impl Bounded<'_> {
    /// The starts whose walks beat `floor`, best first, by their places in the roles' list.
    pub fn starts(&self, search: &Search, floor: f64) -> Result<Buf<(f64, u32)>> {
        let mut starts = search.control.buf();
        for place in 0..self.roles.starts.len() as u32 {
            let bound = self.bound_start(search, place)?;
            if bound > floor {
                starts.push((bound, place))?;
            }
        }
        sort_by(search.control, &mut starts, &best_first)?;
        Ok(starts)
    }

    pub fn bound_start(&self, search: &Search, place: u32) -> Result<f64> {
        let ((node, arcs), mut bound) = (&self.roles.starts[place as usize], search.ceiling());
        for walks in [self.by_scores, self.by_prices].into_iter().flatten() {
            bound = bound.min(walks.best_from(search.control, *node, arcs.clone())?.0);
        }
        search.control.tick(1).map(|()| bound)
    }

    /// Offers the routes from `starts` that beat both the cutoff and `aim`. Returns whether `work`
    /// was enough.
    pub fn search(
        &self,
        search: &mut Search,
        rules: &RouteRules,
        starts: &[(f64, u32)],
        aim: f64,
        work: u64,
    ) -> Result<bool> {
        let mut tree = Forward { starts, aim, ..Forward::new(*self, search, rules, work) };
        Lanes::new(search, &tree)?.run(search, self.granularity, &mut tree)?;
        Ok(tree.is_complete)
    }

    /// Fills the answer with cheap routes, for about `work`. The best arcs may use up the budget so
    /// soon that none of their routes is ever finished.
    pub fn find_cheap_routes(
        &self,
        search: &mut Search,
        rules: &RouteRules,
        work: u64,
    ) -> Result<()> {
        let Some((walks, limit)) = self.by_costs.zip(rules.spending_limit()) else { return Ok(()) };
        let mut starts = search.control.buf();
        for (place, (node, arcs)) in (0..).zip(self.roles.starts.iter()) {
            starts.push((walks.best_from(search.control, *node, arcs.clone())?.0, place))?;
        }
        sort_by(search.control, &mut starts, &best_first)?;
        let (starts, aim, by_costs) = (&starts[..], (-limit).next_down(), Some(walks));
        let mut tree =
            Forward { starts, aim, by_costs, ..Forward::new(*self, search, rules, work) };
        Lanes::new(search, &tree)?.run(search, self.granularity, &mut tree)
    }
}

fn best_first(a: &(f64, u32), b: &(f64, u32)) -> Ordering {
    b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
}

struct Forward<'a> {
    bounded: Bounded<'a>,
    rules: &'a RouteRules<'a>,
    scoring: Scoring,
    /// What an edge is taken to score at most, where there are no walks.
    cap: f64,
    spending_limit: Option<f64>,
    /// Those that no lane has been given.
    starts: &'a [(f64, u32)],
    aim: f64,
    /// With these, bounds and the aim are negated costs, and the search ends once the answer is
    /// full.
    by_costs: Option<&'a ArcWalks<'a>>,
    /// At this much work of the call the search gives up.
    stop_at: u64,
    is_complete: bool,
}

/// The sums of a route's arcs so far.
#[derive(Clone, Copy)]
struct Sums {
    score: f64,
    priced: f64,
    cost: f64,
}

#[derive(Clone)]
struct Frame {
    sums: Sums,
    window: Range<u32>,
    next: u32,
    /// The frame's own bound. This pass is for arcs whose bounds are in `band`.
    top: f64,
    band: Range<f64>,
    /// The best bound seen below the band.
    below: f64,
    passes: u32,
}

impl Frame {
    fn is_finished(&self) -> bool {
        self.next == self.window.end && self.below == f64::NEG_INFINITY
    }

    fn finish(&mut self) {
        (self.next, self.below) = (self.window.end, f64::NEG_INFINITY);
    }

    /// Each band is wider than the last, and the last one takes all the rest.
    fn begin_pass(&mut self) {
        self.passes += 1;
        let width = (self.top - self.below).max(0.0) * f64::from(self.passes) / 2.0;
        let least = if self.passes < tuning::WINDOW_PASSES {
            self.below - width
        } else {
            f64::NEG_INFINITY
        };
        (self.band, self.below) = (least..self.band.start, f64::NEG_INFINITY);
        self.next = self.window.start;
    }
}

struct Lane {
    starts: Vec<(f64, u32)>,
    stack: Vec<Frame>,
    /// The route so far, by the whole network's numbers, with a node for each frame.
    nodes: Vec<Node>,
    arcs: Vec<u32>,
}

impl<'a> Forward<'a> {
    /// It has no starts yet.
    fn new(bounded: Bounded<'a>, search: &Search, rules: &'a RouteRules<'a>, work: u64) -> Self {
        let (scoring, is_blind) = (search.scoring, search.query.algorithm == Algorithm::Dfs);
        Self {
            bounded,
            rules,
            scoring,
            cap: if is_blind { f64::INFINITY } else { scoring.top() },
            spending_limit: rules.spending_limit(),
            starts: &[],
            aim: f64::NEG_INFINITY,
            by_costs: None,
            stop_at: search.control.work().saturating_add(work),
            is_complete: false,
        }
    }

    /// Arcs that are bounded by this are passed over.
    #[inline]
    fn floor(&self, cutoff: f64) -> f64 {
        if self.by_costs.is_some() { self.aim } else { cutoff.max(self.aim) }
    }

    fn enter(&self, lane: &mut Lane, node: Node, window: Range<u32>, sums: Sums, top: f64) {
        // The best arc's bound is the frame's own, but for rounding.
        let is_ordered = self.bounded.by_scores.is_some() && window.len() > 1;
        let least = if is_ordered { top - 1e-9 * top.abs() } else { f64::NEG_INFINITY };
        let (next, band, below) = (window.start, least..f64::INFINITY, f64::NEG_INFINITY);
        lane.stack.push(Frame { sums, window, next, top, band, below, passes: 0 });
        lane.nodes.push(node);
    }

    fn begin(&self, lane: &mut Lane, (bound, place): (f64, u32)) {
        let Bounded { network, roles, by_prices, .. } = self.bounded;
        let (node, arcs) = roles.starts[place as usize].clone();
        let priced = by_prices.map_or(0.0, |walks| walks.start_value(node));
        let sums = Sums { score: self.scoring.empty(), priced, cost: 0.0 };
        self.enter(lane, network.whole_node(node), arcs, sums, bound);
    }

    /// A bound on the routes that go on by `arc` after `edges` edges.
    #[inline]
    fn bound(&self, sums: Sums, edges: usize, arc: u32) -> f64 {
        if let Some(walks) = self.by_costs {
            return walks.bound(-sums.cost, edges, arc);
        }
        let Some(walks) = self.bounded.by_scores else {
            let score = self.scoring.join(sums.score, self.bounded.network.scores[arc as usize]);
            let length = if self.cap < 0.0 {
                self.rules.query.min_length
            } else {
                self.rules.query.paths.length
            };
            return self
                .scoring
                .join_many(score, length.saturating_sub(edges + 1), self.cap)
                .min(f64::MAX);
        };
        let bound = walks.bound(sums.score, edges, arc);
        self.bounded
            .by_prices
            .map_or(bound, |walks| bound.min(walks.bound(sums.priced, edges, arc)))
    }

    /// Goes one step down or up. Returns the work done.
    #[inline]
    fn step(&self, lane: &mut Lane, cutoff: f64, finds: &mut Finds) -> u64 {
        let (edges, least) = (lane.arcs.len(), self.floor(cutoff));
        let frame = &mut lane.stack[edges];
        let (first, sums) = (frame.next, frame.sums);
        let end = frame.window.end.min(first.saturating_add(MOST_ARCS));
        let found = (first..end).find_map(|arc| {
            let bound = self.bound(sums, edges, arc);
            if bound <= least || bound >= frame.band.end {
                return None;
            }
            if bound < frame.band.start {
                frame.below = frame.below.max(bound);
                return None;
            }
            Some((arc, bound))
        });
        frame.next = found.map_or(end, |(arc, _)| arc + 1);
        let mut work = u64::from(frame.next - first) + 6;
        match found {
            Some((arc, bound)) => self.follow(lane, (arc, bound), cutoff, finds, &mut work),
            None if frame.next < frame.window.end => {}
            None if frame.below > least => frame.begin_pass(),
            None => {
                lane.stack.pop();
                lane.nodes.pop();
                lane.arcs.pop();
            }
        }
        work
    }

    /// Adds `arc` to the route if the rules allow, reports that if it is whole, and goes on.
    #[inline]
    fn follow(
        &self,
        lane: &mut Lane,
        (arc, bound): (u32, f64),
        cutoff: f64,
        finds: &mut Finds,
        work: &mut u64,
    ) {
        let (Bounded { network, roles, by_prices, by_costs, .. }, rules) =
            (self.bounded, self.rules);
        let (query, edges, before) =
            (&rules.query, lane.arcs.len(), lane.stack[lane.arcs.len()].sums);
        let (whole_arc, head) = (network.whole_arc(arc), network.head(arc));
        let (node, role) = (network.whole_node(head), roles.of(head));
        let closes = query.cycle && node == lane.nodes[0];
        *work += 2 + edges as u64 / 4;
        if !closes && !self.may_visit(lane, node, work) {
            return;
        }
        let sums = Sums {
            score: self.scoring.join(before.score, network.scores[arc as usize]),
            priced: by_prices.map_or(0.0, |walks| before.priced + walks.arc_values()[arc as usize]),
            cost: self.spending_limit.map_or(0.0, |_| before.cost + rules.cost(whole_arc)),
        };
        let least_cost =
            || by_costs.map_or(sums.cost, |walks| -walks.bound(-before.cost, edges, arc));
        if self.spending_limit.is_some_and(|limit| least_cost() > limit) {
            return;
        }
        let [from, mut to] = network.entry(arc).window;
        if let Some(timing) = query.timing.filter(|timing| timing.max_span.is_some()) {
            let start = rules.start(*lane.arcs.first().unwrap_or(&whole_arc));
            if timing.is_too_long(start, rules.arrival(whole_arc)) {
                return;
            }
            let is_in_time = |arc| !timing.is_too_long(start, rules.start(network.whole_arc(arc)));
            *work += 16;
            to = partition_point(from..to, is_in_time);
        }
        let may_end = if query.cycle { closes } else { role.may_end };
        if may_end && edges + 1 >= query.min_length && sums.score > cutoff {
            finds.push(&lane.arcs, &[whole_arc]);
        }
        if !closes && role.may_be_passed && edges + 1 < query.paths.length && from < to {
            lane.arcs.push(whole_arc);
            self.enter(lane, node, from..to, sums, bound);
        }
    }

    #[inline]
    fn may_visit(&self, lane: &Lane, node: Node, work: &mut u64) -> bool {
        let rules = self.rules;
        let is_lower_start =
            rules.cycles_start_lowest() && node < lane.nodes[0] && rules.may_start(node);
        !is_lower_start
            && !lane.nodes.contains(&node)
            && rules.overlaps.allow(node, lane.nodes.iter().copied(), work)
    }
}

impl StartLane for Lane {
    fn starts(&mut self) -> &mut Vec<(f64, u32)> {
        &mut self.starts
    }

    fn is_in_tree(&self) -> bool {
        !self.stack.is_empty()
    }

    fn spare_depth(&self) -> Option<usize> {
        self.stack[..self.arcs.len()].iter().position(|frame| !frame.is_finished())
    }

    fn take_over(&mut self, other: &mut Self, depth: usize) {
        self.stack.extend_from_slice(&other.stack[..=depth]);
        self.nodes.extend_from_slice(&other.nodes[..=depth]);
        self.arcs.extend_from_slice(&other.arcs[..depth]);
        other.stack[depth].finish();
    }
}

impl Tree for Forward<'_> {
    type Lane = Lane;

    fn new_lane(&self, search: &Search) -> Result<Lane> {
        Ok(Lane {
            starts: Vec::new(),
            stack: Vec::with_capacity(search.length()),
            nodes: Vec::with_capacity(search.length()),
            arcs: Vec::with_capacity(search.length()),
        })
    }

    fn is_idle(lane: &Lane) -> bool {
        lane.stack.is_empty() && lane.starts.is_empty()
    }

    fn offer(&self, search: &mut Search, find: &[u32]) -> Result<()> {
        self.rules.offer(search, find).map(drop)
    }

    fn assign(
        &mut self,
        search: &mut Search,
        lanes: &mut [&mut Lane],
        cutoff: f64,
    ) -> Result<bool> {
        let floor = self.floor(cutoff);
        let is_busy = deal(&mut self.starts, floor, lanes);
        self.is_complete = !is_busy
            || search.ceiling() <= cutoff
            || self.by_costs.and(search.last_score()).is_some();
        Ok(!self.is_complete && search.control.work() < self.stop_at)
    }

    fn advance(&self, lane: &mut Lane, cutoff: f64, quantum: u64, finds: &mut Finds) -> u64 {
        let mut work = 0;
        while work < quantum && !finds.is_full() {
            if !lane.stack.is_empty() {
                work += self.step(lane, cutoff, finds);
            } else if let Some(start) = lane.starts.pop() {
                self.begin(lane, start);
            } else {
                break;
            }
        }
        work
    }
}

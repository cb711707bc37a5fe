//! Depth-first search of a network, from each route's first node.
//!
//! A window is gone through in a few passes, each for a band of bounds below the last. So the best
//! arcs come first, and no lane needs room to sort them.

mod closers;
mod drafts;

pub use closers::Closers;
pub use drafts::Drafts;

use super::lanes::{Finds, Lanes, Tree};
use super::starts::{StartLane, deal};
use crate::bounds::arc_walks::ArcWalks;
use crate::model::granularity::Granularity;
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::query::Algorithm;
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::rules::{NodeRoles, RouteRules};
use crate::runtime::{Buf, Reservation, Result, mix, sort_by};
use crate::tuning;
use std::cmp::Ordering;
use std::ops::Range;

/// Arcs looked at in one step, so that a hub cannot hold up a turn.
const MOST_ARCS: u32 = 1 << 10;

/// A network with whatever walks there are to prune it by.
#[derive(Clone, Copy)]
pub struct Bounded<'a> {
    pub network: &'a Network,
    pub roles: &'a NodeRoles,
    pub by_scores: Option<&'a ArcWalks<'a>>,
    pub by_prices: Option<&'a ArcWalks<'a>>,
    /// By the negated amounts of each of the rules' resources, or of none.
    pub by_resources: &'a [ArcWalks<'a>],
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

    /// Fills the answer with whichever routes come first, for about `work`.
    pub fn find_any_routes(
        &self,
        search: &mut Search,
        rules: &RouteRules,
        work: u64,
    ) -> Result<()> {
        // The first nodes have the most rows, and so are the likeliest to be in the routes above.
        let count = self.roles.starts.len();
        let turn = mix(search.control.work()) as usize % count.div_ceil(4).max(1);
        let starts =
            search.control.tabulate(count, |place| (f64::MAX, ((place + turn) % count) as u32))?;
        let mut tree = Forward {
            starts: &starts,
            ends_when_full: true,
            ..Forward::new(*self, search, rules, work)
        };
        Lanes::new(search, &tree)?.run(search, self.granularity, &mut tree)
    }

    /// Fills the answer with cheap routes, for about `work`. The best arcs may use up a resource so
    /// soon that none of their routes is ever finished.
    pub fn find_cheap_routes(
        &self,
        search: &mut Search,
        rules: &RouteRules,
        work: u64,
    ) -> Result<()> {
        let Some((walks, resource)) = self.by_resources.iter().zip(rules.resources()).next() else {
            return Ok(());
        };
        let mut starts = search.control.buf();
        for (place, (node, arcs)) in (0..).zip(self.roles.starts.iter()) {
            starts.push((walks.best_from(search.control, *node, arcs.clone())?.0, place))?;
        }
        sort_by(search.control, &mut starts, &best_first)?;
        let (starts, aim, by_costs) = (&starts[..], (-resource.most).next_down(), Some(walks));
        let mut tree = Forward {
            starts,
            aim,
            by_costs,
            ends_when_full: true,
            ..Forward::new(*self, search, rules, work)
        };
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
    /// Whether the arcs' scores say nothing of a route's.
    is_of_times: bool,
    /// Those that no lane has been given.
    starts: &'a [(f64, u32)],
    aim: f64,
    /// With these, bounds and the aim are negated amounts of the first resource.
    by_costs: Option<&'a ArcWalks<'a>>,
    ends_when_full: bool,
    /// At this much work of the call the search gives up.
    stop_at: u64,
    is_complete: bool,
}

/// The sums of a route's arcs so far.
#[derive(Clone, Copy)]
struct Sums {
    score: f64,
    priced: f64,
    used: [f64; tuning::MOST_RESOURCES],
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
    /// Where only the best route from each first node counts: what one from this must beat.
    own_cutoff: f64,
    closers: Closers,
    _charge: Reservation,
}

impl Lane {
    fn clear(&mut self) {
        self.stack.clear();
        self.nodes.clear();
        self.arcs.clear();
    }
}

impl<'a> Forward<'a> {
    /// It has no starts yet.
    fn new(bounded: Bounded<'a>, search: &Search, rules: &'a RouteRules<'a>, work: u64) -> Self {
        let (scoring, is_blind) = (search.scoring, search.query.algorithm == Algorithm::Dfs);
        let is_of_times = search.query.aggregate.is_of_times();
        Self {
            bounded,
            rules,
            scoring,
            is_of_times,
            cap: if is_blind { f64::INFINITY } else { scoring.top() },
            starts: &[],
            aim: f64::NEG_INFINITY,
            by_costs: None,
            ends_when_full: false,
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

    fn begin(&self, lane: &mut Lane, (bound, place): (f64, u32), work: &mut u64) {
        let Bounded { network, roles, .. } = self.bounded;
        let (node, arcs) = roles.starts[place as usize].clone();
        lane.own_cutoff = f64::NEG_INFINITY;
        if self.rules.request.cycle {
            lane.closers = Closers::of(network, node, work);
        }
        self.enter(lane, network.whole_node(node), arcs, self.sums_at(node), bound);
    }

    /// The same for a start whose bound is not known yet.
    fn begin_alone(&self, lane: &mut Lane, place: u32, work: &mut u64) {
        let (node, arcs) = self.bounded.roles.starts[place as usize].clone();
        *work += arcs.len() as u64;
        let bounds = arcs.map(|arc| self.bound(self.sums_at(node), 0, arc));
        self.begin(lane, (bounds.fold(f64::MIN, f64::max), place), work);
    }

    fn sums_at(&self, first: Node) -> Sums {
        let priced = self.bounded.by_prices.map_or(0.0, |walks| walks.start_value(first));
        Sums { score: self.scoring.empty(), priced, used: Default::default() }
    }

    /// A bound on the routes that go on by `arc` after `edges` edges.
    #[inline(always)]
    fn bound(&self, sums: Sums, edges: usize, arc: u32) -> f64 {
        if let Some(walks) = self.by_costs {
            return walks.bound(-sums.used[0], edges, arc);
        }
        let Some(walks) = self.bounded.by_scores else {
            if self.is_of_times {
                return f64::MAX;
            }
            let score = self.scoring.join(sums.score, self.bounded.network.scores[arc as usize]);
            let length = if self.cap < 0.0 {
                self.rules.request.min_length
            } else {
                self.rules.request.paths.length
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
        if frame.top <= least {
            frame.finish();
        }
        let (first, sums) = (frame.next, frame.sums);
        let end = frame.window.end.min(first.saturating_add(MOST_ARCS));
        let (request, network) = (&self.rules.request, self.bounded.network);
        let to_close = if request.cycle { request.paths.length - 1 - edges } else { usize::MAX };
        let mut look_at = |arc| {
            let bound = self.bound(sums, edges, arc);
            if bound <= least || bound >= frame.band.end {
                return None;
            }
            if bound < frame.band.start {
                frame.below = frame.below.max(bound);
                return None;
            }
            Some((arc, bound))
        };
        // Most arcs fail one cheap test, which gets a loop of its own.
        let found = match self.bounded.by_scores.filter(|_| self.by_costs.is_none()) {
            _ if to_close < 2 => (first..end)
                .filter(|&arc| lane.closers.allow(network.head(arc), to_close))
                .find_map(look_at),
            Some(walks) => walks.find_above(least, (sums.score, edges), first..end, look_at),
            None => (first..end).find_map(&mut look_at),
        };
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
        let (Bounded { network, roles, by_prices, by_resources, .. }, rules) =
            (self.bounded, self.rules);
        let (query, edges, before) =
            (&rules.request, lane.arcs.len(), lane.stack[lane.arcs.len()].sums);
        let (whole_arc, head) = (network.whole_arc(arc), network.head(arc));
        let (node, role) = (network.whole_node(head), roles.of(head));
        let closes = query.cycle && node == lane.nodes[0];
        *work += 2 + edges as u64 / 4;
        if !closes && (rules.is_left_to(node, lane.nodes[0]) || lane.nodes.contains(&node)) {
            return;
        }
        let mut sums = Sums {
            score: self.scoring.join(before.score, network.scores[arc as usize]),
            priced: by_prices.map_or(0.0, |walks| before.priced + walks.arc_values()[arc as usize]),
            used: before.used,
        };
        lane.arcs.push(whole_arc);
        let steps = rules.view.steps(&lane.arcs);
        let mut is_allowed = rules.allow_part(&lane.arcs, work);
        for (number, resource) in rules.resources().iter().enumerate() {
            sums.used[number] += resource.taken_by(steps.previous(), steps.last());
            let by_walks = by_resources
                .get(number)
                .map(|walks| -walks.bound(-before.used[number], edges, arc));
            is_allowed &= (resource.has_gains || sums.used[number] <= resource.most)
                && by_walks.is_none_or(|least| least <= resource.most);
        }
        let first = steps.first();
        let window = if is_allowed { rules.in_time(network, first, arc) } else { 0..0 };
        *work += if is_allowed && rules.relaxation.span.is_some() { 16 } else { 0 };
        let may_close = is_allowed && rules.relaxation.may_close(first, steps.last());
        lane.arcs.pop();
        if !is_allowed {
            return;
        }
        let may_end = if query.cycle { closes } else { role.may_end };
        if may_end
            && may_close
            && edges + 1 >= query.min_length
            && (sums.score > cutoff || self.is_of_times)
        {
            finds.push(&lane.arcs, &[whole_arc]);
        }
        if !closes && role.may_be_passed && edges + 1 < query.paths.length && !window.is_empty() {
            lane.arcs.push(whole_arc);
            self.enter(lane, node, window, sums, bound);
        }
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
        self.closers = other.closers;
        other.stack[depth].finish();
    }
}

impl Tree for Forward<'_> {
    type Lane = Lane;

    fn new_lane(&self, search: &Search) -> Result<Lane> {
        let mut charge = search.control.budget().reservation();
        charge.resize(search.length() * (size_of::<Frame>() + 2 * size_of::<u32>()))?;
        Ok(Lane {
            _charge: charge,
            own_cutoff: f64::NEG_INFINITY,
            closers: Closers::ANY,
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
        for lane in lanes.iter_mut().filter(|_| self.rules.request.distinct_ends() == [true, false])
        {
            lane.own_cutoff = lane
                .nodes
                .first()
                .map_or(f64::NEG_INFINITY, |&first| search.cutoff_of_kind(&[first]));
        }
        self.is_complete = !is_busy
            || search.ceiling() <= cutoff
            || (self.ends_when_full && search.last_score().is_some());
        Ok(!self.is_complete && search.control.work() < self.stop_at)
    }

    fn advance(&self, lane: &mut Lane, cutoff: f64, quantum: u64, finds: &mut Finds) -> u64 {
        let mut work = 0;
        while work < quantum && !finds.is_full() {
            if !lane.stack.is_empty() {
                work += self.step(lane, cutoff.max(lane.own_cutoff), finds);
            } else if let Some(start) = lane.starts.pop() {
                self.begin(lane, start, &mut work);
            } else {
                break;
            }
        }
        work
    }
}

//! Depth-first search from the best edge of each path.
//!
//! Edges are taken in sorted order as *anchors*. For each position of the anchor the path is grown
//! both ways over later edges only, so no path is built twice and a finished anchor can be deleted.
//! With a given end node the search simply grows from there.

use super::lanes::{Finds, Lanes, Tree, offer_path, share};
use crate::bounds::walks::Walks;
use crate::model::granularity::Granularity;
use crate::model::graph::{Arc, Edge, Graph, NONE, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Bits, Result};

/// Returns whether the search was complete within `work`.
pub fn run(
    search: &mut Search,
    graph: &Graph,
    rules: &PathRules,
    walks: Option<&Walks>,
    work: u64,
) -> Result<bool> {
    let granularity = Granularity::new(search, graph.scores())?;
    let mut tree = Anchored::new(graph, rules, search.length(), [walks, None], 0);
    tree.run(search, granularity, u64::MAX, work)
}

pub struct Anchored<'a> {
    graph: &'a Graph,
    rules: &'a PathRules,
    length: usize,
    walks: Option<&'a Walks>,
    priced_walks: Option<&'a Walks>,
    /// Every path whose best edge comes before this one has been dealt with.
    finished: Edge,
    /// The first anchor that no lane has been given.
    next: Edge,
    /// At this much work of the call no more anchors are begun.
    pause_at: u64,
    /// At this much work of the call the search gives up.
    stop_at: u64,
}

/// A step of the path under construction.
#[derive(Clone, Copy)]
struct Frame {
    /// The arcs still to try.
    next: u32,
    end: u32,
    score: f64,
    priced: f64,
}

/// How one task grows its path: the longer side first, whose bound is the looser.
#[derive(Clone, Copy)]
struct Plan {
    /// The least edge number that may be used.
    first_edge: Edge,
    /// No edge that may be used scores more.
    cap: f64,
    side: Side,
    /// Edges to add at `side`, and in all.
    first_steps: usize,
    steps: usize,
    /// The bounds on the second side, plain and priced.
    waiting: [f64; 2],
}

pub struct Lane {
    /// Tasks still to begin: an anchor times the length, plus the anchor's position.
    tasks: std::ops::Range<usize>,
    /// Anchors to take next time. It grows while they prove quick.
    appetite: usize,
    anchor: Edge,
    plan: Plan,
    stack: Vec<Frame>,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    visited: Bits,
}

impl Lane {
    /// The side, the positions grown from and to, and the edges left on that side after this one.
    #[inline]
    fn step(&self, depth: usize) -> (Side, usize, usize, usize) {
        let Plan { side, first_steps, steps, .. } = self.plan;
        let (side, left) = if depth < first_steps {
            (side, first_steps - 1 - depth)
        } else {
            (side.opposite(), steps - 1 - depth)
        };
        match side {
            Side::Source => (side, left + 1, left, left),
            Side::Target => (side, self.edges.len() - left - 1, self.edges.len() - left, left),
        }
    }

    /// The positions of the path's first and last node, once it has grown by `steps` edges.
    fn span(&self, steps: usize) -> (usize, usize) {
        let Plan { side, first_steps, steps: all_steps, .. } = self.plan;
        let grown = [steps.min(first_steps), steps.saturating_sub(first_steps)];
        let left = [first_steps - grown[0], all_steps - first_steps - grown[1]];
        let [before, after] = if side == Side::Source { left } else { [left[1], left[0]] };
        (before, self.edges.len() - after)
    }

    /// Marks or unmarks the nodes that the task starts with.
    fn toggle_origin(&mut self) {
        let (first, last) = self.span(0);
        self.nodes[first..=last].iter().for_each(|&node| self.visited.toggle(node));
    }

    /// The depth of the first frame with arcs still to try.
    fn spare_depth(&self) -> Option<usize> {
        let ancestors = &self.stack[..self.stack.len().saturating_sub(1)];
        ancestors.iter().position(|frame| frame.next < frame.end)
    }

    /// Takes over the untried arcs of `other` at `depth`.
    fn take_over(&mut self, other: &mut Self, depth: usize) {
        (self.anchor, self.plan) = (other.anchor, other.plan);
        self.nodes.copy_from_slice(&other.nodes);
        self.edges.copy_from_slice(&other.edges);
        self.stack.extend_from_slice(&other.stack[..=depth]);
        other.stack[depth].end = other.stack[depth].next;
        self.toggle_origin();
        for shallower in 0..depth {
            self.stack[shallower].end = self.stack[shallower].next;
            self.visited.toggle(self.nodes[self.step(shallower).2]);
        }
    }
}

impl<'a> Anchored<'a> {
    /// The walks go by the edges' own scores, and by prices. The edges before `finished` are not
    /// taken as anchors.
    pub fn new(
        graph: &'a Graph,
        rules: &'a PathRules,
        length: usize,
        [walks, priced_walks]: [Option<&'a Walks>; 2],
        finished: Edge,
    ) -> Self {
        Self {
            graph,
            rules,
            length,
            walks,
            priced_walks,
            finished,
            next: finished,
            pause_at: 0,
            stop_at: 0,
        }
    }

    /// Begins no more anchors after `pause` work, and gives up after `stop`. Returns whether the
    /// search was complete.
    pub fn run(
        &mut self,
        search: &mut Search,
        granularity: Granularity,
        pause: u64,
        stop: u64,
    ) -> Result<bool> {
        [self.pause_at, self.stop_at] =
            [pause, stop].map(|work| search.control.work().saturating_add(work));
        Lanes::new(search, self)?.run(search, granularity, self)?;
        Ok(self.finished as usize == self.graph.edge_count())
    }

    pub fn finished(&self) -> Edge {
        self.finished
    }

    fn bounds(&self, side: Side, edges: usize, node: Node, previous: Node, cap: f64) -> [f64; 2] {
        let bound = |walks: &Walks| walks.tables.bound(side, edges, node, previous);
        let plain = self.walks.map_or(f64::INFINITY, bound);
        [plain.min(edges as f64 * cap), self.priced_walks.map_or(0.0, bound)]
    }

    fn push_frame(&self, lane: &mut Lane, score: f64, priced: f64) {
        let (side, from, ..) = lane.step(lane.stack.len());
        let arcs = self.graph.growing(side).of(lane.nodes[from]);
        let is_early = |arc: &Arc| arc.edge < lane.plan.first_edge;
        let next =
            if arcs.first().is_some_and(is_early) { arcs.partition_point(is_early) } else { 0 };
        lane.stack.push(Frame { next: next as u32, end: arcs.len() as u32, score, priced });
    }

    fn begin_at_root(&self, lane: &mut Lane, root: Node, side: Side) {
        let (steps, cap) = (self.length, self.graph.score(0));
        let at_root = self.bounds(side.opposite(), 0, root, NONE, cap);
        lane.plan = Plan {
            first_edge: 0,
            cap,
            side,
            first_steps: steps,
            steps,
            waiting: [0.0, at_root[1]],
        };
        lane.nodes[if side == Side::Target { 0 } else { steps }] = root;
        lane.anchor = 0;
        lane.toggle_origin();
        self.push_frame(lane, 0.0, self.priced_walks.map_or(0.0, |walks| walks.offset));
    }

    fn begin_task(
        &self,
        lane: &mut Lane,
        task: usize,
        cutoff: f64,
        finds: &mut Finds,
        work: &mut u64,
    ) {
        let (anchor, before) = ((task / self.length) as Edge, task % self.length);
        let after = self.length - 1 - before;
        let ([source, target], cap) = (self.graph.ends(anchor), self.graph.score(anchor));
        let behind = self.bounds(Side::Source, before, source, target, cap);
        let ahead = self.bounds(Side::Target, after, target, source, cap);
        let priced = self.priced_walks.map_or(f64::INFINITY, |priced_walks| {
            priced_walks.offset + priced_walks.edge_values(self.graph)[anchor as usize]
        });
        if (cap + behind[0] + ahead[0]).min(priced + behind[1] + ahead[1]) <= cutoff
            || !self.rules.allows(source, before)
            || !self.rules.allows(target, before + 1)
            || ![source, target]
                .iter()
                .all(|&node| self.rules.allows_part(node, &[source, target], &[anchor], work))
        {
            return;
        }
        (lane.nodes[before], lane.nodes[before + 1], lane.edges[before]) = (source, target, anchor);
        if self.length == 1 {
            return finds.push(&lane.nodes, &lane.edges);
        }
        let (side, first_steps, waiting) = if after >= before {
            (Side::Target, after, behind)
        } else {
            (Side::Source, before, ahead)
        };
        lane.plan = Plan {
            first_edge: anchor + 1,
            cap,
            side,
            first_steps,
            steps: self.length - 1,
            waiting,
        };
        lane.anchor = anchor;
        lane.toggle_origin();
        self.push_frame(lane, cap, priced);
    }

    /// Goes one step down or up. Returns the work done.
    #[inline]
    fn step(&self, lane: &mut Lane, cutoff: f64, finds: &mut Finds) -> u64 {
        const MOST_ARCS: u32 = 1 << 12;
        let depth = lane.stack.len() - 1;
        let (frame, plan) = (lane.stack[depth], lane.plan);
        let (side, from, to, left) = lane.step(depth);
        let node = lane.nodes[from];
        let waiting = if depth < plan.first_steps { plan.waiting } else { [0.0; 2] };
        let (so_far, capped_rest) = (frame.score + waiting[0], left as f64 * plan.cap);
        let plain = self.walks.map(|walks| walks.tables.layer(side, left));
        let arcs = self.graph.growing(side).of(node);
        let end = frame.end.min(frame.next.saturating_add(MOST_ARCS));
        let (mut next, mut work) = (frame.next, 4);
        while next < end && work < u64::from(MOST_ARCS) {
            let arc = arcs[next as usize];
            next += 1;
            let score = self.graph.score(arc.edge);
            if so_far + score + capped_rest <= cutoff {
                lane.stack[depth].end = next;
                break;
            }
            if plain.is_some_and(|(layer, offset)| {
                so_far + score + layer[arc.to as usize].avoiding(node) + offset <= cutoff
            }) || lane.visited.get(arc.to)
            {
                continue;
            }
            let mut priced = frame.priced;
            if let Some(priced_walks) = self.priced_walks {
                let rest = priced_walks.tables.bound(side, left, arc.to, node);
                priced += priced_walks.edge_values(self.graph)[arc.edge as usize];
                if priced + rest + waiting[1] <= cutoff {
                    continue;
                }
                // With no edges left, the rest is the value of ending here.
                priced += if left == 0 { rest } else { 0.0 };
            }
            if !self.rules.allows(arc.to, to) {
                continue;
            }
            (lane.nodes[to], lane.edges[from.min(to)]) = (arc.to, arc.edge);
            if self.rules.limits.is_some() {
                let (first, last) = lane.span(depth + 1);
                if !self.rules.allows_part(
                    arc.to,
                    &lane.nodes[first..=last],
                    &lane.edges[first..last],
                    &mut work,
                ) {
                    continue;
                }
            }
            lane.stack[depth].next = next;
            if depth + 1 == plan.steps {
                finds.push(&lane.nodes, &lane.edges);
            } else {
                lane.visited.toggle(arc.to);
                self.push_frame(lane, frame.score + score, priced);
            }
            return u64::from(next - frame.next) + work;
        }
        lane.stack[depth].next = next;
        if next >= lane.stack[depth].end {
            lane.stack.pop();
            match depth.checked_sub(1) {
                Some(parent) => lane.visited.toggle(lane.nodes[lane.step(parent).2]),
                None => lane.toggle_origin(),
            }
        }
        u64::from(next - frame.next) + work
    }
}

impl Tree for Anchored<'_> {
    type Lane = Lane;

    fn new_lane(&self, search: &Search) -> Result<Lane> {
        let plan = Plan {
            first_edge: 0,
            cap: 0.0,
            side: Side::Target,
            first_steps: 0,
            steps: 0,
            waiting: [0.0; 2],
        };
        Ok(Lane {
            tasks: 0..0,
            appetite: 1,
            anchor: 0,
            plan,
            stack: Vec::with_capacity(self.length),
            nodes: vec![NONE; self.length + 1],
            edges: vec![NONE; self.length],
            visited: Bits::new(search.control, self.graph.node_count())?,
        })
    }

    fn is_idle(lane: &Lane) -> bool {
        lane.stack.is_empty() && lane.tasks.is_empty()
    }

    fn offer(&self, search: &mut Search, find: &[u32]) -> Result<()> {
        offer_path(search, self.graph, self.rules, find)
    }

    fn assign(
        &mut self,
        search: &mut Search,
        lanes: &mut [&mut Lane],
        cutoff: f64,
    ) -> Result<bool> {
        let (all, work) = (self.graph.edge_count() as Edge, search.control.work());
        let unfinished = lanes.iter().filter(|lane| !Self::is_idle(lane)).map(|lane| {
            match lane.stack.is_empty() {
                true => (lane.tasks.start / self.length) as Edge,
                false => lane.anchor,
            }
        });
        let first_anchor = self.finished;
        self.finished = unfinished.min().unwrap_or(self.next);
        let best_case = |score: f64| score * self.length as f64;
        let useful =
            self.graph.scores().partition_point(|&score| best_case(score) > cutoff) as Edge;
        if self.finished >= useful {
            self.finished = all;
            return Ok(false);
        }
        if self.finished > first_anchor {
            search.lower_ceiling(best_case(self.graph.score(self.finished)));
        }
        for idle in 0..lanes.len() {
            if !Self::is_idle(lanes[idle]) {
                lanes[idle].appetite = 1;
            } else if let Some((root, side)) = self.rules.root().filter(|_| self.next < all) {
                self.begin_at_root(lanes[idle], root, side);
                self.next = all;
            } else if self.next < useful && work < self.pause_at {
                let last = useful.min(self.next.saturating_add(lanes[idle].appetite as Edge));
                lanes[idle].tasks = self.next as usize * self.length..last as usize * self.length;
                lanes[idle].appetite = (2 * lanes[idle].appetite).min(1 << 12);
                self.next = last;
                search.counters.reach_depth(last as usize);
            } else {
                share_work(lanes, idle);
            }
        }
        Ok(work < self.stop_at)
    }

    fn advance(&self, lane: &mut Lane, cutoff: f64, quantum: u64, finds: &mut Finds) -> u64 {
        let mut work = 0;
        while work < quantum && !finds.is_full() {
            if !lane.stack.is_empty() {
                work += self.step(lane, cutoff, finds);
            } else if let Some(task) = lane.tasks.next() {
                self.begin_task(lane, task, cutoff, finds, &mut work);
                work += 4;
            } else {
                break;
            }
        }
        work
    }
}

/// Gives the lane `idle` what is likely the largest piece that another can spare.
fn share_work(lanes: &mut [&mut Lane], idle: usize) {
    let spare_tasks = |lane: &Lane| (lane.tasks.len() + usize::from(!lane.stack.is_empty())) / 2;
    let by_tasks = (0..lanes.len()).max_by_key(|&lane| spare_tasks(lanes[lane])).unwrap_or(idle);
    if spare_tasks(lanes[by_tasks]) > 0 {
        let end = lanes[by_tasks].tasks.end;
        let middle = end - spare_tasks(lanes[by_tasks]);
        (lanes[idle].tasks, lanes[by_tasks].tasks.end) = (middle..end, middle);
    } else {
        share(lanes, idle, Lane::spare_depth, Lane::take_over);
    }
}

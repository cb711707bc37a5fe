//! Branch and cut: splits the paths by whether they have a node or an edge, and bounds each part.
//!
//! Each lane dives through its own copy of the linear program. When its part has become much less
//! promising than the best open one, it leaves the rest in a shared pool and takes that one.

use super::lanes::{Finds, Tree, offer_path};
use crate::bounds::linear::{LinearRelaxation, NEGLIGIBLE, Verdict};
use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::path_rules::PathRules;
use crate::model::search::Search;
use crate::runtime::{Buf, Heap, Result};
use crate::simplex::Room;
use crate::tuning;
use ordered_float::OrderedFloat;

const MOST_OBSERVATIONS: usize = 64;

/// That a path has, or lacks, an edge or a node. Nodes are numbered after the edges.
#[derive(Clone, Copy)]
struct Decision {
    item: u32,
    has: bool,
    /// How far this moves the item from its share in the parent's solution.
    distance: f32,
}

impl Decision {
    fn opposite(self) -> Self {
        Self { has: !self.has, distance: 1.0 - self.distance, ..self }
    }
}

#[derive(Clone, Copy)]
struct Level {
    decision: Decision,
    /// The parent's bound.
    bound: f64,
    /// Whether the opposite decision is still this lane's to explore.
    is_open: bool,
    trail_len: usize,
}

#[derive(Clone, Copy)]
enum Undo {
    Free(u32),
    Release(Node),
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Idle,
    Solving,
    /// Waits to hand its open levels to the pool.
    Parked,
}

pub struct Lane {
    relaxation: LinearRelaxation,
    state: State,
    levels: Buf<Level>,
    trail: Buf<Undo>,
    /// Decisions, and how much each lowered the bound.
    observations: Vec<(Decision, f64)>,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

/// The mean loss per unit of distance that decisions have caused.
#[derive(Clone, Copy, Default)]
struct Loss {
    sum: f64,
    count: f64,
}

pub struct BranchAndCut<'a> {
    graph: &'a Graph,
    rules: &'a PathRules,
    root: &'a LinearRelaxation,
    /// Decisions and the indexes of their parents.
    history: Buf<(Decision, u32)>,
    pool: Heap<(OrderedFloat<f64>, u32)>,
    top: f64,
    losses: Buf<[Loss; 2]>,
    mean_losses: [[Loss; 2]; 2],
    /// The search gives up at this much work of the call, or when the cutoff reaches
    /// `restart_cutoff`.
    pub stop_at: u64,
    restart_cutoff: f64,
    pub is_complete: bool,
}

impl<'a> BranchAndCut<'a> {
    pub fn new(
        search: &Search,
        graph: &'a Graph,
        rules: &'a PathRules,
        root: &'a LinearRelaxation,
        restart_cutoff: f64,
    ) -> Result<Self> {
        let control = search.control;
        let mut pool = Heap::new(control.budget());
        pool.push((OrderedFloat(root.bound), NONE))?;
        Ok(Self {
            graph,
            rules,
            root,
            history: control.buf(),
            pool,
            top: root.bound,
            losses: control.filled(root.reduced.len(), [Loss::default(); 2])?,
            mean_losses: Default::default(),
            stop_at: u64::MAX,
            restart_cutoff,
            is_complete: false,
        })
    }

    fn node_of(&self, item: u32) -> Option<Node> {
        item.checked_sub(self.graph.edge_count() as u32)
    }

    fn descend(&self, lane: &mut Lane, decision: Decision, bound: f64, is_open: bool) {
        lane.levels.push_reserved(Level { decision, bound, is_open, trail_len: lane.trail.len() });
        match (self.node_of(decision.item), decision.has) {
            (Some(node), true) => {
                lane.relaxation.require(self.graph, node, true);
                lane.trail.push_reserved(Undo::Release(node));
            }
            (Some(node), false) => LinearRelaxation::columns_at(self.graph, node)
                .for_each(|column| lane.fix(column, false)),
            (None, has) => lane.fix(decision.item as usize, has),
        }
        lane.relaxation.restart();
        lane.state = State::Solving;
    }

    fn undo_to(&self, lane: &mut Lane, trail_len: usize) {
        for index in (trail_len..lane.trail.len()).rev() {
            match lane.trail[index] {
                Undo::Free(column) => {
                    lane.relaxation.simplex.set_bounds(column as usize, [0.0, 1.0])
                }
                Undo::Release(node) => lane.relaxation.require(self.graph, node, false),
            }
        }
        lane.relaxation.simplex.work += 4 * (lane.trail.len() - trail_len) as u64;
        lane.trail.truncate(trail_len);
    }

    fn is_worth_a_dive(&self, bound: f64, cutoff: f64) -> bool {
        bound >= cutoff + tuning::DIVE_SHARE * (self.top - cutoff)
    }

    fn backtrack(&self, lane: &mut Lane, cutoff: f64) {
        lane.state = State::Idle;
        while let Some(&level) = lane.levels.last() {
            if level.is_open && level.bound > cutoff && !self.is_worth_a_dive(level.bound, cutoff) {
                lane.state = State::Parked;
                return;
            }
            lane.levels.pop();
            if level.is_open && level.bound > cutoff {
                self.undo_to(lane, level.trail_len);
                return self.descend(lane, level.decision.opposite(), level.bound, false);
            }
        }
    }

    /// Fixes the columns whose other value would take the bound down to the cutoff.
    fn fix_by_reduced_costs(lane: &mut Lane, cutoff: f64) {
        let gap = lane.relaxation.bound - cutoff;
        for column in 0..lane.relaxation.reduced.len() {
            let reduced = lane.relaxation.reduced[column];
            if reduced.abs() >= gap {
                lane.fix(column, reduced > 0.0);
            }
        }
    }

    fn expected_loss(&self, item: u32, has: bool) -> f64 {
        let own = self.losses[item as usize][usize::from(has)];
        let mean = self.mean_losses[usize::from(self.node_of(item).is_some())][usize::from(has)];
        let prior = if mean.count > 0.0 { mean.sum / mean.count } else { 1.0 };
        if own.count > 0.0 { (own.sum + 0.1 * prior) / (own.count + 0.1) } else { prior }
    }

    /// The fractional node or edge whose two decisions are expected to lower the bound most.
    fn choose_fractional(&self, relaxation: &LinearRelaxation) -> Option<Decision> {
        let edges = self.graph.edge_count();
        let nodes =
            relaxation.separator.support().iter().filter(|&&node| !relaxation.is_required(node));
        let nodes = nodes.map(|&node| {
            (edges as u32 + node, relaxation.separator.inflow(node) / relaxation.once)
        });
        let edges = (0..).zip(relaxation.simplex.values()[..edges].iter().copied());
        let is_free = |item: u32| match self.node_of(item) {
            Some(node) => {
                let bounds = || {
                    LinearRelaxation::columns_at(self.graph, node)
                        .map(|column| relaxation.simplex.bounds(column))
                };
                bounds().any(|bounds| bounds[1] > 0.0) && bounds().all(|bounds| bounds[0] == 0.0)
            }
            None => relaxation.simplex.bounds(item as usize) == [0.0, 1.0],
        };
        let mut best = (0.0, None);
        for (item, share) in nodes
            .chain(edges)
            .filter(|item| item.1 > 100.0 * NEGLIGIBLE && item.1 < 1.0 - 100.0 * NEGLIGIBLE)
        {
            let (without, with) = (
                share * self.expected_loss(item, false),
                (1.0 - share) * self.expected_loss(item, true),
            );
            let gain = (without * with).max(f64::MIN_POSITIVE)
                * if self.node_of(item).is_some() { 4.0 } else { 1.0 };
            if gain > best.0 && is_free(item) {
                let decision = Decision { item, has: true, distance: 1.0 - share as f32 };
                best = (gain, Some(if with <= without { decision } else { decision.opposite() }));
            }
        }
        best.1
    }

    /// Reports the solution if it is nearly a path, and splits what is left.
    fn branch(&self, lane: &mut Lane, bound: f64, cutoff: f64, finds: &mut Finds) {
        let edges = self.graph.edge_count();
        lane.relaxation.simplex.work += 3 * edges as u64;
        Self::fix_by_reduced_costs(lane, cutoff);
        let (relaxation, simplex) = (&lane.relaxation, &lane.relaxation.simplex);
        let share = |edge: usize| simplex.values()[edge];
        let is_taken = |edge: usize| simplex.bounds(edge)[0] == 1.0;
        let is_open = (0..edges).filter(|&edge| is_taken(edge)).count() < relaxation.length();
        // The paths other than a whole solution lack one of its edges.
        let fullest = || {
            let free = (0..edges).filter(|&edge| simplex.bounds(edge) == [0.0, 1.0]);
            let edge = free.min_by(|&a, &b| share(b).total_cmp(&share(a)))?;
            Some(Decision { item: edge as u32, has: false, distance: 1.0 })
        };
        let decision =
            is_open.then(|| self.choose_fractional(relaxation).or_else(fullest)).flatten();
        let in_path = |edge: Edge| {
            if decision.is_some() { share(edge as usize) > 0.5 } else { is_taken(edge as usize) }
        };
        if relaxation.read_path(self.graph, self.rules, &mut lane.nodes, &mut lane.edges, in_path)
            && lane.edges.iter().map(|&edge| self.graph.score(edge)).sum::<f64>() > cutoff
        {
            finds.push(&lane.nodes, &lane.edges);
        }
        match decision {
            Some(decision) => self.descend(lane, decision, bound, true),
            None => self.backtrack(lane, cutoff),
        }
    }

    /// Moves the lane's open levels to the pool, or only the first of them.
    fn harvest(&mut self, lane: &mut Lane, all: bool) -> Result<()> {
        let mut open =
            lane.levels.iter().enumerate().filter(|level| level.1.is_open).map(|level| level.0);
        let Some(last) = (if all { open.next_back() } else { open.next() }) else { return Ok(()) };
        let mut parent = NONE;
        for level in &mut lane.levels[..=last] {
            if std::mem::take(&mut level.is_open) {
                self.history.push((level.decision.opposite(), parent))?;
                self.pool.push((OrderedFloat(level.bound), self.history.len() as u32 - 1))?;
            }
            self.history.push((level.decision, parent))?;
            parent = self.history.len() as u32 - 1;
        }
        Ok(())
    }

    fn load(&self, search: &Search, lane: &mut Lane, bound: f64, last: u32) -> Result<()> {
        self.undo_to(lane, 0);
        lane.levels.clear();
        let mut decisions = search.control.buf();
        let lineage = std::iter::successors(self.history.get(last as usize), |entry| {
            self.history.get(entry.1 as usize)
        });
        decisions.extend(lineage.map(|entry| entry.0))?;
        decisions.iter().rev().for_each(|&decision| self.descend(lane, decision, bound, false));
        lane.relaxation.restart();
        lane.state = State::Solving;
        Ok(())
    }
}

impl Lane {
    /// Does nothing to a column that is fixed already.
    fn fix(&mut self, column: usize, to_one: bool) {
        if self.relaxation.simplex.bounds(column) == [0.0, 1.0] {
            self.relaxation.simplex.set_bounds(column, [f64::from(to_one); 2]);
            self.trail.push_reserved(Undo::Free(column as u32));
        }
    }

    fn bound(&self) -> f64 {
        let open = self.levels.iter().find(|level| level.is_open);
        open.or(self.levels.last()).map_or(f64::INFINITY, |level| level.bound)
    }
}

impl Tree for BranchAndCut<'_> {
    type Lane = Lane;
    const MOST_LANES: usize = tuning::BRANCH_AND_CUT_LANES;
    const QUANTUM: u64 = tuning::BRANCH_AND_CUT_QUANTUM;

    fn new_lane(&self, search: &Search) -> Result<Lane> {
        let (control, simplex) = (search.control, &self.root.simplex);
        let (rows, entries) = (
            2 * simplex.row_count() + 4 * search.length() + 100,
            4 * simplex.entry_count() + (1 << 14),
        );
        let mut relaxation =
            self.root.carry_over(search, self.graph, self.rules, None, Room { rows, entries })?;
        relaxation.persistence = tuning::BRANCH_PERSISTENCE;
        let items = self.root.reduced.len();
        Ok(Lane {
            relaxation,
            state: State::Idle,
            levels: Buf::with_capacity(control.budget(), items)?,
            trail: Buf::with_capacity(control.budget(), 2 * items)?,
            observations: Vec::with_capacity(MOST_OBSERVATIONS),
            nodes: Vec::with_capacity(search.length() + 1),
            edges: Vec::with_capacity(search.length()),
        })
    }

    fn is_idle(lane: &Lane) -> bool {
        lane.state == State::Idle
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
        for lane in lanes.iter_mut() {
            for (decision, loss) in lane.observations.drain(..) {
                let (kind, side) =
                    (usize::from(self.node_of(decision.item).is_some()), usize::from(decision.has));
                for mean in [
                    &mut self.losses[decision.item as usize][side],
                    &mut self.mean_losses[kind][side],
                ] {
                    (mean.sum, mean.count) =
                        (mean.sum + loss / f64::from(decision.distance), mean.count + 1.0);
                }
            }
            if lane.state == State::Parked {
                self.harvest(lane, true)?;
                lane.state = State::Idle;
            }
        }
        let idle = lanes.iter().filter(|lane| Self::is_idle(lane)).count();
        if idle > 0 {
            for lane in lanes.iter_mut().filter(|lane| !Self::is_idle(lane)) {
                self.harvest(lane, false)?;
            }
        }
        for lane in lanes.iter_mut().filter(|lane| Self::is_idle(lane)) {
            if let Some((bound, last)) = self.pool.pop().filter(|node| node.0.0 > cutoff) {
                self.load(search, lane, bound.0, last)?;
            }
        }
        let busy = lanes.iter().filter(|lane| !Self::is_idle(lane)).map(|lane| lane.bound());
        self.top = busy
            .chain(self.pool.peek().map(|node| node.0.0))
            .fold(f64::NEG_INFINITY, f64::max)
            .min(self.top);
        self.is_complete = self.top <= cutoff || lanes.iter().all(|lane| Self::is_idle(lane));
        search.lower_ceiling(self.top.max(cutoff));
        Ok(!self.is_complete
            && search.control.work() < self.stop_at
            && cutoff < self.restart_cutoff)
    }

    fn advance(&self, lane: &mut Lane, cutoff: f64, quantum: u64, finds: &mut Finds) -> u64 {
        let began = lane.relaxation.work();
        while lane.state == State::Solving && !finds.is_full() {
            let inherited = lane.levels.last().map_or(f64::INFINITY, |level| level.bound);
            let verdict = if inherited <= cutoff {
                Verdict::Hopeless
            } else {
                lane.relaxation.improve(self.graph, cutoff, began + quantum)
            };
            if verdict == Verdict::Unfinished {
                break;
            }
            let bound = if verdict == Verdict::Hopeless {
                cutoff
            } else {
                lane.relaxation.bound.min(inherited)
            };
            if let Some(level) = lane
                .levels
                .last()
                .filter(|_| inherited > cutoff && lane.observations.len() < MOST_OBSERVATIONS)
                && level.decision.distance > 0.0
            {
                lane.observations.push((level.decision, inherited - bound));
            }
            if verdict == Verdict::Hopeless {
                self.backtrack(lane, cutoff);
            } else {
                self.branch(lane, bound, cutoff, finds);
            }
        }
        lane.relaxation.work() - began
    }
}

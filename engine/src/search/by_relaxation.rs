//! Solves by the linear relaxation, taking turns with the rounds of walk bounds.
//!
//! The relaxation is at its best where a path is a large part of a dense graph, and walks where
//! the graph is sparse. The one with the tighter bound gets most of the work.
//!
//! The relaxation's reduced costs give walk bounds of their own, which eliminate edges. While many
//! are left, the cutoff is usually what is weak: then a *core* of the most promising edges is
//! solved first, and a larger one each time.

use super::anchored::Anchored;
use super::branch_and_cut::BranchAndCut;
use super::lanes::Lanes;
use super::rounds::{Rounds, ranked};
use crate::bounds::Bound;
use crate::bounds::linear::{LinearRelaxation, Verdict};
use crate::bounds::walks::Walks;
use crate::heuristics::beam;
use crate::model::granularity::Granularity;
use crate::model::graph::{Edge, Graph, NONE};
use crate::model::instance::Instance;
use crate::model::path_rules::PathRules;
use crate::model::search::Search;
use crate::runtime::{Buf, Result};
use crate::simplex::Room;
use crate::tuning::{self, Technique};

/// Returns false, with the search unfinished, if the relaxation is too large to be of use, or
/// much larger than the rounds' graph has become.
pub fn solve(search: &mut Search, rounds: &mut Rounds) -> Result<bool> {
    let graph = rounds.graph().subgraph(search.control, rounds.graph().edge_count(), |_| true)?;
    let Some(rules) = PathRules::new(search, &graph)? else { return Ok(true) };
    let root = LinearRelaxation::new(search, &graph, &rules, room_for(&graph))?;
    Technique::LinearRelaxation.record(search.control);
    let last_work = rounds.last_work.clamp(rounds.effort, tuning::ROUND_EFFORTS * rounds.effort);
    let mut turns = Turns {
        last_turn: [search.control.work(), last_work],
        rounds,
        outside: search.outside,
        own_bound: f64::INFINITY,
        is_solved: false,
        edges: graph.edge_count(),
    };
    let mut problem = Problem { graph, rules, root };
    match problem.settle_root(search, &mut turns, u64::MAX)? {
        Verdict::Settled => {}
        verdict => return Ok(verdict == Verdict::Hopeless || turns.is_solved),
    }
    if problem.root.is_full {
        return Ok(false);
    }
    problem.solve(search, &mut turns, u64::MAX).map(|is_complete| is_complete || turns.is_solved)
}

struct Turns<'a, 'graph> {
    rounds: &'a mut Rounds<'graph>,
    /// The call's work when their last turn ended, and what that took.
    last_turn: [u64; 2],
    /// The search's `outside` for the rounds' graph.
    outside: f64,
    /// The relaxation's bound so far.
    own_bound: f64,
    is_solved: bool,
    /// The edges of the relaxation's graph, not counting what a core leaves out.
    edges: usize,
}

impl Turns<'_, '_> {
    /// The call's work at which the rounds are next due.
    fn due_at(&self, search: &Search) -> u64 {
        let gap = |bound: f64| (bound - search.cutoff()).max(f64::MIN_POSITIVE);
        let lead = gap(self.rounds.bound) / gap(self.own_bound);
        let lead = if lead.is_nan() {
            1.0
        } else {
            lead.clamp(tuning::MOST_LEAD.recip(), tuning::MOST_LEAD)
        };
        let [ended, work] = self.last_turn;
        ended.saturating_add((lead * (tuning::RELAXATION_SHARE * work) as f64) as u64)
    }

    /// Lets the rounds have their turn if it is due. Returns whether work should stop, because
    /// they have solved the search or `stop_at` is reached.
    fn is_over(&mut self, search: &mut Search, stop_at: u64) -> Result<bool> {
        let before = search.control.work();
        self.rounds.take_local_turn(search)?;
        self.last_turn[0] += search.control.work() - before;
        let began = search.control.work();
        if began >= self.due_at(search) && !self.is_solved {
            let outside = std::mem::replace(&mut search.outside, self.outside);
            self.is_solved = self.rounds.advance(search)?;
            search.outside = outside;
            self.last_turn = [search.control.work(), search.control.work() - began];
        }
        let is_left_behind =
            tuning::RELAXATION_RESTART * self.rounds.graph().edge_count() < self.edges;
        Ok(self.is_solved || is_left_behind || began >= stop_at)
    }
}

fn room_for(graph: &Graph) -> Room {
    Room {
        rows: (4 * graph.node_count() + 64).min(tuning::RELAXATION_ROWS),
        entries: (200 * graph.edge_count()).min(1 << 22),
    }
}

struct Survey {
    priced: Walks,
    bounds: Buf<f64>,
    ranked: Buf<f64>,
}

struct Problem {
    graph: Graph,
    rules: PathRules,
    root: LinearRelaxation,
}

impl Problem {
    /// The problem on the edges whose bound is above `least`. `None` if they plainly hold no path.
    fn restricted(&self, search: &Search, bounds: &[f64], least: f64) -> Result<Option<Self>> {
        let (control, edges) = (search.control, self.graph.edge_count());
        let keep = |edge: Edge| bounds[edge as usize] > least;
        let graph = self.graph.subgraph(control, edges, keep)?;
        let Some(rules) = PathRules::new(search, &graph)? else { return Ok(None) };
        let mut columns = control.filled(edges + self.graph.node_count(), NONE)?;
        for (new, old) in (0..).zip((0..edges as Edge).filter(|&edge| keep(edge))) {
            control.tick(4)?;
            columns[old as usize] = new;
            for (old, new) in self.graph.ends(old).into_iter().zip(graph.ends(new)) {
                columns[edges + old as usize] = graph.edge_count() as u32 + new;
            }
        }
        let root =
            self.root.carry_over(search, &graph, &rules, Some(&columns), room_for(&graph))?;
        Ok(Some(Self { graph, rules, root }))
    }

    /// Returns whether this problem's search was complete before it was told to stop.
    fn solve(mut self, search: &mut Search, turns: &mut Turns, stop_at: u64) -> Result<bool> {
        let (control, began) = (search.control, search.control.work());
        // A route's own search has tried cores, and under limits each takes as long as the whole.
        let has_cores = search.query.tuning.uses(Technique::Cores) && self.rules.limits.is_none();
        let mut core =
            if has_cores { tuning::FIRST_CORE * search.length() } else { self.graph.edge_count() };
        loop {
            let granularity = Granularity::new(search, self.graph.scores())?;
            let Some(Survey { priced, bounds, ranked }) =
                self.survey(search, granularity, turns)?
            else {
                return Ok(true);
            };
            let kept = |search: &Search| {
                ranked.partition_point(|&bound| bound > granularity.cutoff(search))
            };
            while 4 * kept(search) >= 3 * ranked.len() {
                if turns.is_over(search, stop_at)? {
                    return Ok(false);
                }
                let is_complete = if kept(search) <= 3 * core {
                    self.branch(search, turns, &priced, ranked[kept(search) / 2], stop_at)?
                } else {
                    let least = ranked[core];
                    let effort = (control.work() - began)
                        .max(tuning::CORE_EFFORTS * search.query.tuning.first_effort);
                    core *= 2;
                    self.solve_core(
                        search,
                        turns,
                        &bounds,
                        least,
                        stop_at.min(control.work() + effort),
                    )? && least <= granularity.cutoff(search)
                };
                if is_complete {
                    return Ok(true);
                }
            }
            let Some(smaller) = self.restricted(search, &bounds, granularity.cutoff(search))?
            else {
                return Ok(true);
            };
            self = smaller;
            if stop_at == u64::MAX {
                turns.edges = self.graph.edge_count();
            }
            match self.settle_root(search, turns, stop_at)? {
                Verdict::Settled => {}
                verdict => return Ok(verdict == Verdict::Hopeless),
            }
        }
    }

    /// Bounds the edges by their reduced costs, and looks for paths among the best. `None` if that has
    /// solved the problem.
    fn survey(
        &self,
        search: &mut Search,
        granularity: Granularity,
        turns: &mut Turns,
    ) -> Result<Option<Survey>> {
        let (Self { graph, rules, root }, control) = (self, search.control);
        let priced = root.walks(search, graph, rules)?;
        beam::run(search, graph, rules, tuning::REDUCED_COST_BEAM_WIDTH, Some(&priced))?;
        let bounds = priced.bound_edges(control, graph, granularity.cutoff(search))?;
        let ranked = ranked(control, &bounds)?;
        search.lower_ceiling(ranked[0]);
        let (decomposer, instance) =
            (&mut turns.rounds.decomposer, Instance { graph, rules, granularity });
        let mut size = tuning::FIRST_NARROW_CORE * search.length();
        while search.query.tuning.uses(Technique::Decomposition) {
            let least = ranked
                .get(size)
                .map_or(f64::NEG_INFINITY, |&bound| bound)
                .max(granularity.cutoff(search));
            let (work, is_in_core) =
                (decomposer.allowance(control), |edge: Edge| bounds[edge as usize] > least);
            let Some((_, 0)) = decomposer.solve(search, instance, is_in_core, work)? else {
                break;
            };
            if least <= granularity.cutoff(search) {
                return Ok(None);
            }
            search.lower_ceiling(least);
            size += size.div_ceil(2);
        }
        Ok(Some(Survey { priced, bounds, ranked }))
    }

    fn solve_core(
        &self,
        search: &mut Search,
        turns: &mut Turns,
        bounds: &[f64],
        least: f64,
        stop_at: u64,
    ) -> Result<bool> {
        Technique::Cores.record(search.control);
        let Some(mut core) = self.restricted(search, bounds, least)? else { return Ok(true) };
        search.with_outside(least, |search| match core.settle_root(search, turns, stop_at)? {
            Verdict::Settled => core.solve(search, turns, stop_at),
            verdict => Ok(verdict == Verdict::Hopeless),
        })
    }

    fn settle_root(
        &mut self,
        search: &mut Search,
        turns: &mut Turns,
        stop_at: u64,
    ) -> Result<Verdict> {
        let granularity = Granularity::new(search, self.graph.scores())?;
        self.root.persistence = tuning::ROOT_PERSISTENCE;
        let walk_work = (tuning::ROOT_WALKS * search.length() * self.graph.edge_count()) as u64;
        let began = self.root.work();
        let mut patience = walk_work.max(tuning::ROOT_EFFORTS * search.query.tuning.first_effort);
        loop {
            let before = self.root.work();
            let until = before + (search.query.tuning.first_effort.min(1 << 16) << 3);
            let mut verdict = self.root.improve(&self.graph, granularity.cutoff(search), until);
            search.lower_ceiling(self.root.bound);
            if stop_at == u64::MAX {
                turns.own_bound = turns.own_bound.min(self.root.bound);
            }
            search.control.tick((self.root.work() - before) as usize)?;
            // Before its first bound it has no reduced costs.
            let has_bound = verdict == Verdict::Unfinished && self.root.bound.is_finite();
            if has_bound && self.root.work() - began > patience {
                patience *= 2;
                let Some(Survey { ranked, .. }) = self.survey(search, granularity, turns)? else {
                    return Ok(Verdict::Hopeless);
                };
                let kept = ranked.partition_point(|&bound| bound > granularity.cutoff(search));
                if 3 * kept < 2 * ranked.len() {
                    verdict = Verdict::Settled;
                }
            }
            if verdict != Verdict::Unfinished || turns.is_over(search, stop_at)? {
                self.root.simplex.drop_idle_rows(0);
                return Ok(verdict);
            }
        }
    }

    /// Searches until the cutoff reaches `restart_cutoff`. Returns whether the search was complete.
    ///
    /// Branch and cut takes turns with the depth-first search, which wins where many paths are
    /// wanted.
    fn branch(
        &self,
        search: &mut Search,
        turns: &mut Turns,
        priced: &Walks,
        restart_cutoff: f64,
        stop_at: u64,
    ) -> Result<bool> {
        let Self { graph, rules, root } = self;
        let granularity = Granularity::new(search, graph.scores())?;
        let plain = Walks::by_scores(search, graph, rules)?;
        let mut tree = BranchAndCut::new(search, graph, rules, root, restart_cutoff)?;
        let mut lanes = Lanes::new(search, &tree)?;
        let (mut effort, mut finished) = (16 * search.query.tuning.first_effort, 0);
        let mut depth_first_at = 0;
        while !tree.is_complete
            && !turns.is_over(search, stop_at)?
            && granularity.cutoff(search) < restart_cutoff
        {
            if search.control.work() >= depth_first_at {
                let mut depth_first = Anchored::new(
                    graph,
                    rules,
                    search.length(),
                    [plain.as_ref(), Some(priced)],
                    finished,
                );
                if depth_first.run(search, granularity, u64::MAX, effort)? {
                    return Ok(true);
                }
                (finished, depth_first_at) = (
                    depth_first.finished(),
                    search.control.work() + tuning::BRANCH_AND_CUT_SHARE * effort,
                );
                effort *= 2;
            }
            tree.stop_at = stop_at.min(depth_first_at).min(turns.due_at(search));
            lanes.run(search, granularity, &mut tree)?;
        }
        Ok(tree.is_complete)
    }
}

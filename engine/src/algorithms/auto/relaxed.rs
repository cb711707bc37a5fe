//! Solves by the linear relaxation, taking turns with the rounds of walk bounds.
//!
//! The relaxation is at its best where a path is a large part of a dense graph, and walks where
//! the graph is sparse. The one with the tighter bound gets most of the work.
//!
//! The relaxation's reduced costs give walk bounds of their own, which eliminate edges. While many
//! are left, the cut is usually what is weak: then a *core* of the most promising edges is solved
//! first, and a larger one each time.

use super::anchored::Anchored;
use super::lanes::Lanes;
use super::lattice::Lattice;
use super::lp::{BranchAndCut, Relaxation, Room, Verdict};
use super::root::{PERSISTENCE, Root, SHARE, slice_work};
use super::rounds::{Rounds, ranked};
use crate::algorithms::beam;
use crate::algorithms::guide::Guide;
use crate::algorithms::places::Places;
use crate::graph::{Edge, Graph, NONE};
use crate::search::Search;
use crate::support::Result;

const MOST_ROWS: usize = 1500;
const BEAM_WIDTH: usize = 64;
/// The first core has this many edges for each one of a path.
const FIRST_CORE: usize = 8;
/// The least work that a core is given, in units of the first effort.
const CORE_EFFORTS: u64 = 1500;
/// Work is shared in inverse proportion to the gaps between bound and cut, up to this ratio.
const MOST_LEAD: f64 = 8.0;
/// How many times the depth-first search's work branch and cut gets.
const TREE_SHARE: u64 = 8;

/// Returns false, with the search unfinished, if the relaxation is too large to be of use.
pub fn solve(search: &mut Search, rounds: &mut Rounds) -> Result<bool> {
    let graph = rounds.graph().subgraph(search.control, rounds.graph().edge_count(), |_| true)?;
    let Some(places) = Places::new(search, &graph)? else { return Ok(true) };
    let root = Relaxation::new(search.control, &graph, &places, search.length(), room_for(&graph))?;
    let Some(Root { graph, relaxation: root, verdict: Verdict::Settled, credit, .. }) =
        Root::settle(search, rounds, graph, root)?
    else {
        return Ok(true);
    };
    if root.is_full {
        return Ok(false);
    }
    let due_at = search.control.work() + credit;
    let mut turns =
        Turns { rounds, due_at, outside: search.outside, own_bound: root.bound, is_solved: false };
    Problem { graph, places, root }.solve(search, &mut turns, u64::MAX).map(|_| true)
}

struct Turns<'a, 'graph> {
    rounds: &'a mut Rounds<'graph>,
    /// The call's work at which the rounds are next due.
    due_at: u64,
    /// The search's `outside` for the rounds' graph.
    outside: f64,
    own_bound: f64,
    is_solved: bool,
}

impl Turns<'_, '_> {
    /// Lets the rounds have their turn if it is due. Returns whether work should stop, because
    /// they have solved the search or `stop_at` is reached.
    fn is_over(&mut self, search: &mut Search, stop_at: u64) -> Result<bool> {
        let began = search.control.work();
        if began >= self.due_at && !self.is_solved {
            let outside = std::mem::replace(&mut search.outside, self.outside);
            self.is_solved = self.rounds.advance(search)?;
            search.outside = outside;
            let work = search.control.work() - began;
            let gap = |bound: f64| (bound - search.cut()).max(f64::MIN_POSITIVE);
            let lead = gap(self.rounds.bound) / gap(self.own_bound);
            let lead = if lead.is_nan() { 1.0 } else { lead.clamp(MOST_LEAD.recip(), MOST_LEAD) };
            self.due_at = search.control.work() + (lead * (SHARE * work) as f64) as u64;
        }
        Ok(self.is_solved || began >= stop_at)
    }
}

fn room_for(graph: &Graph) -> Room {
    Room {
        rows: (4 * graph.node_count() + 64).min(MOST_ROWS),
        entries: (200 * graph.edge_count()).min(1 << 22),
    }
}

struct Problem {
    graph: Graph,
    places: Places,
    root: Relaxation,
}

impl Problem {
    /// The problem on the edges whose bound is above `least`. `None` if they plainly hold no path.
    fn restricted(&self, search: &Search, bounds: &[f64], least: f64) -> Result<Option<Self>> {
        let (control, edges) = (search.control, self.graph.edge_count());
        let keep = |edge: Edge| bounds[edge as usize] > least;
        let graph = self.graph.subgraph(control, edges, keep)?;
        let Some(places) = Places::new(search, &graph)? else { return Ok(None) };
        let mut columns = control.filled(edges + self.graph.node_count(), NONE)?;
        for (new, old) in (0..).zip((0..edges as Edge).filter(|&edge| keep(edge))) {
            control.tick(4)?;
            columns[old as usize] = new;
            for (old, new) in self.graph.ends(old).into_iter().zip(graph.ends(new)) {
                columns[edges + old as usize] = graph.edge_count() as u32 + new;
            }
        }
        let root =
            self.root.carry_over(control, &graph, &places, Some(&columns), room_for(&graph))?;
        Ok(Some(Self { graph, places, root }))
    }

    /// Returns whether this problem's search was complete before it was told to stop.
    fn solve(mut self, search: &mut Search, turns: &mut Turns, stop_at: u64) -> Result<bool> {
        let (control, began) = (search.control, search.control.work());
        let mut core = FIRST_CORE * search.length();
        loop {
            let lattice = Lattice::new(search, &self.graph)?;
            let guide = self.guide(search)?;
            beam::run(search, &self.graph, &self.places, BEAM_WIDTH, Some(&guide))?;
            let bounds = guide.bound_edges(control, &self.graph)?;
            let ranked = ranked(control, &bounds)?;
            search.lower_ceiling(ranked[0]);
            let kept =
                |search: &Search| ranked.partition_point(|&bound| bound > lattice.cut(search));
            while 4 * kept(search) >= 3 * ranked.len() {
                if turns.is_over(search, stop_at)? {
                    return Ok(false);
                }
                let is_complete = if kept(search) <= 3 * core {
                    self.branch(search, turns, &guide, ranked[kept(search) / 2], stop_at)?
                } else {
                    let least = ranked[core];
                    let effort = (control.work() - began)
                        .max(CORE_EFFORTS * search.query.tuning.first_effort);
                    core *= 2;
                    self.solve_core(
                        search,
                        turns,
                        &bounds,
                        least,
                        stop_at.min(control.work() + effort),
                    )? && least <= lattice.cut(search)
                };
                if is_complete {
                    return Ok(true);
                }
            }
            let Some(smaller) = self.restricted(search, &bounds, lattice.cut(search))? else {
                return Ok(true);
            };
            self = smaller;
            match self.settle_root(search, turns, stop_at)? {
                Verdict::Settled => {}
                verdict => return Ok(verdict == Verdict::Hopeless),
            }
        }
    }

    fn solve_core(
        &self,
        search: &mut Search,
        turns: &mut Turns,
        bounds: &[f64],
        least: f64,
        stop_at: u64,
    ) -> Result<bool> {
        let Some(mut core) = self.restricted(search, bounds, least)? else { return Ok(true) };
        let outside = search.outside;
        search.outside = outside.max(least);
        let outcome = core.settle_root(search, turns, stop_at).and_then(|verdict| match verdict {
            Verdict::Settled => core.solve(search, turns, stop_at),
            verdict => Ok(verdict == Verdict::Hopeless),
        });
        search.outside = outside;
        outcome
    }

    fn settle_root(
        &mut self,
        search: &mut Search,
        turns: &mut Turns,
        stop_at: u64,
    ) -> Result<Verdict> {
        let lattice = Lattice::new(search, &self.graph)?;
        self.root.persistence = PERSISTENCE;
        loop {
            let before = self.root.work();
            let until = before + slice_work(search);
            let verdict = self.root.improve(&self.graph, lattice.cut(search), until);
            search.lower_ceiling(self.root.bound);
            search.control.tick((self.root.work() - before) as usize)?;
            if verdict != Verdict::Unfinished || turns.is_over(search, stop_at)? {
                self.root.simplex.drop_idle_rows(0);
                return Ok(verdict);
            }
        }
    }

    /// The root's bound takes each column at its best, so a path can only lose against it.
    fn guide(&self, search: &Search) -> Result<Guide> {
        let Self { graph, places, root } = self;
        let mut guide = Guide::blank(search, graph, places)?;
        let (edges, ends) = guide.values_mut();
        for (column, loss) in edges.iter_mut().chain(ends).enumerate() {
            *loss = match root.simplex.bounds(column) {
                [0.0, 0.0] => f64::NEG_INFINITY,
                [1.0, 1.0] => 0.0,
                _ => root.reduced[column].min(0.0),
            };
        }
        let rounding = search.length() as f64 * f64::EPSILON * root.bound.abs();
        (guide.offset, guide.ends_count) = (root.bound + rounding, [true, !graph.is_directed()]);
        guide.compute(search.control, graph, places, 0.0)?;
        Ok(guide)
    }

    /// Searches until the cut reaches `restart_cut`. Returns whether the search was complete.
    ///
    /// Branch and cut takes turns with the depth-first search, which wins where many paths are wanted.
    fn branch(
        &self,
        search: &mut Search,
        turns: &mut Turns,
        guide: &Guide,
        restart_cut: f64,
        stop_at: u64,
    ) -> Result<bool> {
        let Self { graph, places, root } = self;
        let lattice = Lattice::new(search, graph)?;
        let plain = Guide::plain(search, graph, places)?;
        let mut tree = BranchAndCut::new(search, graph, places, root, restart_cut)?;
        let mut lanes = Lanes::new(search, &tree)?;
        let (mut effort, mut finished) = (16 * search.query.tuning.first_effort, 0);
        let mut depth_first_at = 0;
        while !tree.is_complete
            && !turns.is_over(search, stop_at)?
            && lattice.cut(search) < restart_cut
        {
            if search.control.work() >= depth_first_at {
                let mut depth_first = Anchored::new(
                    graph,
                    places,
                    search.length(),
                    [Some(&plain), Some(guide)],
                    finished,
                );
                if depth_first.run(search, lattice, u64::MAX, effort)? {
                    return Ok(true);
                }
                (finished, depth_first_at) =
                    (depth_first.finished(), search.control.work() + TREE_SHARE * effort);
                effort *= 2;
            }
            tree.stop_at = stop_at.min(depth_first_at).min(turns.due_at);
            lanes.run(search, graph, lattice, &mut tree)?;
        }

        Ok(tree.is_complete)
    }
}

//! Runs a tree search on any number of threads with the same outcome.
//!
//! The search is split into lanes. In a turn each lane works for a fixed quantum against the cutoff
//! that held when the turn began. Between turns their finds are offered in lane order, and idle
//! lanes take over work. Nothing depends on timing, or on which thread ran a lane.

use crate::model::granularity::Granularity;
use crate::model::graph::Graph;
use crate::model::path_rules::PathRules;
use crate::model::search::Search;
use crate::runtime::{Buf, Result, if_it_fits};
use crate::tuning;

/// Lanes stop when they have found this many node numbers' worth of paths.
const MOST_FOUND: usize = 1 << 11;

/// Paths that one lane found in one turn.
pub struct Finds {
    /// For each path, how many numbers describe it, and then those.
    numbers: Buf<u32>,
    /// The most that one path takes.
    each: usize,
}

impl Finds {
    pub fn new(search: &Search) -> Result<Self> {
        let each = 2 * search.length() + 2;
        let paths = search.query.count.clamp(1, (MOST_FOUND / each).max(1));
        Ok(Self { numbers: Buf::with_capacity(search.control.budget(), paths * each)?, each })
    }

    pub fn is_full(&self) -> bool {
        self.numbers.len() + self.each > self.numbers.capacity()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let mut numbers = &self.numbers[..];
        std::iter::from_fn(move || {
            let len = *numbers.split_off_first()? as usize;
            numbers.split_off(..len)
        })
    }

    pub fn clear(&mut self) {
        self.numbers.clear();
    }

    /// There must be room.
    pub fn push<'a>(
        &mut self,
        nodes: impl IntoIterator<Item = &'a u32>,
        edges: impl IntoIterator<Item = &'a u32>,
    ) {
        let first = self.numbers.len();
        self.numbers.push_reserved(0);
        nodes.into_iter().chain(edges).for_each(|&number| self.numbers.push_reserved(number));
        self.numbers[first] = (self.numbers.len() - first - 1) as u32;
    }
}

/// Offers a find that is a path's nodes and then its edges.
pub fn offer_path(
    search: &mut Search,
    graph: &Graph,
    rules: &PathRules,
    find: &[u32],
) -> Result<()> {
    let (nodes, edges) = find.split_at(find.len() / 2 + 1);
    rules.offer(search, graph, nodes, edges).map(drop)
}

/// A tree search. Its lanes must not allocate while they advance.
pub trait Tree: Sync {
    type Lane: Send;
    const MOST_LANES: usize = tuning::DEPTH_FIRST_LANES;
    /// Work for one lane in one turn.
    const QUANTUM: u64 = tuning::DEPTH_FIRST_QUANTUM;

    fn new_lane(&self, search: &Search) -> Result<Self::Lane>;

    fn is_idle(lane: &Self::Lane) -> bool;

    /// Offers what a lane has pushed to its finds.
    fn offer(&self, search: &mut Search, find: &[u32]) -> Result<()>;

    /// Gives work to idle lanes, if there is any left, and returns false to give up the search.
    fn assign(
        &mut self,
        search: &mut Search,
        lanes: &mut [&mut Self::Lane],
        cutoff: f64,
    ) -> Result<bool>;

    /// Works until `quantum` is spent, `finds` is full or the lane is idle. Returns the work done.
    fn advance(&self, lane: &mut Self::Lane, cutoff: f64, quantum: u64, finds: &mut Finds) -> u64;
}

/// Lets the lane `idle` take over from the lane that has work to spare at the least depth.
pub fn share<L>(
    lanes: &mut [&mut L],
    idle: usize,
    spare_depth: fn(&L) -> Option<usize>,
    take_over: fn(&mut L, &mut L, usize),
) {
    if let Some((depth, busy)) =
        (0..lanes.len()).filter_map(|lane| Some((spare_depth(lanes[lane])?, lane))).min()
        && let Ok([idle, busy]) = lanes.get_disjoint_mut([idle, busy])
    {
        take_over(idle, busy, depth);
    }
}

pub struct Lanes<T: Tree> {
    /// Each lane with its finds and its work in this turn.
    lanes: Vec<(T::Lane, Finds, u64)>,
    may_grow: bool,
}

impl<T: Tree> Lanes<T> {
    pub fn new(search: &Search, tree: &T) -> Result<Self> {
        Ok(Self { lanes: vec![Self::lane(search, tree)?], may_grow: true })
    }

    fn lane(search: &Search, tree: &T) -> Result<(T::Lane, Finds, u64)> {
        Ok((tree.new_lane(search)?, Finds::new(search)?, 0))
    }

    /// Runs `tree` until all its lanes are idle or it gives up. A later call carries on.
    pub fn run(
        &mut self,
        search: &mut Search,
        granularity: Granularity,
        tree: &mut T,
    ) -> Result<()> {
        let control = search.control;
        let quantum = T::QUANTUM.min(search.query.tuning.first_effort << 4);
        loop {
            let cutoff = granularity.cutoff(search);
            let mut states: Vec<_> = self.lanes.iter_mut().map(|lane| &mut lane.0).collect();
            if !tree.assign(search, &mut states, cutoff)?
                || states.iter().all(|lane| T::is_idle(lane))
            {
                return Ok(());
            }
            let busy: Vec<_> = self.lanes.iter_mut().filter(|lane| !T::is_idle(&lane.0)).collect();
            let busy_count = busy.len();
            control.for_each(busy.into_iter(), |(lane, finds, work)| {
                *work = tree.advance(lane, cutoff, quantum, finds)
            });
            let work = self.collect(search, tree)?;
            // While lanes keep stopping to hand in finds, more of them would only work to a stale
            // cutoff.
            if busy_count == self.lanes.len() && work >= quantum * busy_count as u64 / 2 {
                self.grow(search, tree)?;
            }
        }
    }

    /// Offers the turn's finds. Returns its work.
    fn collect(&mut self, search: &mut Search, tree: &T) -> Result<u64> {
        let mut turn_work = 0;
        for (_, finds, work) in &mut self.lanes {
            turn_work += std::mem::take(work);
            finds.iter().try_for_each(|find| tree.offer(search, find))?;
            finds.clear();
        }
        search.counters.edge_reads += turn_work;
        search.control.tick(turn_work as usize + 16).map(|()| turn_work)
    }

    fn grow(&mut self, search: &Search, tree: &T) -> Result<()> {
        if self.may_grow && self.lanes.len() < T::MOST_LANES {
            let room = search.control.budget().available();
            let lane = if_it_fits(Self::lane(search, tree))?;
            // The answer itself may still need room.
            self.may_grow = lane.is_some() && search.control.budget().available() > room - room / 8;
            self.lanes.extend(lane);
        }
        Ok(())
    }
}

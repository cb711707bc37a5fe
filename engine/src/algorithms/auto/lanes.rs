//! Runs a tree search on any number of threads with the same outcome.
//!
//! The search is cut into lanes. In a round each lane works for a fixed quantum against the cut
//! that held when the round began. Between rounds their finds are offered in lane order, and idle
//! lanes take over work. Nothing depends on timing, or on which thread ran a lane.

use super::lattice::Lattice;
use crate::graph::{Edge, Graph, Node};
use crate::search::Search;
use crate::support::{Buf, Result, if_it_fits};

/// Lanes stop when they have found this many node numbers' worth of paths.
const MOST_FOUND: usize = 1 << 11;

/// Paths that one lane found in one round.
pub struct Finds {
    /// Each path's nodes, and then its edges.
    numbers: Buf<u32>,
    length: usize,
}

impl Finds {
    fn new(search: &Search) -> Result<Self> {
        let each = 2 * search.length() + 1;
        let paths = search.query.count.clamp(1, (MOST_FOUND / each).max(1));
        Ok(Self {
            numbers: Buf::with_capacity(search.control.budget(), paths * each)?,
            length: search.length(),
        })
    }

    pub fn is_full(&self) -> bool {
        self.numbers.len() + 2 * self.length + 1 > self.numbers.capacity()
    }

    /// There must be room.
    pub fn push<'a>(
        &mut self,
        nodes: impl IntoIterator<Item = &'a Node>,
        edges: impl IntoIterator<Item = &'a Edge>,
    ) {
        nodes.into_iter().chain(edges).for_each(|&number| self.numbers.push_reserved(number));
    }
}

/// A tree search. Its lanes must not allocate while they advance.
pub trait Tree: Sync {
    type Lane: Send;
    const MOST_LANES: usize;
    /// Work for one lane in one round: long enough to hide waking the threads.
    const QUANTUM: u64;

    fn new_lane(&self, search: &Search) -> Result<Self::Lane>;

    fn is_idle(lane: &Self::Lane) -> bool;

    /// Gives work to idle lanes, if there is any left, and returns false to give up the search.
    fn assign(
        &mut self,
        search: &mut Search,
        lanes: &mut [&mut Self::Lane],
        cut: f64,
    ) -> Result<bool>;

    /// Works until `quantum` is spent, `finds` is full or the lane is idle. Returns the work done.
    fn advance(&self, lane: &mut Self::Lane, cut: f64, quantum: u64, finds: &mut Finds) -> u64;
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
    /// Each lane with its finds and its work in this round.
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
        graph: &Graph,
        lattice: Lattice,
        tree: &mut T,
    ) -> Result<()> {
        let control = search.control;
        let quantum = T::QUANTUM.min(search.query.tuning.first_effort << 4);
        loop {
            let cut = lattice.cut(search);
            let mut states: Vec<_> = self.lanes.iter_mut().map(|lane| &mut lane.0).collect();
            if !tree.assign(search, &mut states, cut)? || states.iter().all(|lane| T::is_idle(lane))
            {
                return Ok(());
            }
            let busy: Vec<_> = self.lanes.iter_mut().filter(|lane| !T::is_idle(&lane.0)).collect();
            let busy_count = busy.len();
            control.for_each(busy.into_iter(), |(lane, finds, work)| {
                *work = tree.advance(lane, cut, quantum, finds)
            });
            let work = self.collect(search, graph)?;
            // While lanes keep stopping to hand in finds, more of them would only work to a stale cut.
            if busy_count == self.lanes.len() && work >= quantum * busy_count as u64 / 2 {
                self.grow(search, tree)?;
            }
        }
    }

    /// Offers the round's finds. Returns its work.
    fn collect(&mut self, search: &mut Search, graph: &Graph) -> Result<u64> {
        let mut round_work = 0;
        for (_, finds, work) in &mut self.lanes {
            round_work += std::mem::take(work);
            for path in finds.numbers.chunks(2 * finds.length + 1) {
                let (nodes, edges) = path.split_at(finds.length + 1);
                search.offer(graph, nodes, edges)?;
            }
            finds.numbers.clear();
        }
        search.counters.edge_reads += round_work;
        search.control.tick(round_work as usize + 16).map(|()| round_work)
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

//! Runs a tree search on any number of threads with the same outcome.
//!
//! The search is cut into lanes. In a round each lane works for a fixed quantum against the cut
//! that held when the round began. Between rounds their finds are offered in lane order, and idle
//! lanes take over work. Nothing depends on timing, or on which thread ran a lane.

use super::lattice::Lattice;
use crate::graph::{Edge, Graph, Node};
use crate::search::Search;
use crate::support::{Buf, Result, if_it_fits};

const MOST_LANES: usize = 16;
/// Work for one lane in one round: long enough to hide waking the threads.
const QUANTUM: u64 = 1 << 16;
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

    pub fn push(&mut self, nodes: &[Node], edges: &[Edge]) {
        assert!(!self.is_full(), "a lane ran on with no room for its finds");
        self.numbers.extend(nodes.iter().chain(edges).copied()).expect("there is room");
    }
}

/// A tree search. Its lanes must not allocate while they advance.
pub trait Tree: Sync {
    type Lane: Send;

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

/// Runs `tree` until all its lanes are idle or it gives up.
pub fn run<T: Tree>(
    search: &mut Search,
    graph: &Graph,
    lattice: Lattice,
    tree: &mut T,
) -> Result<()> {
    let control = search.control;
    let with_finds =
        |tree: &T, search: &Search| Ok((tree.new_lane(search)?, Finds::new(search)?, 0));
    let mut lanes = vec![with_finds(tree, search)?];
    let quantum = QUANTUM.min(search.query.tuning.first_effort);
    let mut may_grow = true;
    loop {
        let cut = lattice.cut(search);
        let mut states: Vec<_> = lanes.iter_mut().map(|lane| &mut lane.0).collect();
        if !tree.assign(search, &mut states, cut)? || states.iter().all(|lane| T::is_idle(lane)) {
            return Ok(());
        }
        let all_busy = !states.iter().any(|lane| T::is_idle(lane));
        let busy: Vec<_> = lanes.iter_mut().filter(|lane| !T::is_idle(&lane.0)).collect();
        control.for_each(busy.into_iter(), |(lane, finds, work)| {
            *work = tree.advance(lane, cut, quantum, finds)
        });
        let mut round_work = 0;
        for (_, finds, work) in &mut lanes {
            round_work += std::mem::take(work);
            for path in finds.numbers.chunks(2 * finds.length + 1) {
                let (nodes, edges) = path.split_at(finds.length + 1);
                search.offer(graph, nodes, edges)?;
            }
            finds.numbers.clear();
        }
        search.counters.edge_reads += round_work;
        control.tick(round_work as usize + 16)?;
        // While lanes keep stopping to hand in finds, more of them would only work to a stale cut.
        if may_grow
            && all_busy
            && lanes.len() < MOST_LANES
            && round_work >= quantum * lanes.len() as u64 / 2
        {
            let room = control.budget().available();
            let lane = if_it_fits(with_finds(tree, search))?;
            // The answer itself may still need room.
            may_grow = lane.is_some() && control.budget().available() > room - room / 8;
            lanes.extend(lane);
        }
    }
}

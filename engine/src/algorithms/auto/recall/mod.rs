//! Walks that remember: the ng-routes of Baldacci, Mingozzi and Roberti.
//!
//! Each node has a small neighbourhood. A walk remembers a node that it has visited for as long as
//! it stays among nodes whose neighbourhoods hold it, and may not return to one that it remembers.
//! A simple path returns to no node at all, so these walks still bound it. Neighbourhoods start
//! empty, and grow just where the best walks go round in circles.

mod bounds;
mod edge_bounds;
mod listing;
mod states;

use super::lanes::Lanes;
use super::lattice::Lattice;
use crate::algorithms::places::Places;
use crate::edges::{Key, Side};
use crate::graph::{Graph, Node};
use crate::search::Search;
use crate::support::{Buf, Control, Result};
use bounds::Bounds;
use listing::Listing;
use states::{Neighbourhoods, States};

/// Learning stops when the states are so many that its work allows fewer steps than this.
const LEAST_STEPS: u64 = 16;
/// Walks whose cycles are forbidden before the bounds are computed again.
const LESSONS_PER_STEP: usize = 8;
/// The search lowers its aim from the best bound to the cut in this many steps.
const RUNGS: u32 = 12;

/// The lessons so far. They name nodes by key, so they outlast the graph that taught them.
pub struct Recall {
    /// A node, and one that it remembers.
    pairs: Buf<[Key; 2]>,
}

pub enum Finding {
    Solved,
    /// For each edge, a bound on the paths that have it.
    EdgeBounds(Buf<f64>),
    /// The walks would take more work than was allowed.
    TooCostly,
}

fn side_of(places: &Places) -> Side {
    places.root().map_or(Side::Target, |root| root.1)
}

impl Recall {
    pub fn new(control: &Control) -> Self {
        Self { pairs: control.buf() }
    }

    /// Forbids the cycles of the best walks again and again, for about `work`.
    pub fn learn(
        &mut self,
        search: &mut Search,
        graph: &Graph,
        places: &Places,
        lattice: Lattice,
        work: u64,
    ) -> Result<()> {
        let (control, side) = (search.control, side_of(places));
        let until = control.work() + work;
        let mut neighbourhoods = Neighbourhoods::new(control, graph, &self.pairs)?;
        let most_moves = (work / LEAST_STEPS) as usize / search.length() + 2 * graph.edge_count();
        let mut walk = Vec::new();
        loop {
            let Some(states) =
                States::new(control, graph, places, side, &neighbourhoods, most_moves)?
            else {
                return Ok(());
            };
            let bounds = Bounds::new(search, graph, places, side, states)?;
            let starts = bounds.starts(control, lattice.cut(search))?;
            let (known, mut taught) = (self.pairs.len(), 0);
            let most_walks = bounds.states.moves_of_first(bounds.states.len()) / 32 + 8;
            for &(_, start) in starts.iter().take(most_walks) {
                control.tick(16 * search.length())?;
                bounds.best_walk(start, &mut walk);
                taught += usize::from(self.forbid_cycles(graph, &mut neighbourhoods, &walk)?);
                if taught >= LESSONS_PER_STEP {
                    break;
                }
            }
            if self.pairs.len() == known || control.work() > until {
                return Ok(());
            }
        }
    }

    /// Forbids the walk's shortest cycles, unless one of its cycles is forbidden already.
    fn forbid_cycles(
        &mut self,
        graph: &Graph,
        neighbourhoods: &mut Neighbourhoods,
        walk: &[Node],
    ) -> Result<bool> {
        let cycles: Vec<_> = (0..walk.len())
            .filter_map(|end| Some(walk[..end].iter().rposition(|&node| node == walk[end])?..end))
            .collect();
        let is_forbidden = |cycle: &std::ops::Range<usize>| {
            walk[cycle.start + 1..cycle.end]
                .iter()
                .all(|&node| neighbourhoods.of(node).contains(&walk[cycle.start]))
        };
        let Some(shortest) = cycles
            .iter()
            .map(|cycle| cycle.len())
            .min()
            .filter(|_| !cycles.iter().any(is_forbidden))
        else {
            return Ok(false);
        };
        let known = self.pairs.len();
        for cycle in cycles.into_iter().filter(|cycle| cycle.len() == shortest) {
            for &holder in &walk[cycle.start + 1..cycle.end] {
                if neighbourhoods.add(holder, walk[cycle.start])? {
                    self.pairs.push([graph.key(holder), graph.key(walk[cycle.start])])?;
                }
            }
        }
        Ok(self.pairs.len() > known)
    }

    /// Searches with the walks for about `work`, and failing that bounds the edges.
    pub fn apply(
        &self,
        search: &mut Search,
        graph: &Graph,
        places: &Places,
        lattice: Lattice,
        work: u64,
    ) -> Result<Finding> {
        let (control, side) = (search.control, side_of(places));
        let began = control.work();
        let neighbourhoods = Neighbourhoods::new(control, graph, &self.pairs)?;
        let most_moves = 4 * work as usize / search.length() + 4 * graph.edge_count();
        let Some(states) = States::new(control, graph, places, side, &neighbourhoods, most_moves)?
        else {
            return Ok(Finding::TooCostly);
        };
        let bounds = Bounds::new(search, graph, places, side, states)?;
        let starts = bounds.starts(control, lattice.cut(search))?;
        let Some(&(top, _)) = starts.first() else { return Ok(Finding::Solved) };
        search.lower_ceiling(top);
        // Aiming high first finds the best paths soon, and they make the last pass cheap.
        let stop_at = control.work() + 2 * work.max(control.work() - began);
        let rung = (top - lattice.cut(search)) / f64::from(RUNGS);
        let mut aim = top.min(search.ceiling());
        for rungs_left in (0..RUNGS).rev() {
            aim = if rungs_left > 0 { aim - rung } else { f64::NEG_INFINITY };
            let mut listing =
                Listing { bounds: &bounds, starts: &starts, aim, stop_at, is_complete: false };
            Lanes::new(search, &listing)?.run(search, graph, lattice, &mut listing)?;
            if !listing.is_complete {
                break;
            }
            search.lower_ceiling(aim.max(lattice.cut(search)));
            if aim <= lattice.cut(search) {
                return Ok(Finding::Solved);
            }
        }

        bounds.bound_edges(control, lattice.cut(search)).map(Finding::EdgeBounds)
    }
}

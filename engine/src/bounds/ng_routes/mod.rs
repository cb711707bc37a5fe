//! The ng-routes of Baldacci, Mingozzi and Roberti: walks that remember some of their nodes.
//!
//! Each node has a small neighbourhood. A walk remembers a node that it has visited for as long as
//! it stays among nodes whose neighbourhoods hold it, and may not return to one that it remembers.
//! A simple path returns to no node at all, so these walks still bound it. Neighbourhoods start
//! empty, and grow just where the best walks go round in circles.

mod edge_bounds;
mod states;
mod tables;

pub use tables::NgRoutes;

use crate::model::graph::{Graph, Node};
use crate::model::rows::{Key, Side};
use crate::model::rules::Rules;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result};
use crate::tuning;
use states::{Neighbourhoods, States};

/// The neighbourhoods learnt so far. Their nodes are keys, which outlast the graph that taught
/// them.
pub struct Lessons {
    /// A node, and one that it remembers.
    pairs: Buf<[Key; 2]>,
}

fn routes_within<'a>(
    search: &Search,
    graph: &'a Graph,
    rules: &'a Rules,
    neighbourhoods: &Neighbourhoods,
    most_moves: usize,
) -> Result<Option<NgRoutes<'a>>> {
    let side = rules.root().map_or(Side::Target, |root| root.1);
    let states = States::new(search.control, graph, rules, side, neighbourhoods, most_moves)?;
    states.map(|states| NgRoutes::new(search, graph, rules, side, states)).transpose()
}

impl Lessons {
    pub fn new(control: &Control) -> Self {
        Self { pairs: control.buf() }
    }

    /// Forbids the cycles of the best walks again and again, for about `work`.
    pub fn learn(
        &mut self,
        search: &Search,
        graph: &Graph,
        rules: &Rules,
        cutoff: f64,
        work: u64,
    ) -> Result<()> {
        let control = search.control;
        let until = control.work() + work;
        let mut neighbourhoods = Neighbourhoods::new(control, graph, &self.pairs)?;
        let most_moves =
            (work / tuning::NG_LEAST_STEPS) as usize / search.length() + 2 * graph.edge_count();
        let mut walk = Vec::new();
        loop {
            let Some(routes) = routes_within(search, graph, rules, &neighbourhoods, most_moves)?
            else {
                return Ok(());
            };
            let starts = routes.starts(control, cutoff)?;
            let (known, mut taught) = (self.pairs.len(), 0);
            let most_walks = routes.states.moves_of_first(routes.states.len()) / 32 + 8;
            for &(_, start) in starts.iter().take(most_walks) {
                control.tick(16 * search.length())?;
                routes.best_walk(start, &mut walk);
                taught += usize::from(self.forbid_cycles(graph, &mut neighbourhoods, &walk)?);
                if taught >= tuning::NG_LESSONS_PER_STEP {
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

    /// The routes under these neighbourhoods, unless their states have more than `most_moves`.
    pub fn routes<'a>(
        &self,
        search: &Search,
        graph: &'a Graph,
        rules: &'a Rules,
        most_moves: usize,
    ) -> Result<Option<NgRoutes<'a>>> {
        let neighbourhoods = Neighbourhoods::new(search.control, graph, &self.pairs)?;
        routes_within(search, graph, rules, &neighbourhoods, most_moves)
    }
}

//! The default algorithm: RSA for a moment, and then rounds of doubling effort.
//!
//! A round looks for good paths, drops the edges that cannot beat them, and searches what is left.

mod anchored;
mod bottleneck;
mod eliminate;
mod lanes;
mod lattice;
mod walks;

use super::places::Places;
use super::{beam, rsa, saa};
use crate::graph::{Edge, Graph};
use crate::search::Search;
use crate::support::{Result, if_it_fits};
use anchored::Anchored;
use lattice::Lattice;
use walks::{Values, Walks};

/// Larger walk tables take longer to fill than their precision is worth.
const MOST_WALK_BYTES: usize = 1 << 27;

pub fn run(search: &mut Search, graph: &Graph, places: Places) -> Result<()> {
    let tuning = search.query.tuning;
    if if_it_fits(rsa::run(search, graph, &places, tuning.rsa_work))? == Some(true) {
        return Ok(());
    }
    if_it_fits(beam::first_paths(search, graph, &places))?;
    if !search.scoring.is_additive() {
        return match if_it_fits(bottleneck::run(search, graph))? {
            Some(()) => Ok(()),
            None => saa::run(search, graph, &places),
        };
    }
    if if_it_fits(with_bounds(search, graph, places))?.is_some() {
        return Ok(());
    }
    // The bounds took the room that the answer turned out to need.
    let Some(places) = &Places::new(search, graph)? else { return Ok(()) };
    let (length, lattice) = (search.length(), Lattice::new(search, graph)?);
    let mut tree = Anchored {
        graph,
        places,
        length,
        walks: None,
        tolled: None,
        finished: 0,
        next: 0,
        pause_at: u64::MAX,
        stop_at: u64::MAX,
    };
    lanes::run(search, graph, lattice, &mut tree)
}

fn with_bounds(search: &mut Search, graph: &Graph, places: Places) -> Result<()> {
    let tuning = search.query.tuning;
    let mut state = State { places, finished: 0, effort: tuning.first_effort, beam_effort: 0 };
    let mut reduced: Option<Box<Graph>> = None;
    loop {
        match state.round(search, reduced.as_deref().unwrap_or(graph))? {
            Outcome::Solved => return Ok(()),
            Outcome::Unsolved => {}
            Outcome::Reduced(graph, places) => {
                (state.places, state.finished) = (places, 0);
                reduced = Some(graph);
            }
        }
    }
}

struct State {
    places: Places,
    finished: Edge,
    effort: u64,
    beam_effort: u64,
}

enum Outcome {
    Solved,
    Unsolved,
    Reduced(Box<Graph>, Places),
}

impl State {
    fn round(&mut self, search: &mut Search, graph: &Graph) -> Result<Outcome> {
        let (control, length) = (search.control, search.length());
        let lattice = Lattice::new(search, graph)?;
        if graph.score(0) * length as f64 <= lattice.cut(search) {
            return Ok(Outcome::Solved);
        }
        let began = control.work();
        let bytes = MOST_WALK_BYTES.min(control.budget().available() / 2);
        let mut walks = if_it_fits(Walks::new(control, graph, &self.places, length, bytes))?;
        if let Some(walks) = &mut walks {
            let values = Values { edges: graph.scores(), ends: None };
            walks.compute(
                control,
                graph,
                &self.places,
                values,
                lattice.cut(search) / length as f64,
            )?;
        }
        let cost = control.work() - began;
        self.effort = self.effort.max(cost / 4);
        if self.beam_effort < self.effort {
            self.beam_effort = 2 * self.effort;
            let width = (self.effort as usize / length / (length + 200)).max(4);
            if_it_fits(beam::run(search, graph, &self.places, width, None))?;
            if let Some(walks) = &walks {
                let lookahead = |from, arc: crate::graph::Arc, side, left| {
                    walks.bound(side, left, arc.to, from)
                };
                if_it_fits(beam::run(search, graph, &self.places, width, Some(&lookahead)))?;
            }
        }
        if let Some(walks) = &walks
            && let Some(mut through) = if_it_fits(control.filled(graph.edge_count(), 0.0))?
        {
            eliminate::bound_edges(control, graph, walks, graph.scores(), &mut through)?;
            let cut = lattice.cut(search);
            search.lower_ceiling(through.iter().copied().fold(f64::MIN, f64::max));
            let keep = |edge: Edge| edge >= self.finished && through[edge as usize] > cut;
            let kept = (0..graph.edge_count() as Edge).filter(|&edge| keep(edge)).count();
            if (kept < graph.edge_count() - graph.edge_count() / 8 || self.finished > 0)
                && let Some(smaller) =
                    if_it_fits(graph.subgraph(control, graph.edge_count(), keep))?
            {
                return Ok(match Places::new(search, &smaller)? {
                    Some(places) => Outcome::Reduced(Box::new(smaller), places),
                    None => Outcome::Solved,
                });
            }
        }
        let mut tree = Anchored {
            graph,
            places: &self.places,
            length,
            walks: walks.as_ref(),
            tolled: None,
            finished: self.finished,
            next: self.finished,
            pause_at: control.work() + (2 * cost).max(search.query.tuning.first_effort),
            stop_at: control.work() + self.effort,
        };
        lanes::run(search, graph, lattice, &mut tree)?;
        if tree.is_complete() {
            return Ok(Outcome::Solved);
        }
        if control.work() >= tree.stop_at {
            self.effort = self.effort.saturating_mul(2);
        }
        self.finished = tree.finished;
        Ok(Outcome::Unsolved)
    }
}

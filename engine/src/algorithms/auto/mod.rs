//! The default algorithm: RSA for a moment, then rounds of ever tighter walk bounds, and beside
//! those a linear relaxation once the search has proved hard.

mod anchored;
mod bottleneck;
mod lanes;
mod lattice;
mod lp;
mod moats;
mod recall;
mod relaxed;
mod root;
mod rounds;

use super::guide::Guide;
use super::places::Places;
use super::{beam, rsa, saa};
use crate::graph::Graph;
use crate::search::Search;
use crate::support::{Result, if_it_fits};
use anchored::Anchored;
use lattice::Lattice;
use rounds::{Rounds, listing_work};

/// The linear relaxation joins in when a round's effort is this much for each edge.
const RELAXATION_WORK: u64 = 150;

pub fn run(search: &mut Search, graph: &Graph, places: Places) -> Result<()> {
    if if_it_fits(rsa::run(search, graph, &places, search.query.tuning.rsa_work))? == Some(true) {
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
    let Some(places) = Places::new(search, graph)? else { return Ok(()) };
    let mut tree = Anchored::new(graph, &places, search.length(), [None; 2], 0);
    tree.run(search, Lattice::new(search, graph)?, u64::MAX, u64::MAX).map(drop)
}

/// Searches depth first for about `work`, with plain walk bounds. Returns whether that was enough.
pub fn search_briefly(
    search: &mut Search,
    graph: &Graph,
    places: &Places,
    work: u64,
) -> Result<bool> {
    if !search.scoring.is_additive() {
        return rsa::run(search, graph, places, work);
    }
    let guide = Guide::plain(search, graph, places)?;
    let mut tree = Anchored::new(graph, places, search.length(), [Some(&guide), None], 0);
    tree.run(search, Lattice::new(search, graph)?, u64::MAX, work)
}

fn with_bounds(search: &mut Search, graph: &Graph, places: Places) -> Result<()> {
    let tuning = search.query.tuning;
    let mut rounds = Rounds::new(search, graph, places)?;
    let mut most_edges = usize::MAX;
    loop {
        let edges = rounds.graph().edge_count();
        let price = if tuning.heuristics { RELAXATION_WORK * edges as u64 } else { 0 };
        if rounds.effort >= price.max(tuning.relaxation_effort).max(16 * listing_work(search))
            && edges <= most_edges
        {
            if if_it_fits(relaxed::solve(search, &mut rounds))? == Some(true) {
                return Ok(());
            }
            // It was too large, and is tried again when the graph is much smaller.
            most_edges = edges / 2;
        }
        if rounds.advance(search)? {
            return Ok(());
        }
    }
}

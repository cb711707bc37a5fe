//! Simulated annealing on one path at a time.
//!
//! That orders the nodes within a dense cluster, which a beam cannot: all its paths there look alike
//! until they need a way out. The path may grow and shrink, so that it can take a node in at one place
//! and let one go at another. An augmented Lagrangian keeps it near the length that is wanted.

mod moves;
mod tour;
mod turns;

pub use turns::LocalTurns;

use crate::model::graph::{Graph, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::Result;
use crate::tuning::{self, Technique};
use moves::Moves;
use tour::Tour;

pub struct LocalSearch<'a>(Moves<'a>);

impl<'a> LocalSearch<'a> {
    /// `random` is a seed.
    pub fn new(
        search: &Search,
        graph: &'a Graph,
        rules: &'a PathRules,
        random: u64,
    ) -> Result<Self> {
        let (tour, size) = (Tour::new(search, graph, rules)?, search.length() + 2);
        Ok(Self(Moves { tour, size, stiffness: 0.0, random, detour: Vec::new() }))
    }

    /// Makes a path of `walk`, which goes towards `side`, and improves that for about `work`.
    pub fn improve(
        &mut self,
        search: &mut Search,
        walk: &[Node],
        side: Side,
        work: u64,
    ) -> Result<()> {
        let (control, length, moves) = (search.control, search.length(), &mut self.0);
        Technique::LocalSearch.record(control);
        if !moves.tour.follow(walk, side) {
            return Ok(());
        }
        let (graph, rules, began) = (moves.tour.graph, moves.tour.rules, control.work());
        let (level, spread) = level_and_spread(&moves.tour);
        moves.tour.level = level;
        let first_heat =
            spread * tuning::ANNEALING_HEATS[moves.draw(tuning::ANNEALING_HEATS.len())];
        loop {
            let spent = (control.work() - began) as f64 / work as f64;
            if spent >= 1.0 {
                return Ok(());
            }
            let heat = first_heat * libm::pow(tuning::ANNEALING_COOLING, spent);
            moves.stiffness = heat * tuning::LENGTH_STIFFNESS;
            let excess = moves.tour.size() as f64 - moves.size as f64;
            moves.tour.level += tuning::LEVEL_RATE * heat * excess.clamp(-4.0, 4.0);
            moves.tour.turn();
            for _ in 0..moves.size {
                let least = search.cutoff() - moves.tour.level * length as f64;
                if moves.try_one(heat)
                    && let Some((nodes, edges)) = moves.tour.best_part(length, least)
                {
                    rules.offer(search, graph, &nodes, &edges)?;
                }
                control.tick(std::mem::take(&mut moves.tour.work) as usize)?;
            }
        }
    }
}

/// About what one more edge would score, and how much the scores of its edges differ.
fn level_and_spread(tour: &Tour) -> (f64, f64) {
    let mut scores: Vec<_> = tour.edges().map(|edge| tour.graph.score(edge)).collect();
    scores.sort_unstable_by(f64::total_cmp);
    let (middle, edges) = (scores[scores.len() / 2], scores.len() as f64);
    let deviation = scores.iter().map(|score| (score - middle).abs()).sum::<f64>() / edges;
    // Even among ties, only heat holds the length.
    let spreads = [deviation, (tour.graph.score(0) - middle) / edges, middle.abs()];
    (scores[scores.len() / 4], spreads.into_iter().find(|&spread| spread > 0.0).unwrap_or(1.0))
}

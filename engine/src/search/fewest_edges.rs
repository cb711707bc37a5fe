//! Drafts for a call in a hurry: the routes of the fewest edges, whatever they weigh.
//!
//! A depth-first search of a large network may never come to a given last node.

use super::Ranked;
use crate::bounds::distances::Terrain;
use crate::model::best::Incumbents;
use crate::model::granularity::Granularity;
use crate::model::network::Network;
use crate::model::query::{Aggregate, Query};
use crate::model::rows::Key;
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::rules::{NodeRoles, RouteRules, Scope};
use crate::runtime::{Control, Result};

/// Offers `search` such routes until its answer is full.
pub fn fill_answer(
    search: &mut Search,
    rules: &RouteRules,
    network: &Network,
    scope: Scope,
) -> Result<()> {
    let control = search.control;
    let mut network = network.part(control, |_| true)?;
    network.scores.fill(-1.0);
    let roles = &NodeRoles::new(control, rules, &network, scope)?;
    let terrain = Terrain { rules, network: &network, roles };
    let query = Query { aggregate: Aggregate::Sum, ..search.query };
    let mut outer = Outer { search, rules };
    let mut inner = Search::new(control, query, Scoring::new(&query, -1.0, -1.0), &mut outer);
    inner.reports = None;
    inner.allow_length(1);
    let Some(mut ranked) = Ranked::new(control, terrain, true, Granularity::NONE)? else {
        return Ok(());
    };
    ranked.run(&mut inner, terrain, scope.starts, u64::MAX).map(drop)
}

/// Passes routes on, and lets none beat it once the answer is full.
struct Outer<'a, 'search> {
    search: &'a mut Search<'search>,
    rules: &'a RouteRules<'a>,
}

impl Incumbents for Outer<'_, '_> {
    fn offer(&mut self, _: &Control, _: f64, arcs: &[Key], _: &[f64]) -> Result<bool> {
        self.rules.offer(self.search, &arcs.iter().map(|&arc| arc as u32).collect::<Vec<_>>())
    }

    fn found(&self) -> usize {
        self.search.found()
    }

    fn top_score(&self) -> Option<f64> {
        None
    }

    fn last_score(&self) -> Option<f64> {
        self.search.last_score().map(|_| 0.0)
    }
}

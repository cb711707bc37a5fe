//! One search of a table, to its end or to the deadline.

use crate::model::best::{Best, Paths};
use crate::model::query::Query;
use crate::model::score::Scoring;
use crate::model::search::{Counters, Search};
use crate::narrow;
use crate::runtime::{Control, Numbering, Result, Stop};
use crate::sources::{EdgeSource, Edges};

/// Paths in no order, and what is known of the others.
pub struct Found {
    pub paths: Paths,
    /// A bound on the paths that were not ruled out; minus infinity after a complete search.
    pub ceiling: f64,
    pub counters: Counters,
}

impl Found {
    /// Only paths of at least the score `least` that avoid the `banned` nodes are looked for.
    pub fn by(
        control: &Control,
        edges: &mut Edges<impl EdgeSource>,
        query: Query,
        scoring: Scoring,
        banned: Option<&Numbering>,
        least: Option<f64>,
    ) -> Result<Self> {
        let mut best = Best::new(control, query.length, query.count);
        let mut search = Search::new(control, query, scoring, &mut best);
        search.banned = banned;
        least.into_iter().for_each(|score| search.demand(score));
        let ceiling = match narrow::run(&mut search, edges) {
            Ok(()) => f64::NEG_INFINITY,
            Err(Stop::TimeUp) => search.ceiling(),
            Err(stop) => return Err(stop),
        };
        let counters = search.counters;
        Ok(Self { paths: best.into_paths(), ceiling, counters })
    }
}

//! Cuts a large table down to the part that can hold the answer.
//!
//! Sorted and random access gather the surroundings of the best rows, or of a given end node. If
//! those are much of the table, a sieve may still find its few useful rows. Failing that, or if
//! the table is small, the whole graph is built.

pub mod ball;
mod band;
mod ends;
mod frontier;
pub mod passes;
mod quota;
pub mod reach;
mod sieve;
mod sweep;

use crate::model::graph::Graph;
use crate::model::query::Algorithm;
use crate::model::rows::Row;
use crate::model::search::Search;
use crate::runtime::{Buf, Result, Stop, if_it_fits};
use crate::search::{fill_answer_of, find_good_paths, solve};
use crate::sources::{EdgeSource, Edges};
use crate::tuning::{self, Technique};
use frontier::Frontier;
use quota::Quota;
use sweep::Sweep;

pub fn run(search: &mut Search, edges: &mut Edges<dyn EdgeSource>) -> Result<()> {
    let query = search.query;
    if query.count == 0 || (query.start.is_some() && query.start == query.end) {
        return Ok(());
    }
    let small_table = match query.algorithm {
        Algorithm::Auto => query.tuning.small_table,
        Algorithm::Rsa => tuning::RSA_SMALL_TABLE,
        _ => usize::MAX,
    };
    let is_large = |rows: Option<&[Row]>| rows.map_or(usize::MAX, <[Row]>::len) > small_table;
    if let Some((source, notes)) = edges.unread().filter(|rows| is_large(rows.0.in_memory())) {
        // Sorted access moves rows about, and only searches from a node do without it.
        let notes = notes.and_then(|notes| {
            notes.take_if(|_| query.start.or(query.end).is_none());
            query.start.or(query.end)?;
            notes.get_or_insert_with(|| Box::new(sieve::Kept::default())).downcast_mut()
        });
        let quota =
            Quota::with_nodes(notes.as_ref().and_then(|kept: &&mut sieve::Kept| kept.nodes));
        let narrowed = Narrowing { search, source, quota, kept: notes }.run();
        search.outside = f64::NEG_INFINITY;
        if let Some(graph) = if_it_fits(narrowed)?.flatten() {
            // The whole graph can replace the rows, so it may fit where this one has no room.
            if if_it_fits(solve(search, &graph))?.is_some() {
                return Ok(());
            }
        }
    }
    let outcome = solve(search, edges.whole(search.control, search.layout())?);
    if let (Err(Stop::TimeUp), None, Some(graph)) = (outcome, search.last_score(), edges.built()) {
        // Some searches find no path until they are nearly done. Time is up either way.
        let _ = search.control.in_overtime(|| fill_answer_of(search, graph));
    }
    outcome
}

struct Narrowing<'a, 'search> {
    search: &'a mut Search<'search>,
    source: &'a mut dyn EdgeSource,
    quota: Quota,
    kept: Option<&'a mut sieve::Kept>,
}

impl Narrowing<'_, '_> {
    /// A graph that holds every path which can still improve the answer, if a small one does.
    fn run(&mut self) -> Result<Option<Graph>> {
        let mut rows = self.gather()?;
        if rows.is_none() {
            let all = self.source.load(self.search.control)?;
            if self.quota.has_sieve(self.search, all)? {
                rows = match if_it_fits(sieve::run(self.search, all, self.kept.as_deref_mut()))? {
                    Some(sifted) => sifted,
                    None => {
                        self.quota = Quota::without_sieve();
                        self.gather()?
                    }
                };
            } else if sieve::suits(self.search, all, &mut self.quota.nodes)? {
                rows = sieve::run(self.search, all, self.kept.as_deref_mut())?;
            }
        }
        if let Some(kept) = &mut self.kept {
            kept.nodes = kept.nodes.or(self.quota.nodes);
        }
        rows.map(|rows| self.graph_of(rows)).transpose()
    }

    /// The rows of those paths, which are none if the search is over. `None` if they are too many.
    fn gather(&mut self) -> Result<Option<Buf<Row>>> {
        let query = self.search.query;
        match query.start.or(query.end) {
            None if query.tuning.uses(Technique::Band) => self.around_best_rows(),
            Some(_) if query.tuning.uses(Technique::EndNarrowing) => self.around_ends(),
            _ => Ok(None),
        }
    }

    fn graph_of(&self, rows: Buf<Row>) -> Result<Graph> {
        Graph::from_rows(self.search.control, rows, self.search.layout())
    }

    fn find_good_paths_in(&mut self, rows: Buf<Row>) -> Result<()> {
        self.search.outside = f64::INFINITY;
        let graph = self.graph_of(rows)?;
        find_good_paths(self.search, &graph)
    }

    fn sweep(&mut self, frontier: Frontier, sweep: Sweep, rows: &mut Buf<Row>) -> Result<bool> {
        sweep.run(self.search, self.source, frontier, &mut self.quota, rows)
    }
}

//! Cuts a large table down to the part that can hold the answer.
//!
//! Sorted and random access gather the surroundings of the best rows, or of a given end node. If
//! those are much of the table, a sieve may still find its few useful rows. Failing that, or if
//! the table is small, the whole graph is built.

mod band;
mod ends;
mod frontier;
mod limits;
mod sieve;
mod sweep;

use crate::algorithms;
use crate::edges::{EdgeSource, Edges, Row};
use crate::graph::Graph;
use crate::query::Algorithm;
use crate::search::Search;
use crate::support::{Buf, Result, if_it_fits};
use frontier::Frontier;
use limits::Limits;
use sweep::Sweep;

/// RSA as published builds the whole graph. Only past this many rows does it narrow too.
const RSA_SMALL_TABLE: usize = 1 << 19;

pub fn run(search: &mut Search, edges: &mut Edges<impl EdgeSource>) -> Result<()> {
    let query = search.query;
    if query.count == 0 || (query.start.is_some() && query.start == query.end) {
        return Ok(());
    }
    let small_table = match query.algorithm {
        Algorithm::Auto => query.tuning.small_table,
        Algorithm::Rsa => RSA_SMALL_TABLE,
        _ => usize::MAX,
    };
    let is_large = |rows: Option<&[Row]>| rows.map_or(usize::MAX, <[Row]>::len) > small_table;
    if let Some(source) = edges.unread().filter(|source| is_large(source.in_memory())) {
        let narrowed = Narrowing { search, source, limits: Limits::default() }.run();
        search.outside = f64::NEG_INFINITY;
        if let Some(graph) = if_it_fits(narrowed)?.flatten() {
            // The whole graph can replace the rows, so it may fit where this one has no room.
            if if_it_fits(algorithms::solve(search, &graph))?.is_some() {
                return Ok(());
            }
        }
    }
    algorithms::solve(search, edges.whole(search.control, search.layout())?)
}

struct Narrowing<'a, 'search, S> {
    search: &'a mut Search<'search>,
    source: &'a mut S,
    limits: Limits,
}

impl<S: EdgeSource> Narrowing<'_, '_, S> {
    /// A graph that holds every path which can still improve the answer, if a small one does.
    fn run(&mut self) -> Result<Option<Graph>> {
        let mut rows = self.gather()?;
        if rows.is_none() {
            let all = self.source.load(self.search.control)?;
            if self.limits.has_sieve(self.search, all)? {
                rows = match if_it_fits(sieve::run(self.search, all))? {
                    Some(sifted) => sifted,
                    None => {
                        self.limits = Limits::without_sieve();
                        self.gather()?
                    }
                };
            }
        }
        rows.map(|rows| self.graph_of(rows)).transpose()
    }

    /// The rows of those paths, which are none if the search is over. `None` if they are too many.
    fn gather(&mut self) -> Result<Option<Buf<Row>>> {
        match (self.search.query.start, self.search.query.end) {
            (None, None) => self.around_best_rows(),
            _ => self.around_ends(),
        }
    }

    fn graph_of(&self, rows: Buf<Row>) -> Result<Graph> {
        Graph::from_rows(self.search.control, rows, self.search.layout())
    }

    fn scout(&mut self, rows: Buf<Row>) -> Result<()> {
        self.search.outside = f64::INFINITY;
        let graph = self.graph_of(rows)?;
        algorithms::scout(self.search, &graph)
    }

    fn sweep(&mut self, frontier: Frontier, sweep: Sweep, rows: &mut Buf<Row>) -> Result<bool> {
        sweep.run(self.search, self.source, frontier, &mut self.limits, rows)
    }
}

/// Searches `rows`, which hold every path that beats `aim`. Returns whether no other can matter.
fn settles(search: &mut Search, rows: Buf<Row>, aim: f64) -> Result<bool> {
    search.outside = aim;
    algorithms::solve(search, &Graph::from_rows(search.control, rows, search.layout())?)?;
    Ok(search.cut() >= aim)
}

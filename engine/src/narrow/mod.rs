//! Cuts a large table down to the part that can hold the answer.
//!
//! Sorted and random access gather the surroundings of the best rows, or of a given end node. If
//! those are much of the table, a sieve may still find its few useful rows. Failing that, or if
//! the table is small, the whole graph is built.

mod band;
mod ends;
mod frontier;
mod sieve;
mod sweep;

use crate::algorithms;
use crate::edges::{EdgeSource, Edges, Row};
use crate::graph::Graph;
use crate::query::Algorithm;
use crate::search::Search;
use crate::support::{Buf, Result, if_it_fits};
use frontier::Frontier;
use sweep::Sweep;

/// Narrowing stops paying at about this share of the table.
const TABLE_SHARE: usize = 6;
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
        let narrowed = Narrowing { search, source, lookups: 0, suits_sieve: None }.run();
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
    lookups: usize,
    /// Absent until it is needed and the rows are in memory.
    suits_sieve: Option<bool>,
}

impl<S: EdgeSource> Narrowing<'_, '_, S> {
    /// A graph that holds every path which can still improve the answer, if a small one does.
    fn run(&mut self) -> Result<Option<Graph>> {
        let query = self.search.query;
        let mut rows = match (query.start, query.end) {
            (None, None) => self.around_best_rows()?,
            _ if query.length > 2 && self.suits_sieve()? => None,
            _ => self.around_ends()?,
        };
        if rows.is_none() && self.suits_sieve()? {
            rows = sieve::run(self.search, self.source.in_memory().unwrap_or_default())?;
        }
        rows.map(|rows| self.graph_of(rows)).transpose()
    }

    fn suits_sieve(&mut self) -> Result<bool> {
        if let (None, Some(rows)) = (self.suits_sieve, self.source.in_memory()) {
            self.suits_sieve = Some(sieve::suits(self.search, rows)?);
        }
        Ok(self.suits_sieve == Some(true))
    }

    /// Whether `count` rows are few enough to gather, however cheap the sieve may be.
    fn are_few(&self, count: usize) -> bool {
        self.source.in_memory().is_none_or(|rows| count <= sieve::cost(self.search, rows))
    }

    /// Gathering more rows than this costs more than what would be done instead.
    fn most_rows(&mut self) -> Result<usize> {
        let suits_sieve = self.suits_sieve()?;
        Ok(self.source.in_memory().map_or(usize::MAX, |rows| match suits_sieve {
            true => sieve::cost(self.search, rows).max(16),
            false => (rows.len() / TABLE_SHARE).max(16),
        }))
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
        sweep.run(self.search, self.source, frontier, &mut self.lookups, rows)
    }
}

/// Searches `rows`, which hold every path that beats `aim`. Returns whether no other can matter.
fn settles(search: &mut Search, rows: Buf<Row>, aim: f64) -> Result<bool> {
    search.outside = aim;
    algorithms::solve(search, &Graph::from_rows(search.control, rows, search.layout())?)?;
    Ok(search.cut() >= aim)
}

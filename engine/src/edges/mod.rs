//! Where edges come from: rows, and a source of sorted and random access to them.

mod filter;
mod memory;

pub use memory::MemoryRows;

use crate::graph::{Graph, Layout};
use crate::query::Query;
use crate::score::Scoring;
use crate::support::{Buf, Control, Result};
use std::cmp::Ordering;

/// A node's name inside the engine. It must not depend on the order of the table's rows.
pub type Key = u64;

/// How a table's rows are to be understood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reading {
    pub directed: bool,
    pub lightest: bool,
}

impl Reading {
    /// A weight times this is its merit, and the other way round.
    #[inline]
    pub fn sign(self) -> f64 {
        if self.lightest { -1.0 } else { 1.0 }
    }

    /// The row for an edge with a finite weight, or `None` for a self-loop.
    #[inline]
    pub fn row(self, source: Key, target: Key, weight: f64) -> Option<Row> {
        let ends = match self.directed {
            true => [source, target],
            false => [source.min(target), source.max(target)],
        };
        (source != target).then_some(Row { ends, merit: weight * self.sign() + 0.0 })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub ends: [Key; 2],
    /// The weight, negated under `lightest`: more is always better.
    pub merit: f64,
}

impl Row {
    /// Best first, and ties by their keys, so that the order of the table plays no part.
    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        other.merit.total_cmp(&self.merit).then_with(|| self.ends.cmp(&other.ends))
    }
}

/// One end of an edge or of a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Source = 0,
    Target = 1,
}

impl Side {
    #[inline]
    pub fn opposite(self) -> Self {
        if self == Self::Source { Self::Target } else { Self::Source }
    }
}

/// A table of edges. However it is read, it must give the same rows for the same call.
pub trait EdgeSource {
    /// All the rows in any order, once they are in memory.
    fn in_memory(&self) -> Option<&[Row]>;

    /// Brings all the rows into memory.
    fn load(&mut self, control: &Control) -> Result<&[Row]>;

    /// A lower and an upper bound on the merits.
    fn merit_range(&mut self, control: &Control) -> Result<(f64, f64)>;

    /// Sorted access: the first `count` rows by [`Row::order`], or all if there are fewer.
    fn best_rows(&mut self, control: &Control, count: usize) -> Result<&[Row]>;

    /// Random access: visits, in any order, the rows of at least `least_merit` that have one of
    /// `nodes` on `side`, or on either side if undirected. Each comes once, and `visit` ignores
    /// any others.
    fn rows_at(
        &mut self,
        control: &Control,
        nodes: &[Key],
        side: Side,
        least_merit: f64,
        visit: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()>;

    /// Hands over every row, in any order. The source is not used afterwards.
    fn take_all(&mut self, control: &Control) -> Result<Buf<Row>>;
}

/// A source, and the graph of all its rows once a search has needed that.
///
/// Searches that share one must agree on `directed`, `lightest` and `aggregate`.
pub struct Edges<S> {
    source: S,
    range: Option<(f64, f64)>,
    whole: Option<Result<Graph>>,
}

impl<S: EdgeSource> Edges<S> {
    pub fn new(source: S) -> Self {
        Self { source, range: None, whole: None }
    }

    pub fn source(&self) -> &S {
        &self.source
    }

    /// The source, unless its rows have been taken.
    pub(crate) fn unread(&mut self) -> Option<&mut S> {
        self.whole.is_none().then_some(&mut self.source)
    }

    pub(crate) fn scoring(&mut self, control: &Control, query: &Query) -> Result<Scoring> {
        let (worst, best) = match self.range {
            Some(range) => range,
            None => *self.range.insert(self.source.merit_range(control)?),
        };
        Ok(Scoring::new(query, worst, best))
    }

    pub(crate) fn whole(&mut self, control: &Control, layout: Layout) -> Result<&Graph> {
        // A build that is cut short loses the rows, so a share of the time must not end it.
        let build = || Graph::from_rows(control, self.source.take_all(control)?, layout);
        self.whole
            .get_or_insert_with(|| control.with_share(None, build))
            .as_ref()
            .map_err(|&stop| stop)
    }
}

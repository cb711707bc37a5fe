//! What a caller gets back.

use super::best::Paths;
use super::rows::Key;
use super::search::Counters;
use super::weight::Weight;
use crate::runtime::Buf;

#[derive(Debug, Clone, Copy)]
pub struct Path<'a> {
    /// Infinite if it is beyond an `f64`.
    pub weight: f64,
    pub nodes: &'a [Key],
    pub edge_weights: &'a [f64],
    /// Whether it is proven to hold its rank.
    pub exact: bool,
}

pub struct Answer {
    /// Holds weights in place of signed weights.
    pub(crate) paths: Paths,
    pub(crate) ranking: Buf<(Weight, u32)>,
    pub(crate) exact_rows: usize,
    /// No path that was left out has a better weight. `None` if none was left out, or the
    /// deadline came before anything was known.
    pub upper_bound: Option<f64>,
    /// Whether the search ended before the deadline.
    pub complete: bool,
    pub counters: Counters,
}

impl Answer {
    pub fn len(&self) -> usize {
        self.ranking.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ranking.is_empty()
    }

    /// The path at `rank`, counted from zero.
    pub fn path(&self, rank: usize) -> Path<'_> {
        let (weight, path) = self.ranking[rank];
        Path {
            weight: weight.to_f64(),
            nodes: self.paths.keys(path as usize),
            edge_weights: self.paths.signed_weights(path as usize),
            exact: rank < self.exact_rows,
        }
    }

    pub fn paths(&self) -> impl ExactSizeIterator<Item = Path<'_>> {
        (0..self.len()).map(|rank| self.path(rank))
    }
}

//! What a caller of `heavy_routes` gets back.

use super::rows::Key;
use super::search::Counters;
use crate::runtime::{Buf, Control};

#[derive(Debug, Clone, Copy)]
pub struct Route<'a> {
    /// From one, in its group.
    pub rank: usize,
    /// Infinite if it is beyond an `f64`.
    pub weight: f64,
    /// A cycle's first node is also its last.
    pub nodes: &'a [Key],
    pub edge_weights: &'a [f64],
    /// The table's rows, by their numbers.
    pub rows: &'a [u32],
    pub spent: f64,
    /// Whether it is proven to hold its rank.
    pub exact: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub rank: u32,
    pub exact: bool,
    pub weight: f64,
    pub spent: f64,
    /// How many edges this route and all before it have.
    pub edges_so_far: usize,
}

/// The groups in their order, and each group's routes best first.
pub struct RouteAnswer {
    pub(crate) summaries: Buf<Summary>,
    pub(crate) nodes: Buf<Key>,
    pub(crate) edge_weights: Buf<f64>,
    pub(crate) rows: Buf<u32>,
    /// No route that was left out of any group has a better weight. `None` if none was left out,
    /// or the deadline came before anything was known.
    pub upper_bound: Option<f64>,
    /// Whether the search ended before the deadline.
    pub complete: bool,
    pub counters: Counters,
}

impl RouteAnswer {
    /// No routes, and nothing known.
    pub fn unfinished(control: &Control) -> Self {
        Self {
            summaries: control.buf(),
            nodes: control.buf(),
            edge_weights: control.buf(),
            rows: control.buf(),
            upper_bound: None,
            complete: false,
            counters: Counters::default(),
        }
    }

    /// No routes, as there are none.
    pub fn none(control: &Control) -> Self {
        Self { complete: true, ..Self::unfinished(control) }
    }

    pub fn len(&self) -> usize {
        self.summaries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.summaries.is_empty()
    }

    pub fn routes(&self) -> impl ExactSizeIterator<Item = Route<'_>> {
        self.summaries.iter().enumerate().map(|(index, summary)| {
            let first = index.checked_sub(1).map_or(0, |above| self.summaries[above].edges_so_far);
            let end = summary.edges_so_far;
            Route {
                rank: summary.rank as usize,
                weight: summary.weight,
                nodes: &self.nodes[first + index..=end + index],
                edge_weights: &self.edge_weights[first..end],
                rows: &self.rows[first..end],
                spent: summary.spent,
                exact: summary.exact,
            }
        })
    }
}

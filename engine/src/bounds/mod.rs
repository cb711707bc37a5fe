//! Relaxations of the problem, which show where no better path can be.

pub mod arc_prices;
pub mod arc_walks;
pub mod components;
pub mod distances;
pub mod linear;
pub mod ng_routes;
pub mod node_prices;
pub mod prices;
pub mod runs;
#[cfg(test)]
#[path = "../../tests/unit/bounds.rs"]
mod tests;
pub mod walks;
mod windows;

use crate::model::graph::Graph;
use crate::runtime::{Buf, Control, Result};

/// A relaxation that has been worked out for one graph.
pub trait Bound {
    /// A number for each edge of `graph`, with one promise: no valid path that scores more than
    /// `cutoff` has an edge whose number is below the path's score.
    ///
    /// Infinity says nothing, and minus infinity that no such path has the edge. The numbers may
    /// be off by the rounding of one sum along a path, which the cutoff allows for.
    fn bound_edges(&self, control: &Control, graph: &Graph, cutoff: f64) -> Result<Buf<f64>>;
}

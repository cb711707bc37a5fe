//! The front door: runs the searches that a query takes, and ranks what they found.

mod disjoint;
mod found;
mod paths;
mod ranking;

pub use paths::heavy_paths;

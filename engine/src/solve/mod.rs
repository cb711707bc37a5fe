//! The front door: runs the searches that a query takes, and ranks what they found.

mod by_pairs;
mod disjoint;
mod each_start;
mod found;
mod group;
mod paths;
mod ranking;
mod route_ranking;
mod routes;
mod shares;
mod spilled;

pub use paths::heavy_paths;
pub use route_ranking::Orders;
pub use routes::heavy_routes;
pub use spilled::{heavy_paths_in_spill, heavy_routes_in_spill, may_spill};

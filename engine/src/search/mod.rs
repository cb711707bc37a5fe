//! Exact searches of a graph in memory, and the schedule that combines them with the bounds.

mod anchored;
mod bottleneck;
mod branch_and_cut;
mod by_relaxation;
mod lanes;
mod ng_search;
mod rounds;
mod schedule;

pub use schedule::{attempt, find_good_paths, solve};

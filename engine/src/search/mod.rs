//! Exact searches of a graph in memory, and the schedule that combines them with the bounds.

mod anchored;
mod as_paths;
mod bottleneck;
mod branch_and_cut;
mod by_components;
mod by_relaxation;
mod by_runs;
mod fewest_edges;
mod fingerprints;
mod forward;
mod halves;
mod lanes;
mod ng_search;
mod parallel_rows;
mod ranked;
mod rounds;
mod route_bounds;
mod route_schedule;
mod schedule;
mod starts;
mod transpositions;
mod tree_size;

pub use forward::Drafts;
pub use ranked::Ranked;
pub use route_bounds::{RouteBounds, walk_work};
pub use route_schedule::{eliminate, solve_routes};
pub use schedule::{attempt, fill_answer_of, find_good_paths, solve};

//! The one way in: plans a request, runs the searches that it takes, and ranks what they found.

mod aspiration;
mod by_network;
mod by_paths;
mod check;
mod each_start;
mod finder;
mod findings;
mod front;
mod kinds;
mod means;
mod network_finder;
mod over_rows;
mod planner;
mod prepared;
mod ranking;
mod shares;
mod spilled;
mod subsets;
mod ties;
mod top_down;

pub use front::{EdgeTable, search};
pub use spilled::{may_spill, search_spill};
pub use ties::Orders;

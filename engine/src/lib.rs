//! The searches behind hpp. Nothing here knows of PostgreSQL.
//!
//! [`heavy_paths`] takes a [`Query`] and an [`Edges`] source, and gives an [`Answer`].
//! [`heavy_routes`] takes a [`RouteQuery`] and a [`RouteTable`], and gives a [`RouteAnswer`].
//! Each module below uses only those above it.

// Tools that know nothing of paths.
pub mod runtime;
mod simplex;
mod tuning;

// What is asked, and of what.
mod model;
mod sources;

// Techniques.
mod bounds;
mod heuristics;
mod paper;

// Their schedule, from a large table to a small graph, and the front door.
mod search;

mod narrow;

mod solve;

pub use model::answer::{Answer, Path};
pub use model::query::{Aggregate, Algorithm, Query};
pub use model::route_answer::{Route, RouteAnswer};
pub use model::route_query::{Per, RouteQuery};
pub use model::route_rows::{RouteColumns, RouteRow, RouteRows};
pub use model::rows::{Key, KeyOrder, Reading, Row, Side};
pub use model::search::Counters;
pub use model::time::{Clock, Time, Timing};
pub use model::weight::{Weight, exact_sum};
pub use narrow::reach::Reach;
pub use runtime::{Buf, Control, Host, Progress, Result, Spilling, Stop, Store};
pub use solve::{
    Orders, heavy_paths, heavy_paths_in_spill, heavy_routes, heavy_routes_in_spill, may_spill,
};
pub use sources::{Chosen, EdgeSource, Edges, Fields, MemoryRows, RouteTable, Spill};
pub use tuning::{INDEX_SHARE, Technique, Tuning};

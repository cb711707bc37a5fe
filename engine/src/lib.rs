//! The searches behind hpp. Nothing here knows of PostgreSQL.
//!
//! [`search`] takes a [`Request`] and a [`EdgeTable`], and gives an [`Answer`].
//! Each module below uses only those above it.

// Tools that know nothing of paths.
pub mod runtime;
mod simplex;
mod tuning;

// What is asked, and of what.
mod model;

mod rules;
mod sources;

// Techniques.
mod bounds;
mod decomposition;
mod heuristics;
mod paper;

// Their schedule, from a large table to a small graph, and the front door.
mod search;

mod narrow;

mod solve;

pub use model::answer::{Answer, Method, Route};
pub use model::query::{Aggregate, Algorithm, Query};
pub use model::request::{Distinct, Per, Request, RuleOptions, UNLIMITED};
pub use model::route_rows::{RouteColumns, RouteRow, RouteRows};
pub use model::rows::{Key, KeyOrder, Row, Sense, Side};
pub use model::rule::{OfPair, Relaxation, Resource, Rule, Shortcuts};
pub use model::search::Counters;
pub use model::steps::{Step, Steps};
pub use model::time::{Clock, Time, Timing};
pub use model::weight::{Weight, exact_sum};
pub use narrow::ball::Ball;
pub use narrow::reach::Reach;
pub use runtime::{Buf, Control, Host, Phase, Progress, Result, Spilling, Stop, Store};
pub use solve::{EdgeTable, Orders, may_spill, search, search_spill};
pub use sources::{Chosen, EdgeSource, Edges, Fields, Filter, MemoryRows, RouteTable, Spill};
pub use tuning::{INDEX_SHARE, Technique, Tuning};

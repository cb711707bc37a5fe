//! The searches behind hpp. Nothing here knows of PostgreSQL.
//!
//! [`heavy_paths`] takes a [`Query`] and an [`Edges`] source, and gives an [`Answer`].

mod algorithms;
mod answer;
mod best;
pub mod communities;
pub mod cooccurrence;
mod disjoint;
mod edges;
mod graph;
mod narrow;
pub mod pictures;
mod query;
mod score;
mod search;
pub mod support;
mod weight;

pub use answer::{Answer, Path, heavy_paths};
pub use edges::{EdgeSource, Edges, Key, MemoryRows, Reading, Row, Side};
pub use query::{Aggregate, Algorithm, Query, Tuning};
pub use search::Counters;
pub use support::{Buf, Control, Host, Progress, Result, Stop};
pub use weight::exact_sum;

//! An edge table or query, as the engine's source of edges.

mod allowance;
mod columns;
mod conversion;
mod deadline;
mod ids;
mod indexed;
mod input;
mod overflow;
mod pairs;
mod reader;
mod routes;
mod scan;
mod short_ids;
mod sorted_list;
mod source;
mod weights;

pub use columns::{COLUMN_ARGUMENTS, ColumnChoice};
pub use deadline::before;
pub use ids::NodeIds;
pub use input::Input;
pub use overflow::{Overflow, return_memory};
pub use routes::{
    GAP_ARGUMENTS, Gaps, Part, QUERY_FUNCTION, RouteChoice, RouteReader, Scanned, node_set,
};
pub use scan::load;
pub use source::{Presence, ReadStats, TableSource};

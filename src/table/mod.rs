//! An edge table or query, as the engine's source of edges.

mod allowance;
mod census;
mod columns;
mod conversion;
mod deadline;
mod id_bytes;
mod ids;
mod indexed;
mod input;
mod overflow;
mod pairs;
mod partitions;
mod plain_rows;
mod reader;
mod routes;
mod short_ids;
mod sink;
mod sorted_list;
mod source;
mod weights;

pub use census::Census;
pub use columns::{COLUMN_ARGUMENTS, ColumnChoice};
pub use deadline::{before, in_time};
pub use ids::NodeIds;
pub use input::Input;
pub use overflow::{Overflow, return_memory};
pub use plain_rows::load;
pub use reader::{Access, Presence, ReadStats, Reader};
pub use routes::{
    GAP_ARGUMENTS, Gaps, Part, QUERY_FUNCTION, RouteChoice, RouteSource, Scanned, node_set,
};
pub use source::TableSource;

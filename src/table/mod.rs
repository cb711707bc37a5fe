//! An edge table or query, as the engine's source of edges.

mod allowance;
mod census;
mod columns;
mod conversion;
mod deadline;
mod function;
mod id_bytes;
mod ids;
mod images;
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
pub use columns::COLUMN_ARGUMENTS;
pub use deadline::{before, in_time};
pub use function::Function;
pub use ids::NodeIds;
pub use images::Images;
pub use input::Input;
pub use overflow::{Overflow, return_memory};
pub use plain_rows::load;
pub use reader::{Access, Presence, ReadStats, Reader};
pub use routes::{
    Around, Details, Extent, Extras, GAP_ARGUMENTS, Gaps, Part, Period, Roles, RouteChoice,
    RouteSource, Scanned, node_set,
};
pub use source::TableSource;

//! An edge table or query whose every row is an edge of its own, with its id, times and cost.

mod around;
mod costs;
mod gaps;
mod node_sets;
mod part;
mod reader;
mod roles;
mod row_ids;
mod spellings;
mod spilled;
mod times;

pub use gaps::{GAP_ARGUMENTS, Gaps};
pub use node_sets::node_set;
pub use part::Part;
pub use reader::{RouteReader, Scanned};
pub use roles::RouteChoice;

/// The function that hints name for a query.
pub const QUERY_FUNCTION: &str = "heavy_routes_query";

//! An edge table or query whose every row is an edge of its own, with its id, times and cost.

mod around;
mod costs;
mod details;
mod gaps;
mod node_sets;
mod part;
mod roles;
mod row_ids;
mod source;
mod spellings;
mod times;

pub use gaps::{GAP_ARGUMENTS, Gaps};
pub use node_sets::node_set;
pub use part::Part;
pub use roles::RouteChoice;
pub use source::{RouteSource, Scanned};

/// The function that hints name for a query.
pub const QUERY_FUNCTION: &str = "heavy_routes_query";

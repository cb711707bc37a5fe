//! An edge table or query whose every row is an edge of its own, with its id, times and cost.

mod around;
mod costs;
mod details;
mod extras;
mod gaps;
mod node_sets;
mod part;
mod period;
mod roles;
mod row_ids;
mod source;
mod spellings;
mod times;

pub use around::{Around, Extent};
pub use details::Details;
pub use extras::Extras;
pub use gaps::{GAP_ARGUMENTS, Gaps};
pub use node_sets::node_set;
pub use part::Part;
pub use period::Period;
pub use roles::{Roles, RouteChoice};
pub use source::{RouteSource, Scanned};

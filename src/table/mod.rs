//! An edge table or query, as the engine's source of edges.

mod columns;
mod ids;
mod indexed;
mod input;
mod pairs;
mod reader;
mod short_ids;
mod source;
mod weights;

pub use columns::ColumnChoice;
pub use ids::NodeIds;
pub use input::Input;
pub use source::{ReadStats, TableSource};

//! Sorted and random access to the rows of a table.

mod by_node;
mod edges;
mod filter;
mod memory;
mod route_table;
mod source;
mod spill;

pub use by_node::Groups;
pub use edges::Edges;
pub use filter::Filter;
pub use memory::MemoryRows;
pub use route_table::RouteTable;
pub use source::EdgeSource;
pub use spill::{Chosen, Fields, Spill};

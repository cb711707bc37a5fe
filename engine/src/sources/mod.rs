//! Sorted and random access to the rows of a table.

mod edges;
mod filter;
mod memory;
mod source;

pub use edges::Edges;
pub use memory::MemoryRows;
pub use source::EdgeSource;

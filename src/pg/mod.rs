//! Safe wrappers around the parts of PostgreSQL that hpp uses.
//!
//! They are called on the backend's thread only, inside a call of one of hpp's functions. pgrx
//! turns an error that PostgreSQL raises into a panic, which unwinds to that function's guard.
//! Text is bytes in the server's encoding throughout, as pgrx's strings insist on UTF-8.

pub mod aggregate;
pub mod alarm;
mod amounts;
pub mod arrays;
pub mod backend;
mod c_text;
pub mod call;
pub mod catalog;
mod circumstances;
mod containers;
pub mod context;
pub mod cost;
pub mod decimal;
pub mod encoding;
pub mod expression;
mod foreign;
mod guard;
pub mod heap;
pub mod jsonb;
mod list;
pub mod outer_query;
pub mod parameters;
mod query_tree;
mod recovery;
pub mod report;
pub mod rows;
mod scan;
mod signals;
pub mod spi;
pub mod subtransaction;
pub mod support;
pub mod temp_file;
pub mod text;
pub mod times;
mod tuple;
pub mod types;
pub mod value_list;

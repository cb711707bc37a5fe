//! The searches behind hpp. Nothing here knows of PostgreSQL.

pub mod support;

pub use support::{Buf, Control, Host, Progress, Result, Stop};

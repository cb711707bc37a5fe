//! What makes a path or a route valid.
//!
//! `admit`, in `paths` and in `routes`, is the whole statement, and everything passes it on its way
//! to the answer. The rest are its consequences for part of a path, by which searches prune.

mod paths;
mod roles;
mod routes;

pub use paths::Rules;
pub use roles::{Roles, Scope};
pub use routes::RouteRules;

//! A weighted graph of the members that share groups.

mod memberships;
mod pairs;

pub use memberships::{Group, Memberships, Roster};
pub use pairs::{Measure, Pair, Weighting};

//! Ways to find good paths early. They raise the cutoff, and prove nothing.

pub mod beam;
pub mod dive;
pub mod local_search;

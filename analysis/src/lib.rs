//! What is made of the engine's answers, and edges made of memberships.

pub mod communities;
pub mod cooccurrence;
pub mod pictures;

//! A linear relaxation of the path problem, and branch and cut on top of it.
//!
//! Its bounds are recomputed from the dual values alone, and hold for any such values. So rounding
//! in the simplex method can cost time, but never a path.

mod branch;
mod cuts;
mod inverse;
mod matrix;
mod relaxation;
mod separate;
mod simplex;

pub use branch::BranchAndCut;
pub use relaxation::{Relaxation, Verdict};
pub use simplex::Room;

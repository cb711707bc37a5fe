//! The linear relaxation of the path problem. It bounds edges through the walks under its reduced
//! costs.
//!
//! Its bounds are recomputed from the dual values alone, and hold for any such values. So rounding
//! in the simplex method can cost time, but never a path.

mod cuts;
mod relaxation;
mod separate;

pub use relaxation::{LinearRelaxation, Verdict};
pub use separate::NEGLIGIBLE;

//! Communities: the sub-paths that many top paths share, each grown with the edges around it.

mod community;
mod cores;
mod graph;
mod ranking;

pub use community::Community;
pub use cores::{Core, Cores, Sighting, Zooms};
pub use graph::{Link, PathGraph, PathUnion};
pub use ranking::Ranking;

/// Two numbers as one key, which without `ordered` is the same whichever comes first.
fn pair_key(first: u32, second: u32, ordered: bool) -> u64 {
    let (high, low) = if ordered || first < second { (first, second) } else { (second, first) };
    u64::from(high) << 32 | u64::from(low)
}

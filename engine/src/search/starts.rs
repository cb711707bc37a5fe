//! Deals out the work of a depth-first search that has a tree for each start.

use super::lanes::share;

/// Starts that a lane takes at once, as most are done with quickly.
const STARTS_AT_ONCE: usize = 16;

pub trait StartLane {
    /// Those still to begin with their bounds, the next one last.
    fn starts(&mut self) -> &mut Vec<(f64, u32)>;

    fn is_in_tree(&self) -> bool;

    /// The depth of the first frame, but for the last, that has more to try.
    fn spare_depth(&self) -> Option<usize>;

    /// Takes over what `other` has yet to try at `depth`.
    fn take_over(&mut self, other: &mut Self, depth: usize);
}

/// Gives each idle lane the best of the `starts` above `floor`, or else some of another lane's
/// work. Returns whether any lane has work.
pub fn deal<L: StartLane>(starts: &mut &[(f64, u32)], floor: f64, lanes: &mut [&mut L]) -> bool {
    let trees = |lane: &mut L| lane.starts().len() + usize::from(lane.is_in_tree());
    *starts = &starts[..starts.partition_point(|start| start.0 > floor)];
    for idle in 0..lanes.len() {
        if trees(lanes[idle]) > 0 {
            continue;
        }
        if let Some(given) = starts.split_off(..starts.len().min(STARTS_AT_ONCE))
            && !given.is_empty()
        {
            lanes[idle].starts().extend(given.iter().rev());
        } else if let Some(busy) = (0..lanes.len()).find(|&lane| trees(lanes[lane]) > 1) {
            let start = lanes[busy].starts().remove(0);
            lanes[idle].starts().push(start);
        } else {
            share(lanes, idle, L::spare_depth, L::take_over);
        }
    }
    lanes.iter_mut().any(|lane| trees(lane) > 0)
}

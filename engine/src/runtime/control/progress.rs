//! How far a call has come, and where its time has gone.

use super::Control;
use std::time::{Duration, Instant};

/// In the user's weights.
#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    pub elapsed: Duration,
    /// How many rows are wanted, how many have been found, and how many of those are proven.
    pub wanted: usize,
    pub found: usize,
    pub proven: usize,
    /// The weight of the last row, once the search at hand has all that it looks for.
    pub last: Option<f64>,
    /// No route that is still to be found is better.
    pub bound: Option<f64>,
    /// Of the groups that `per` makes, how many are done and how many there are.
    pub groups: Option<[usize; 2]>,
    pub spilling: Spilling,
    /// As `Method` names it.
    pub method: Option<&'static str>,
    /// The time of each [`Phase`].
    pub phases: [Duration; 3],
    /// Where each row is a search of its own: the rows above that at hand, and the proven ones.
    pub(crate) above: [usize; 2],
    pub(crate) has_groups: bool,
    /// Whether the search at hand knows less than has been reported.
    pub(crate) is_aside: bool,
}

/// What a call has done with temporary files.
#[derive(Debug, Clone, Copy, Default, serde::Serialize)]
pub struct Spilling {
    pub passes: u64,
    pub bytes_spilled: u64,
}

/// What takes time besides reading and searching.
#[derive(Clone, Copy)]
pub enum Phase {
    /// Working out what the caller's rules need.
    Rules,
    /// Building the graph or the network of a whole table.
    Building,
    Ranking,
}

impl Control<'_> {
    pub fn progress(&self) -> Progress {
        self.progress.get()
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = self.progress.get();
        change(&mut progress);
        self.progress.set(progress);
    }

    /// Runs a search that is to leave the rows and the bound as they have been reported.
    pub(crate) fn without_progress<T>(&self, part: impl FnOnce() -> T) -> T {
        let was_aside = self.progress().is_aside;
        self.update(|own| own.is_aside = true);
        let result = part();
        self.update(|own| own.is_aside = was_aside);
        result
    }

    pub(crate) fn set_groups(&self, done: usize, all: usize) {
        self.update(|own| own.groups = (own.has_groups && all > 1).then_some([done, all]));
    }

    pub fn spilling(&self) -> Spilling {
        self.progress.get().spilling
    }

    pub fn count_spilling(&self, passes: u64, bytes: u64) {
        self.update(|Progress { spilling, .. }| {
            spilling.passes += passes;
            spilling.bytes_spilled += bytes;
        });
    }

    pub fn timed<T>(&self, phase: Phase, part: impl FnOnce() -> T) -> T {
        let (began, result) = (Instant::now(), part());
        self.update(|own| own.phases[phase as usize] += began.elapsed());
        result
    }
}

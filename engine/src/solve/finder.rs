//! What the loop over a group's rows asks of a method.

use crate::model::routes::{Found, Routes};
use crate::model::search::Counters;
use crate::runtime::Result;

pub trait Finder {
    /// The best routes that may stand below those taken. At the deadline, the best so far.
    fn find(&mut self, wanted: Wanted) -> Result<Outcome>;

    /// Puts a route above all that are still to be found.
    fn take(&mut self, route: Found) -> Result<()>;

    /// Undoes every `take`.
    fn forget_taken(&mut self);

    /// Whether a route that was once valid may stand below those taken.
    fn admits(&self, route: Found) -> Result<bool>;
}

#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub count: usize,
    /// Only routes of this score or better.
    pub least: Option<f64>,
    /// Only routes of this length, scored by their sum, where the request ranks by the mean.
    pub length: Option<usize>,
    /// What an earlier search found, to begin with.
    pub known: &'a Routes,
    pub known_range: [usize; 2],
    /// A bound on the routes that are not known.
    pub ceiling: f64,
}

impl Wanted<'_> {
    pub fn known(&self) -> impl Iterator<Item = Found<'_>> {
        (self.known_range[0]..self.known_range[1]).map(|route| self.known.get(route))
    }
}

/// Routes in no order, and what is known of the others.
pub struct Outcome {
    pub routes: Routes,
    /// A bound on the routes that were not ruled out; minus infinity after a complete search.
    pub ceiling: f64,
    pub counters: Counters,
}

impl Outcome {
    pub fn is_complete(&self) -> bool {
        self.ceiling == f64::NEG_INFINITY
    }

    /// If it was to have `count` routes: the same as a part of a longer answer.
    pub fn of_the_best(self, count: usize) -> Self {
        let (found, worst) = extent(self.routes.iter().map(|route| route.score));
        Self {
            ceiling: if found == count { self.ceiling.max(worst) } else { self.ceiling },
            ..self
        }
    }
}

/// How many routes there are, and the score of the worst. More of either is better.
pub fn extent(scores: impl Iterator<Item = f64>) -> (usize, f64) {
    scores.fold((0, f64::INFINITY), |(count, worst), score| (count + 1, worst.min(score)))
}

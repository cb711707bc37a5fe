//! What is known of a route's rows, for any thread to read.

use crate::condition::formula::{Cast, Formula};
use crate::condition::keys::Keys;
use crate::condition::tuples::Tuples;
use hpp_engine::{Shortcuts, Step, Steps};
use std::sync::Arc;

/// For a rule that says the same of a route's rows in any order.
pub const ORDERLESS: Shortcuts = Shortcuts { mirroring: true, rotation: true, ..Shortcuts::NONE };

#[derive(Clone)]
pub struct Known<'a> {
    pub tuples: &'a Tuples<'a>,
    pub keys: Arc<Keys>,
}

impl Known<'_> {
    /// For a formula that reads `one` in the roles of `prev` and `first`, and else `other`.
    #[inline]
    pub fn holds_for(&self, formula: &Formula, one: Step, other: Step) -> bool {
        let [one, other] = [self.tuples.number(one), self.tuples.number(other)];
        formula.holds(&self.keys, &[other, one, one, other])
    }

    #[inline]
    pub fn holds(&self, formula: &Formula, cast: Cast) -> bool {
        formula.holds(&self.keys, &cast)
    }
}

/// The tuples in each role, for each step.
pub fn casts<'a>(tuples: &'a Tuples, route: Steps<'a>) -> impl Iterator<Item = Cast> + Clone {
    let [first, last] = [route.first(), route.last()].map(|step| tuples.number(step));
    route.iter().scan(tuples.null, move |previous, step| {
        let this = tuples.number(step);
        Some([this, std::mem::replace(previous, this), first, last])
    })
}

/// The same for the last step alone.
#[inline]
pub fn last_cast(tuples: &Tuples, steps: Steps) -> Cast {
    let (this, previous) =
        (tuples.number(steps.last()), steps.previous().map(|step| tuples.number(step)));
    [this, previous.unwrap_or(tuples.null), tuples.number(steps.first()), this]
}

//! What a rule about routes has to say.
//!
//! Every method has a default that says nothing, so that a new rule is right before it is quick.

use super::limits::Overlaps;
use super::rows::Key;
use super::steps::{Step, Steps};
use super::time::Timing;
use crate::runtime::{Control, Result};

/// A route counts if some traversal of it passes `extends` at every step, the relaxation, and
/// `accepts`, for every rule.
pub trait Rule: Sync {
    /// Whether a route may begin with these steps, given that it may with all but the last. Any
    /// thread may ask. More than a few nanoseconds are added to `work`.
    fn extends(&self, _steps: Steps, _work: &mut u64) -> bool {
        true
    }

    /// Whether a whole route counts. Only the thread that has the control asks.
    fn accepts(&self, _control: &Control, _route: Steps) -> Result<bool> {
        Ok(true)
    }

    /// Adds what it can say in the forms that bounds understand.
    fn relax<'a>(&'a self, _relaxation: &mut Relaxation<'a>) {}

    fn bears(&self) -> Shortcuts {
        Shortcuts::NONE
    }
}

/// A rule between the rows of an answer, which are then chosen greedily, one after another.
pub trait Diversity: Rule {
    /// `route` is now above those to be found.
    fn take(&mut self, control: &Control, route: Steps) -> Result<()>;

    /// Whether two routes that it allows may change places, as ties do when they are sorted.
    fn is_symmetric(&self) -> bool {
        false
    }
}

impl std::fmt::Debug for dyn Rule + '_ {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Rule")
    }
}

/// What a search may assume of a rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shortcuts {
    /// It says the same of a route whose steps and times run backwards.
    pub mirroring: bool,
    /// It says the same of a cycle from whichever of its possible starts.
    pub rotation: bool,
    /// Its relaxation says all, by nodes, overlaps and at most the one resource of the search. A
    /// path's past then matters only as those do, and the search for paths can keep to it.
    pub as_paths: bool,
    /// Its relaxation says all, by one node at either end and by overlaps, so any rows over a valid
    /// path will do.
    pub any_rows: bool,
}

impl Shortcuts {
    pub const NONE: Self =
        Self { mirroring: false, rotation: false, as_paths: false, any_rows: false };
    pub const ALL: Self = Self { mirroring: true, rotation: true, as_paths: true, any_rows: true };

    pub fn and(self, other: Self) -> Self {
        Self {
            mirroring: self.mirroring && other.mirroring,
            rotation: self.rotation && other.rotation,
            as_paths: self.as_paths && other.as_paths,
            any_rows: self.any_rows && other.any_rows,
        }
    }
}

pub type OfStep<'a, T> = Box<dyn Fn(Step) -> T + Sync + 'a>;
pub type OfPair<'a, T> = Box<dyn Fn(Step, Step) -> T + Sync + 'a>;

/// What holds for every valid route, in forms that walks can keep to.
#[derive(Default)]
pub struct Relaxation<'a> {
    /// The nodes that may be first, and last, sorted.
    pub(crate) nodes: [Option<&'a [Key]>; 2],
    /// A limit on the time from the first start.
    pub(crate) span: Option<Timing>,
    /// Tests that every step passes, that the first does, and that the last does.
    pub steps: Vec<OfStep<'a, bool>>,
    pub firsts: Vec<OfStep<'a, bool>>,
    pub lasts: Vec<OfStep<'a, bool>>,
    /// Tests of each step and the next.
    pub pairs: Vec<OfPair<'a, bool>>,
    /// Tests of the first step and each one, itself included.
    pub since_first: Vec<OfPair<'a, bool>>,
    /// Tests of the first step and the last.
    pub closings: Vec<OfPair<'a, bool>>,
    pub resources: Vec<Resource<'a>>,
    pub(crate) overlaps: Option<&'a Overlaps>,
}

/// Something that a route's steps add up. This only prunes: `accepts` must have the last word.
pub struct Resource<'a> {
    /// Finite, and with room for the rounding of a sum in any order.
    pub most: f64,
    /// Not NaN, and finite if it `has_gains`.
    pub amount: OfStep<'a, f64>,
    /// What the second step of a pair takes on top of its amount: zero or more.
    pub surcharge: Option<OfPair<'a, f64>>,
    /// Whether an amount can be negative, as it is for a sum that must reach some value.
    pub has_gains: bool,
}

impl Resource<'_> {
    #[inline]
    pub fn taken_by(&self, previous: Option<Step>, step: Step) -> f64 {
        let surcharge = self.surcharge.as_ref().zip(previous);
        (self.amount)(step) + surcharge.map_or(0.0, |(of, previous)| of(previous, step))
    }
}

impl Relaxation<'_> {
    #[inline]
    pub fn may_take(&self, step: Step) -> bool {
        self.steps.iter().all(|test| test(step))
    }

    #[inline]
    pub fn may_be_first(&self, step: Step) -> bool {
        self.firsts.iter().all(|test| test(step))
    }

    #[inline]
    pub fn may_be_last(&self, step: Step) -> bool {
        self.lasts.iter().all(|test| test(step))
    }

    #[inline]
    pub fn may_follow(&self, previous: Step, step: Step) -> bool {
        self.pairs.iter().all(|test| test(previous, step))
    }

    /// Whether `step` may follow `previous`, or be the first, in a route that begins with `first`.
    #[inline]
    pub fn may_go_on(&self, first: Step, previous: Option<Step>, step: Step) -> bool {
        previous.map_or_else(|| self.may_be_first(step), |before| self.may_follow(before, step))
            && self.may_take(step)
            && self.span.is_none_or(|timing| !timing.is_too_long(first.start(), step.arrival()))
            && self.since_first.iter().all(|test| test(first, step))
    }

    #[inline]
    pub fn may_close(&self, first: Step, last: Step) -> bool {
        self.may_be_last(last) && self.closings.iter().all(|test| test(first, last))
    }
}

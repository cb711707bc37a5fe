//! A limit on how often a value comes up in a route, or on how many different ones do.

use super::known::{Known, ORDERLESS};
use crate::pg::expression::Test;
use hpp_engine::runtime::Numbering;
use hpp_engine::{Control, Relaxation, Resource, Result, Rule, Shortcuts, Step, Steps};

/// With up to so many classes, each is a resource that bounds can price.
const MOST_PRICED: usize = 16;

pub struct Classes<'a> {
    known: Known<'a>,
    column: usize,
    counts_repeats: bool,
    test: Test,
    limit: f64,
    /// What the count cannot exceed.
    most: usize,
    /// All the classes, if they are few.
    few: Vec<i64>,
}

impl<'a> Classes<'a> {
    pub fn new(
        control: &Control,
        known: Known<'a>,
        column: usize,
        counts_repeats: bool,
        (test, limit): (Test, f64),
    ) -> Result<Self> {
        let Test([_, allows_equal, allows_more]) = test;
        let most =
            if allows_more { usize::MAX } else { (limit - f64::from(!allows_equal)) as usize };
        let mut seen = Numbering::new(control);
        for tuple in 0..if counts_repeats && !allows_more { known.tuples.null } else { 0 } {
            control.tick(4)?;
            if let Some(class) = known.keys.known(column, tuple)
                && seen.number(control, class as u64)? as usize == MOST_PRICED
            {
                seen.clear();
                break;
            }
        }
        let mut few: Vec<_> = seen.keys().iter().map(|&class| class as i64).collect();
        few.sort_unstable();
        Ok(Self { known, column, counts_repeats, test, limit, most, few })
    }

    #[inline]
    fn class(&self, step: Step) -> Option<i64> {
        self.known.keys.known(self.column, self.known.tuples.number(step))
    }

    fn count(&self, route: Steps) -> usize {
        let mut classes: Vec<_> = route.iter().filter_map(|step| self.class(step)).collect();
        classes.sort_unstable();
        let runs = classes.chunk_by(PartialEq::eq).map(<[i64]>::len);
        if self.counts_repeats { runs.max().unwrap_or(0) } else { runs.count() }
    }
}

impl Rule for Classes<'_> {
    fn extends(&self, steps: Steps, work: &mut u64) -> bool {
        let Some(newest) = self.class(steps.last()).filter(|_| steps.iter().len() > self.most)
        else {
            return true;
        };
        *work += steps.iter().len() as u64;
        let repeats = steps.iter().filter(|&step| self.class(step) == Some(newest)).count();
        if self.counts_repeats {
            repeats <= self.most
        } else {
            repeats > 1 || self.count(steps) <= self.most
        }
    }

    fn accepts(&self, _: &Control, route: Steps) -> Result<bool> {
        Ok(self.test.holds((self.count(route) as f64).total_cmp(&(self.limit + 0.0))))
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        if self.most == 1 {
            relaxation.pairs.push(Box::new(|one, other| {
                let both = self.class(one).zip(self.class(other));
                both.is_none_or(|(one, other)| (one == other) != self.counts_repeats)
            }));
        }
        relaxation.resources.extend(self.few.iter().map(|&class| Resource {
            most: self.most as f64,
            amount: Box::new(move |step| (self.class(step) == Some(class)).into()),
            surcharge: None,
            has_gains: false,
        }));
    }

    fn bears(&self) -> Shortcuts {
        ORDERLESS
    }
}

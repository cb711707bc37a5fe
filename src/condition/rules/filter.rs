//! Routes have only rows that the parts about one row allow.

use super::known::ORDERLESS;
use crate::condition::tuples::Tuples;
use hpp_engine::{Relaxation, Rule, Shortcuts};

pub struct Filter<'a> {
    tuples: &'a Tuples<'a>,
    /// Whether a row is allowed in all the ways that it can be taken, or in none.
    is_symmetric: bool,
}

impl<'a> Filter<'a> {
    pub fn new(tuples: &'a Tuples<'a>, directed: bool) -> Self {
        Self { tuples, is_symmetric: directed || !tuples.depend_on_way() }
    }
}

impl Rule for Filter<'_> {
    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        relaxation.steps.push(Box::new(|step| self.tuples.live.get(self.tuples.number(step))));
    }

    fn bears(&self) -> Shortcuts {
        Shortcuts { as_paths: self.is_symmetric, ..ORDERLESS }
    }
}

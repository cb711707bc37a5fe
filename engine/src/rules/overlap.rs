//! A route has few nodes in common with each one above it. Those that all must have do not count.

use crate::model::limits::Overlaps;
use crate::model::request::Request;
use crate::model::rule::{Diversity, Relaxation, Rule, Shortcuts};
use crate::model::steps::Steps;
use crate::runtime::{Control, Result};

pub struct Overlap {
    above: Overlaps,
    /// Whether a route's first node, and its last, is left out.
    skips: [bool; 2],
    /// Whether it keeps every route from the other rows over its own path.
    is_of_paths: bool,
}

impl Overlap {
    pub fn of(control: &Control, request: &Request) -> Option<Self> {
        let [first, last] = request.fixed_ends();
        request.options.max_shared.map(|most| Self {
            above: Overlaps::new(control, most),
            skips: [first, last || request.cycle],
            is_of_paths: request.paths.disjoint
                || most + usize::from(first) + usize::from(last) <= request.min_length,
        })
    }
}

impl Rule for Overlap {
    fn extends(&self, steps: Steps, work: &mut u64) -> bool {
        let (first, newest, edges) =
            (steps.first().tail(), steps.last().head(), steps.iter().len());
        (edges > 1 || self.above.allow(first, std::iter::empty(), work))
            && (newest == first || self.above.allow(newest, steps.nodes().take(edges), work))
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        relaxation.overlaps = Some(&self.above);
    }

    fn bears(&self) -> Shortcuts {
        Shortcuts { any_rows: self.is_of_paths, ..Shortcuts::ALL }
    }
}

impl Diversity for Overlap {
    fn is_symmetric(&self) -> bool {
        true
    }

    fn take(&mut self, control: &Control, route: Steps) -> Result<()> {
        let [first, last] = self.skips.map(usize::from);
        let counted = route.nodes().take(route.iter().len() + 1 - last).skip(first);
        if counted.clone().count() > self.above.most {
            self.above.push(control, counted)?;
        }
        Ok(())
    }
}

//! The most promising steps of walks, and the floor below which the others were dropped.

use crate::model::graph::Node;
use crate::runtime::{Buf, Control, Result};

/// A row by which a walk goes on.
#[derive(Clone, Copy)]
pub struct Step {
    /// The value of the best whole walk that takes this step, and of its part up to `to`.
    pub bound: f64,
    pub so_far: f64,
    pub from: Node,
    pub to: Node,
    pub row: u32,
}

pub struct Shortlist {
    steps: Buf<Step>,
    width: usize,
    pub floor: f64,
}

impl Shortlist {
    /// It takes all its room at once, so that whether it fits does not depend on the steps' order.
    pub fn new(control: &Control, width: usize, floor: f64) -> Result<Self> {
        Ok(Self { steps: Buf::with_capacity(control.budget(), 2 * width + 1)?, width, floor })
    }

    #[inline]
    pub fn offer(&mut self, step: Step) {
        if step.bound > self.floor {
            self.steps.push_reserved(step);
            if self.steps.len() > 2 * self.width {
                self.trim();
            }
        }
    }

    fn trim(&mut self) {
        if self.steps.len() > self.width {
            let best_first = |a: &Step, b: &Step| b.bound.total_cmp(&a.bound);
            let floor = self.steps.select_nth_unstable_by(self.width, best_first).1.bound;
            self.steps.retain(|step| step.bound > floor);
            self.floor = floor;
        }
    }

    /// The steps offered since the last call that are above the floor, which has risen just so far
    /// that they are at most `width`. Ties are dropped together, so their order plays no part.
    pub fn take(&mut self, control: &Control) -> Result<Buf<Step>> {
        self.trim();
        let steps = control.tabulate(self.steps.len(), |step| self.steps[step]);
        self.steps.clear();
        steps
    }
}

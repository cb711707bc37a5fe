//! Runs a question for a limited amount of work, so that a slowdown cannot hang a test.

use crate::ask::ask;
use crate::queries::Question;
use hpp_engine::{Control, Host, Technique, Tuning};
use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub struct Run {
    /// `None` if it was cancelled.
    pub work: Option<u64>,
    pub techniques: Vec<Technique>,
}

struct Cancelled;

/// It cancels, since a deadline would change the course of the search.
struct Limit<'a> {
    work: u64,
    control: OnceCell<&'a Control<'a>>,
}

impl Host for Limit<'_> {
    fn interrupt_pending(&self) -> bool {
        self.control.get().is_some_and(|control| control.work() > self.work)
    }

    fn handle_interrupt(&self) {
        resume_unwind(Box::new(Cancelled));
    }
}

pub fn run(question: Question, tuning: Tuning, most_work: u64) -> Run {
    let limit = Box::leak(Box::new(Limit { work: most_work, control: OnceCell::new() }));
    let control = &*Box::leak(Box::new(Control::new(limit, 1 << 30)));
    limit.control.get_or_init(|| control);
    let work = match catch_unwind(AssertUnwindSafe(|| ask(control, question, tuning).unwrap())) {
        Ok(()) => Some(control.work()),
        Err(panic) if panic.is::<Cancelled>() => None,
        Err(panic) => resume_unwind(panic),
    };
    let all = Technique::NAMED.iter().map(|named| named.1);
    Run { work, techniques: all.filter(|technique| technique.has_run(control)).collect() }
}

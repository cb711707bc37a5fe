//! One call's use of the engine: its limits, its interrupts and its failures.

use crate::pg::report::{Code, Report};
use crate::pg::{backend, heap};
use crate::{cache, progress, settings, text};
use hpp_engine::runtime::{Budget, Reservation};
use hpp_engine::{Control, Host, Progress, Stop};
use std::cell::RefCell;
use std::ops::Deref;

/// The readings that other calls have left may keep one part in this many of the memory.
const CACHE_SHARE: usize = 8;
/// Ample for a thread's stack and its first allocations.
const THREAD_BYTES: usize = 2 << 20;

struct Backend;

impl Host for Backend {
    fn interrupt_pending(&self) -> bool {
        backend::interrupt_pending() || heap::reserve_is_spent()
    }

    fn handle_interrupt(&self) {
        backend::check_for_interrupts();
        if heap::reserve_is_spent() {
            heap::out_of_memory();
        }
    }

    fn report(&self, progress: Progress) {
        Report::new(Code::ERRCODE_SUCCESSFUL_COMPLETION, progress::describe(progress)).notice();
    }

    fn start_threads(&self, start: &mut dyn FnMut()) {
        // glibc ends the process if a new thread cannot have its thread-local storage.
        if heap::has_room(settings::threads() * THREAD_BYTES) {
            backend::with_signals_blocked(start);
        }
    }
}

/// The engine's `Control` under the current settings. Make it before what it pays for, so that
/// it is dropped last.
pub struct Session {
    control: Control<'static>,
    /// The charge for the readings in the cache, if there are any.
    cache: RefCell<Option<Reservation>>,
}

impl Session {
    pub fn new() -> Self {
        Self::with_budget(Budget::new(settings::max_memory()))
    }

    /// For a call that goes on with what an earlier one has charged to `budget`.
    pub fn with_budget(budget: Budget) -> Self {
        budget.begin_again();
        let control = Control::new(&Backend, 0).with_budget(budget);
        Self::of(
            control.with_threads(settings::threads()).with_reports(settings::progress_interval()),
        )
    }

    /// For a call that runs no search, and so has no progress to report.
    pub fn without_reports() -> Self {
        Self::of(Control::new(&Backend, settings::max_memory()))
    }

    fn of(control: Control<'static>) -> Self {
        let mut charge = control.budget().reservation();
        let bytes = cache::clear_down_to(control.budget().available() / CACHE_SHARE);
        let is_charged = bytes > 0 && charge.resize(bytes).is_ok();
        Self { control, cache: RefCell::new(is_charged.then_some(charge)) }
    }

    pub fn has_cached_readings(&self) -> bool {
        self.cache.borrow().is_some()
    }

    /// Gives this call the memory of other calls' readings. Returns whether they had any.
    pub fn clear_cache(&self) -> bool {
        cache::clear_down_to(0);
        self.cache.take().is_some()
    }
}

impl Deref for Session {
    type Target = Control<'static>;

    fn deref(&self) -> &Self::Target {
        &self.control
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.join_threads();
        heap::trim_after(self.budget().peak() - self.budget().used());
    }
}

/// Like `fail`, for a search of spilled rows, which knows how much it would take.
pub fn fail_after_narrowing(control: &Control, stop: Stop, remedy: &str) -> ! {
    control.join_threads();
    let Stop::MemoryLimit { needed } = stop else { fail(stop, remedy) };
    let megabytes = needed.max(2 * settings::max_memory()).div_ceil(1 << 20);
    over_the_limit()
        .detail(format!(
            "The rows that may still matter after {} passes over temporary files do not fit.",
            control.spilling().passes
        ))
        .hint(format!("Raise hpp.max_memory to about {megabytes}MB, or {remedy}."))
        .raise()
}

fn over_the_limit() -> Report {
    Report::new(
        Code::ERRCODE_CONFIGURATION_LIMIT_EXCEEDED,
        format!("this call needs more than hpp.max_memory ({} kB)", settings::max_memory() / 1024),
    )
}

/// Raises the error for `stop`. `remedy` says how else the call could need less memory.
pub fn fail(stop: Stop, remedy: &str) -> ! {
    let kilobytes = |bytes: usize| bytes.div_ceil(1024);
    match stop {
        Stop::MemoryLimit { needed } => over_the_limit()
            .detail(format!(
                "It stopped when it needed {} kB, and may need more.",
                kilobytes(needed.max(settings::max_memory()))
            ))
            .hint(text!["Raise hpp.max_memory, or ", remedy, "."]),
        Stop::AllocationFailed { bytes } => {
            Report::new(Code::ERRCODE_OUT_OF_MEMORY, "out of memory")
                .detail(format!("The system refused hpp a request of {} kB.", kilobytes(bytes)))
                .hint(text!["Lower hpp.max_memory to what the server can give, or ", remedy, "."])
        }
        Stop::TimeUp => Report::new(Code::ERRCODE_QUERY_CANCELED, "time_limit ran out")
            .hint("Raise time_limit."),
        Stop::TableChanged => Report::new(
            Code::ERRCODE_T_R_SERIALIZATION_FAILURE,
            "the table's partitions changed while hpp read it",
        )
        .hint("Run the statement again."),
    }
    .raise()
}

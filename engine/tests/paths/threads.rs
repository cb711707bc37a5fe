//! Searches long enough for every part to be shared among threads, and too long for brute force.

use crate::case::{Case, Found};
use crate::support::{NO_SHORTCUTS, PLENTY};
use hpp_engine::runtime::Quiet;
use hpp_engine::{Algorithm, Control, Host, Query, Technique, Tuning};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Heavy cliques with tied weights, among many light edges.
fn clustered(seed: u64) -> Case {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut rows: Vec<_> = (0..12_000)
        .map(|_| (rng.u64(..1500), rng.u64(..1500), f64::from(rng.u32(1..30))))
        .collect();
    for _ in 0..900 {
        let clique = 5 * rng.u64(..40);
        rows.push((clique + rng.u64(..5), clique + rng.u64(..5), f64::from(rng.u32(40..90))));
    }
    let start = seed.is_multiple_of(3).then_some(0);
    Case { rows, query: Query { directed: seed % 2 == 1, start, ..Query::new(16, 10) } }
}

const EAGER: Tuning =
    Tuning { first_effort: 1 << 12, hard_effort: 0, relaxation_effort: 0, ..NO_SHORTCUTS };

/// Has an interrupt at every so many polls, which may cancel the call.
struct Nagging {
    polls: Cell<u64>,
    every: u64,
    cancels: bool,
}

impl Nagging {
    fn new(every: u64, cancels: bool) -> Self {
        Self { polls: Cell::new(0), every, cancels }
    }
}

impl Host for Nagging {
    fn interrupt_pending(&self) -> bool {
        self.polls.set(self.polls.get() + 1);
        self.polls.get().is_multiple_of(self.every)
    }

    fn handle_interrupt(&self) {
        if self.cancels {
            resume_unwind(Box::new("cancelled"));
        }
    }
}

fn threaded(host: &dyn Host, threads: usize) -> Control<'_> {
    Control::new(host, PLENTY).with_threads(threads).with_eager_threads()
}

/// The rows, and all that decisions rest on.
fn outcome(case: &Case, control: &Control) -> (Vec<Found>, u64, usize) {
    (case.run_under(control).unwrap(), control.work(), control.budget().peak())
}

#[test]
fn hard_searches_take_the_same_course_on_any_number_of_threads() {
    for seed in 0..6 {
        let case = clustered(seed).with(Algorithm::Auto, EAGER);
        let alone = outcome(&case, &threaded(&Quiet, 1));
        assert_eq!(outcome(&case, &threaded(&Quiet, 2)), alone, "seed {seed}");
        assert_eq!(outcome(&case, &threaded(&Nagging::new(50, false), 4)), alone, "seed {seed}");
        let by_walks = case.with(Algorithm::Auto, EAGER.without(Technique::LinearRelaxation));
        let weights = |rows: &[Found]| rows.iter().map(|row| row.weight).collect::<Vec<_>>();
        assert_eq!(weights(&by_walks.run()), weights(&alone.0), "seed {seed}");
    }
}

#[test]
fn a_hard_search_can_be_cancelled_anywhere() {
    let case = clustered(2).with(Algorithm::Auto, EAGER);
    for polls in (1..400).step_by(23) {
        let host = Nagging::new(polls, true);
        let control = threaded(&host, 2);
        let budget = control.budget().clone();
        assert!(catch_unwind(AssertUnwindSafe(|| case.run_under(&control))).is_err());
        drop(control);
        assert_eq!(budget.available(), PLENTY, "all memory is given back");
    }
}

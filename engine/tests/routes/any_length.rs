//! The options of `best_routes`, and the methods for routes of any length.

use crate::case::Case;
use crate::oracle::Oracle;
use crate::support::{NO_SHORTCUTS, PLENTY, interrupted_at_poll, seeds};
use hpp_engine::runtime::Quiet;
use hpp_engine::{Algorithm, Control, Method, Stop, Technique, Tuning};

/// Any length counts as a cap, and labels have their tables at once.
pub const ALWAYS_RANKED: Tuning =
    Tuning { most_fixed_lengths: 0, hard_effort: 1 << 40, ..Tuning::DEFAULT.eager() };

const TUNINGS: [Tuning; 5] = [
    Tuning::DEFAULT,
    ALWAYS_RANKED,
    ALWAYS_RANKED.without(Technique::LabelBounds),
    Tuning { most_fixed_lengths: 0, ..NO_SHORTCUTS },
    Tuning::DEFAULT.without(Technique::Ranked),
];

fn check_all(count: u64, nodes: u64, degree: u64) {
    let mut methods = Vec::new();
    for seed in seeds(count) {
        let case = Case::draw(seed, nodes, degree, 6).with_any_options(seed);
        let oracle = Oracle::new(&case);
        oracle
            .check(&case.with(Algorithm::Dfs, Tuning::DEFAULT).run(), &format!("seed {seed}, dfs"));
        for (number, tuning) in TUNINGS.into_iter().enumerate() {
            let answer = case
                .with(Algorithm::Auto, tuning)
                .answer(&Control::new(&Quiet, PLENTY), &[])
                .unwrap();
            oracle.check(&case.rows_of(&answer), &format!("seed {seed}, tuning {number}"));
            methods.extend(answer.method.filter(|_| number == 1 && !answer.is_empty()));
        }
    }
    use Method::*;
    for method in [KShortestPaths, TopologicalOrder, ConnectionScan, EachLength, BranchAndBound] {
        assert!(methods.iter().filter(|&&used| used == method).count() > 3, "{method:?}");
    }
}

#[test]
fn every_option_equals_brute_force() {
    check_all(4000, 7, 4);
}

#[test]
fn long_routes_in_sparse_tables_equal_brute_force() {
    check_all(600, 14, 3);
}

#[test]
fn row_order_and_threads_change_nothing() {
    for seed in seeds(500) {
        let mut case = Case::draw(seed, 10, 4, 6)
            .with_any_options(seed)
            .with(Algorithm::Auto, TUNINGS[seed as usize % 2]);
        let alone = case.run();
        fastrand::Rng::with_seed(seed).shuffle(&mut case.rows);
        let control = Control::new(&Quiet, PLENTY).with_threads(2).with_eager_threads();
        assert_eq!(case.run_under(&control).unwrap(), alone, "seed {seed}");
    }
}

#[test]
fn a_tight_memory_limit_gives_the_answer_or_an_error() {
    let (mut answers, mut refusals) = (0, 0);
    for seed in seeds(1000) {
        let case =
            Case::draw(seed, 9, 4, 6).with_any_options(seed).with(Algorithm::Auto, ALWAYS_RANKED);
        let limit = 2000 + 41 * (seed as usize % 400);
        let control = Control::new(&Quiet, limit);
        match case.run_under(&control) {
            Ok(rows) => {
                Oracle::new(&case).check(&rows, &format!("seed {seed}"));
                answers += usize::from(!rows.is_empty());
            }
            Err(stop) => {
                assert!(matches!(stop, Stop::MemoryLimit { .. }), "seed {seed}");
                refusals += 1;
            }
        }
        assert_eq!(control.budget().available(), limit, "all memory is given back");
    }
    assert!(answers > 100 && refusals > 100, "{answers} answers, {refusals} refusals");
}

#[test]
fn a_deadline_leaves_honest_flags_and_a_true_bound() {
    let (mut unproven, mut bounds) = (0, 0);
    for seed in seeds(1500) {
        let case = Case::draw(seed, 9, 5, 6)
            .with_any_options(seed)
            .with(Algorithm::Auto, TUNINGS[seed as usize % 2]);
        let answer = case.answer(interrupted_at_poll(2 + seed % 3), &[]).unwrap();
        if !answer.complete {
            let (oracle, rows) = (Oracle::new(&case), case.rows_of(&answer));
            oracle.check_honest(&rows, &format!("seed {seed}"));
            answer
                .upper_bound
                .inspect(|&bound| oracle.check_bound(&rows, bound, &format!("seed {seed}")));
            unproven += rows.iter().filter(|row| !row.exact).count();
            bounds += usize::from(answer.upper_bound.is_some());
        }
    }
    assert!(unproven > 0 && bounds > 20, "{unproven} rows, {bounds} bounds");
}

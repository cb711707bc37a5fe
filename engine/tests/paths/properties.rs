//! Seeded random cases.

use crate::case::{ALGORITHMS, Case};
use crate::oracle::Oracle;
use crate::support::{NO_SHORTCUTS, PLENTY, SMALL_EFFORTS, interrupted_at_poll, seeds};
use hpp_engine::runtime::Quiet;
use hpp_engine::{Algorithm, Control, Stop, Technique, Tuning};

/// The defaults, and each family of bounds by itself.
fn tunings() -> [Tuning; 7] {
    let without_relaxation = NO_SHORTCUTS.without(Technique::LinearRelaxation);
    let plain_walks = without_relaxation.without(Technique::NgRoutes);
    [
        Tuning::default(),
        NO_SHORTCUTS,
        SMALL_EFFORTS.without(Technique::Sieve),
        without_relaxation,
        plain_walks,
        Tuning {
            off: plain_walks.off ^ Tuning::DEFAULT.without(Technique::Sieve).off,
            ..plain_walks
        },
        Tuning { small_table: 0, ..Tuning::default() },
    ]
}

#[test]
fn every_algorithm_and_option_equals_brute_force() {
    for seed in seeds(2500) {
        let case = Case::draw(seed, 9, 5, 6);
        let oracle = Oracle::new(&case);
        for algorithm in ALGORITHMS {
            oracle.check(
                &case.with(algorithm, Tuning::default()).run(),
                &format!("seed {seed}, {algorithm:?}"),
            );
        }
    }
}

fn check_auto(seed: u64, case: &Case) {
    let oracle = Oracle::new(case);
    for tuning in tunings() {
        oracle
            .check(&case.with(Algorithm::Auto, tuning).run(), &format!("seed {seed}, {tuning:?}"));
    }
}

#[test]
fn bounds_lose_no_path_in_dense_graphs() {
    seeds(800).for_each(|seed| check_auto(seed, &Case::draw(seed, 9, 9, 8)));
}

#[test]
fn bounds_lose_no_long_path_in_sparse_graphs() {
    seeds(500).for_each(|seed| check_auto(seed, &Case::draw(seed, 28, 4, 14)));
}

#[test]
fn transpositions_lose_no_path_among_twins() {
    let tuning = NO_SHORTCUTS.without(Technique::LinearRelaxation);
    for seed in seeds(700) {
        let mut case = Case::draw(seed, 7, 4, 9).with_twins(seed);
        // Twins make more ties than `disjoint` chooses the first of.
        case.query.disjoint = false;
        Oracle::new(&case)
            .check(&case.with(Algorithm::Auto, tuning).run(), &format!("seed {seed}"));
    }
}

#[test]
fn narrowing_loses_no_path() {
    seeds(500).for_each(|seed| check_auto(seed, &Case::draw(seed, 500, 4, 4)));
}

#[test]
fn the_sieve_loses_no_path_among_many_rows_of_few_nodes() {
    seeds(200).for_each(|seed| check_auto(seed, &Case::draw(seed, 60, 12, 4)));
}

#[test]
fn any_technique_can_be_switched_off() {
    for seed in seeds(120) {
        let case = Case::draw(seed, 28, 4, 10);
        let oracle = Oracle::new(&case);
        for &(name, technique) in Technique::NAMED {
            let tuning = Tuning { off: 0, ..NO_SHORTCUTS }.without(technique);
            oracle
                .check(&case.with(Algorithm::Auto, tuning).run(), &format!("seed {seed}, {name}"));
        }
    }
}

#[test]
fn threads_and_row_order_change_nothing() {
    for seed in seeds(250) {
        let drawn =
            if seed % 2 == 0 { Case::draw(seed, 24, 7, 10) } else { Case::draw(seed, 400, 5, 4) };
        for tuning in tunings() {
            let mut case = drawn.with(Algorithm::Auto, tuning);
            let alone = case.run();
            fastrand::Rng::with_seed(seed).shuffle(&mut case.rows);
            let control = Control::new(&Quiet, PLENTY)
                .with_threads(2 + seed as usize % 3)
                .with_eager_threads();
            assert_eq!(case.run_under(&control).unwrap(), alone, "seed {seed}, {tuning:?}");
        }
    }
}

#[test]
fn a_tight_memory_limit_gives_the_answer_or_an_error() {
    let mut refusals = 0;
    for seed in seeds(600) {
        let case = Case::draw(seed, 30, 4, 9);
        let oracle = Oracle::new(&case);
        let limit = 500 + 37 * (seed as usize % 400);
        for algorithm in ALGORITHMS {
            let control = Control::new(&Quiet, limit);
            match case.with(algorithm, NO_SHORTCUTS).run_under(&control) {
                // With no room to list ties, any of them may be taken.
                Ok(rows) if case.query.disjoint => {
                    Oracle::new(&case).check_any_ties(&rows, &format!("seed {seed}, {algorithm:?}"))
                }
                Ok(rows) => oracle.check(&rows, &format!("seed {seed}, {algorithm:?}")),
                Err(stop) => {
                    assert!(matches!(stop, Stop::MemoryLimit { .. }), "seed {seed}");
                    refusals += 1;
                }
            }
            assert!(control.budget().peak() <= limit);
            assert_eq!(control.budget().available(), limit, "all memory is given back");
        }
    }
    assert!(refusals > 0);
}

#[test]
fn auto_needs_room_for_the_edges_and_the_answer_only() {
    for seed in seeds(300) {
        let mut case = Case::draw(seed, 120, 4, 8);
        case.query.disjoint = false;
        let nodes = 120;
        let limit = 2048 + 48 * case.rows.len() + 32 * nodes + case.query.count * 400;
        let rows = case
            .run_under(&Control::new(&Quiet, limit))
            .unwrap_or_else(|stop| panic!("seed {seed}: {stop:?}"));
        Oracle::new(&case).check(&rows, &format!("seed {seed}"));
    }
}

#[test]
fn a_deadline_leaves_real_paths_and_honest_flags() {
    let (mut proven, mut unproven) = (0, 0);
    for seed in seeds(300) {
        let mut case = Case::draw(seed, 16, 8, 8);
        case.query.count *= 5;
        let oracle = Oracle::new(&case);
        for (algorithm, tuning) in
            ALGORITHMS.into_iter().flat_map(|a| [(a, Tuning::default()), (a, NO_SHORTCUTS)])
        {
            let control = interrupted_at_poll(2 + seed % 5);
            let rows = case.with(algorithm, tuning).run_under(control).unwrap();
            oracle.check_honest(&rows, &format!("seed {seed}, {algorithm:?}"));
            proven += rows.iter().filter(|row| row.exact).count();
            unproven += rows.iter().filter(|row| !row.exact).count();
        }
    }
    assert!(proven > 0 && unproven > 0);
}

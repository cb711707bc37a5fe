//! Seeded random cases.

use crate::case::Case;
use crate::oracle::Oracle;
use crate::support::{NO_SHORTCUTS, PLENTY, interrupted_at_poll, seeds};
use hpp_engine::runtime::Quiet;
use hpp_engine::{Algorithm, Control, Query, Request, Stop, Technique, Tuning};
use std::time::{Duration, Instant};

/// The defaults, and tunings that take small tables through every technique.
pub fn tunings() -> [Tuning; 4] {
    let with_heuristics = Tuning { off: 0, ..NO_SHORTCUTS };
    [
        Tuning::DEFAULT,
        NO_SHORTCUTS,
        with_heuristics.without(Technique::AsPaths),
        with_heuristics.without(Technique::Cores).without(Technique::Prices),
    ]
}

fn check_all(count: u64, draw: impl Fn(u64) -> Case) {
    let mut with_routes = 0;
    for seed in seeds(count) {
        let case = draw(seed);
        let oracle = Oracle::new(&case);
        with_routes += u64::from(oracle.has_routes());
        oracle
            .check(&case.with(Algorithm::Dfs, Tuning::DEFAULT).run(), &format!("seed {seed}, dfs"));
        for tuning in tunings() {
            oracle.check(
                &case.with(Algorithm::Auto, tuning).run(),
                &format!("seed {seed}, {tuning:?}"),
            );
        }
    }
    assert!(with_routes > count / 3, "too few cases have routes to tell anything");
}

#[test]
fn every_option_equals_brute_force() {
    check_all(3000, |seed| Case::draw(seed, 7, 4, 5));
}

#[test]
fn bounds_lose_no_long_route() {
    check_all(700, |seed| Case::draw(seed, 16, 3, 9));
}

#[test]
fn bounds_lose_no_route_among_many_rows() {
    check_all(200, |seed| Case::draw(seed, 70, 5, 3));
}

#[test]
fn a_hundred_rows_share_few_nodes() {
    let mut full = 0;
    for seed in seeds(12) {
        let mut case = Case::draw(seed, 90, 5, 3);
        let paths = Query { length: 3, count: 100, ..case.query.paths };
        (case.query, case.starts, case.ends) = (Request::new(paths), None, None);
        case.query.options.max_shared = Some(1 + seed as usize % 2);
        let oracle = Oracle::new(&case);
        for tuning in &tunings()[..2] {
            let rows = case.with(Algorithm::Auto, *tuning).run();
            oracle.check(&rows, &format!("seed {seed}, {tuning:?}"));
            full += usize::from(rows.len() == 100);
        }
    }
    assert!(full > 0);
}

#[test]
fn any_technique_can_be_switched_off() {
    for seed in seeds(150) {
        let case = Case::draw(seed, 10, 4, 6);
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
    for seed in seeds(300) {
        for tuning in tunings() {
            let mut case = Case::draw(seed, 20, 5, 7).with(Algorithm::Auto, tuning);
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
    let (mut answers, mut refusals) = (0, 0);
    for seed in seeds(1000) {
        let case = Case::draw(seed, 16, 4, 7).with(Algorithm::Auto, tunings()[seed as usize % 2]);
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
    assert!(answers > 0 && refusals > 0);
}

#[test]
fn a_deadline_leaves_real_routes_and_honest_flags() {
    let (mut proven, mut unproven) = (0, 0);
    for seed in seeds(400) {
        let case = Case::draw(seed, 14, 4, 7);
        let oracle = Oracle::new(&case);
        for (algorithm, tuning) in
            [(Algorithm::Dfs, Tuning::DEFAULT), (Algorithm::Auto, NO_SHORTCUTS)]
        {
            let rows =
                case.with(algorithm, tuning).run_under(interrupted_at_poll(2 + seed % 3)).unwrap();
            oracle.check_honest(&rows, &format!("seed {seed}, {algorithm:?}"));
            proven += rows.iter().filter(|row| row.exact).count();
            unproven += rows.iter().filter(|row| !row.exact).count();
        }
    }
    assert!(proven > 0 && unproven > 0);
}

#[test]
fn a_deadline_that_is_met_changes_nothing() {
    let mut hurried = 0;
    for seed in seeds(600) {
        let case = Case::draw(seed, 20, 5, 7).with(Algorithm::Auto, tunings()[seed as usize % 2]);
        // It is in a hurry from the start, and then has all the time that it needs.
        let (now, hour) = (Instant::now(), Duration::from_secs(3600));
        let control = Control::new(&Quiet, PLENTY).started_at(now - Duration::from_secs(20));
        control.set_deadline(Some(now + if seed % 4 == 0 { hour } else { hour / 80 }));
        assert_eq!(case.run_under(&control).unwrap(), case.run(), "seed {seed}");
        hurried += usize::from(control.hurries() > 0);
    }
    assert!(hurried > 50);
}

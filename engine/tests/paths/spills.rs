//! Tables that do not fit, and tables that many calls share.

use crate::case::{Case, Found, found};
use crate::oracle::Oracle;
use crate::support::{PLENTY, interrupted_at_poll, seeds};
use crate::tight_spill::TightSpill;
use hpp_engine::runtime::Quiet;
use hpp_engine::{Algorithm, Control, Edges, MemoryRows, Query, Request, Result, Stop, Tuning};

const SMALL_STEPS: Tuning = Tuning { small_table: 0, ..Tuning::DEFAULT };

fn draw(seed: u64) -> (Case, TightSpill) {
    let tuning = if seed.is_multiple_of(2) { SMALL_STEPS.eager() } else { SMALL_STEPS };
    let case = Case::draw(seed, 150, 4, 4).with(Algorithm::Auto, tuning);
    let sets = case.query.start.iter().chain(&case.query.end).count();
    let tight = TightSpill::draw(seed, case.rows.len(), sets);
    (case, tight)
}

fn run(
    case: &Case,
    tight: &TightSpill,
    passes: &Control,
    searches: &Control,
) -> Result<Vec<Found>> {
    let rows = case.rows.iter().map(|&(source, target, weight)| ([source, target], weight));
    let mut spill = tight.spill(case.query.sense(), rows);
    let [start, end] =
        [case.query.start, case.query.end].map(|end| end.map(|node| tight.key(node)));
    let query = Query { start, end, ..case.query };
    let outcome = hpp_engine::search_spill(
        passes,
        &mut spill,
        &Request::of_paths(&query),
        128,
        |chosen, _| {
            let part = Case { rows: tight.load(chosen, &case.rows)?, query: case.query };
            Ok((part.answer(searches)?, ()))
        },
    )?;
    Ok(outcome.iter().flatten().flat_map(|outcome| found(&outcome.0)).collect())
}

#[test]
fn a_spill_gives_the_answer_or_an_error_in_any_row_order() {
    let (mut answers, mut refusals, plenty) = (0, 0, Control::new(&Quiet, PLENTY));
    for seed in seeds(1500) {
        let (mut case, tight) = draw(seed);
        match run(&case, &tight, &tight.control, &plenty) {
            Ok(rows) => {
                Oracle::new(&case).check(&rows, &format!("seed {seed}"));
                answers += usize::from(!rows.is_empty());
                case.rows.reverse();
                let again = run(&case, &tight, &tight.control, &plenty);
                assert_eq!(again, Ok(rows), "seed {seed}");
            }
            Err(stop) => {
                assert!(matches!(stop, Stop::MemoryLimit { .. }), "seed {seed}");
                refusals += 1;
            }
        }
        assert_eq!(tight.control.budget().used(), 0, "all memory is given back");
    }
    assert!(refusals > 0 && answers > refusals, "{answers} answers, {refusals} refusals");
}

#[test]
fn a_deadline_in_the_passes_leaves_honest_flags() {
    let mut unproven = 0;
    for seed in seeds(600) {
        let ((case, tight), control) = (draw(seed), interrupted_at_poll(2 + seed % 7));
        if let Ok(rows) = run(&case, &tight, control, control) {
            Oracle::new(&case).check_honest(&rows, &format!("seed {seed}"));
            unproven += rows.iter().filter(|row| !row.exact).count();
        }
    }
    assert!(unproven > 0);
}

#[test]
fn calls_that_share_a_table_find_the_ties_that_they_find_alone() {
    for seed in seeds(60) {
        let tuning = SMALL_STEPS.eager();
        let mut case = Case::draw(seed, 200, 10, 6).with(Algorithm::Auto, tuning);
        let control = Control::new(&Quiet, PLENTY);
        let mut rows = MemoryRows::new(&control, case.query.sense());
        case.rows.iter().for_each(|row| rows.push(row.0, row.1, row.2).unwrap());
        let (mut edges, mut rng) = (Edges::new(rows), fastrand::Rng::with_seed(seed));
        for _ in 0..20 {
            case.query.length = rng.usize(1..=6);
            case.query.start = (rng.u32(..4) > 0).then(|| rng.u64(..100));
            case.query.end = (rng.u32(..4) == 0).then(|| rng.u64(..3));
            case.query.count = case.query.count.min(10);
            edges.begin_call(true);
            let shared = case.search(&control, &mut edges);
            assert_eq!(found(&shared.unwrap()), case.run(), "seed {seed}, {:?}", case.query);
        }
    }
}

//! Routes from a part of the table: what is left of a spill, or what is within reach of some nodes.

use crate::case::{Case, Found};
use crate::oracle::Oracle;
use crate::support::{PLENTY, seeds};
use crate::tight_spill::TightSpill;
use hpp_engine::runtime::Quiet;
use hpp_engine::{
    Algorithm, Chosen, Control, Key, Reach, Request, Result, RouteRows, Side, Stop, Tuning,
};

fn run_spilled(case: &Case, tight: &TightSpill) -> Result<Vec<Found>> {
    let rows = case.rows.iter().map(|row| (row.ends, row.weight));
    let mut spill = tight.spill(case.query.paths.sense(), rows);
    let keys = |set: &Vec<Key>| set.iter().map(|&node| tight.key(node)).collect::<Vec<_>>();
    let (starts, ends) = (case.starts.as_ref().map(keys), case.ends.as_ref().map(keys));
    let query = Request { starts: starts.as_deref(), ends: ends.as_deref(), ..case.query };
    let control = Control::new(&Quiet, PLENTY);
    let search = |chosen: Chosen, [fewest, most]: [usize; 2]| {
        let query = case.query.with_lengths(fewest, most);
        let part = Case { rows: tight.load(chosen, &case.rows)?, query, ..case.clone() };
        Ok((part.answer(&control, &[])?, part))
    };
    let outcome = hpp_engine::search_spill(&tight.control, &mut spill, &query, 256, search)?;
    let answers = outcome.into_iter().map(|each| each.expect("there is no deadline"));
    Ok(answers.flat_map(|(answer, part)| part.rows_of(&answer)).collect())
}

#[test]
fn a_spill_gives_the_answer_or_an_error() {
    let (mut answers, mut refusals) = (0, 0);
    for seed in seeds(1200) {
        let tuning = Tuning { small_table: 0, ..Tuning::DEFAULT };
        let tuning = if seed.is_multiple_of(2) { tuning.eager() } else { tuning };
        let case = Case::draw(seed, 60, 3, 4).with(Algorithm::Auto, tuning);
        let sets = if case.query.cycle { 2 } else { case.starts.iter().chain(&case.ends).count() };
        match run_spilled(&case, &TightSpill::draw(seed, case.rows.len(), sets)) {
            Ok(rows) => {
                Oracle::new(&case).check(&rows, &format!("seed {seed}"));
                answers += usize::from(!rows.is_empty());
            }
            Err(stop) => {
                assert!(matches!(stop, Stop::MemoryLimit { .. }), "seed {seed}");
                refusals += 1;
            }
        }
    }
    assert!(answers > 200 && answers > refusals, "{answers} answers, {refusals} refusals");
}

#[test]
fn every_route_stays_within_reach_of_its_ends() {
    let (control, mut answers) = (Control::new(&Quiet, PLENTY), 0);
    for seed in seeds(2500) {
        let case = Case::draw(seed, 24, 3, 5);
        let (query, length) = (case.request(), case.query.paths.length);
        let backwards = match [Side::Source, Side::Target].map(|side| Reach::given(&query, side)) {
            [None, None] => continue,
            [_, None] => 0,
            [None, _] => length,
            _ => seed as usize % (length + 1),
        };
        let (mut rows, mut part) = (RouteRows::new(&control, case.columns), Vec::new());
        for (side, steps) in [(Side::Source, length - backwards), (Side::Target, backwards)] {
            let given = Reach::given(&query, side).unwrap_or_default();
            let mut reach = Reach::new(&control, &query, side, given, &rows).unwrap();
            for _ in 0..steps {
                let nodes = reach.step(&control, &rows).unwrap();
                for &side in Reach::sides(&query, side) {
                    for row in
                        case.rows.iter().filter(|row| nodes.contains(&row.ends[side as usize]))
                    {
                        rows.push(&control, row).unwrap();
                        part.push(*row);
                    }
                }
            }
        }
        let found = Case { rows: part, ..case.clone() }.run();
        Oracle::new(&case).check(&found, &format!("seed {seed}"));
        answers += usize::from(!found.is_empty());
    }
    assert!(answers > 200, "only {answers} cases tell anything");
}

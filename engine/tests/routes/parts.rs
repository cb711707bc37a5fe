//! Routes from a part of the table: what is left of a spill, or what is within reach of some nodes.

use crate::case::{Case, Found};
use crate::cramped::Cramped;
use crate::oracle::Oracle;
use crate::support::{PLENTY, seeds};
use hpp_engine::runtime::Quiet;
use hpp_engine::{
    Algorithm, Control, Key, Orders, Query, Reach, Result, RouteQuery, RouteRows, RouteTable, Side,
    Tuning,
};

fn whole_query(case: &Case) -> RouteQuery<'_> {
    RouteQuery { starts: case.starts.as_deref(), ends: case.ends.as_deref(), ..case.query }
}

fn run_spilled(case: &Case, cramped: &Cramped) -> Result<Vec<Found>> {
    let rows = case.rows.iter().map(|row| (row.ends, row.weight));
    let mut spill = cramped.spill(case.query.paths.reading(), rows);
    let keys = |set: &Vec<Key>| set.iter().map(|&node| cramped.key(node)).collect::<Vec<_>>();
    let (starts, ends) = (case.starts.as_ref().map(keys), case.ends.as_ref().map(keys));
    let query = RouteQuery { starts: starts.as_deref(), ends: ends.as_deref(), ..case.query };
    let control = Control::new(&Quiet, PLENTY);
    let outcome = hpp_engine::heavy_routes_in_spill(
        &cramped.control,
        &mut spill,
        &query,
        |chosen, lengths| {
            let paths = Query { length: *lengths.end(), ..case.query.paths };
            let query = RouteQuery { paths, min_length: *lengths.start(), ..case.query };
            let part = Case { rows: cramped.load(chosen, &case.rows)?, query, ..case.clone() };
            let mut rows = RouteRows::new(&control, case.columns);
            part.rows.iter().try_for_each(|row| rows.push(&control, row))?;
            let orders = Orders { nodes: &|a, b| a.cmp(&b), ids: &|a, b| a.cmp(&b) };
            let answer = hpp_engine::heavy_routes(
                &control,
                &mut RouteTable::new(rows),
                &whole_query(&part),
                orders,
            )?;
            Ok((answer, part))
        },
    )?;
    Ok(outcome.into_iter().flat_map(|each| each.expect("there is no deadline").1.run()).collect())
}

#[test]
fn a_spill_gives_the_answer_or_an_error() {
    let mut answers = 0;
    for seed in seeds(1200) {
        let tuning = Tuning { small_table: 0, ..Tuning::DEFAULT };
        let tuning = if seed.is_multiple_of(2) { tuning.eager() } else { tuning };
        let case = Case::draw(seed, 60, 3, 4).with(Algorithm::Auto, tuning);
        let sets = if case.query.cycle { 2 } else { case.starts.iter().chain(&case.ends).count() };
        if let Ok(rows) = run_spilled(&case, &Cramped::draw(seed, case.rows.len(), sets)) {
            Oracle::new(&case).check(&rows, &format!("seed {seed}"));
            answers += usize::from(!rows.is_empty());
        }
    }
    assert!(answers > 200, "only {answers} cases tell anything");
}

#[test]
fn every_route_stays_within_reach_of_its_ends() {
    let (control, mut answers) = (Control::new(&Quiet, PLENTY), 0);
    for seed in seeds(2500) {
        let case = Case::draw(seed, 24, 3, 5);
        let (query, length) = (whole_query(&case), case.query.paths.length);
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

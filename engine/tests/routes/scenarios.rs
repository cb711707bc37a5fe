//! Tables on which a search could go on for ever, or too deep.

use crate::case::Case;
use crate::enters::Enters;
use crate::support::{PLENTY, interrupted_at_poll};
use hpp_engine::runtime::{Quiet, mix};
use hpp_engine::{
    Clock, Control, Distinct, Key, Query, Request, RouteColumns, RouteRow, Time, Timing, UNLIMITED,
};

fn directed(rows: Vec<RouteRow>, length: usize) -> Case {
    let query = Request::new(Query { directed: true, ..Query::new(length, 1) });
    let columns = RouteColumns { id: true, ..RouteColumns::default() };
    Case { rows, columns, query, starts: None, ends: None }
}

/// Copies of layers of so many nodes, each joined to all of the next and the last to the layer
/// `back_to`, beside one light chain, which is the only route.
fn false_trails(copies: Key, layers: &[Key], back_to: usize) -> Case {
    let row = |ends, weight, step: usize| RouteRow {
        ends,
        weight,
        start: step as Time,
        arrival: step as Time,
        ..RouteRow::default()
    };
    let mut rows: Vec<_> =
        (0..layers.len()).map(|step| row([step as Key, step as Key + 1], 1.0, step)).collect();
    for (copy, layer) in
        (1..=copies).flat_map(|copy| (0..layers.len()).map(move |layer| (copy, layer)))
    {
        let nodes = |layer: usize| {
            (0..layers[layer]).map(move |node| 1000 * copy + 100 * layer as Key + node)
        };
        let next = if layer + 1 < layers.len() { layer + 1 } else { back_to };
        rows.extend(nodes(layer).flat_map(|a| nodes(next).map(move |b| row([a, b], 10.0, layer))));
    }
    let mut case = directed(rows, layers.len());
    case.columns.start = true;
    case.query.timing = Some(Timing {
        clock: Clock::Whole,
        min_gap: None,
        max_gap: None,
        max_span: None,
        places: 0,
        epoch: 0,
    });
    case
}

fn only_weight(case: &Case) -> f64 {
    let small_stack = std::thread::Builder::new().stack_size(1 << 20);
    let run = || case.run_under(&Control::new(&Quiet, PLENTY)).unwrap();
    let rows =
        std::thread::scope(|scope| small_stack.spawn_scoped(scope, run).unwrap().join().unwrap());
    assert_eq!(rows.len(), 1);
    rows[0].weight
}

#[test]
fn walks_that_return_in_many_places_are_not_all_split() {
    assert_eq!(only_weight(&false_trails(50, &[1, 1, 8, 8, 8], 1)), 5.0);
    assert_eq!(only_weight(&false_trails(5000, &[1, 1, 1], 0)), 3.0);
}

#[test]
fn tied_parallel_rows_are_not_all_combined() {
    let chain = (0..120).map(|id| RouteRow {
        ends: [id / 10, id / 10 + 1],
        weight: 1.0,
        id: Some(id),
        ..RouteRow::default()
    });
    let far_off =
        [1e6, -1e6].map(|weight| RouteRow { ends: [100, 101], weight, ..RouteRow::default() });
    assert_eq!(only_weight(&directed(chain.chain(far_off).collect(), 12)), 12.0);
}

#[test]
fn parallel_rows_below_a_threshold_are_not_combined() {
    let chain = (0..120).map(|id| RouteRow {
        ends: [id / 10, id / 10 + 1],
        weight: (id % 10) as f64,
        ..RouteRow::default()
    });
    let mut case = directed(chain.collect(), 12);
    (case.query.paths.count, case.query.threshold) = (UNLIMITED, Some(107.0));
    let rows = case.run_under(&Control::new(&Quiet, 1 << 20)).unwrap();
    assert_eq!(rows.len(), 1 + 12);
}

#[test]
fn a_dead_end_is_soon_known_to_be_on_no_route() {
    const SIDE: Key = 100;
    let streets = (0..SIDE * SIDE).flat_map(|node| [[node, node + 1], [node, node + SIDE]]);
    let row = |ends: [Key; 2]| RouteRow {
        ends,
        weight: 1.0 + (mix(ends[0] * 31 + ends[1]) % 100) as f64,
        ..RouteRow::default()
    };
    let work_through = |node| {
        let mut case =
            directed(streets.clone().chain([[9050, 20_000]]).map(row).collect(), UNLIMITED);
        let paths = Query { directed: false, lightest: true, count: 10, ..case.query.paths };
        case.query = Request { paths, min_length: 1, ..case.query };
        (case.starts, case.ends) = (Some(vec![10]), Some(vec![90]));
        let control = Control::new(&Quiet, PLENTY);
        (case.answer(&control, &[&Enters(node)]).unwrap().len(), control.work())
    };
    let (crossing, dead_end) = (work_through(9050), work_through(20_000));
    assert_eq!((crossing.0, dead_end.0), (10, 0));
    assert!(dead_end.1 < crossing.1);
}

/// A poor end keeps one search for all pairs from ending. Those for each end then begin with nothing.
#[test]
fn a_later_deadline_loses_no_distinct_pair() {
    let mut rng = fastrand::Rng::with_seed(1);
    let row = |_| {
        let ends = [rng.u64(..60), rng.u64(..60)];
        let weight = rng.f64() - if ends[1] == 0 { 5.0 } else { 0.0 };
        RouteRow { ends, weight, ..RouteRow::default() }
    };
    let mut case = directed((0..600).map(row).collect(), 12);
    (case.query.paths.count, case.query.distinct_on) = (16, Some(Distinct::Pair));
    (case.starts, case.ends) = (Some(vec![20, 21]), Some((0..8).collect()));
    let rows_at = |poll| case.answer(interrupted_at_poll(poll), &[]).unwrap().len();
    let early = rows_at(20);
    assert!((1..16).contains(&early));
    for poll in (24..240).step_by(4) {
        assert!(rows_at(poll) >= early, "poll {poll}");
    }
}

#[test]
fn no_finite_budget_covers_an_infinite_cost() {
    let row = |weight, cost| RouteRow { ends: [1, 2], weight, cost, ..RouteRow::default() };
    let mut case = directed(vec![row(2.0, f64::INFINITY), row(1.0, 1.0)], 1);
    (case.columns.cost, case.query.options.budget) = (true, Some(f64::MAX));
    assert_eq!(only_weight(&case), 1.0);
}

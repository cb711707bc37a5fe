//! Cases with known answers, each run through every algorithm that can finish it.

use crate::case::{ALGORITHMS, Case};
use crate::support::PLENTY;
use hpp_engine::runtime::Quiet;
use hpp_engine::{Aggregate, Algorithm, Control, Key, Query, Tuning, exact_sum};

fn paper_example(length: usize, count: usize) -> Case {
    let weights = [93, 87, 73, 70, 76, 93, 77, 73, 70, 73, 70, 66, 69, 58, 72];
    let pairs = (1..=6).flat_map(|a| (a + 1..=6).map(move |b| (a, b)));
    let rows = pairs.zip(weights).map(|((a, b), weight)| (a, b, f64::from(weight) / 100.0));
    Case { rows: rows.collect(), query: Query::new(length, count) }
}

fn chain(weights: &[f64], query: Query) -> Case {
    Case {
        rows: (0..).zip(weights).map(|(node, &weight)| (node, node + 1, weight)).collect(),
        query,
    }
}

#[test]
fn known_best_paths() {
    let product = |length| Query { aggregate: Aggregate::Product, ..Query::new(length, 1) };
    let table: [(Case, &[Key], f64); 7] = [
        (paper_example(4, 1), &[4, 3, 2, 1, 6], 3.35),
        (paper_example(3, 1), &[3, 2, 1, 6], 2.62),
        (chain(&[1e18, 1.0, -1e18, -2e18, 0.1, 0.2, 0.3], Query::new(3, 1)), &[0, 1, 2, 3], 1.0),
        (chain(&[1e308, 1e308, -1.5e308, 0.0], Query::new(3, 1)), &[0, 1, 2, 3], 5e307),
        (chain(&[1e-200, 1e-200, 2e-200, 0.0], product(2)), &[1, 2, 3], 0.0),
        (chain(&[1e300, 1e300, 1e-300, 1e-300], product(4)), &[0, 1, 2, 3, 4], 1.0),
        (chain(&[2.0, 3.0, 0.0], Query { lightest: true, ..product(2) }), &[1, 2, 3], 0.0),
    ];
    for (case, nodes, weight) in table {
        for algorithm in ALGORITHMS {
            let rows = case.with(algorithm, Tuning::default()).run();
            assert_eq!(rows[0].nodes, nodes, "{algorithm:?}");
            assert!((rows[0].weight - weight).abs() <= 1e-12 * weight, "{algorithm:?}: {rows:?}");
        }
    }
}

#[test]
fn saa_stops_at_the_depth_that_the_paper_gives() {
    let case = paper_example(3, 1).with(Algorithm::Saa, Tuning::default());
    assert_eq!(case.answer(&Control::new(&Quiet, PLENTY)).unwrap().counters.sorted_depth, 5);
}

#[test]
fn equal_weights_are_not_all_listed() {
    for (weight, aggregate) in [
        (1.0, Aggregate::Sum),
        (1.0 / 3.0, Aggregate::Sum),
        (0.3, Aggregate::Product),
        (2.0, Aggregate::Bottleneck),
    ] {
        let rows = (0..300).flat_map(|a| (0..a).map(move |b| (a, b, weight))).collect();
        let case = Case { rows, query: Query { aggregate, ..Query::new(40, 100) } };
        for algorithm in [Algorithm::Auto, Algorithm::Rsa] {
            let answer = case
                .with(algorithm, Tuning::default())
                .answer(&Control::new(&Quiet, PLENTY))
                .unwrap();
            assert_eq!(answer.len(), 100);
            assert!(answer.counters.edge_reads < 1_000_000, "{algorithm:?}, {aggregate:?}");
        }
    }
}

#[test]
fn the_longest_paths_need_no_deep_stack() {
    let weights: Vec<_> = (0..1200).map(|edge| f64::from(edge * 7 % 10)).collect();
    let best = weights.windows(1000).map(|path| path.iter().sum()).fold(0.0, f64::max);
    let case = chain(&weights, Query::new(1000, 1));
    let small_stack = std::thread::Builder::new().stack_size(1 << 18);
    let run_all =
        move || ALGORITHMS.map(|algorithm| case.with(algorithm, Tuning::default()).run()[0].weight);
    assert_eq!(small_stack.spawn(run_all).unwrap().join().unwrap(), [best; 5]);
}

#[test]
fn sums_are_rounded_once() {
    let sum = |values: &[f64]| exact_sum(values.iter().copied());
    assert_eq!(sum(&[1e300, 1e150, 1.0, -1e150, -1e300]), 1.0);
    assert_eq!(sum(&[0.1; 10]), 1.0);
    assert_eq!(sum(&[1.0, f64::EPSILON / 2.0, 1e-200]), 1.0 + f64::EPSILON);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let whole: Vec<i128> = (0..8).map(|_| i128::from(rng.i32(..)) << rng.u32(..90)).collect();
        assert_eq!(
            exact_sum(whole.iter().map(|&value| value as f64)),
            whole.iter().sum::<i128>() as f64
        );
    }
}

#[test]
fn a_graph_that_does_not_fit_is_an_error_and_never_a_short_answer() {
    let chains =
        (0..10).flat_map(|chain| [0, 1].map(|step| (3 * chain + step, 3 * chain + step + 1, 1.0)));
    let loners = (50..10_000).map(|pair| (2 * pair, 2 * pair + 1, 1.0));
    let case = Case {
        rows: chains.chain(loners).collect(),
        query: Query { disjoint: true, ..Query::new(2, 10) },
    };
    for limit in (250_000..1_500_000).step_by(50_000) {
        let rows = case.run_under(&Control::new(&Quiet, limit));
        assert!(
            rows.as_ref().map_or(limit < 1_400_000, |rows| rows.len() == 10),
            "{limit}: {rows:?}"
        );
    }
}

#[test]
fn ties_are_told_from_other_tiny_weights() {
    let weight = |a: Key, b: Key| if b < 4 { 1e-300 } else { 1e-290 * (a + b) as f64 };
    let rows = (0..30).flat_map(|b| (0..b).map(move |a| (a, b, weight(a, b)))).collect();
    let query = Query {
        disjoint: true,
        lightest: true,
        aggregate: Aggregate::Bottleneck,
        ..Query::new(3, 2)
    };
    let nodes: Vec<_> = Case { rows, query }.run().into_iter().map(|row| row.nodes).collect();
    assert_eq!(nodes, [[0, 1, 2, 3], [5, 6, 4, 7]]);
}

#[test]
fn products_are_told_apart_to_twelve_digits() {
    let mut weights = [0.01; 103];
    weights[102] *= 1.0 + 2e-12;
    let case = chain(&weights, Query { aggregate: Aggregate::Product, ..Query::new(100, 1) });
    for algorithm in ALGORITHMS {
        assert_eq!(case.with(algorithm, Tuning::default()).run()[0].nodes[0], 3, "{algorithm:?}");
    }
}

#[test]
fn a_hub_is_not_searched_once_for_each_of_its_edges() {
    let spokes = (1..20_000).map(|leaf| (0, leaf, leaf as f64));
    let case =
        Case { rows: spokes.chain([(0, 20_000, 1e9)]).collect(), query: Query::new(2, 19_000) };
    let answer = case.answer(&Control::new(&Quiet, PLENTY)).unwrap();
    assert_eq!(answer.route(18_999).weight, 1e9 + 1000.0);
    assert!(answer.counters.edge_reads < 20_000_000, "{:?}", answer.counters);
}

#[test]
fn a_deadline_leaves_paths_too_long_for_a_beam() {
    let mut rng = fastrand::Rng::with_seed(1);
    let cells = (0..60).flat_map(|row| (0..60).map(move |column| 100 * row + column));
    let rows = cells
        .flat_map(|cell| [(cell, cell + 1), (cell, cell + 100)])
        .map(|(a, b)| (a, b, rng.f64()));
    let case = Case { rows: rows.collect(), query: Query::new(1000, 10) };
    let control = Control::new(&Quiet, PLENTY);
    control.set_deadline(Some(std::time::Instant::now() + std::time::Duration::from_secs(2)));
    assert_eq!(case.answer(&control).unwrap().len(), 10);
}

#[test]
fn a_search_from_a_node_needs_no_room_for_the_sieve() {
    let mut rng = fastrand::Rng::with_seed(1);
    let rows: Vec<_> =
        (0..100_000).map(|_| (rng.u64(..1000), rng.u64(..1000), rng.f64())).collect();
    let limit = 36 * rows.len();
    let case = Case { rows, query: Query { start: Some(5), ..Query::new(3, 5) } };
    assert_eq!(case.run_under(&Control::new(&Quiet, limit)).unwrap(), case.run());
}

//! The promise of [`Bound`], for each way to work one out, against a list of all paths.

use super::Bound;
use super::linear::LinearRelaxation;
use super::ng_routes::Augmentation;
use super::node_prices::priced_walks;
use super::prices::Prices;
use super::runs::Runs;
use super::walks::{BOTH_SIDES, Tables, Walks};
use crate::model::best::Best;
use crate::model::granularity::Granularity;
use crate::model::graph::{Edge, Graph, Node};
use crate::model::instance::Instance;
use crate::model::path_rules::PathRules;
use crate::model::query::Query;
use crate::model::rows::Side;
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Quiet, Result};
use crate::simplex::Room;
use fastrand::Rng;

const CASES: u64 = 400;
const WORK: u64 = 1 << 18;
const ROUNDING: f64 = 1e-9;

struct Case<'a> {
    search: &'a Search<'a>,
    graph: &'a Graph,
    rules: &'a PathRules,
    cutoff: f64,
}

impl Case<'_> {
    fn bounds_by(&self, bound: &impl Bound) -> Result<Option<Buf<f64>>> {
        bound.bound_edges(self.search.control, self.graph, self.cutoff).map(Some)
    }
}

fn draw(rng: &mut Rng) -> (Query, Vec<(u64, u64, f64)>) {
    let (nodes, kind) = (rng.u64(10..30), rng.u32(..4));
    let mut query = Query { directed: rng.bool(), ..Query::new(rng.usize(1..=7), 1) };
    (query.start, query.end) = ((rng.u32(..4) == 0).then_some(0), (rng.u32(..4) == 0).then_some(7));
    // Walks gain most by going round in a heavy clique, or among near neighbours.
    let clique = (0..rng.u64(..=6)).flat_map(|a| (0..a).flat_map(move |b| [(a, b), (b, a)]));
    let mut rows: Vec<_> = clique.map(|(a, b)| (a, b, 9.0)).collect();
    for _ in 0..nodes * (2 + u64::from(query.directed)) {
        let weight = match kind {
            0 => f64::from(rng.u32(1..4)),
            1 => f64::from(rng.i32(-9..10)),
            2 => (1.0 - rng.f64()).powf(-1.5),
            _ => 10.0 * rng.f64(),
        };
        let source = rng.u64(..nodes);
        rows.push((source, (source + nodes - 3 + rng.u64(..7)) % nodes, weight));
    }
    (query, rows)
}

/// For each edge, the score of the best valid path that has it.
fn best_paths(graph: &Graph, query: &Query) -> Vec<f64> {
    let mut best = vec![f64::NEG_INFINITY; graph.edge_count()];
    let fits = |given: Option<u64>, node| given.is_none_or(|key| key == graph.key(node));
    let starts = (0..graph.node_count() as Node).filter(|&node| fits(query.start, node));
    let mut open: Vec<(_, Vec<Edge>)> = starts.map(|node| (vec![node], Vec::new())).collect();
    while let Some((nodes, edges)) = open.pop() {
        let last = nodes[edges.len()];
        if edges.len() < query.length {
            let arcs = graph.growing(Side::Target).of(last).iter();
            for arc in arcs.filter(|arc| !nodes.contains(&arc.to)) {
                open.push(([&nodes[..], &[arc.to]].concat(), [&edges[..], &[arc.edge]].concat()));
            }
        } else if fits(query.end, last) {
            let score = edges.iter().map(|&edge| graph.score(edge)).sum();
            edges.iter().for_each(|&edge| best[edge as usize] = best[edge as usize].max(score));
        }
    }
    best
}

/// Infinity keeps the promise too, so the bound must also rule out most of the edges that no path
/// above the cutoff has.
fn check(compute: impl Fn(&Case) -> Result<Option<Buf<f64>>>) {
    let (mut useless, mut ruled_out) = (0, 0);
    for seed in 0..CASES {
        let (control, rng) = (&Control::new(&Quiet, 1 << 28), &mut Rng::with_seed(seed));
        let (query, table) = draw(rng);
        let mut rows = control.buf();
        rows.extend(table.iter().filter_map(|row| query.sense().row(row.0, row.1, row.2))).unwrap();
        let weights = || rows.iter().map(|row| row.signed_weight);
        let scoring = Scoring::new(
            &query,
            weights().fold(f64::MAX, f64::min),
            weights().fold(f64::MIN, f64::max),
        );
        let mut incumbents = Best::new(control, query.length, query.count);
        let search = &Search::new(control, query, scoring, &mut incumbents);
        let graph = &Graph::from_rows(control, rows, search.layout()).unwrap();
        let Some(rules) = &PathRules::new(search, graph).unwrap() else { continue };
        let best = best_paths(graph, &query);
        let Some(top) = best.iter().copied().filter(|score| score.is_finite()).reduce(f64::max)
        else {
            continue;
        };
        let cutoff = top - [1e-6, 0.5, 3.0, 10.0][rng.usize(..4)];
        let Some(bounds) = compute(&Case { search, graph, rules, cutoff }).unwrap() else {
            continue;
        };
        assert_eq!(bounds.len(), best.len());
        for (edge, (&bound, &score)) in bounds.iter().zip(&best).enumerate() {
            if score > cutoff + ROUNDING {
                assert!(bound >= score - ROUNDING, "seed {seed}, edge {edge}: {bound} < {score}");
            } else {
                useless += 1;
                ruled_out += u32::from(bound <= cutoff);
            }
        }
    }
    assert!(2 * ruled_out > useless, "{ruled_out} of {useless}");
}

#[test]
fn walks_keep_the_promise() {
    check(|case| case.bounds_by(&Walks::by_scores(case.search, case.graph, case.rules)?.unwrap()));
}

#[test]
fn walks_in_coarse_tables_keep_the_promise() {
    check(|case @ &Case { search, graph, rules, cutoff }| {
        let mut walks = Walks::by_scores(search, graph, rules)?.unwrap();
        walks.tables = Tables::new(search.control, graph, rules, search.length(), 1500)?;
        walks.compute(search.control, graph, rules, cutoff / search.length() as f64, BOTH_SIDES)?;
        case.bounds_by(&walks)
    });
}

#[test]
fn walks_under_node_prices_keep_the_promise() {
    check(|case @ &Case { search, graph, rules, cutoff }| {
        let prices = &mut Prices::new(search.control);
        case.bounds_by(&priced_walks(search, (graph, rules), prices, cutoff, WORK)?)
    });
}

#[test]
fn walks_under_reduced_costs_keep_the_promise() {
    check(|case @ &Case { search, graph, rules, cutoff }| {
        let room = Room { rows: 200, entries: 1 << 14 };
        let mut relaxation = LinearRelaxation::new(search, graph, rules, room)?;
        relaxation.persistence = 10;
        relaxation.improve(graph, cutoff, u64::MAX);
        case.bounds_by(&relaxation.walks(search, graph, rules)?)
    });
}

#[test]
fn ng_routes_keep_the_promise() {
    check(|case @ &Case { search, graph, rules, cutoff }| {
        let mut augmentation = Augmentation::new(search)?;
        augmentation.clusters.find(search, graph, cutoff, WORK)?;
        augmentation.augment(search, graph, rules, cutoff, WORK)?;
        case.bounds_by(&augmentation.routes(search, graph, rules, usize::MAX)?.unwrap())
    });
}

/// With little work, nodes are crowded and their zones stay open.
#[test]
fn runs_keep_the_promise() {
    for work in [WORK, 1 << 10, 0] {
        check(|case @ &Case { search, graph, rules, cutoff }| {
            let mut all = Best::new(search.control, search.length(), usize::MAX);
            let mut search = Search::new(search.control, search.query, search.scoring, &mut all);
            let instance = Instance { graph, rules, granularity: Granularity::NONE };
            let runs = search.with_aim(cutoff, |search| Runs::find(search, instance, work))?;
            runs.map_or(Ok(None), |runs| case.bounds_by(&runs))
        });
    }
}

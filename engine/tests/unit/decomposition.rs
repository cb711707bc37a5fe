//! What a decomposition says of a graph's paths, against a list of them all.

use super::Decomposition;
use crate::model::best::Best;
use crate::model::granularity::Granularity;
use crate::model::graph::{Edge, Graph, Node};
use crate::model::path_rules::PathRules;
use crate::model::query::Query;
use crate::model::rows::Side;
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::runtime::{Control, Quiet};
use fastrand::Rng;

const CASES: u64 = 600;

/// With whole weights, so that sums are exact.
fn draw(control: &Control, rng: &mut Rng) -> (Query, Graph) {
    let query = Query { directed: rng.bool(), ..Query::new(rng.usize(1..10), rng.usize(1..30)) };
    let (nodes, most, mut rows) = (rng.u64(3..15), [1, 3, 99][rng.usize(..3)], control.buf());
    for _ in 0..rng.u64(nodes..2 * nodes) << u32::from(query.directed) {
        let (ends, weight) = ([rng.u64(..nodes), rng.u64(..nodes)], rng.i32(-most..=most));
        rows.extend(query.sense().row(ends[0], ends[1], weight.into())).unwrap();
    }
    let mut none = Best::new(control, query.length, 1);
    let layout = Search::new(control, query, scoring(&query), &mut none).layout();
    (query, Graph::from_rows(control, rows, layout).unwrap())
}

fn scoring(query: &Query) -> Scoring {
    Scoring::new(query, -99.0, 99.0)
}

/// The nodes and the score of each. An undirected path comes both ways.
fn all_paths(graph: &Graph) -> Vec<(Vec<Node>, f64)> {
    let mut paths: Vec<_> = (0..graph.node_count() as Node).map(|node| (vec![node], 0.0)).collect();
    let mut done = 0;
    while let Some((nodes, score)) = paths.get(done).cloned() {
        let arcs = graph.growing(Side::Target).of(nodes[nodes.len() - 1]).iter();
        for arc in arcs.filter(|arc| !nodes.contains(&arc.to)) {
            paths.push(([&nodes[..], &[arc.to]].concat(), score + graph.score(arc.edge)));
        }
        done += 1;
    }
    paths.split_off(graph.node_count())
}

fn for_each_case(mut check: impl FnMut(u64, &Control, (Query, &Graph), Decomposition)) {
    for seed in 0..CASES {
        let control = &Control::new(&Quiet, 1 << 28);
        let (query, graph) = draw(control, &mut Rng::with_seed(seed));
        let edges: Vec<_> = (0..graph.edge_count() as Edge).collect();
        let paths = Decomposition::new(control, &graph, &edges, 1 << 30).unwrap().unwrap();
        check(seed, control, (query, &graph), paths);
    }
}

#[test]
fn it_offers_the_best_paths_of_the_length() {
    let mut full = 0;
    for_each_case(|seed, control, (query, graph), paths| {
        let mut best = Best::new(control, query.length, query.count);
        let mut search = Search::new(control, query, scoring(&query), &mut best);
        let Some(rules) = PathRules::new(&search, graph).unwrap() else { return };
        let granularity = Granularity::new(&search, graph.scores()).unwrap();
        assert!(paths.offer_paths(&mut search, &rules, granularity).unwrap(), "seed {seed}");

        let mut right = all_paths(graph);
        right.retain(|(nodes, _)| {
            nodes.len() == query.length + 1 && (query.directed || nodes[0] < nodes[query.length])
        });
        let mut right: Vec<_> = right.into_iter().map(|path| path.1).collect();
        let mut found = best.into_paths().into_parts().0.to_vec();
        for scores in [&mut right, &mut found] {
            scores.sort_by(|a, b| b.total_cmp(a));
        }
        right.truncate(query.count);
        assert_eq!(found, right, "seed {seed}");
        full += u64::from(found.len() == query.count);
    });
    assert!(full > CASES / 4);
}

#[test]
fn it_knows_the_most_that_a_path_gains_at_each_end() {
    for_each_case(|seed, _, (query, graph), paths| {
        let level = (seed % 5) as f64 - 2.0;
        let mut right = vec![[f64::NEG_INFINITY; 2]; graph.node_count()];
        let mut found = right.clone();
        let raise = |most: &mut [[f64; 2]], node: Node, is_head: bool, gain: f64| {
            let most = &mut most[node as usize][usize::from(is_head && query.directed)];
            *most = most.max(gain);
        };
        for (nodes, score) in all_paths(graph) {
            let gain = score - level * (nodes.len() - 1) as f64;
            raise(&mut right, nodes[0], false, gain);
            raise(&mut right, nodes[nodes.len() - 1], true, gain);
        }
        paths
            .gains_at_ends(level, |node, is_head, gain| raise(&mut found, node, is_head, gain))
            .unwrap();
        assert_eq!(found, right, "seed {seed}");
    });
}

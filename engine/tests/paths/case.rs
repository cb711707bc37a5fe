//! A graph and a query, and ways to draw and to run them.

use crate::support::{PLENTY, draw_weight};
use fastrand::Rng;
use hpp_engine::runtime::Quiet;
use hpp_engine::{
    Aggregate, Algorithm, Answer, Control, EdgeTable, Edges, Key, MemoryRows, Orders, Query,
    Request, Result, Tuning,
};

pub const ALGORITHMS: [Algorithm; 5] =
    [Algorithm::Auto, Algorithm::Rsa, Algorithm::Saa, Algorithm::Dp, Algorithm::Dfs];

#[derive(Debug, Clone)]
pub struct Case {
    pub rows: Vec<(Key, Key, f64)>,
    pub query: Query,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Found {
    pub weight: f64,
    pub nodes: Vec<Key>,
    pub edge_weights: Vec<f64>,
    pub exact: bool,
}

impl Case {
    /// A graph of about `nodes` nodes and mean degree up to `degree`, with any mix of options.
    pub fn draw(seed: u64, nodes: u64, degree: u64, longest: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let nodes = rng.u64(nodes / 2..=nodes).max(2);
        let mut query = Query::new(rng.usize(1..=longest), [1, 2, 3, 10, 60][rng.usize(..5)]);
        (query.directed, query.lightest, query.disjoint) =
            (rng.bool(), rng.bool(), rng.u32(..6) == 0);
        query.aggregate =
            [Aggregate::Sum, Aggregate::Sum, Aggregate::Product, Aggregate::Bottleneck]
                [rng.usize(..4)];
        query.start = (rng.u32(..4) == 0).then(|| rng.u64(..=nodes));
        query.end = (rng.u32(..4) == 0).then(|| rng.u64(..=nodes));
        let kind = rng.u32(..14);
        // Near neighbours make the short cycles that mislead walk bounds.
        let reach = if rng.bool() { nodes } else { nodes.min(5) };
        let count = rng.u64(nodes / 2..=nodes * degree / 2) << u32::from(query.directed);
        let rows = (0..count).map(|_| {
            let (source, weight) = (rng.u64(..nodes), draw_weight(&mut rng, kind));
            let weight = if query.aggregate == Aggregate::Product { weight.abs() } else { weight };
            (source, (source + nodes + rng.u64(..reach) - reach / 2) % nodes, weight)
        });
        Self { rows: rows.collect(), query }
    }

    /// The same with twins for three nodes. They may know each other, or differ in a row.
    pub fn with_twins(mut self, seed: u64) -> Self {
        let (mut rng, mut new) = (Rng::with_seed(seed), 1000);
        for _ in 0..3 {
            let Some(&(node, _, weight)) = rng.choice(&self.rows) else { break };
            let know_each_other = rng.bool();
            for _ in 0..rng.u32(1..=2) {
                new += 1;
                let swap = |end| if end == node { new } else { end };
                let own = self.rows.iter().filter(|row| (row.0 == node) != (row.1 == node));
                let mut copies: Vec<_> = own.map(|row| (swap(row.0), swap(row.1), row.2)).collect();
                match (rng.u32(..8), copies.last_mut()) {
                    (0, _) => drop(copies.pop()),
                    (1..=3, Some(row)) => row.2 = self.rows[rng.usize(..self.rows.len())].2,
                    _ => {}
                }
                self.rows.extend(copies);
                if know_each_other {
                    self.rows.extend([(node, new, weight), (new, node, weight)]);
                }
            }
        }
        self
    }

    pub fn with(&self, algorithm: Algorithm, tuning: Tuning) -> Self {
        Self { rows: self.rows.clone(), query: Query { algorithm, tuning, ..self.query } }
    }

    pub fn answer(&self, control: &Control) -> Result<Answer> {
        let mut rows = MemoryRows::new(control, self.query.sense());
        for &(source, target, weight) in &self.rows {
            rows.push(source, target, weight)?;
        }
        rows.finish();
        self.search(control, &mut Edges::new(rows))
    }

    pub fn search(&self, control: &Control, edges: &mut Edges<MemoryRows>) -> Result<Answer> {
        let orders = Orders { nodes: &|a, b| a.cmp(&b), ids: &|a, b| a.cmp(&b) };
        hpp_engine::search(
            control,
            EdgeTable::Pairs(edges),
            &Request::of_paths(&self.query),
            orders,
        )
    }

    pub fn run_under(&self, control: &Control) -> Result<Vec<Found>> {
        self.answer(control).map(|answer| found(&answer))
    }

    pub fn run(&self) -> Vec<Found> {
        self.run_under(&Control::new(&Quiet, PLENTY)).unwrap()
    }
}

pub fn found(answer: &Answer) -> Vec<Found> {
    let paths = answer.routes().map(|path| Found {
        weight: path.weight,
        nodes: path.nodes.to_vec(),
        edge_weights: path.edge_weights.to_vec(),
        exact: path.exact,
    });
    paths.collect()
}

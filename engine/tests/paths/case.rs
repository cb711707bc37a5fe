//! A graph and a query, and ways to draw and to run them.

use fastrand::Rng;
use hpp_engine::runtime::Quiet;
use hpp_engine::{
    Aggregate, Algorithm, Answer, Control, Edges, Key, MemoryRows, Query, Result, Technique, Tuning,
};

pub const ALGORITHMS: [Algorithm; 5] =
    [Algorithm::Auto, Algorithm::Rsa, Algorithm::Saa, Algorithm::Dp, Algorithm::Dfs];
pub const PLENTY: usize = 1 << 30;

/// No shortcuts: small graphs go through narrowing, every bound and many lanes.
pub const NO_SHORTCUTS: Tuning = Tuning {
    off: 0,
    is_eager: true,
    small_table: 0,
    rsa_work: 0,
    first_effort: 16,
    hard_effort: 0,
    relaxation_effort: 0,
}
.without(Technique::Sieve)
.without(Technique::Beam)
.without(Technique::Dive);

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

fn draw_weight(rng: &mut Rng, kind: u32) -> f64 {
    match kind {
        0 => rng.f64(),
        1 => f64::from(rng.u32(0..3)),
        2 => 0.1,
        3 => f64::from(rng.i32(-9..10)),
        4 => (1.0 - rng.f64()).powf(-2.0),
        5 => f64::from(rng.i32(-3..30)) / 10.0,
        6 => rng.f64() * 1e-200,
        7 => [1e18, -1e18, 1.0, 2.5, -0.25, 3.0, 7.0, 0.5][rng.usize(..8)],
        8 => (rng.f64() - 0.5) * 1e308,
        9 => 1.0 / f64::from(rng.u32(1..4)),
        10 => f64::from(rng.i32(-2..3)) * 4.0,
        11 => rng.f64() * 1e-310,
        _ => f64::from(rng.u32(1..1000)),
    }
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

    pub fn with(&self, algorithm: Algorithm, tuning: Tuning) -> Self {
        Self { rows: self.rows.clone(), query: Query { algorithm, tuning, ..self.query } }
    }

    pub fn answer(&self, control: &Control) -> Result<Answer> {
        let mut rows = MemoryRows::new(control, self.query.reading());
        for &(source, target, weight) in &self.rows {
            rows.push(source, target, weight)?;
        }
        rows.finish();
        hpp_engine::heavy_paths(control, &mut Edges::new(rows), &self.query, &|a, b| a.cmp(&b))
    }

    pub fn run_under(&self, control: &Control) -> Result<Vec<Found>> {
        let answer = self.answer(control)?;
        let paths = answer.paths().map(|path| Found {
            weight: path.weight,
            nodes: path.nodes.to_vec(),
            edge_weights: path.edge_weights.to_vec(),
            exact: path.exact,
        });
        Ok(paths.collect())
    }

    pub fn run(&self) -> Vec<Found> {
        self.run_under(&Control::new(&Quiet, PLENTY)).unwrap()
    }
}

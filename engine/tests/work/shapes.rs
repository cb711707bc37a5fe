//! Seeded tables of the shapes that make searches hard, as in `harness/shapes.py`.

use fastrand::Rng;
use hpp_engine::{Key, Time};

#[derive(Debug, Clone, Copy)]
pub enum Shape {
    /// Three hubs, whose neighbours also know each other in pairs, among a few weak ties.
    Hubs,
    /// Cliques of several sizes, with weak ties between them.
    Cliques,
    /// Customers and a few shops, each of which is the more popular the lower its number.
    Bipartite,
    /// Overlapping cliques, whose edges have the smaller share the larger they are.
    Coauthors,
    Grid,
    /// Each node leads to the next few.
    Chain,
    /// Preferential attachment, with the heavier edges among the older nodes.
    PowerLaw,
    /// So many rows for each node, between any two.
    Random(u64),
}

#[derive(Debug, Clone, Copy)]
pub enum Weights {
    Tied,
    /// Tied, but multiples of no common step.
    Fractions,
    NearTied,
    Uniform,
    /// From one to a billion, each power of two as likely as the next.
    Wild,
}

#[derive(Clone, Copy)]
pub struct Leg {
    pub ends: [Key; 2],
    pub weight: f64,
    /// Below 1000.
    pub time: Time,
    /// Below 100.
    pub cost: f64,
}

/// Two nodes, and a share from 0 to 1 that tells the edge's part in the shape.
type Edge = (Key, Key, f64);

fn random_pairs(rng: &mut Rng, nodes: u64, count: u64, share: f64) -> Vec<Edge> {
    (0..count).map(|_| (rng.u64(..nodes), rng.u64(..nodes), share)).collect()
}

fn edges(rng: &mut Rng, shape: Shape, nodes: u64) -> Vec<Edge> {
    let mut edges = Vec::new();
    match shape {
        Shape::Hubs => {
            edges.extend((6..2 * nodes).map(|twice| (rng.u64(..3), twice / 2, 1.0)));
            edges.extend((3..nodes - 1).step_by(2).map(|node| (node, node + 1, 0.9)));
            edges.extend(random_pairs(rng, nodes, nodes / 2, 0.1));
        }
        Shape::Cliques => {
            let mut first = 0;
            while first < nodes {
                let end = first + rng.u64(9..=19);
                edges.extend((first..end).flat_map(|a| (first..a).map(move |b| (a, b, 1.0))));
                first = end;
            }
            edges.extend(random_pairs(rng, first, first / 2, 0.5));
            edges.extend(random_pairs(rng, first, first / 2, 0.25));
        }
        Shape::Bipartite => {
            let shops = (nodes / 40).max(10);
            for customer in (shops..nodes).flat_map(|customer| [customer; 3]) {
                let shop = rng.u64(..shops).min(rng.u64(..shops));
                edges.push((customer, shop, if shop < shops / 4 { 1.0 } else { 0.5 }));
            }
        }
        Shape::Coauthors => {
            for _ in 0..nodes / 6 {
                let size = rng.usize(4..=16).min(rng.usize(4..=16));
                let authors: Vec<_> = (0..size).map(|_| rng.u64(..nodes)).collect();
                let pairs = (0..size).flat_map(|a| (0..a).map(move |b| (a, b)));
                edges.extend(pairs.map(|(a, b)| (authors[a], authors[b], 1.0 / size as f64)));
            }
        }
        Shape::Grid => {
            let side = nodes.isqrt();
            for (line, place) in (0..side).flat_map(|line| (1..side).map(move |at| (line, at))) {
                for (node, step) in [(line * side + place, 1), (place * side + line, side)] {
                    edges.push((node - step, node, if rng.bool() { 0.5 } else { 1.0 }));
                }
            }
        }
        Shape::Chain => {
            for (node, step) in (0..nodes).flat_map(|node| [1, 2, 3].map(|step| (node, step))) {
                edges.push((node, node + step, if rng.bool() { 0.5 } else { 1.0 }));
            }
        }
        Shape::PowerLaw => {
            edges.push((0, 1, 1.0));
            for node in (2..nodes).flat_map(|node| [node; 3]) {
                let (a, b, _) = edges[rng.u32(..edges.len() as u32) as usize];
                let share = if node < nodes / 10 { 1.0 } else { 0.5 };
                edges.push((node, if rng.bool() { a } else { b }, share));
            }
        }
        Shape::Random(degree) => edges = random_pairs(rng, nodes, degree * nodes, 1.0),
    }
    edges
}

/// The rows point either way. Weights are made without `powf`, whose rounding differs by platform.
pub fn generate(shape: Shape, weights: Weights, nodes: u64) -> Vec<Leg> {
    let rng = &mut Rng::with_seed(nodes);
    let edges = edges(rng, shape, nodes).into_iter().filter(|edge| edge.0 != edge.1);
    let legs = edges.map(|(a, b, share)| Leg {
        ends: if rng.bool() { [a, b] } else { [b, a] },
        weight: match weights {
            Weights::Tied => (100.0 * share).round(),
            Weights::Fractions => share,
            Weights::NearTied => (100_000.0 * share).round() + f64::from(rng.u32(..1000)),
            Weights::Uniform => share * rng.f64(),
            Weights::Wild => (share * (1.0 + rng.f64()) * f64::from(1 << rng.u32(..30))).ceil(),
        },
        time: rng.u32(..1000).into(),
        cost: rng.u32(..100).into(),
    });
    legs.collect()
}

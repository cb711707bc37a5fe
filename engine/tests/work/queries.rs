//! The queries. Each takes a fraction of a second, and together they reach every technique.

use crate::shapes::Shape::{
    self, Bipartite, Chain, Cliques, Coauthors, Grid, Hubs, PowerLaw, Random,
};
use crate::shapes::Weights::{self, Fractions, NearTied, Tied, Uniform, Wild};
use hpp_engine::Time;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum With {
    Count(usize),
    Directed,
    Lightest,
    Product,
    Bottleneck,
    /// Paths from node 5.
    Start,
    Disjoint,
    /// The rows come from a temporary file.
    Spill,
    /// `heavy_routes` is asked. Only it takes the options below.
    Routes,
    Cycle,
    Times,
    Span(Time),
    Budget(f64),
    MaxShared(usize),
    PerStart,
    /// Routes to node 2444.
    End,
    /// The length is only the least.
    AnyLength,
    /// Routes through node 7070.
    Via,
    MaxOverlap,
    DistinctStarts,
}

use With::*;

/// A table by its shape, weights and nodes; then the edges of a path, and the options.
#[derive(Debug, Clone, Copy)]
pub struct Question(pub Shape, pub Weights, pub u64, pub usize, pub &'static [With]);

impl Question {
    pub fn name(&self) -> String {
        let Self(shape, weights, nodes, length, options) = self;
        format!("{shape:?} {weights:?} {nodes}, l = {length} {options:?}")
    }
}

pub const QUESTIONS: &[Question] = &[
    Question(Random(5), Uniform, 20_000, 3, &[]),
    Question(Random(3), Uniform, 20_000, 4, &[Start]),
    Question(Random(50), Wild, 2000, 8, &[]),
    Question(Random(5), Uniform, 20_000, 4, &[Spill]),
    Question(Random(4), Uniform, 2000, 6, &[Disjoint]),
    Question(Random(4), Uniform, 2000, 5, &[Count(5000)]),
    Question(Random(4), Uniform, 2000, 12, &[Directed, Product]),
    Question(Random(20), Uniform, 40, 30, &[]),
    Question(Grid, Uniform, 20_000, 30, &[Lightest]),
    Question(Grid, Tied, 10_000, 300, &[Count(1), Bottleneck]),
    Question(Grid, NearTied, 2000, 30, &[]),
    Question(Hubs, Tied, 1000, 12, &[]),
    Question(Hubs, Wild, 1000, 12, &[Start]),
    Question(Cliques, Tied, 300, 20, &[]),
    Question(Cliques, NearTied, 150, 20, &[]),
    Question(Bipartite, Tied, 1000, 20, &[]),
    Question(Bipartite, Wild, 1000, 16, &[]),
    Question(Chain, Tied, 2000, 40, &[]),
    Question(PowerLaw, Uniform, 2000, 30, &[Bottleneck]),
    Question(Hubs, Uniform, 5000, 10, &[]),
    Question(PowerLaw, Wild, 2000, 20, &[]),
    Question(PowerLaw, NearTied, 2000, 25, &[Directed]),
    Question(Random(5), Uniform, 5000, 5, &[Routes]),
    Question(Random(100), Uniform, 300, 8, &[Routes, Directed, Times]),
    Question(Random(100), Uniform, 300, 6, &[Routes, Directed, Times, Span(100)]),
    Question(Random(30), Wild, 500, 6, &[Routes, Directed, Times, Cycle]),
    Question(Hubs, Uniform, 2000, 7, &[Routes, Times]),
    Question(Random(50), Uniform, 200, 7, &[Routes, Directed, Times, Budget(120.0)]),
    Question(Random(10), Uniform, 200, 10, &[Routes, Budget(200.0)]),
    Question(Random(30), Uniform, 30, 30, &[Routes, Lightest, Cycle, Count(1)]),
    Question(PowerLaw, Uniform, 1000, 8, &[Routes, MaxShared(3)]),
    Question(Random(8), Uniform, 500, 5, &[Routes, Directed, PerStart, Count(1)]),
    Question(Grid, Uniform, 10_000, 1, &[Routes, AnyLength, Lightest, Start, End, Count(100)]),
    Question(
        Grid,
        Uniform,
        10_000,
        1,
        &[Routes, AnyLength, Lightest, Start, End, Count(3), MaxOverlap],
    ),
    Question(Grid, Uniform, 10_000, 1, &[Routes, AnyLength, Lightest, Start, End, Via]),
    Question(Grid, Uniform, 10_000, 1, &[Routes, AnyLength, Bottleneck, Start, End]),
    Question(Random(5), Uniform, 5000, 1, &[Routes, AnyLength, Directed, Times]),
    Question(Chain, Tied, 2000, 60, &[Bottleneck]),
    Question(Grid, Uniform, 10_000, 50, &[Bottleneck]),
    Question(Random(5), Uniform, 20_000, 6, &[Routes, DistinctStarts, Count(100)]),
    Question(Random(10), Uniform, 10_000, 3, &[Routes, Directed, Times, Start, Count(3)]),
    Question(Random(4), Uniform, 2000, 5, &[Count(100_000)]),
    Question(Random(15), Wild, 80, 5, &[Routes, DistinctStarts, Count(50)]),
    Question(PowerLaw, Wild, 5000, 3, &[Routes, Directed, Times, Cycle]),
    Question(Chain, Uniform, 20_000, 8, &[Routes, MaxShared(3)]),
    Question(Grid, Uniform, 2000, 32, &[]),
    Question(Cliques, Uniform, 600, 16, &[]),
    Question(Coauthors, Fractions, 1150, 35, &[Lightest]),
];

//! What a caller asks for.

use crate::edges::{Key, Reading};
use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Aggregate {
    Sum,
    Product,
    Bottleneck,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Algorithm {
    Auto,
    Rsa,
    Saa,
    Dp,
    Dfs,
}

impl Algorithm {
    /// Whether it can stop before it has seen the whole table.
    pub fn reads_selectively(self) -> bool {
        matches!(self, Self::Auto | Self::Rsa)
    }
}

/// When `auto` takes up which technique. No setting changes the weights of an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tuning {
    /// A table of at most this many rows becomes a graph at once, without narrowing.
    pub small_table: usize,
    /// The sieve is for fewer nodes than this, whose walks then stay in the processor's cache.
    pub sieve_nodes: usize,
    /// Work that RSA may do before the depth-first search takes over.
    pub rsa_work: u64,
    /// Work in the first round of the depth-first search. Each round doubles it.
    pub first_effort: u64,
    /// The efforts from which walks that remember, and the linear relaxation, are tried.
    pub hard_effort: u64,
    pub relaxation_effort: u64,
    /// Whether heuristics look for good paths first.
    pub heuristics: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            small_table: 2048,
            sieve_nodes: 1 << 17,
            rsa_work: 4_000,
            first_effort: 1 << 16,
            hard_effort: 1 << 20,
            relaxation_effort: 1 << 19,
            heuristics: true,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Query {
    /// Edges in a path, at least one.
    pub length: usize,
    /// Paths wanted.
    pub count: usize,
    pub directed: bool,
    pub lightest: bool,
    pub aggregate: Aggregate,
    pub start: Option<Key>,
    pub end: Option<Key>,
    pub disjoint: bool,
    pub algorithm: Algorithm,
    pub tuning: Tuning,
}

impl Query {
    /// The heaviest undirected paths by their sum.
    pub fn new(length: usize, count: usize) -> Self {
        Self {
            length,
            count,
            directed: false,
            lightest: false,
            aggregate: Aggregate::Sum,
            start: None,
            end: None,
            disjoint: false,
            algorithm: Algorithm::Auto,
            tuning: Tuning::default(),
        }
    }

    pub fn reading(&self) -> Reading {
        Reading { directed: self.directed, lightest: self.lightest }
    }

    /// Whether a path and its reverse are equally valid ways to write one answer.
    pub fn is_symmetric(&self) -> bool {
        !self.directed && self.start.is_none() && self.end.is_none()
    }
}

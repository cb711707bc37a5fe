//! What a search for paths is asked for.

use crate::model::rows::{Key, Sense};
use crate::tuning::Tuning;
use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Aggregate {
    Sum,
    Product,
    Bottleneck,
    /// The sum over the number of edges. A search for paths knows neither this nor those below.
    Mean,
    /// From the first start to the last arrival.
    Duration,
    /// The last arrival.
    Arrival,
}

impl Aggregate {
    /// Whether a route is ranked by its times, and not by its weights.
    pub fn is_of_times(self) -> bool {
        matches!(self, Self::Duration | Self::Arrival)
    }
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

    pub fn sense(&self) -> Sense {
        Sense { directed: self.directed, lightest: self.lightest }
    }

    /// Whether a path and its reverse are equally valid ways to write one answer.
    pub fn is_symmetric(&self) -> bool {
        !self.directed && self.start.is_none() && self.end.is_none()
    }
}

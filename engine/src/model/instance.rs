//! A graph, with what a search has worked out about its paths.

use super::granularity::Granularity;
use super::graph::Graph;
use super::path_rules::PathRules;

#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub graph: &'a Graph,
    pub rules: &'a PathRules,
    pub granularity: Granularity,
}

//! The question, the graph, the rules of a valid path, and the state of a search.

pub mod answer;
pub mod best;
pub mod granularity;
pub mod graph;
pub mod partials;
pub mod query;
pub mod rows;
pub mod rules;
pub mod score;
pub mod search;
pub mod weight;

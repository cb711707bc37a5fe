//! The question, the graph, the rules of a valid path, and the state of a search.

pub mod answer;
pub mod best;
pub mod best_routes;
pub mod granularity;
pub mod graph;
pub mod instance;
pub mod limits;
pub mod network;
pub mod partials;
pub mod path_rules;
pub mod query;
pub mod request;
pub mod route_rows;
pub mod routes;
pub mod rows;
pub mod rule;
pub mod score;
pub mod search;
pub mod steps;
pub mod time;
pub mod timetable;
pub mod weight;

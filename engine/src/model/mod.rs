//! The question, the graph, the rules of a valid path, and the state of a search.

pub mod answer;
pub mod best;
pub mod granularity;
pub mod graph;
pub mod limits;
pub mod network;
pub mod partials;
pub mod query;
pub mod route_answer;
pub mod route_query;
pub mod route_rows;
pub mod rows;
pub mod rules;
pub mod score;
pub mod search;
pub mod time;
pub mod timetable;
pub mod weight;

//! The SQL functions. Their definitions are in `sql/`.

mod advice;
mod communities;
mod cooccurrence;
mod dot;
mod drawing;
mod max_repeats;
mod no_paths;
mod page;
mod pair_search;
mod picture_text;
mod printed_times;
mod question;
mod repeats;
mod result_rows;
mod route_search;
mod routes_page;
mod search;
mod searcher;
mod sharing;
mod stats;

//! The SQL functions. Their definitions are in `sql/`.

mod communities;
mod cooccurrence;
mod dot;
mod drawing;
mod heavy_paths;
mod heavy_routes;
mod no_paths;
mod page;
mod picture_text;
mod printed_times;
mod repeats;
mod result_rows;
mod route_search;
mod routes_page;
mod search;
mod sharing;
mod stats;

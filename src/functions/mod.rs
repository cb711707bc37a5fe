//! The SQL functions. Their definitions are in `sql/`.

mod communities;
mod cooccurrence;
mod dot;
mod heavy_paths;
mod heavy_routes;
mod no_paths;
mod page;
mod picture_text;
mod result_rows;
mod search;
mod sharing;
mod stats;

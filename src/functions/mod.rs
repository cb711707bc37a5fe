//! The SQL functions. Their definitions are in `sql/`.

mod heavy_paths;
mod search;
mod stats;

//! Every mix of `heavy_routes`' options against brute force.

#[path = "../paths/support.rs"]
mod support;

mod case;
mod oracle;
mod properties;

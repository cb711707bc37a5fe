//! Every mix of `heavy_routes`' options against brute force.

#[path = "../paths/cramped.rs"]
mod cramped;
#[path = "../paths/support.rs"]
mod support;

mod case;
mod oracle;
mod parts;
mod properties;
mod scenarios;

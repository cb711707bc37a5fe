//! Every mix of the options of routes against brute force.

#[path = "../paths/cramped.rs"]
mod cramped;
#[path = "../paths/support.rs"]
mod support;

mod any_length;
mod case;
mod enters;
mod oracle;
mod own_rule;
mod parts;
mod properties;
mod scenarios;

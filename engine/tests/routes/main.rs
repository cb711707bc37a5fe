//! Every mix of the options of routes against brute force.

#[path = "../paths/bytes.rs"]
mod bytes;
#[path = "../paths/support.rs"]
mod support;
#[path = "../paths/tight_spill.rs"]
mod tight_spill;

mod any_length;
mod case;
mod enters;
mod oracle;
mod own_rule;
mod parts;
mod properties;
mod scenarios;

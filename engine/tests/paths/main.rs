//! Every algorithm and option against brute force.

mod case;
mod oracle;
mod properties;
mod scenarios;
mod support;
mod threads;

//! Every algorithm and option against brute force.

mod case;
mod cramped;
mod oracle;
mod properties;
mod scenarios;
mod spills;
mod support;
mod threads;

//! Every algorithm and option against brute force.

mod bytes;
mod case;
mod oracle;
mod properties;
mod scenarios;
mod spills;
mod support;
mod threads;
mod tight_spill;

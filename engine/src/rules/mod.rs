//! What makes a route valid. Each rule is a file here, and a line in `rule_set.rs`.

mod budget;
mod distinct;
mod ends;
mod gaps;
mod overlap;
mod roles;
mod route_rules;
mod rule_set;
mod shared_weight;
mod span;

pub use roles::{NodeRoles, Scope};
pub use route_rules::RouteRules;
pub use rule_set::RuleSet;

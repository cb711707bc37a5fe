//! One of the parts that AND joins, and what became of it.

use super::forms::Plan;
use crate::pg::expression::{Conjunct, Role, Roles};
use crate::pg::text::Text;
use serde::Serialize;
use std::cell::Cell;

pub struct Part {
    pub conjunct: Conjunct,
    pub roles: Roles,
    pub has_aggregates: bool,
    /// Absent unless it has a form that guides a search.
    pub plan: Option<Plan>,
    pub use_: Cell<Use>,
    pub is_in_scan: Cell<bool>,
    pub rejected: Cell<u64>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Use {
    /// It leaves out rows before the search.
    Filter,
    /// The search keeps to it as it goes.
    Pruning,
    WholeRoutes,
}

#[derive(Clone, Serialize)]
pub struct Usage {
    /// In the server's encoding.
    #[serde(skip)]
    pub part: Text,
    #[serde(rename = "use")]
    pub use_: Use,
    pub in_scan: bool,
    /// The routes that PostgreSQL was asked about, and turned down.
    pub rejected: u64,
}

impl Part {
    pub fn new(conjunct: Conjunct) -> Self {
        let (roles, has_aggregates) =
            (conjunct.expression.roles(), conjunct.expression.has_aggregates());
        let is_filter = !has_aggregates && roles.are_among(&[Role::This]);
        let plan = if is_filter { None } else { Plan::of(conjunct.expression) };
        let use_ = match &plan {
            _ if is_filter => Use::Filter,
            Some(plan) if plan.prunes() => Use::Pruning,
            _ => Use::WholeRoutes,
        };
        let (is_in_scan, rejected) = Default::default();
        Self { conjunct, roles, has_aggregates, plan, use_: use_.into(), is_in_scan, rejected }
    }

    pub fn is_filter(&self) -> bool {
        matches!(self.use_.get(), Use::Filter)
    }

    pub fn usage(&self) -> Usage {
        Usage {
            part: self.conjunct.text.clone(),
            use_: self.use_.get(),
            in_scan: self.is_in_scan.get(),
            rejected: self.rejected.get(),
        }
    }
}

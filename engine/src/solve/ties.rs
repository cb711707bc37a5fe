//! The order of routes of equal weight.

use crate::model::route_rows::RouteRows;
use crate::model::routes::Found;
use crate::model::rows::KeyOrder;
use std::cmp::Ordering;

/// The orders of a table's nodes and of its rows' ids.
#[derive(Clone, Copy)]
pub struct Orders<'a> {
    pub nodes: KeyOrder<'a>,
    pub ids: KeyOrder<'a>,
}

#[derive(Clone, Copy)]
pub struct Ties<'a> {
    pub orders: Orders<'a>,
    /// `None` for a table of pairs.
    pub rows: Option<&'a RouteRows>,
}

impl Ties<'_> {
    /// By nodes, then by times, then by ids with NULL last, and then by the rows' other values.
    pub fn order(&self, a: &Found, b: &Found) -> Ordering {
        let by_nodes = match a.nodes.iter().zip(b.nodes).find(|(a, b)| a != b) {
            Some((&a, &b)) => (self.orders.nodes)(a, b),
            None => a.nodes.len().cmp(&b.nodes.len()),
        };
        let Some(rows) = self.rows.filter(|_| by_nodes.is_eq()) else { return by_nodes };
        let first_difference = |order: &dyn Fn(u32, u32) -> Ordering| {
            let mut orders = a.rows.iter().zip(b.rows).map(|(&a, &b)| order(a, b));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        };
        let by_ids = |a, b| match (rows.id(a), rows.id(b)) {
            (Some(a), Some(b)) if a != b => (self.orders.ids)(a, b),
            (a, b) => b.is_some().cmp(&a.is_some()),
        };
        first_difference(&|a, b| rows.start(a).cmp(&rows.start(b)))
            .then_with(|| first_difference(&by_ids))
            .then_with(|| first_difference(&|a, b| rows.values(a).cmp(&rows.values(b))))
    }
}

//! The order of routes of equal weight.

use crate::model::route_rows::RouteRows;
use crate::model::routes::{Found, Routes};
use crate::model::rows::KeyOrder;
use crate::runtime::{Buf, Control, Numbering, Result, sort_by};
use std::cmp::Ordering;
use std::ops::Range;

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
    /// For each of some routes a number that holds the ranks of its first nodes. Where two differ,
    /// they are in the routes' order.
    pub fn prefixes(
        &self,
        control: &Control,
        routes: &Routes,
        some: Range<usize>,
    ) -> Result<Buf<u64>> {
        let mut nodes = Numbering::new(control);
        for route in some.clone().map(|route| routes.get(route)) {
            control.tick(4 * route.nodes.len())?;
            route.nodes.iter().try_for_each(|&key| nodes.number(control, key).map(drop))?;
        }
        let keys = nodes.keys();
        let mut in_order = control.tabulate(keys.len(), |node| node)?;
        sort_by(control, &mut in_order, &|&a, &b| (self.orders.nodes)(keys[a], keys[b]))?;
        // Zero is for a route that has ended.
        let mut ranks = control.filled(keys.len(), 0)?;
        (1..).zip(in_order.iter()).for_each(|(rank, &node)| ranks[node] = rank);
        let bits = keys.len().max(1).ilog2() + 1;
        control.tabulate(some.len(), |place| {
            let own = routes.get(some.start + place).nodes.iter().take((u64::BITS / bits) as usize);
            let own = own.filter_map(|&key| nodes.get(key)).map(|node| ranks[node as usize]);
            (1..).zip(own).map(|(count, rank): (u32, u64)| rank << (u64::BITS - count * bits)).sum()
        })
    }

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

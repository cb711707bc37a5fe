//! Puts the routes found in the order and the form in which users see them.

use super::group::{Findings, Group};
use crate::model::route_answer::{RouteAnswer, Summary};
use crate::model::rows::{Key, KeyOrder};
use crate::model::rules::RouteRules;
use crate::model::score::Scoring;
use crate::model::weight::Weight;
use crate::runtime::{Buf, Control, Result, sort_by};
use std::cmp::Ordering;

/// The orders of a table's nodes and of its rows' ids.
#[derive(Clone, Copy)]
pub struct Orders<'a> {
    pub nodes: KeyOrder<'a>,
    pub ids: KeyOrder<'a>,
}

pub struct Ranking<'a> {
    control: &'a Control<'a>,
    scoring: Scoring,
    orders: Orders<'a>,
    pub answer: RouteAnswer,
    /// The best score of a route that may have been left out.
    left_out: f64,
    /// One group's routes as they are shown: a weight, and a range of `arcs`.
    routes: Buf<(Weight, usize, usize)>,
    arcs: Buf<u32>,
    scratch: [Vec<f64>; 2],
}

impl<'a> Ranking<'a> {
    pub fn new(control: &'a Control<'a>, scoring: Scoring, orders: Orders<'a>) -> Self {
        Self {
            control,
            scoring,
            orders,
            answer: RouteAnswer::none(control),
            left_out: f64::NEG_INFINITY,
            routes: control.buf(),
            arcs: control.buf(),
            scratch: Default::default(),
        }
    }

    /// Adds the next group. There must be no deadline.
    pub fn push(&mut self, rules: &RouteRules, findings: &Findings, group: &Group) -> Result<()> {
        let (control, query, orders) = (self.control, rules.query.paths, self.orders);
        let weight_of = |&arc: &u32| rules.rows.weight(rules.row(arc));
        self.routes.clear();
        self.arcs.clear();
        for route in group.routes.clone() {
            control.tick(32 * query.length)?;
            let is_before = |a: &[u32], b: &[u32]| order(rules, orders, a, b).is_lt();
            let (arcs, [weights, scratch]) =
                (rules.first_reading(findings.arcs(route), &is_before), &mut self.scratch);
            weights.clear();
            weights.extend(arcs.iter().map(weight_of));
            let weight = Weight::of(weights, query.aggregate, query.lightest, scratch);
            self.routes.push((weight, self.arcs.len(), self.arcs.len() + arcs.len()))?;
            self.arcs.extend_from_slice(&arcs)?;
        }
        sort_by(control, &mut self.routes, &|a, b| {
            // With no deadline a tick cannot fail. Long tied routes make comparisons slow.
            let _ = control.tick(query.length);
            let by_weight = if query.lightest { a.0.cmp(&b.0) } else { b.0.cmp(&a.0) };
            by_weight.then_with(|| order(rules, orders, &self.arcs[a.1..a.2], &self.arcs[b.1..b.2]))
        })?;
        let answer = &mut self.answer;
        for (rank, &(weight, first, end)) in (1..).zip(self.routes.iter()) {
            control.tick(8 * query.length)?;
            let arcs = &self.arcs[first..end];
            answer.nodes.extend(shown_nodes(rules, arcs))?;
            answer.edge_weights.extend(shown(rules, arcs).map(|arc| weight_of(&arc)))?;
            answer.rows.extend(shown(rules, arcs).map(|arc| rules.row(arc)))?;
            answer.summaries.push(Summary {
                rank,
                exact: rank as usize <= group.proven,
                weight: weight.to_f64(),
                spent: rules.spent(arcs),
                edges_so_far: answer.rows.len(),
            })?;
        }
        answer.complete &= group.is_complete();
        let last = group.routes.clone().map(|route| findings.score(route)).reduce(f64::min);
        let last = last.filter(|_| group.routes.len() == query.count).unwrap_or(f64::NEG_INFINITY);
        if last.max(group.ceiling) > self.left_out {
            self.left_out = last.max(group.ceiling);
            answer.upper_bound = match self.routes.last() {
                Some(route) if last >= group.ceiling => Some(route.0.to_f64()),
                _ => Some(self.scoring.weight_of_score(group.ceiling))
                    .filter(|_| group.ceiling.is_finite()),
            };
        }
        Ok(())
    }
}

/// A route's arcs in the order of its rows, which is backwards in a mirrored network.
fn shown(rules: &RouteRules, arcs: &[u32]) -> impl Iterator<Item = u32> {
    let is_mirrored = rules.timetable.plan.is_mirrored;
    (0..arcs.len()).map(move |edge| arcs[if is_mirrored { arcs.len() - 1 - edge } else { edge }])
}

fn shown_nodes(rules: &RouteRules, arcs: &[u32]) -> impl Iterator<Item = Key> {
    let (network, is_mirrored) = (&rules.timetable.network, rules.timetable.plan.is_mirrored);
    (0..=arcs.len()).map(move |place| {
        rules.key(match (if is_mirrored { arcs.len() - place } else { place }).checked_sub(1) {
            Some(edge) => network.head(arcs[edge]),
            None => network.entry(arcs[0]).tail,
        })
    })
}

/// By nodes, then by times, then by ids with NULL last, and then by the rows' other values.
fn order(rules: &RouteRules, orders: Orders, a: &[u32], b: &[u32]) -> Ordering {
    let rows = rules.rows;
    let pairs = || shown(rules, a).zip(shown(rules, b)).map(|(a, b)| (rules.row(a), rules.row(b)));
    let by_nodes = shown_nodes(rules, a).zip(shown_nodes(rules, b)).find(|(a, b)| a != b);
    let by_ids = || match pairs().map(|(a, b)| (rows.id(a), rows.id(b))).find(|(a, b)| a != b) {
        Some((Some(a), Some(b))) => (orders.ids)(a, b),
        Some((a, b)) => b.is_some().cmp(&a.is_some()),
        None => Ordering::Equal,
    };
    by_nodes
        .map_or(a.len().cmp(&b.len()), |(a, b)| (orders.nodes)(a, b))
        .then_with(|| {
            pairs().map(|pair| rows.start(pair.0)).cmp(pairs().map(|pair| rows.start(pair.1)))
        })
        .then_with(by_ids)
        .then_with(|| a.cmp(b))
}

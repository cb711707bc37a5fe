//! Brute force, written without the engine's searches, scores or rules.

use crate::case::{Case, Found, Values};
use crate::support::{are_equal, assert_is_weight_of, value_of, weight_of};
use hpp_engine::{Aggregate, Clock, Distinct, Key, Per, Time};
use std::collections::{BTreeMap, BTreeSet};

/// A route's nodes and rows.
type Way = (Vec<Key>, Vec<Values>);

type OwnRule<'a> = &'a dyn Fn(&[Key], &[Values]) -> bool;

/// By group, traversal and rows.
type Ways = BTreeMap<([u64; 2], Option<[Key; 2]>, Vec<Values>), Way>;

pub struct Oracle<'a> {
    case: &'a Case,
    rule: OwnRule<'a>,
    rows: BTreeSet<Values>,
    /// By group: each set of rows as it is to be shown, with its value, best first.
    groups: BTreeMap<[u64; 2], Vec<(f64, Way)>>,
}

/// By nodes, then times, then ids with NULL last.
fn sort_key((nodes, rows): &Way) -> impl Ord + use<> {
    let ids = rows.iter().map(|row| (row.3.is_none(), row.3));
    (nodes.clone(), rows.iter().map(|row| row.2).collect::<Vec<_>>(), ids.collect::<Vec<_>>())
}

fn sorted(rows: &[Values]) -> Vec<Values> {
    let mut rows = rows.to_vec();
    rows.sort_unstable();
    rows
}

impl<'a> Oracle<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self::with_rule(case, &|_, _| true)
    }

    /// Only the ways that pass `rule` count.
    pub fn with_rule(case: &'a Case, rule: OwnRule<'a>) -> Self {
        let rows =
            case.rows.iter().filter(|row| row.ends[0] != row.ends[1]).map(|row| case.values(row));
        let mut oracle = Self { case, rule, rows: rows.collect(), groups: BTreeMap::new() };
        let mut all = BTreeMap::new();
        for first in oracle.rows.iter().flat_map(|row| row.0).collect::<BTreeSet<_>>() {
            if case.starts.as_ref().is_none_or(|starts| starts.contains(&first)) {
                oracle.list(&mut (vec![first], vec![]), &mut all);
            }
        }
        for ((group, ..), way) in all {
            let value = oracle.value(&way.1);
            if oracle.is_short_of_threshold(value) {
                continue;
            }
            oracle.groups.entry(group).or_default().push((value, way));
        }
        oracle.groups.values_mut().for_each(|routes| routes.sort_by(|a, b| b.0.total_cmp(&a.0)));
        oracle
    }

    pub fn has_routes(&self) -> bool {
        !self.groups.is_empty()
    }

    fn value(&self, rows: &[Values]) -> f64 {
        let paths = &self.case.query.paths;
        let [start, arrival] = [rows[0].2, rows[rows.len() - 1].4].map(|time| self.number(time));
        let weights: Vec<_> = match paths.aggregate {
            Aggregate::Duration => vec![arrival - start],
            Aggregate::Arrival => vec![arrival],
            _ => rows.iter().map(|row| f64::from_bits(row.1)).collect(),
        };
        value_of(paths, &weights)
    }

    fn number(&self, time: Time) -> f64 {
        let is_float = self.case.query.timing.is_some_and(|timing| timing.clock == Clock::Float);
        if is_float { Clock::decode(time) } else { time as f64 }
    }

    fn is_short_of_threshold(&self, value: f64) -> bool {
        let paths = &self.case.query.paths;
        let (sign, weight) = (paths.sense().sign(), weight_of(paths, value));
        self.case.query.threshold.is_some_and(|least| sign * weight < sign * least)
    }

    fn group_of(&self, nodes: &[Key]) -> [u64; 2] {
        match self.case.query.per {
            None => [0; 2],
            Some(Per::Start) => [nodes[0], 0],
            Some(Per::End) => [0, nodes[nodes.len() - 1]],
            Some(Per::Pair) => [nodes[0], nodes[nodes.len() - 1]],
            Some(Per::Length) => [nodes.len() as u64, 0],
        }
    }

    /// Where routes are distinct by an end, each pair of ends makes a traversal a route of its own.
    fn traversal_of(&self, nodes: &[Key]) -> Option<[Key; 2]> {
        let on = self.case.query.distinct_on.filter(|&on| on != Distinct::Nodes);
        on.map(|_| [nodes[0], nodes[nodes.len() - 1]])
    }

    fn are_alike(&self, a: &[Key], b: &[Key]) -> bool {
        let query = &self.case.query;
        let hops =
            |nodes: &[Key]| nodes.windows(2).map(|ends| self.pair(ends)).collect::<BTreeSet<_>>();
        query.distinct_on.is_some_and(|on| match on {
            Distinct::Nodes => hops(a) == hops(b),
            Distinct::Start => a[0] == b[0],
            Distinct::End => a.last() == b.last(),
            Distinct::Pair => a[0] == b[0] && a.last() == b.last(),
        })
    }

    fn pair(&self, ends: &[Key]) -> [Key; 2] {
        let is_kept = self.case.query.paths.directed || ends[0] < ends[1];
        if is_kept { [ends[0], ends[1]] } else { [ends[1], ends[0]] }
    }

    fn overlaps_little(&self, above: &Found, nodes: &[Key]) -> bool {
        let scale = if above.weight.abs() > 1e200 { 64.0 } else { 1.0 };
        let weights = || above.rows.iter().map(|row| f64::from_bits(row.1) / scale);
        let is_shared =
            |ends: &[Key]| nodes.windows(2).any(|own| self.pair(own) == self.pair(ends));
        let shared: f64 = above
            .nodes
            .windows(2)
            .zip(weights())
            .filter(|edge| is_shared(edge.0))
            .map(|edge| edge.1)
            .sum();
        self.case
            .query
            .options
            .max_overlap
            .is_none_or(|share| shared <= share * weights().sum::<f64>() * (1.0 + 5e-13))
    }

    fn list(&self, way: &mut Way, all: &mut Ways) {
        let (query, edges, last) = (&self.case.query, way.1.len(), way.0[way.1.len()]);
        let is_closed = edges > 0 && last == way.0[0];
        if edges >= query.min_length
            && is_closed == query.cycle
            && self.case.ends.as_ref().is_none_or(|ends| ends.contains(&last))
            && (self.rule)(&way.0, &way.1)
        {
            let shown = all
                .entry((self.group_of(&way.0), self.traversal_of(&way.0), sorted(&way.1)))
                .or_insert(way.clone());
            if sort_key(way) < sort_key(shown) {
                *shown = way.clone();
            }
        }
        if edges == query.paths.length || is_closed {
            return;
        }
        for row in &self.rows {
            let next = match row.0 {
                [source, target] if source == last => target,
                [source, target] if target == last && !query.paths.directed => source,
                _ => continue,
            };
            if !way.0[usize::from(query.cycle)..].contains(&next)
                && !way.1.iter().any(|own| are_one(own, row))
            {
                way.0.push(next);
                way.1.push(*row);
                if self.last_row_fits(&way.1) {
                    self.list(way, all);
                }
                way.0.pop();
                way.1.pop();
            }
        }
    }

    fn last_row_fits(&self, rows: &[Values]) -> bool {
        let (query, last) = (&self.case.query, rows[rows.len() - 1]);
        let is_in_time = query.timing.is_none_or(|timing| {
            let number = |time| self.number(time);
            let gap =
                rows.len().checked_sub(2).map(|before| number(last.2) - number(rows[before].4));
            timing.max_span.is_none_or(|most| number(last.4) - number(rows[0].2) <= number(most))
                && gap.is_none_or(|gap| {
                    timing.min_gap.map_or(gap > 0.0, |least| gap >= number(least))
                        && timing.max_gap.is_none_or(|most| gap <= number(most))
                })
        });
        is_in_time && query.options.budget.is_none_or(|budget| spent(rows) <= budget + 1e-9)
    }

    fn may_follow(&self, above: &[Found], (nodes, rows): &Way) -> bool {
        let (case, query) = (self.case, &self.case.query);
        let is_fixed = |set: &Option<Vec<Key>>, per| {
            [Some(per), Some(Per::Pair)].contains(&query.per)
                || set.as_ref().is_some_and(|set| set.len() == 1)
        };
        let ends = [
            (is_fixed(&case.starts, Per::Start), nodes[0]),
            (is_fixed(&case.ends, Per::End), nodes[rows.len()]),
        ];
        let counted: BTreeSet<_> =
            nodes.iter().filter(|&&node| !ends.contains(&(true, node))).collect();
        above.iter().all(|other| {
            let shared = counted.iter().filter(|node| other.nodes.contains(node)).count();
            query.options.max_shared.is_none_or(|most| shared <= most)
                && (sorted(&other.rows) != sorted(rows)
                    || self.traversal_of(&other.nodes) != self.traversal_of(nodes))
                && !self.are_alike(&other.nodes, nodes)
                && self.overlaps_little(other, nodes)
        })
    }

    /// The value that the row after `above` should have, if there should be one.
    fn next_value(&self, group: [u64; 2], above: &[Found]) -> Option<f64> {
        let routes =
            self.groups.get(&group).filter(|_| above.len() < self.case.query.paths.count)?;
        let query = &self.case.query;
        match query.options.max_shared.is_some()
            || query.options.max_overlap.is_some()
            || query.distinct_on.is_some()
        {
            false => routes.get(above.len()).map(|route| route.0),
            true => {
                routes.iter().find(|route| self.may_follow(above, &route.1)).map(|route| route.0)
            }
        }
    }

    /// The group's first rows, chosen without a look at the engine's, until a tie leaves a choice.
    fn forced_rows(&self, group: [u64; 2]) -> Vec<Found> {
        let (paths, mut rows) = (&self.case.query.paths, Vec::new());
        while rows.len() < paths.count.min(10) {
            let mut open =
                self.groups[&group].iter().filter(|route| self.may_follow(&rows, &route.1));
            let Some((value, way)) = open.next() else { break };
            if !value.is_normal()
                || open.next().is_some_and(|next| are_equal(paths, *value, next.0))
            {
                break;
            }
            let (nodes, taken) = way.clone();
            rows.push(Found {
                rank: rows.len() + 1,
                weight: *value,
                nodes,
                rows: taken,
                exact: true,
            });
        }
        rows
    }

    /// Panics unless the rows are real, different, in order, and right where they say so.
    pub fn check_honest(&self, found: &[Found], context: &str) {
        let paths = &self.case.query.paths;
        let groups: Vec<_> = found.chunk_by(|_, next| next.rank > 1).collect();
        assert!(
            groups.is_sorted_by(|a, b| self.group_of(&a[0].nodes) < self.group_of(&b[0].nodes)),
            "{context}"
        );
        // An infinite weight is an error to the user, so the order does not matter then.
        for rows in groups.into_iter().filter(|rows| rows.iter().all(|row| row.weight.is_finite()))
        {
            let group = self.group_of(&rows[0].nodes);
            for (above, row) in rows.iter().enumerate() {
                let context = format!("{context}: {row:?} for {:?}", self.case.query);
                let (way, value) = ((row.nodes.clone(), row.rows.clone()), self.value(&row.rows));
                let is_it = |other: &Way| {
                    sorted(&other.1) == sorted(&way.1) && sort_key(other) == sort_key(&way)
                };
                let mut routes = self.groups[&group].iter();
                assert!(routes.any(|route| route.1.0 == way.0 && is_it(&route.1)), "{context}");
                assert!(
                    self.may_follow(&rows[..above], &way) && row.rank == above + 1,
                    "{context}"
                );
                assert_is_weight_of(paths, row.weight, value, &context);
                let best = self.next_value(group, &rows[..above]).expect(&context);
                assert!(
                    !row.exact || are_equal(paths, value, best),
                    "{context}: {value} for {best}"
                );
                if let Some(a) = above.checked_sub(1).map(|above| &rows[above]) {
                    let is_below = if paths.lightest {
                        a.weight <= row.weight
                    } else {
                        a.weight >= row.weight
                    };
                    let is_tied = a.weight == row.weight
                        && a.weight.is_normal()
                        && self.case.query.options.max_overlap.is_none();
                    assert!(is_below, "{context}");
                    assert!(
                        !is_tied || sort_key(&(a.nodes.clone(), a.rows.clone())) <= sort_key(&way),
                        "{context}"
                    );
                }
            }
        }
    }

    /// Panics if a route that could be one more row beats `bound`.
    pub fn check_bound(&self, found: &[Found], bound: f64, context: &str) {
        let paths = &self.case.query.paths;
        for (group, routes) in &self.groups {
            let rows: Vec<_> =
                found.iter().filter(|row| self.group_of(&row.nodes) == *group).cloned().collect();
            if let Some(best) = routes.iter().find(|route| self.may_follow(&rows, &route.1)) {
                let lead = paths.sense().sign() * (weight_of(paths, best.0) - bound);
                assert!(
                    lead <= 1e-9 * bound.abs() + 1e-300 || lead.is_nan(),
                    "{context}: {best:?} beats {bound}"
                );
            }
        }
    }

    pub fn check(&self, found: &[Found], context: &str) {
        self.check_honest(found, context);
        assert!(found.iter().all(|row| row.exact), "{context}");
        for &group in self.groups.keys() {
            let rows: Vec<_> =
                found.iter().filter(|row| self.group_of(&row.nodes) == group).cloned().collect();
            let forced = self.forced_rows(group);
            let is_same = |(own, row): (&Found, &Found)| sorted(&own.rows) == sorted(&row.rows);
            let has_overflowed = rows.iter().any(|row| row.weight.is_infinite());
            assert!(
                has_overflowed || forced.iter().zip(&rows).all(is_same),
                "{context}: {forced:?}"
            );
            assert_eq!(
                self.next_value(group, &rows),
                None,
                "{context}: group {group:?} of {:?}",
                self.case.query
            );
        }
    }
}

fn spent(rows: &[Values]) -> f64 {
    rows.iter().map(|row| f64::from_bits(row.5)).sum()
}

/// Whether two rows are one of the table's, or its two ways.
fn are_one(a: &Values, b: &Values) -> bool {
    let [one, other] = [a.7, b.7].map(f64::from_bits);
    let are_opposite = one.is_sign_negative() != other.is_sign_negative()
        && [one.abs(), other.abs()].map(f64::to_bits) == [b.1, a.1]
        && a.0 == [b.0[1], b.0[0]];
    a == b || (are_opposite && (a.2, a.3, a.4, a.5, a.6) == (b.2, b.3, b.4, b.5, b.6))
}

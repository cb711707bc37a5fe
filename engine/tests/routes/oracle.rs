//! Brute force, written without the engine's searches, scores or rules.

use crate::case::{Case, Found, Values};
use crate::support::{are_equal, assert_is_weight_of, value_of};
use hpp_engine::{Clock, Key, Per, Time};
use std::collections::{BTreeMap, BTreeSet};

/// A route's nodes and rows.
type Way = (Vec<Key>, Vec<Values>);

pub struct Oracle<'a> {
    case: &'a Case,
    rows: BTreeSet<Values>,
    /// By group: each set of rows as it is to be shown, with its value, best first.
    groups: BTreeMap<u64, Vec<(f64, Way)>>,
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
        let rows =
            case.rows.iter().filter(|row| row.ends[0] != row.ends[1]).map(|row| case.values(row));
        let mut oracle = Self { case, rows: rows.collect(), groups: BTreeMap::new() };
        let mut all = BTreeMap::new();
        for first in oracle.rows.iter().flat_map(|row| row.0).collect::<BTreeSet<_>>() {
            if case.starts.as_ref().is_none_or(|starts| starts.contains(&first)) {
                oracle.list(&mut (vec![first], vec![]), &mut all);
            }
        }
        for ((group, _), way) in all {
            let value = oracle.value(&way.1);
            oracle.groups.entry(group).or_default().push((value, way));
        }
        oracle.groups.values_mut().for_each(|routes| routes.sort_by(|a, b| b.0.total_cmp(&a.0)));
        oracle
    }

    pub fn has_routes(&self) -> bool {
        !self.groups.is_empty()
    }

    fn value(&self, rows: &[Values]) -> f64 {
        let weights: Vec<_> = rows.iter().map(|row| f64::from_bits(row.1)).collect();
        value_of(&self.case.query.paths, &weights)
    }

    fn group_of(&self, nodes: &[Key]) -> u64 {
        match self.case.query.per {
            None => 0,
            Some(Per::Start) => nodes[0],
            Some(Per::End) => nodes[nodes.len() - 1],
            Some(Per::Length) => nodes.len() as u64,
        }
    }

    fn list(&self, way: &mut Way, all: &mut BTreeMap<(u64, Vec<Values>), Way>) {
        let (query, edges, last) = (&self.case.query, way.1.len(), way.0[way.1.len()]);
        let is_closed = edges > 0 && last == way.0[0];
        if edges >= query.min_length
            && is_closed == query.cycle
            && self.case.ends.as_ref().is_none_or(|ends| ends.contains(&last))
        {
            let shown = all.entry((self.group_of(&way.0), sorted(&way.1))).or_insert(way.clone());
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
            if !way.0[usize::from(query.cycle)..].contains(&next) && !way.1.contains(row) {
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
            let number = |time: Time| {
                if timing.clock == Clock::Float { Clock::decode(time) } else { time as f64 }
            };
            let gap =
                rows.len().checked_sub(2).map(|before| number(last.2) - number(rows[before].4));
            timing.max_span.is_none_or(|most| number(last.4) - number(rows[0].2) <= number(most))
                && gap.is_none_or(|gap| {
                    timing.min_gap.map_or(gap > 0.0, |least| gap >= number(least))
                        && timing.max_gap.is_none_or(|most| gap <= number(most))
                })
        });
        is_in_time && query.budget.is_none_or(|budget| spent(rows) <= budget + 1e-9)
    }

    fn may_follow(&self, above: &[Found], (nodes, rows): &Way) -> bool {
        let (case, query) = (self.case, &self.case.query);
        let is_fixed = |set: &Option<Vec<Key>>, per| {
            query.per == Some(per) || set.as_ref().is_some_and(|set| set.len() == 1)
        };
        let ends = [
            (is_fixed(&case.starts, Per::Start), nodes[0]),
            (is_fixed(&case.ends, Per::End), nodes[rows.len()]),
        ];
        let counted: BTreeSet<_> =
            nodes.iter().filter(|&&node| !ends.contains(&(true, node))).collect();
        above.iter().all(|other| {
            let shared = counted.iter().filter(|node| other.nodes.contains(node)).count();
            query.max_shared.is_none_or(|most| shared <= most)
                && sorted(&other.rows) != sorted(rows)
        })
    }

    /// The value that the row after `above` should have, if there should be one.
    fn next_value(&self, group: u64, above: &[Found]) -> Option<f64> {
        let routes =
            self.groups.get(&group).filter(|_| above.len() < self.case.query.paths.count)?;
        match self.case.query.max_shared {
            None => routes.get(above.len()).map(|route| route.0),
            Some(_) => {
                routes.iter().find(|route| self.may_follow(above, &route.1)).map(|route| route.0)
            }
        }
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
                assert!((row.spent - spent(&row.rows)).abs() < 1e-9, "{context}");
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
                    let is_tied = a.weight == row.weight && a.weight.is_normal();
                    assert!(is_below, "{context}");
                    assert!(
                        !is_tied || sort_key(&(a.nodes.clone(), a.rows.clone())) <= sort_key(&way),
                        "{context}"
                    );
                }
            }
        }
    }

    pub fn check(&self, found: &[Found], context: &str) {
        self.check_honest(found, context);
        assert!(found.iter().all(|row| row.exact), "{context}");
        for &group in self.groups.keys() {
            let rows: Vec<_> =
                found.iter().filter(|row| self.group_of(&row.nodes) == group).cloned().collect();
            assert_eq!(
                self.next_value(group, &rows),
                None,
                "{context}: group {group} of {:?}",
                self.case.query
            );
        }
    }
}

fn spent(rows: &[Values]) -> f64 {
    rows.iter().map(|row| f64::from_bits(row.5)).sum()
}

//! Brute force, written without the engine's searches or scores.

use crate::case::{Case, Found};
use crate::support::{are_equal, assert_is_weight_of, value_of};
use hpp_engine::{Aggregate, Key};
use std::collections::{BTreeMap, HashSet};

type Neighbours = BTreeMap<Key, BTreeMap<Key, f64>>;

pub struct Oracle<'a> {
    case: &'a Case,
    neighbours: Neighbours,
    /// The right answer's values, best first.
    values: Vec<f64>,
    /// Every path with its value, best first.
    all: Vec<(f64, Vec<Key>)>,
}

impl<'a> Oracle<'a> {
    pub fn new(case: &'a Case) -> Self {
        let query = &case.query;
        let mut neighbours = Neighbours::new();
        for &(source, target, weight) in case.rows.iter().filter(|row| row.0 != row.1) {
            for (from, to) in [(source, target), (target, source)]
                .into_iter()
                .take(2 - usize::from(query.directed))
            {
                let best = neighbours.entry(from).or_default().entry(to).or_insert(weight);
                *best = if query.lightest { best.min(weight) } else { best.max(weight) };
            }
        }
        let mut oracle = Self { case, neighbours, values: Vec::new(), all: Vec::new() };
        let mut all = Vec::new();
        for &first in
            oracle.neighbours.keys().filter(|&&node| query.start.is_none_or(|start| start == node))
        {
            oracle.list(&mut vec![first], &mut all);
        }
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        oracle.all.clone_from(&all);
        while query.disjoint && oracle.values.len() < query.count && !all.is_empty() {
            let ties = all.iter().take_while(|path| are_equal(query, path.0, all[0].0));
            let (value, taken) = ties.min_by_key(|path| &path.1).unwrap().clone();
            all.retain(|path| !path.1.iter().any(|node| taken.contains(node)));
            oracle.values.push(value);
        }
        if !query.disjoint {
            oracle.values = all.iter().take(query.count).map(|path| path.0).collect();
        }
        oracle
    }

    fn list(&self, path: &mut Vec<Key>, all: &mut Vec<(f64, Vec<Key>)>) {
        let last = path[path.len() - 1];
        if path.len() > self.case.query.length {
            if self.has_right_ends(path) {
                all.push((value_of(&self.case.query, &self.weights(path)), path.clone()));
            }
            return;
        }
        for &next in self.neighbours.get(&last).into_iter().flat_map(BTreeMap::keys) {
            if !path.contains(&next) {
                path.push(next);
                self.list(path, all);
                path.pop();
            }
        }
    }

    fn has_right_ends(&self, path: &[Key]) -> bool {
        let (query, first, last) = (&self.case.query, path[0], path[path.len() - 1]);
        query.start.is_none_or(|start| start == first)
            && query.end.is_none_or(|end| end == last)
            && (first < last || !query.is_symmetric())
    }

    fn weights(&self, path: &[Key]) -> Vec<f64> {
        path.windows(2).map(|pair| self.neighbours[&pair[0]][&pair[1]]).collect()
    }

    /// Panics unless the rows are real, different, in order, and right where they say so.
    pub fn check_honest(&self, rows: &[Found], context: &str) {
        let query = &self.case.query;
        if let Some(row) =
            rows.iter().find(|row| row.weight.is_infinite() && query.aggregate == Aggregate::Sum)
        {
            // Such an answer is an error to the user, so its order does not matter.
            return assert!(
                (value_of(&self.case.query, &row.edge_weights) * 64.0).is_infinite(),
                "{context}"
            );
        }
        let mut seen = HashSet::new();
        for (rank, row) in rows.iter().enumerate() {
            let context = format!("{context}, rank {rank}: {row:?} for {query:?}");
            assert_eq!(
                row.nodes.iter().collect::<HashSet<_>>().len(),
                query.length + 1,
                "{context}"
            );
            assert!(self.has_right_ends(&row.nodes), "{context}");
            assert_eq!(row.edge_weights, self.weights(&row.nodes), "{context}");
            let parts =
                if query.disjoint { row.nodes.chunks(1).collect() } else { vec![&row.nodes[..]] };
            assert!(parts.into_iter().all(|part| seen.insert(part)), "{context}");
            let value = value_of(&self.case.query, &row.edge_weights);
            assert!(
                !row.exact || are_equal(query, value, self.values[rank]),
                "{context}: {value} for {}",
                self.values[rank]
            );
            assert_is_weight_of(query, row.weight, value, &context);
        }
        for pair in rows.windows(2) {
            let (a, b) = (&pair[0], &pair[1]);
            assert!(
                if query.lightest { a.weight <= b.weight } else { a.weight >= b.weight },
                "{context}"
            );
            assert!(
                a.weight != b.weight || !a.weight.is_normal() || a.nodes < b.nodes,
                "{context}"
            );
        }
    }

    /// Like `check`, for disjoint rows that may have taken any of the tied paths.
    pub fn check_any_ties(mut self, rows: &[Found], context: &str) {
        let best_below = |above: &[Found]| {
            let is_free = |node: &Key| above.iter().all(|row| !row.nodes.contains(node));
            self.all.iter().find(|path| path.1.iter().all(is_free)).map(|path| path.0)
        };
        let ranks = 0..self.case.query.count.min(rows.len() + 1);
        self.values = ranks.map_while(|above| best_below(&rows[..above])).collect();
        self.check(rows, context);
    }

    pub fn check(&self, rows: &[Found], context: &str) {
        assert_eq!(rows.len(), self.values.len(), "{context}: {:?}", self.case.query);
        assert!(rows.iter().all(|row| row.exact), "{context}");
        self.check_honest(rows, context);
    }
}

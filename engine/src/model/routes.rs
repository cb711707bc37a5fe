//! Routes of any lengths, side by side in flat arrays, in the form in which users see them.

use super::rows::Key;
use crate::runtime::{Buf, Control, Result};
use std::hint::black_box;

#[derive(Debug, Clone, Copy)]
pub struct Found<'a> {
    pub score: f64,
    /// A cycle's first node is also its last.
    pub nodes: &'a [Key],
    pub edge_weights: &'a [f64],
    /// The table's rows, by their numbers. Empty for a table of pairs.
    pub rows: &'a [u32],
}

pub struct Routes {
    scores: Buf<f64>,
    /// How many edges each route and all before it have.
    ends: Buf<usize>,
    nodes: Buf<Key>,
    edge_weights: Buf<f64>,
    rows: Buf<u32>,
}

impl Routes {
    pub fn new(control: &Control) -> Self {
        let (scores, nodes, edge_weights) = (control.buf(), control.buf(), control.buf());
        Self { scores, ends: control.buf(), nodes, edge_weights, rows: control.buf() }
    }

    /// Paths of `length` edges each.
    pub fn of_paths(
        control: &Control,
        length: usize,
        (scores, nodes, edge_weights): (Buf<f64>, Buf<Key>, Buf<f64>),
    ) -> Result<Self> {
        let ends = control.tabulate(scores.len(), |path| (path + 1) * length)?;
        Ok(Self { scores, ends, nodes, edge_weights, rows: control.buf() })
    }

    pub fn len(&self) -> usize {
        self.scores.len()
    }

    /// Of all the routes together.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn get(&self, route: usize) -> Found<'_> {
        let (first, end) =
            (route.checked_sub(1).map_or(0, |before| self.ends[before]), self.ends[route]);
        Found {
            score: self.scores[route],
            nodes: &self.nodes[first + route..=end + route],
            edge_weights: &self.edge_weights[first..end],
            rows: self.rows.get(first..end).unwrap_or_default(),
        }
    }

    /// Brings some routes into the processor's cache.
    pub fn fetch(&self, some: impl Iterator<Item = usize> + Clone) {
        black_box(some.clone().map(|route| self.ends[route]).max());
        let ends = |Found { nodes, edge_weights, rows, .. }: Found| {
            let weights = edge_weights[0] + edge_weights[edge_weights.len() - 1];
            nodes[0]
                ^ nodes[nodes.len() - 1]
                ^ weights.to_bits()
                ^ rows.first().map_or(0, |&row| row.into())
        };
        black_box(some.map(|route| ends(self.get(route))).max());
    }

    pub fn iter(&self) -> impl Iterator<Item = Found<'_>> + Clone {
        (0..self.len()).map(|route| self.get(route))
    }

    pub fn push(&mut self, route: Found) -> Result<()> {
        self.nodes.extend_from_slice(route.nodes)?;
        self.edge_weights.extend_from_slice(route.edge_weights)?;
        self.rows.extend_from_slice(route.rows)?;
        self.ends.push(self.edge_weights.len())?;
        self.scores.push(route.score)
    }

    pub fn append(&mut self, control: &Control, other: Self) -> Result<()> {
        if self.len() == 0 {
            *self = other;
            return Ok(());
        }
        other.iter().try_for_each(|route| control.tick(route.nodes.len()).and(self.push(route)))
    }

    /// Every route's nodes, and every route's rows.
    pub fn parts_mut(&mut self) -> (&mut [Key], &mut [u32]) {
        (&mut self.nodes, &mut self.rows)
    }
}

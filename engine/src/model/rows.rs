//! A table's rows as the engine takes them.

use std::cmp::Ordering;

/// A node's name inside the engine. It must not depend on the order of the table's rows.
pub type Key = u64;

/// The order of ids, which only the caller knows.
pub type KeyOrder<'a> = &'a dyn Fn(Key, Key) -> Ordering;

/// How a table's rows are to be understood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sense {
    pub directed: bool,
    pub lightest: bool,
}

impl Sense {
    /// A weight times this is its signed weight, and the other way round.
    #[inline]
    pub fn sign(self) -> f64 {
        if self.lightest { -1.0 } else { 1.0 }
    }

    /// The row for an edge with a finite weight, or `None` for a self-loop.
    #[inline]
    pub fn row(self, source: Key, target: Key, weight: f64) -> Option<Row> {
        let ends = match self.directed {
            true => [source, target],
            false => [source.min(target), source.max(target)],
        };
        (source != target).then_some(Row { ends, signed_weight: weight * self.sign() + 0.0 })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub ends: [Key; 2],
    /// The weight, negated under `lightest`: more is always better.
    pub signed_weight: f64,
}

impl Row {
    /// Best first, and ties by their keys, so that the order of the table plays no part.
    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        other.signed_weight.total_cmp(&self.signed_weight).then_with(|| self.ends.cmp(&other.ends))
    }
}

/// One end of an edge or of a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Source = 0,
    Target = 1,
}

impl Side {
    #[inline]
    pub fn opposite(self) -> Self {
        if self == Self::Source { Self::Target } else { Self::Source }
    }
}

//! To rule out turning back, a node keeps its two best walks that differ in their first step.

use crate::model::graph::{NONE, Node};
use std::hint::select_unpredictable;

/// Not `NONE`, which stands for having come from nowhere.
const NOWHERE: Node = NONE - 1;
const NO_WALK: f64 = f64::NEG_INFINITY;

/// The two best walks from a node, and the nodes that they visit first.
#[derive(Clone, Copy)]
pub struct TwoBest {
    values: [f64; 2],
    via: [Node; 2],
}

impl TwoBest {
    pub const EMPTY: Self = Self { values: [NO_WALK; 2], via: [NOWHERE; 2] };

    /// The walk of no edges.
    pub fn ending(value: f64) -> Self {
        Self { values: [value; 2], ..Self::EMPTY }
    }

    /// The best walk that does not start by going to `previous`.
    #[inline]
    pub fn avoiding(&self, previous: Node) -> f64 {
        self.values[usize::from(self.via[0] == previous)]
    }

    /// Where that walk goes first.
    pub fn next_after(&self, previous: Node) -> Node {
        self.via[usize::from(self.via[0] == previous)]
    }

    /// Reads both its ends, which may lie in different lines of the cache.
    #[inline]
    pub fn touch(&self) -> u64 {
        self.values[0].to_bits() ^ u64::from(self.via[0])
    }

    /// The best two walks, one of each, that leave the node by different ways.
    pub fn best_with(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> f64 {
        let [best, second] = self.values;
        larger(join(best, other.avoiding(self.via[0])), join(second, other.values[0]))
    }

    /// Adds a walk whose first step may be that of one added before, and loses track of where the
    /// second best goes. Which walk is the better is as good as random, so it does not branch.
    #[inline]
    pub fn merge(&mut self, value: f64, via: Node) {
        let [best, second] = self.values;
        let lesser = if value < best { value } else { best };
        let rival = if via == self.via[0] { NO_WALK } else { lesser };
        self.values = [larger(value, best), larger(rival, second)];
        self.via[0] = select_unpredictable(value > best, via, self.via[0]);
    }

    /// Adds a walk whose first step differs from those of all added before.
    #[inline]
    pub fn add(&mut self, value: f64, via: Node) {
        if value > self.values[1] {
            if value > self.values[0] {
                *self = Self { values: [value, self.values[0]], via: [via, self.via[0]] };
            } else {
                (self.values[1], self.via[1]) = (value, via);
            }
        }
    }

    /// Widens these bounds to cover the walks of `other`, each lowered by `shift`.
    pub fn cover(&mut self, other: &Self, shift: f64) {
        let other = Self { values: other.values.map(|value| value - shift), ..*other };
        let best = if other.values[0] > self.values[0] { other } else { *self };
        let second = self.avoiding(best.via[0]).max(other.avoiding(best.via[0]));
        *self = Self { values: [best.values[0], second], ..best };
    }
}

/// Unlike `f64::max`, which minds NaN, this is one instruction.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

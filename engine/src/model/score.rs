//! Turns weights into scores, so that every search maximises a sum or a minimum.
//!
//! A search compares its bounds with a *cutoff*: whatever is bounded by the cutoff cannot improve
//! the answer. The cutoff is a little above the last path's score, so that ties are not explored,
//! unless rounding could then hide a better path.

use crate::model::query::{Aggregate, Query};
use crate::model::weight::{OVERFLOW_GUARD, SAFE_MAGNITUDE, exact_sum};
use std::ops::RangeInclusive;

/// Scores this close, relatively, count as equal. It is above the rounding of a thousand additions.
const TOLERANCE: f64 = 3e-13;
/// No positive `f64` has a logarithm of greater magnitude.
const LARGEST_LOG: f64 = 745.0;
/// Stands for the logarithm of zero: no path's other factors can make up half of it.
const ZERO_LOG: f64 = -1e7;

/// Keeps a margin around zero from vanishing when it is multiplied or divided.
pub const UNDERFLOW_MARGIN: f64 = 1e-280;

/// What a path must do to enter the answer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bar {
    Anything,
    Reach(f64),
    Beat(f64),
}

#[derive(Debug, Clone, Copy)]
pub struct Scoring {
    aggregate: Aggregate,
    length: f64,
    /// -1 under `lightest`. An edge's *signed weight* is its weight times this.
    sign: f64,
    scale: f64,
    /// The best score of any edge.
    top: f64,
    /// The largest magnitudes of a positive and of a negative score.
    gain: f64,
    loss: f64,
}

impl Scoring {
    /// For a table whose signed weights lie between `worst` and `best`.
    pub fn new(query: &Query, worst: f64, best: f64) -> Self {
        let huge = matches!(query.aggregate, Aggregate::Sum | Aggregate::Mean)
            && best.max(-worst) > SAFE_MAGNITUDE;
        let mut scoring = Self {
            aggregate: query.aggregate,
            length: query.length as f64,
            sign: query.sense().sign(),
            scale: if huge { OVERFLOW_GUARD.recip() } else { 1.0 },
            top: 0.0,
            gain: 0.0,
            loss: 0.0,
        };
        let most = if query.aggregate == Aggregate::Product { LARGEST_LOG } else { f64::MAX };
        scoring.top = scoring.score(best);
        scoring.gain = scoring.top.clamp(0.0, most);
        scoring.loss = (-scoring.score(worst)).clamp(0.0, most);
        scoring
    }

    /// For a ranking by times, whose scores count the last of so many decimal places.
    pub fn with_places(self, places: u32) -> Self {
        let is_of_times = self.aggregate.is_of_times();
        Self { scale: if is_of_times { 10f64.powi(places as i32) } else { self.scale }, ..self }
    }

    /// The same for the sums of routes that are ranked by their mean.
    pub fn of_sums(self) -> Self {
        Self { aggregate: Aggregate::Sum, ..self }
    }

    /// A score that every route has whose weight is `threshold` or better. Infinite if none can.
    pub fn score_of_threshold(&self, threshold: f64) -> f64 {
        match self.aggregate {
            Aggregate::Product if threshold < 0.0 || (threshold == 0.0 && self.sign > 0.0) => {
                -self.sign * f64::INFINITY
            }
            // A product that is too small for an `f64` shows as zero.
            Aggregate::Product => {
                let score = self.sign
                    * threshold.max(if self.sign < 0.0 { f64::MIN_POSITIVE } else { 0.0 }).ln();
                let margin = if threshold < f64::MIN_POSITIVE {
                    1.0
                } else {
                    1e-11 + self.cancellation(score)
                };
                if score.is_finite() { score - margin } else { score }
            }
            _ => threshold * self.sign * self.scale,
        }
    }

    /// The same for paths of another length.
    pub fn with_length(self, length: usize) -> Self {
        Self { length: length as f64, ..self }
    }

    /// The same for a table that also has an edge of [`Self::neutral_signed_weight`].
    pub fn with_neutral_edges(self) -> Self {
        Self { top: self.top.max(self.score(self.neutral_signed_weight())), ..self }
    }

    /// The signed weight of an edge that changes no path's score.
    pub fn neutral_signed_weight(&self) -> f64 {
        match self.aggregate {
            Aggregate::Product => self.sign,
            Aggregate::Bottleneck => self.top,
            _ => 0.0,
        }
    }

    /// The lengths, from the one that is likely to have the best paths.
    pub fn in_hopeful_order(&self, lengths: RangeInclusive<usize>) -> Vec<usize> {
        if self.has_gains() { lengths.rev().collect() } else { lengths.collect() }
    }

    pub fn is_additive(&self) -> bool {
        self.aggregate != Aggregate::Bottleneck
    }

    /// Whether an edge's score is its signed weight.
    pub fn keeps_signed_weights(&self) -> bool {
        self.aggregate != Aggregate::Product && self.scale == 1.0
    }

    /// Whether a route can get better by going on.
    pub fn has_gains(&self) -> bool {
        self.is_additive() && self.top > 0.0
    }

    pub fn top(&self) -> f64 {
        self.top
    }

    #[inline]
    pub fn score(&self, signed_weight: f64) -> f64 {
        match self.aggregate {
            Aggregate::Product => self.sign * signed_weight.abs().ln().max(ZERO_LOG),
            Aggregate::Duration | Aggregate::Arrival => 0.0,
            _ => signed_weight * self.scale,
        }
    }

    /// A signed weight that every edge with at least this score has.
    pub fn least_signed_weight(&self, score: f64) -> f64 {
        let signed_weight = match self.aggregate {
            Aggregate::Product => self.sign * (self.sign * score).exp(),
            _ => score / self.scale,
        };
        let signed_weight = signed_weight.clamp(f64::MIN, f64::MAX);
        (signed_weight - signed_weight.abs() * 1e-9 - 1e-290).max(f64::MIN)
    }

    pub fn weight_of_signed_weight(&self, signed_weight: f64) -> f64 {
        // Adding zero turns a negative zero into a plain one.
        signed_weight * self.sign + 0.0
    }

    /// The weight that a path's score, or a bound on it, stands for.
    pub fn weight_of_score(&self, score: f64) -> f64 {
        match self.aggregate {
            Aggregate::Product => (self.sign * score).exp(),
            _ => self.weight_of_signed_weight(score / self.scale),
        }
    }

    /// The score of a path of no edges.
    pub fn empty(&self) -> f64 {
        if self.is_additive() { 0.0 } else { f64::INFINITY }
    }

    #[inline]
    pub fn join(&self, a: f64, b: f64) -> f64 {
        if self.is_additive() { a + b } else { a.min(b) }
    }

    /// `score` joined with `edges` more edges of score `each`.
    #[inline]
    pub fn join_many(&self, score: f64, edges: usize, each: f64) -> f64 {
        match edges {
            0 => score,
            _ if self.is_additive() => score + edges as f64 * each,
            _ => score.min(each),
        }
    }

    /// A bound on all routes from `min_length` edges up to the full length.
    pub fn ceiling(&self, min_length: usize) -> f64 {
        let best_case = |edges| self.join_many(self.empty(), edges, self.top);
        match self.aggregate {
            Aggregate::Mean => self.top,
            Aggregate::Duration if self.sign < 0.0 => 0.0,
            Aggregate::Duration | Aggregate::Arrival => f64::INFINITY,
            _ => best_case(min_length).max(best_case(self.length as usize)),
        }
    }

    /// The score of a whole path, free of the rounding that a search's running sums have.
    pub fn path_score(&self, scores: impl Iterator<Item = f64> + Clone) -> f64 {
        if !self.is_additive() {
            return scores.fold(f64::INFINITY, f64::min);
        }
        let sum = exact_sum(scores);
        if self.has_zero_factor(sum) { self.sign * ZERO_LOG } else { sum }
    }

    fn has_zero_factor(&self, score: f64) -> bool {
        self.aggregate == Aggregate::Product && score.abs() > -ZERO_LOG / 2.0
    }

    /// How far positive and negative scores that cancel can throw off a running sum near `score`.
    pub fn cancellation(&self, score: f64) -> f64 {
        if !self.is_additive() {
            return 0.0;
        }
        let cancelled = (self.length * self.loss).min(self.length * self.gain - score.max(0.0));
        self.length * f64::EPSILON * cancelled.max(0.0)
    }

    fn tolerance(&self, score: f64) -> f64 {
        match self.aggregate {
            Aggregate::Product => TOLERANCE + 2.0 * f64::EPSILON * score.abs(),
            Aggregate::Sum | Aggregate::Mean => TOLERANCE * score.abs(),
            _ => 0.0,
        }
    }

    pub fn cutoff(&self, bar: Bar) -> f64 {
        let between_zero_and_rest = self.sign * ZERO_LOG / 2.0;
        match bar {
            Bar::Anything => f64::NEG_INFINITY,
            Bar::Beat(score) if self.has_zero_factor(score) => {
                if score < 0.0 {
                    between_zero_and_rest
                } else {
                    f64::INFINITY
                }
            }
            Bar::Reach(score) if self.has_zero_factor(score) => {
                if score < 0.0 {
                    f64::NEG_INFINITY
                } else {
                    between_zero_and_rest
                }
            }
            Bar::Beat(score) => score + self.tolerance(score) - self.cancellation(score),
            Bar::Reach(score) => {
                let margin = self.tolerance(score) + self.cancellation(score);
                (self.least_equal(score) - margin).next_down()
            }
        }
    }

    /// The lowest score that counts as equal to `score`.
    pub fn least_equal(&self, score: f64) -> f64 {
        score - self.tolerance(score)
    }
}

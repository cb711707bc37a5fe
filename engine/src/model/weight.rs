//! A path's weight as users see it: the same for the same edge weights in any order.

use crate::model::query::Aggregate;
use ordered_float::OrderedFloat;

/// Enough for sums that do not overlap to cover every exponent of an `f64`.
const MAX_PARTIALS: usize = 2100;
/// Dividing by this keeps any path's partial sums finite.
pub const OVERFLOW_GUARD: f64 = (1u64 << 40) as f64;
/// Weights up to this size can be added without the guard.
pub const SAFE_MAGNITUDE: f64 = 1e290;

/// The sum of `values`, rounded once (Shewchuk's algorithm). Not finite if a partial sum overflows.
pub fn exact_sum(values: impl Iterator<Item = f64> + Clone) -> f64 {
    // Two doubles nearly always hold the sum without loss.
    let (mut high, mut low) = (0.0, 0.0);
    for value in values.clone() {
        let (sum, error) = two_sum(high, value);
        let (rest, lost) = two_sum(low, error);
        if lost != 0.0 {
            return sum_of_partials(values);
        }
        (high, low) = (sum, rest);
    }
    high + low
}

/// A rounded sum and its rounding error.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

#[cold]
fn sum_of_partials(values: impl Iterator<Item = f64>) -> f64 {
    let mut partials = [0.0; MAX_PARTIALS];
    let mut len = 0;
    for mut value in values {
        let mut kept = 0;
        for index in 0..len {
            let (sum, error) = two_sum(value, partials[index]);
            partials[kept] = error;
            kept += usize::from(error != 0.0);
            value = sum;
        }
        if !value.is_finite() {
            return value;
        }
        partials[kept] = value;
        len = kept + 1;
    }
    let mut total = 0.0;
    for index in (0..len).rev() {
        let (sum, error) = two_sum(total, partials[index]);
        total = sum;
        if error != 0.0 {
            // Halfway between two doubles, the smaller partials decide.
            let leans_on = index > 0 && (partials[index - 1] < 0.0) == (error < 0.0);
            let beyond = total + 2.0 * error;
            return if leans_on && beyond - total == 2.0 * error { beyond } else { total };
        }
    }
    total
}

/// A weight that keeps its order where a product is too small for an `f64`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    exponent: i32,
    value: OrderedFloat<f64>,
}

impl Weight {
    /// `aggregate` is not of times. `scratch` is working space.
    pub fn of(
        weights: &[f64],
        aggregate: Aggregate,
        lightest: bool,
        scratch: &mut Vec<f64>,
    ) -> Self {
        let all = weights.iter().copied();
        let value = match aggregate {
            Aggregate::Product => return Self::product(weights, scratch),
            Aggregate::Bottleneck if lightest => all.fold(f64::MIN, f64::max),
            Aggregate::Bottleneck => all.fold(f64::MAX, f64::min),
            _ => {
                let parts = if aggregate == Aggregate::Mean { weights.len() as f64 } else { 1.0 };
                match exact_sum(all.clone()) {
                    sum if sum.is_finite() => sum / parts,
                    _ => {
                        exact_sum(all.map(|weight| weight / OVERFLOW_GUARD)) / parts
                            * OVERFLOW_GUARD
                    }
                }
            }
        };
        Self::plain(value)
    }

    pub(crate) fn plain(value: f64) -> Self {
        Self { exponent: 0, value: OrderedFloat(value) }
    }

    fn product(weights: &[f64], factors: &mut Vec<f64>) -> Self {
        weights.clone_into(factors);
        factors.sort_unstable_by(f64::total_cmp);
        let (mut fraction, mut exponent) = (1.0, 0);
        for &factor in factors.iter() {
            let (factor_fraction, factor_exponent) = libm::frexp(factor);
            let (next, carry) = libm::frexp(fraction * factor_fraction);
            fraction = next;
            exponent += factor_exponent + carry;
        }
        let exponent = if fraction == 0.0 { i32::MIN } else { exponent };
        Self { exponent, value: OrderedFloat(fraction) }
    }

    /// Infinite when the weight is beyond an `f64`, and zero when it is too small for one.
    pub fn to_f64(self) -> f64 {
        libm::ldexp(self.value.0, self.exponent)
    }
}

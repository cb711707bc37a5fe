//! Raises the cutoff to just below the next score that a path can have.
//!
//! If every edge's score is a multiple of one step, so is every path's. A bound below the next
//! multiple above the cutoff then rules out as much as one below the cutoff itself.

use super::query::Aggregate;
use super::request::Request;
use crate::model::score::{Bar, UNDERFLOW_MARGIN};
use crate::model::search::Search;
use crate::runtime::{Control, Result};
use crate::tuning::Technique;

const MOST_DECIMALS: i32 = 9;
/// Up to this many steps in a path, rounding stays far below `SLACK` steps.
const MOST_STEPS: f64 = 2e9;
const SLACK: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Granularity {
    step: Option<f64>,
    /// Whether sums are free of rounding.
    integral: bool,
    /// Less than any path's score, so that a bound can show that there is no path.
    below_all: f64,
}

impl Granularity {
    pub const NONE: Self = Self { step: None, integral: false, below_all: f64::NEG_INFINITY };

    /// For the paths of `search`, on edges of these `scores`.
    pub fn new(search: &Search, scores: &[f64]) -> Result<Self> {
        Self::of_routes(search.control, &Request::new(search.query), scores)
    }

    pub fn of_routes(control: &Control, query: &Request, scores: &[f64]) -> Result<Self> {
        let (mut worst, mut largest) = (f64::MAX, 0.0);
        for block in control.blocks(scores.len()) {
            for &score in &scores[block?] {
                (worst, largest) = (score.min(worst), score.abs().max(largest));
            }
        }
        let [fewest, most] = [query.min_length, query.paths.length].map(|edges| edges as f64);
        let magnitude = most * largest;
        if !matches!(query.paths.aggregate, Aggregate::Sum | Aggregate::Product)
            || scores.is_empty()
        {
            return Ok(Self::NONE);
        }
        let below_all = (fewest * worst).min(most * worst) - magnitude * 1e-6 - UNDERFLOW_MARGIN;
        for decimals in 0..=MOST_DECIMALS {
            let scale = 10f64.powi(decimals);
            if magnitude * scale > 1e15 || !query.paths.tuning.uses(Technique::Granularity) {
                break;
            }
            if let Some(divisor) = common_divisor(control, scores, scale)? {
                Technique::Granularity.record(control);
                let step = Some(divisor.max(1) as f64 / scale)
                    .filter(|step| magnitude / step < MOST_STEPS);
                return Ok(Self { step, integral: decimals == 0, below_all });
            }
        }
        Ok(Self { step: None, integral: false, below_all })
    }

    /// How many scores a path can have within so wide a range, at the most.
    pub fn scores_within(&self, width: f64) -> u32 {
        self.step.map_or(u32::MAX, |step| (width / step).ceil() as u32)
    }

    pub fn cutoff(&self, search: &Search) -> f64 {
        let cutoff = search.cutoff().max(self.below_all);
        let Some(step) = self.step else { return cutoff };
        let to_beat = match search.bar() {
            Bar::Beat(score) if self.integral => score.max(cutoff),
            _ => cutoff,
        };
        // A tiny negative number must not be rounded up to zero.
        let steps = (to_beat / step).floor().min(if to_beat < 0.0 { -1.0 } else { f64::INFINITY });
        cutoff.max((steps + 1.0 - SLACK) * step)
    }
}

/// The greatest common divisor of the scores times `scale`, if those are all whole.
fn common_divisor(control: &Control, scores: &[f64], scale: f64) -> Result<Option<u64>> {
    let mut divisor = 0;
    for block in control.blocks(scores.len()) {
        for equal in scores[block?].chunk_by(|a, b| a == b) {
            let whole = (equal[0] * scale).round();
            if whole / scale != equal[0] {
                return Ok(None);
            }
            let mut other = whole.abs() as u64;
            while other != 0 && divisor != 1 {
                (divisor, other) = (other, divisor % other);
            }
        }
    }
    Ok(Some(divisor))
}

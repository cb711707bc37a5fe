//! What the tests of paths and of routes share.

use fastrand::Rng;
use hpp_engine::{Aggregate, Control, Host, Query, Technique, Tuning, exact_sum};
use std::cell::{Cell, OnceCell};
use std::time::{Duration, Instant};

pub const PLENTY: usize = 1 << 30;

/// Even the smallest table is narrowed, and every search counts as hard.
pub const SMALL_EFFORTS: Tuning = Tuning {
    small_table: 0,
    rsa_work: 0,
    first_effort: 16,
    hard_effort: 0,
    relaxation_effort: 0,
    ..Tuning::DEFAULT
};

/// No shortcuts: small graphs go through narrowing, every bound and many lanes.
pub const NO_SHORTCUTS: Tuning = SMALL_EFFORTS
    .eager()
    .without(Technique::Sieve)
    .without(Technique::Beam)
    .without(Technique::Dive);

/// `HPP_SEEDS` multiplies how many cases are drawn.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("HPP_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

pub fn draw_weight(rng: &mut Rng, kind: u32) -> f64 {
    match kind {
        0 => rng.f64(),
        1 => f64::from(rng.u32(0..3)),
        2 => 0.1,
        3 => f64::from(rng.i32(-9..10)),
        4 => (1.0 - rng.f64()).powf(-2.0),
        5 => f64::from(rng.i32(-3..30)) / 10.0,
        6 => rng.f64() * 1e-200,
        7 => [1e18, -1e18, 1.0, 2.5, -0.25, 3.0, 7.0, 0.5][rng.usize(..8)],
        8 => (rng.f64() - 0.5) * 1e308,
        9 => 1.0 / f64::from(rng.u32(1..4)),
        10 => f64::from(rng.i32(-2..3)) * 4.0,
        11 => rng.f64() * 1e-310,
        _ => f64::from(rng.u32(1..1000)),
    }
}

/// A number that is finite or minus infinity, and larger for a better path.
pub fn value_of(query: &Query, weights: &[f64]) -> f64 {
    let sign = if query.lightest { -1.0 } else { 1.0 };
    match query.aggregate {
        Aggregate::Sum => exact_sum(weights.iter().map(|weight| sign * weight / 64.0)),
        Aggregate::Product => {
            sign * exact_sum(weights.iter().map(|weight| weight.ln().max(-1e9))).max(-1e6)
        }
        Aggregate::Mean => {
            exact_sum(weights.iter().map(|weight| sign * weight / 64.0)) / weights.len() as f64
        }
        _ => weights.iter().map(|weight| sign * weight).fold(f64::MAX, f64::min),
    }
}

pub fn are_equal(query: &Query, a: f64, b: f64) -> bool {
    let floor = if query.aggregate == Aggregate::Product { 1e-12 } else { 0.0 };
    (a - b).abs() <= floor + 1e-12 * a.abs().max(b.abs()) / if floor > 0.0 { 500.0 } else { 1.0 }
}

pub fn weight_of(query: &Query, value: f64) -> f64 {
    let signed = if query.lightest { -value } else { value };
    match query.aggregate {
        Aggregate::Sum | Aggregate::Mean => signed * 64.0,
        Aggregate::Product => signed.exp(),
        _ => signed,
    }
}

pub fn assert_is_weight_of(query: &Query, weight: f64, value: f64, context: &str) {
    let right = weight_of(query, value);
    assert!(weight == right || (weight - right).abs() <= 1e-10 * right.abs() + 1e-300, "{context}");
}

/// Moves the deadline to now at a chosen poll, so that every phase gets to be the one cut short.
struct Alarm<'a> {
    polls_left: Cell<u64>,
    control: OnceCell<&'a Control<'a>>,
}

impl Host for Alarm<'_> {
    fn interrupt_pending(&self) -> bool {
        self.polls_left.set(self.polls_left.get().saturating_sub(1));
        if let Some(control) = self
            .control
            .get()
            .filter(|control| self.polls_left.get() == 0 && control.deadline().is_some())
        {
            control.set_deadline(Some(Instant::now()));
        }
        false
    }
}

pub fn interrupted_at_poll(poll: u64) -> &'static Control<'static> {
    let alarm =
        Box::leak(Box::new(Alarm { polls_left: Cell::new(poll), control: OnceCell::new() }));
    let control = &*Box::leak(Box::new(Control::new(alarm, PLENTY)));
    alarm.control.get_or_init(|| control);
    control.set_deadline(Some(Instant::now() + Duration::from_secs(3600)));
    control
}

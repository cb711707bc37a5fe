//! Times and the spans between them, as whole numbers whose order is theirs.

use crate::runtime::{Buf, Control, Result};

/// A time, or a span of time, in the caller's unit.
pub type Time = i128;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    Whole,
    /// Times and spans are made by [`Clock::encode`], and subtracted as floats.
    Float,
}

impl Clock {
    /// Numbers the floats in their order, with zero at zero.
    pub fn encode(float: f64) -> Time {
        let magnitude = Time::from(float.abs().to_bits());
        if float < 0.0 { -magnitude } else { magnitude }
    }

    pub fn decode(time: Time) -> f64 {
        let magnitude = f64::from_bits(time.unsigned_abs() as u64);
        if time < 0 { -magnitude } else { magnitude }
    }

    #[inline]
    pub fn between(self, earlier: Time, later: Time) -> Time {
        match self {
            Self::Whole => later.saturating_sub(earlier),
            Self::Float => Self::encode(Self::decode(later) - Self::decode(earlier)),
        }
    }

    /// A time or a span as a number.
    #[inline]
    pub fn number(self, time: Time) -> f64 {
        match self {
            Self::Whole => i64::try_from(time).map_or_else(|_| time as f64, |time| time as f64),
            Self::Float => Self::decode(time),
        }
    }

    /// A time that is `earlier` or after it, and before `later`.
    pub fn middle(self, earlier: Time, later: Time) -> Time {
        let middle = match self {
            Self::Whole => earlier.midpoint(later),
            Self::Float => Self::encode(Self::decode(earlier).midpoint(Self::decode(later))),
        };
        middle.clamp(earlier, later - 1)
    }

    /// One of so many equal parts of `span`.
    pub fn part(self, span: Time, parts: u32) -> Time {
        match self {
            Self::Whole => span / Time::from(parts),
            Self::Float => Self::encode(Self::decode(span) / f64::from(parts)),
        }
    }
}

/// How the edges of a route follow each other. All limits are inclusive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Timing {
    pub clock: Clock,
    /// From an arrival to the next start. Without it, the start must be later.
    pub min_gap: Option<Time>,
    pub max_gap: Option<Time>,
    /// From the first start to the last arrival.
    pub max_span: Option<Time>,
    /// For rankings by time: the decimal places of the unit that a whole time counts, and the time
    /// from which an arrival is counted.
    pub places: u32,
    pub epoch: Time,
}

impl Timing {
    /// In the unit of the rankings by time.
    pub fn duration(&self, start: Time, arrival: Time) -> f64 {
        self.clock.number(self.clock.between(start, arrival)) / 10f64.powi(self.places as i32)
    }

    #[inline]
    pub fn is_too_soon(&self, arrival: Time, start: Time) -> bool {
        self.clock.between(arrival, start) < self.min_gap.unwrap_or(1)
    }

    #[inline]
    pub fn is_too_late(&self, arrival: Time, start: Time) -> bool {
        self.max_gap.is_some_and(|most| self.clock.between(arrival, start) > most)
            || self.is_too_long(arrival, start)
    }

    #[inline]
    pub fn is_too_long(&self, start: Time, arrival: Time) -> bool {
        self.max_span.is_some_and(|most| self.clock.between(start, arrival) > most)
    }
}

/// A column of times, which takes eight bytes for each until one needs sixteen.
pub enum Times {
    Narrow(Buf<i64>),
    Wide(Buf<Time>),
}

impl Times {
    pub fn new(control: &Control) -> Self {
        Self::Narrow(control.buf())
    }

    fn len(&self) -> usize {
        match self {
            Self::Narrow(times) => times.len(),
            Self::Wide(times) => times.len(),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Time {
        match self {
            Self::Narrow(times) => times[index].into(),
            Self::Wide(times) => times[index],
        }
    }

    #[inline]
    pub fn push(&mut self, control: &Control, time: Time) -> Result<()> {
        match (&mut *self, i64::try_from(time)) {
            (Self::Narrow(times), Ok(time)) => times.push(time),
            (Self::Wide(times), _) => times.push(time),
            (Self::Narrow(times), Err(_)) => {
                let mut wide = control.tabulate(times.len(), |index| times[index].into())?;
                wide.push(time)?;
                *self = Self::Wide(wide);
                Ok(())
            }
        }
    }

    /// Every time multiplied by `factor`, unless one overflows.
    pub fn scaled(&self, control: &Control, factor: Time) -> Result<Option<Self>> {
        let mut scaled = Self::new(control);
        for block in control.blocks(self.len()) {
            for index in block? {
                let Some(time) = self.get(index).checked_mul(factor) else { return Ok(None) };
                scaled.push(control, time)?;
            }
        }
        Ok(Some(scaled))
    }

    pub fn shrink_to_fit(&mut self) {
        match self {
            Self::Narrow(times) => times.shrink_to_fit(),
            Self::Wide(times) => times.shrink_to_fit(),
        }
    }
}

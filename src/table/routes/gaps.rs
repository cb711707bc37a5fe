//! Reads `min_gap`, `max_gap` and `max_span` in the unit of the times.

use super::times::{MOST_DIGITS, Times, Unit};
use crate::pg::decimal::Decimal;
use crate::pg::report::refuse;
use crate::pg::text::{Text, abbreviate};
use crate::pg::times::MICROSECONDS_PER_DAY;
use crate::pg::types::{Type, Value};
use crate::text;
use hpp_engine::{Clock, Time, Timing, UNLIMITED};

pub const GAP_ARGUMENTS: [&str; 3] = ["min_gap", "max_gap", "max_span"];
/// No two whole times are this far apart.
const ENDLESS: Time = 4 * Time::pow(10, MOST_DIGITS as u32);
/// The share of a limit by which floats may miss it, as 0.4 - 0.1 is over 0.3.
const ROUNDING: f64 = 1e-12;

/// Not yet rounded, as the unit of decimal times is known only once they are read.
#[derive(Clone)]
pub struct Gaps([Option<Decimal>; 3]);

impl Gaps {
    /// `given` are the values of `GAP_ARGUMENTS`.
    pub fn read(given: [Option<Value>; 3], times: &Times) -> Self {
        let gaps = [0, 1, 2].map(|at| Some(length(GAP_ARGUMENTS[at], given[at]?, times)));
        if let ([Some(least), Some(most), _], [Some(min_gap), Some(max_gap), _]) = (&gaps, given)
            && least > most
        {
            refuse(
                text!["min_gap ", quoted(min_gap), " is over max_gap ", quoted(max_gap)],
                "Pass the shorter one as min_gap.",
            );
        }
        Self(gaps)
    }

    /// About the most that a route's first and last start can be apart. `edges` is the most that it
    /// has, where each gap runs from one start to the next.
    pub fn longest(&self, edges: Option<usize>) -> Option<f64> {
        let [_, gap, span] = self.0.each_ref().map(|gap| gap.as_ref().map(Decimal::nearest_float));
        let gaps = gap
            .zip(edges.filter(|&edges| edges < UNLIMITED))
            .map(|(gap, edges)| gap * (edges - 1) as f64);
        gaps.into_iter().chain(span).reduce(f64::min)
    }

    /// For times that have all been read.
    pub fn timing(&self, times: &Times) -> Timing {
        let round = |gap: &Option<Decimal>, round: fn(&Decimal) -> Option<Time>, slack: f64| {
            let gap = gap.as_ref()?;
            let places = match times.unit {
                Unit::Floats => return Some(Clock::encode(gap.nearest_float() * (1.0 + slack))),
                Unit::Microseconds => 0,
                Unit::Decimals(places) => places,
            };
            let rounded = round(&scaled(gap, &Decimal::power_of_ten(places)));
            Some(rounded.map_or(ENDLESS, |rounded| rounded.min(ENDLESS)))
        };
        Timing {
            min_gap: round(&self.0[0], Decimal::ceiling, -ROUNDING),
            max_gap: round(&self.0[1], Decimal::floor, ROUNDING),
            max_span: round(&self.0[2], Decimal::floor, ROUNDING),
            ..times.timing()
        }
    }
}

/// A gap that is negative, or too long to matter, is left alone, so that it cannot overflow.
fn scaled(gap: &Decimal, factor: &Decimal) -> Decimal {
    if (Decimal::whole(0)..Decimal::whole(ENDLESS)).contains(gap) {
        gap.times(factor)
    } else {
        gap.clone()
    }
}

/// In microseconds, or as the times' own kind of number.
fn length(argument: &str, gap: Value, times: &Times) -> Decimal {
    // A `real` is widened as the times are, which its few printed digits would not show.
    let widened = gap
        .as_float()
        .filter(|_| times.unit == Unit::Floats && gap.type_() == Type::FLOAT4)
        .map(Value::float);
    let (printed, is_text) = (widened.unwrap_or(gap).print(), gap.type_().is_text());
    let may_be_number = is_text || gap.type_().is_number();
    let looks_like_number = || {
        may_be_number
            && str::from_utf8(printed.trim_ascii()).is_ok_and(|text| text.parse::<f64>().is_ok())
    };
    let number = || may_be_number.then(|| Decimal::parse(&printed))?;
    let interval = || {
        let interval = if is_text { Type::INTERVAL.try_parse(&printed).ok()? } else { gap };
        interval.as_microseconds().filter(|_| interval.type_() == Type::INTERVAL)
    };
    let (length, hint) = match (times.unit, times.type_) {
        (Unit::Microseconds, Type::DATE) => (
            if looks_like_number() {
                number().map(|days| scaled(&days, &Decimal::whole(MICROSECONDS_PER_DAY)))
            } else {
                interval().map(Decimal::whole)
            },
            "Pass a number of days, or an interval such as '2 days'.",
        ),
        (Unit::Microseconds, _) => {
            (interval().map(Decimal::whole), "Pass an interval, such as '30 minutes' or '0'.")
        }
        _ => (number(), "Pass a number, in the unit of the times."),
    };
    let Some(length) = length else {
        let type_ = times.type_.name();
        refuse(text![argument, " ", quoted(gap), " does not suit times of type ", type_], hint)
    };
    if length < Decimal::whole(0) {
        refuse(text![argument, " is negative: ", quoted(gap)], "Pass zero or more, or NULL.");
    }
    length
}

fn quoted(gap: Value) -> Text {
    text!["\"", abbreviate(&gap.print(), 200), "\""]
}

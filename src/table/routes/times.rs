//! Turns the times of any type into the engine's whole numbers, exactly, and prints them again.

use super::spellings::Spellings;
use crate::pg::catalog::Column;
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::pg::types::{Type, Value};
use crate::table::input::Input;
use crate::table::weights::{self, describe};
use crate::text;
use hpp_engine::{Clock, Control, Result, RouteRows, Time, Timing};

/// The difference of two times of this many digits still fits a `Time`.
pub const MOST_DIGITS: usize = 37;
/// In the microseconds that PostgreSQL counts from the year 2000.
const UNIX_EPOCH: Time = -946_684_800_000_000;
const NAMES: [&str; 2] = ["time", "arrival"];

/// What a `Time` counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Microseconds,
    /// The last of so many decimal places: the most that a time so far has needed.
    Decimals(usize),
    Floats,
}

pub struct Times {
    pub unit: Unit,
    /// The start's.
    pub type_: Type,
    /// Whether one column has a time zone and the other lacks it.
    mixes_zones: bool,
    /// The most digits that a decimal time has had before its point. Negative below 0.1.
    magnitude: Option<isize>,
    /// The decimal places that the first row's start is written with.
    usual_places: Option<usize>,
    pub(super) spellings: Spellings,
    /// The one that hints name for a query.
    function: &'static str,
}

#[derive(Clone, Copy)]
enum Flaw {
    NotFinite,
    OutOfRange,
    TooManyDigits,
}

impl Times {
    pub fn new(
        control: &Control,
        input: &Input,
        start: usize,
        arrival: Option<usize>,
        function: &'static str,
    ) -> Self {
        let types = [("time_column", start), ("arrival_column", arrival.unwrap_or(start))]
            .map(|(argument, position)| checked_type(input, argument, position, function));
        let is_moment = |type_| [Type::DATE, Type::TIMESTAMP, Type::TIMESTAMPTZ].contains(&type_);
        let [first, second] = types.map(|type_| (type_.is_number(), is_moment(type_)));
        if let Some(arrival) = arrival.filter(|_| first != second) {
            refuse_mismatch(&input.columns[start], &input.columns[arrival], function);
        }
        let has = |type_| types.contains(&type_);
        Self {
            unit: match types[0].is_number() {
                true if has(Type::FLOAT4) || has(Type::FLOAT8) => Unit::Floats,
                true => Unit::Decimals(0),
                false => Unit::Microseconds,
            },
            type_: types[0],
            mixes_zones: has(Type::TIMESTAMPTZ) && types[0] != types[1],
            magnitude: None,
            usual_places: None,
            spellings: Spellings::new(control, types[0]),
            function,
        }
    }

    /// For other rows of the same table, in the unit that these have come to.
    pub fn another(&self, control: &Control) -> Self {
        Self { spellings: self.spellings.another(control), ..*self }
    }

    /// The decimal places that a `Time` counts now. They only grow.
    pub fn places(&self) -> u32 {
        if let Unit::Decimals(places) = self.unit { places as u32 } else { 0 }
    }

    /// The engine's terms for these times, without any limits.
    pub fn timing(&self) -> Timing {
        let is_moment = [Type::DATE, Type::TIMESTAMP, Type::TIMESTAMPTZ].contains(&self.type_);
        Timing {
            clock: if self.unit == Unit::Floats { Clock::Float } else { Clock::Whole },
            min_gap: None,
            max_gap: None,
            max_span: None,
            places: if self.unit == Unit::Microseconds { 6 } else { self.places() },
            epoch: if is_moment { UNIX_EPOCH } else { 0 },
        }
    }

    /// The start and the arrival of the row that `rows` gets next, whose earlier times this may
    /// change to a finer unit. `ends` name the edge in an error.
    #[inline(always)]
    pub fn read(
        &mut self,
        control: &Control,
        rows: &mut RouteRows,
        (start, arrival): (Value, Option<Value>),
        ends: [Value; 2],
    ) -> Result<[Time; 2]> {
        let unit = self.unit;
        let mut first = self.number(control, rows, start, (0, ends))?;
        let Some(arrival) = arrival else { return Ok([first; 2]) };
        let second = self.number(control, rows, arrival, (1, ends))?;
        if self.unit != unit {
            first = self.number(control, rows, start, (0, ends))?;
        }
        if second < first {
            refuse_early_arrival(start, arrival, ends, self.function);
        }
        Ok([first, second])
    }

    #[inline(always)]
    fn number(
        &mut self,
        control: &Control,
        rows: &mut RouteRows,
        value: Value,
        (column, ends): (usize, [Value; 2]),
    ) -> Result<Time> {
        let outcome = match (self.unit, value.as_integer()) {
            (Unit::Microseconds, _) => self.microseconds(value),
            (Unit::Floats, _) => match weights::as_float(value) {
                Ok(float) if float.is_finite() => Ok(Clock::encode(float)),
                Ok(_) => Err(Flaw::NotFinite),
                Err(_) => Err(Flaw::OutOfRange),
            },
            (Unit::Decimals(0), Some(integer)) => {
                self.magnitude = self.magnitude.max(digits_of(integer));
                Ok(integer.into())
            }
            (Unit::Decimals(places), _) => self.decimal(control, rows, value, places)?,
        };
        Ok(outcome.unwrap_or_else(|flaw| refuse(flaw, NAMES[column], value, ends, self.function)))
    }

    #[inline]
    fn microseconds(&self, mut value: Value) -> std::result::Result<Time, Flaw> {
        if self.mixes_zones {
            let zoned = value.try_cast(Type::TIMESTAMPTZ).unwrap_or(Ok(value));
            value = zoned.map_err(|_| Flaw::OutOfRange)?;
        }
        let is_finite = |time: &Time| ![Time::MIN, Time::MAX].contains(time);
        value.as_microseconds().filter(is_finite).ok_or(Flaw::NotFinite)
    }

    fn decimal(
        &mut self,
        control: &Control,
        rows: &mut RouteRows,
        value: Value,
        old_places: usize,
    ) -> Result<std::result::Result<Time, Flaw>> {
        let printed = value.print();
        if !printed.last().is_some_and(u8::is_ascii_digit) {
            return Ok(Err(Flaw::NotFinite));
        }
        let (whole, fraction) = split_at_point(&printed);
        let zeros = fraction.iter().rev().take_while(|&&digit| digit == b'0').count();
        let fraction = &fraction[..fraction.len() - zeros];
        let digits = whole.iter().chain(fraction).skip_while(|&&digit| digit <= b'0');
        let count = digits.clone().count();
        if count == 0 {
            return Ok(Ok(0));
        }
        let (places, had_only_zeros) = (old_places.max(fraction.len()), self.magnitude.is_none());
        self.magnitude = self.magnitude.max(Some(count as isize - fraction.len() as isize));
        if self.magnitude > Some(MOST_DIGITS as isize - places as isize) {
            return Ok(Err(Flaw::TooManyDigits));
        }
        let shift = |from: usize| Time::pow(10, (places - from) as u32);
        if places > old_places && !had_only_zeros {
            let fits = rows.scale_times(control, shift(old_places))?;
            assert!(fits, "the digits have been counted");
        }
        self.unit = Unit::Decimals(places);
        let size = digits.fold(0, |size, digit| 10 * size + Time::from(digit - b'0'));
        Ok(Ok(size * shift(fraction.len()) * if printed[0] == b'-' { -1 } else { 1 }))
    }

    /// Whether starts have no zone, and are moved to the session's to meet the arrivals.
    pub fn moves_starts(&self) -> bool {
        self.mixes_zones && self.type_ != Type::TIMESTAMPTZ
    }

    /// Keeps the start of a row where its number does not tell how it is written.
    #[inline(always)]
    pub fn keep_spelling(&mut self, row: u32, start: Value) -> Result<()> {
        let is_told = match (self.unit, self.type_) {
            (Unit::Microseconds, Type::INTERVAL) => false,
            (Unit::Microseconds, _) => !self.moves_starts(),
            (Unit::Floats, Type::FLOAT4 | Type::FLOAT8) => {
                start.as_float().map(f64::to_bits) != Some((-0.0f64).to_bits())
            }
            (Unit::Floats, _) => false,
            (Unit::Decimals(_), Type::NUMERIC) => {
                let places = start.decimal_places();
                *self.usual_places.get_or_insert(places) == places
            }
            (Unit::Decimals(_), _) => true,
        };
        if is_told { Ok(()) } else { self.spellings.keep(row, start) }
    }

    /// A row's start as its type prints it.
    pub fn print(&self, row: u32, start: Time) -> Text {
        self.spellings.print(row).unwrap_or_else(|| match (self.unit, self.type_) {
            (Unit::Microseconds, type_) => Value::of_microseconds(start, type_).print(),
            (Unit::Floats, Type::FLOAT4) => Value::real(Clock::decode(start) as f32).print(),
            (Unit::Floats, _) => Value::float(Clock::decode(start)).print(),
            (Unit::Decimals(places), _) => {
                let digits = format!("{:01$}", start.unsigned_abs(), places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - places);
                let shown = self.usual_places.unwrap_or(0);
                let (sign, point) =
                    (if start < 0 { "-" } else { "" }, if shown > 0 { "." } else { "" });
                format!("{sign}{whole}{point}{fraction:0<shown$.shown$}").into()
            }
        })
    }
}

#[inline]
fn digits_of(integer: i64) -> Option<isize> {
    integer.unsigned_abs().checked_ilog10().map(|log| log as isize + 1)
}

fn split_at_point(number: &[u8]) -> (&[u8], &[u8]) {
    let point = number.iter().position(|&byte| byte == b'.');
    point.map_or((number, &[]), |point| (&number[..point], &number[point + 1..]))
}

/// The type that the column is read as.
fn checked_type(input: &Input, argument: &str, position: usize, function: &str) -> Type {
    let column = &input.columns[position];
    let cast = match column.type_.base() {
        Type::MONEY => return Type::NUMERIC,
        type_ @ (Type::DATE | Type::TIME | Type::TIMESTAMP | Type::TIMESTAMPTZ) => return type_,
        type_ if type_.is_number() || type_ == Type::INTERVAL => return type_,
        type_ if type_.is_time() => "::time",
        _ => "::timestamptz",
    };
    let (name, type_) = (input.column_for_hints(position), column.type_.name());
    Report::new(
        Code::ERRCODE_DATATYPE_MISMATCH,
        text![
            argument,
            " \"",
            column.name,
            "\" is of type ",
            type_,
            ", which hpp cannot take for a time"
        ],
    )
    .detail("Times are timestamps, dates, times of day without a zone, intervals or numbers.")
    .hint(text!["Cast it, as in ", name, cast, ", in a view or in ", function, "."])
    .raise()
}

fn refuse_mismatch(start: &Column, arrival: &Column, function: &str) -> ! {
    let [start, arrival] =
        [start, arrival].map(|column| text!["\"", column.name, "\" (", column.type_.name(), ")"]);
    Report::new(
        Code::ERRCODE_DATATYPE_MISMATCH,
        text!["time_column ", start, " and arrival_column ", arrival, " cannot be compared"],
    )
    .hint(format!(
        "Cast both to one type, or add a duration to the start, in a view or in {function}."
    ))
    .raise()
}

#[cold]
fn refuse(flaw: Flaw, name: &str, value: Value, ends: [Value; 2], function: &str) -> ! {
    let (code, problem, remedy) = match flaw {
        Flaw::NotFinite => {
            (Code::ERRCODE_INVALID_PARAMETER_VALUE, "is not finite".into(), "Leave that row out")
        }
        Flaw::OutOfRange => (
            Code::ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
            "is out of range for the type of the other time".into(),
            "Cast time_column and arrival_column to one type",
        ),
        Flaw::TooManyDigits => (
            Code::ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
            format!("makes the times span more than {MOST_DIGITS} digits"),
            "Round the times, or cast them to float8,",
        ),
    };
    Report::new(code, text![describe(name, value, ends), " ", problem])
        .hint(format!("{remedy} in a view or in {function}."))
        .raise()
}

#[cold]
fn refuse_early_arrival(start: Value, arrival: Value, ends: [Value; 2], function: &str) -> ! {
    let start = abbreviate(&start.print(), 100);
    Report::new(
        Code::ERRCODE_INVALID_PARAMETER_VALUE,
        text![describe("arrival", arrival, ends), " is before its start, ", start],
    )
    .hint(format!(
        "Correct that row, or leave it out with a view or {function}. A trip past midnight takes timestamps or intervals."
    ))
    .raise()
}

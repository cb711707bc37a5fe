//! Reads weights of any number type as `float8`, and refuses those that no search can use.

use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::pg::types::{Type, Value};
use crate::text;

/// `expression`, which is of type `type_`, as SQL that `read` can read.
pub fn cast(expression: &Text, type_: Type) -> Text {
    match type_.base() {
        Type::MONEY => text!["CAST(", expression, " AS pg_catalog.numeric)"],
        _ => expression.clone(),
    }
}

#[derive(Clone, Copy)]
pub enum Flaw {
    NotFinite,
    OutOfRange,
    NegativeFactor,
}

#[inline]
pub fn read(value: Value, is_factor: bool) -> Result<f64, Flaw> {
    match value.as_float().map_or_else(|| read_numeric(value), Ok)? {
        weight if !weight.is_finite() => Err(Flaw::NotFinite),
        weight if is_factor && weight < 0.0 => Err(Flaw::NegativeFactor),
        weight => Ok(weight),
    }
}

/// Like PostgreSQL's cast, this goes through the digits.
fn read_numeric(value: Value) -> Result<f64, Flaw> {
    let printed = value.print();
    let weight: f64 = str::from_utf8(&printed)
        .ok()
        .and_then(|digits| digits.parse().ok())
        .ok_or(Flaw::NotFinite)?;
    let lost = (weight == 0.0 || weight.is_infinite())
        && printed.iter().any(|digit| (b'1'..=b'9').contains(digit));
    if lost { Err(Flaw::OutOfRange) } else { Ok(weight) }
}

#[cold]
pub fn refuse(flaw: Flaw, [source, target, weight]: [Value; 3]) -> ! {
    let show = |value: Value| abbreviate(&value.print(), 100);
    let (code, problem, hint) = match flaw {
        Flaw::NotFinite => (
            Code::ERRCODE_INVALID_PARAMETER_VALUE,
            "is not a finite number",
            "Correct that row, or leave it out with a view or heavy_paths_query.",
        ),
        Flaw::OutOfRange => (
            Code::ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
            "is out of range for float8",
            "Scale or round the weights in a view or in heavy_paths_query.",
        ),
        Flaw::NegativeFactor => (
            Code::ERRCODE_INVALID_PARAMETER_VALUE,
            "is negative, which aggregate 'product' does not allow",
            "Leave out negative weights with a view or heavy_paths_query, or use aggregate => 'sum'.",
        ),
    };
    Report::new(
        code,
        text![
            "weight ",
            show(weight),
            " of the edge from ",
            show(source),
            " to ",
            show(target),
            " ",
            problem
        ],
    )
    .hint(hint)
    .raise()
}

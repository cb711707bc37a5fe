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
    match as_float(value)? {
        weight if !weight.is_finite() => Err(Flaw::NotFinite),
        weight if is_factor && weight < 0.0 => Err(Flaw::NegativeFactor),
        weight => Ok(weight),
    }
}

/// Any number, finite or not.
#[inline]
pub fn as_float(value: Value) -> Result<f64, Flaw> {
    value.as_float().map_or_else(|| read_numeric(value), Ok)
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

/// `function` is the one that takes a query.
#[cold]
pub fn refuse(flaw: Flaw, weight: Value, ends: [Value; 2], function: &str) -> ! {
    let (code, problem, hint) = match flaw {
        Flaw::NotFinite => (
            Code::ERRCODE_INVALID_PARAMETER_VALUE,
            " is not a finite number",
            format!("Correct that row, or leave it out with a view or {function}."),
        ),
        Flaw::OutOfRange => (
            Code::ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
            " is out of range for float8",
            format!("Scale or round the weights in a view or in {function}."),
        ),
        Flaw::NegativeFactor => (
            Code::ERRCODE_INVALID_PARAMETER_VALUE,
            " is negative, which aggregate 'product' does not allow",
            format!(
                "Leave out negative weights with a view or {function}, or use aggregate => 'sum'."
            ),
        ),
    };
    Report::new(code, text![describe("weight", weight, ends), problem]).hint(hint).raise()
}

/// Such as "weight 3 of the edge from a to b".
pub fn describe(name: &str, value: Value, [source, target]: [Value; 2]) -> Text {
    let [value, source, target] =
        [value, source, target].map(|each| abbreviate(&each.print(), 100));
    text![name, " ", value, " of the edge from ", source, " to ", target]
}

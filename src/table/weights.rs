//! Reads weights of any number type as `float8`, and refuses those that no search can use.

use crate::pg::catalog::{Column, qualified_type};
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate, quote_identifier};
use crate::pg::types::{Type, Value};
use crate::text;

/// The type that the column is read as, after raising an error if it holds no numbers.
pub fn check_type(column: &Column) -> Type {
    match column.type_.base() {
        Type::MONEY | Type::NUMERIC => Type::NUMERIC,
        type_ if type_.is_integer() || type_ == Type::FLOAT4 || type_ == Type::FLOAT8 => type_,
        type_ => {
            let name = quote_identifier(&column.name);
            let number = match type_ {
                Type::INTERVAL => text!["extract(epoch FROM ", name, ")"],
                _ => text![name, "::float8"],
            };
            let message = text![
                "weight column \"",
                column.name,
                "\" is of type ",
                column.type_.name(),
                ", which is not a number"
            ];
            Report::new(Code::ERRCODE_DATATYPE_MISMATCH, message)
                .hint(text![
                    "Select ",
                    number,
                    " in a view or in heavy_paths_query, or pass another weight_column."
                ])
                .raise()
        }
    }
}

/// `expression`, which is of type `type_`, as SQL that `read` can read.
pub fn cast(expression: &Text, type_: Type) -> Text {
    match type_.base() {
        Type::MONEY => text!["CAST(", expression, " AS ", qualified_type(Type::NUMERIC), ")"],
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

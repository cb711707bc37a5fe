//! The values of `budget_column`, and of other columns that hold numbers.

use crate::pg::report::{Code, Report};
use crate::pg::types::{Type, Value};
use crate::table::input::Input;
use crate::table::weights::{self, Flaw, describe};
use crate::text;

/// `function` is the one that hints name for a query.
pub fn check_column(input: &Input, argument: &str, position: usize, function: &str) {
    let (column, name) = (&input.columns[position], input.column_for_hints(position));
    let number = match column.type_.base() {
        type_ if type_.is_number() => return,
        Type::INTERVAL => text!["extract(epoch FROM ", name, ")"],
        Type::BOOLEAN => text![name, "::integer"],
        _ => text![name, "::float8"],
    };
    let type_ = column.type_.name();
    Report::new(
        Code::ERRCODE_DATATYPE_MISMATCH,
        text![argument, " \"", column.name, "\" is of type ", type_, ", which is not a number"],
    )
    .hint(text!["Select ", number, " in a view or in ", function, "."])
    .raise()
}

/// Zero or more, and perhaps infinite. `ends` name the edge in an error.
#[inline]
pub fn read(cost: Value, ends: [Value; 2], function: &str) -> f64 {
    match weights::as_float(cost) {
        Ok(number) if number >= 0.0 => number,
        outcome => refuse(outcome, cost, ends, function),
    }
}

#[cold]
fn refuse(outcome: Result<f64, Flaw>, cost: Value, ends: [Value; 2], function: &str) -> ! {
    let (code, problem) = match outcome {
        Ok(number) if number < 0.0 => (Code::ERRCODE_INVALID_PARAMETER_VALUE, " is negative"),
        Ok(_) => (Code::ERRCODE_INVALID_PARAMETER_VALUE, " is not a number"),
        Err(_) => (Code::ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, " is out of range for float8"),
    };
    Report::new(code, text![describe("cost", cost, ends), problem])
        .hint(format!(
            "Correct that row's budget_column, or leave the row out with a view or {function}."
        ))
        .raise()
}

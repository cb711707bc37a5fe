//! Reads a value of any type, such as `start_node`, as a value of the ids' type.

use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::pg::types::{Type, Value};
use crate::text;

/// `argument` names the value in errors.
pub fn to_id(value: Value, type_: Type, argument: &str) -> Value {
    convert(value, type_).unwrap_or_else(|code| {
        let (printed, type_) = (abbreviate(&value.print(), 200), type_.name());
        Report::new(
            code,
            text![argument, " \"", printed, "\" is not a valid node id of type ", type_],
        )
        .hint(text!["Pass a value that the table's id columns could hold."])
        .raise()
    })
}

fn convert(value: Value, type_: Type) -> Result<Value, Code> {
    if value.type_() == type_ {
        return Ok(value);
    }
    if let Some(integer) = whole_number(value).filter(|_| type_ == Type::INT8) {
        return Ok(Value::bigint(integer));
    }
    // A cast from a float to numeric would round, where the printed digits do not.
    value.try_cast(type_).unwrap_or_else(|| type_.try_parse(&printed_for(value, type_)))
}

fn whole_number(value: Value) -> Option<i64> {
    let fits =
        |float: &f64| float.fract() == 0.0 && (i64::MIN as f64..-(i64::MIN as f64)).contains(float);
    value.as_integer().or_else(|| value.as_float().filter(fits).map(|float| float as i64))
}

/// For an integer id, without the zero decimals of a whole number.
fn printed_for(value: Value, type_: Type) -> Text {
    let mut printed = value.print();
    if let (Type::NUMERIC, Type::INT8) = (value.type_(), type_)
        && let Some(point) = printed.iter().position(|&byte| byte == b'.')
        && printed[point + 1..].iter().all(|&digit| digit == b'0')
    {
        printed.truncate(point);
    }
    printed
}

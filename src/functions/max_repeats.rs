//! The aggregate `max_repeats`.

use crate::pg::call::Call;
use crate::pg::expression::Order;
use crate::pg::report::{Code, Report};
use crate::pg::types::Value;
use crate::pg::{heap, value_list};
use crate::text;

crate::sql_function!(hpp_max_repeats_add, pg_finfo_hpp_max_repeats_add, add);
crate::sql_function!(hpp_max_repeats_finish, pg_finfo_hpp_max_repeats_finish, finish);

fn add(call: &Call) -> Option<Value> {
    call.at(1).map(|value| value_list::with_value(call, value)).or(call.at(0))
}

fn finish(call: &Call) -> Option<Value> {
    let (given, mut values) = (value_list::values(call), Vec::new());
    values.try_reserve_exact(given.len()).unwrap_or_else(|_| heap::out_of_memory());
    values.extend(given);
    let Some(type_) = values.first().map(|first| first.type_()) else {
        return Some(Value::bigint(0));
    };
    let Some(order) = Order::of_type(type_, value_list::collation(call)) else {
        Report::new(
            Code::ERRCODE_UNDEFINED_FUNCTION,
            text!["could not identify an ordering operator for type ", type_.name()],
        )
        .hint("Cast the argument of max_repeats, as to text.")
        .raise()
    };
    let compare = order.for_equality().comparing_with(0);
    values.sort_unstable_by(|&a, &b| compare(a, b));
    let runs = values.chunk_by(|&a, &b| compare(a, b).is_eq());
    Some(Value::bigint(runs.map(<[Value]>::len).max().unwrap_or(0) as i64))
}

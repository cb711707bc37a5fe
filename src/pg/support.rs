//! Tells the planner how many rows a search returns.
//!
//! pgrx has no wrapper for the planner's requests.

use super::call::Call;
use super::list::members;
use super::types::{Type, Value};
use pgrx::pg_sys::{self, Datum, NodeTag};

// The positions of arguments in the functions that name these as their support.
const LENGTH: usize = 1;
const COUNT: usize = 2;
const START_NODES: usize = 6;
const END_NODES: usize = 7;
const MIN_LENGTH: usize = 8;
const PER: usize = 15;
/// PostgreSQL's own guess at a number of groups.
const UNKNOWN_GROUPS: f64 = 200.0;

crate::sql_function!(hpp_row_estimate, pg_finfo_hpp_row_estimate, path_estimate);
crate::sql_function!(hpp_route_estimate, pg_finfo_hpp_route_estimate, route_estimate);

/// Gives an argument if it is known when the query is planned, with `None` inside for NULL.
type Arguments<'a> = &'a dyn Fn(usize) -> Option<Option<Value>>;

fn path_estimate(call: &Call) -> Option<Value> {
    answer(call, count)
}

fn route_estimate(call: &Call) -> Option<Value> {
    answer(call, |argument| Some(count(argument)? * groups(argument).unwrap_or(UNKNOWN_GROUPS)))
}

fn count(argument: Arguments) -> Option<f64> {
    Some(argument(COUNT)?.and_then(Value::as_float).map_or(0.0, |count| count.max(0.0)))
}

fn groups(argument: Arguments) -> Option<f64> {
    let Some(per) = argument(PER)? else { return Some(1.0) };
    let nodes = match &per.print().to_ascii_lowercase()[..] {
        b"start" => argument(START_NODES)??,
        b"end" => argument(END_NODES)??,
        _ => {
            let most = argument(LENGTH)??.as_float()?;
            let fewest = argument(MIN_LENGTH)?.and_then(Value::as_float).unwrap_or(most);
            return Some((most - fewest + 1.0).max(1.0));
        }
    };
    Some(match nodes.type_().element() {
        Some(_) => nodes.elements().len() as f64,
        None if nodes.type_().is_text() && nodes.looks_like_array() => items_in(&nodes.print()),
        None => 1.0,
    })
}

/// Of an array literal. Parsing a bad one would raise its error while the query is planned.
fn items_in(literal: &[u8]) -> f64 {
    let (mut items, mut is_quoted, mut bytes) = (1.0, false, literal.iter());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_quoted = !is_quoted,
            b',' if !is_quoted => items += 1.0,
            _ => {}
        }
    }
    items
}

/// A request that gets no answer gets a null pointer, which is not the same as NULL.
fn answer(call: &Call, estimate: fn(Arguments) -> Option<f64>) -> Option<Value> {
    let request = call.at(0).filter(|request| request.type_().0 == pg_sys::INTERNALOID)?.datum;
    // SAFETY: the planner passes a node, and each node is cast only after its tag is checked.
    unsafe {
        let answered = pgrx::is_a(request.cast_mut_ptr(), NodeTag::T_SupportRequestRows)
            && fill_in_rows(&mut *request.cast_mut_ptr(), estimate).is_some();
        Some(Value::new(if answered { request } else { Datum::from(0) }, Type(pg_sys::INTERNALOID)))
    }
}

/// # Safety
/// `request` comes from the planner.
unsafe fn fill_in_rows(
    request: &mut pg_sys::SupportRequestRows,
    estimate: fn(Arguments) -> Option<f64>,
) -> Option<()> {
    // SAFETY: each node is cast only after its tag is checked, and a constant has its own type.
    unsafe {
        let call = pgrx::is_a(request.node, NodeTag::T_FuncExpr)
            .then(|| &*request.node.cast::<pg_sys::FuncExpr>())?;
        request.rows = estimate(&|position| {
            let mut node = members::<pg_sys::Node>(call.args).nth(position)?;
            if !request.root.is_null() {
                node = pg_sys::estimate_expression_value(request.root, node);
            }
            let known =
                pgrx::is_a(node, NodeTag::T_Const).then(|| &*node.cast::<pg_sys::Const>())?;
            let value = || Value::new(known.constvalue, Type(known.consttype).base());
            Some((!known.constisnull).then(value))
        })?;
        Some(())
    }
}

//! Tells the planner how many rows a search returns.
//!
//! pgrx has no wrapper for the planner's requests.

use super::call::Call;
use super::list::members;
use super::types::{Type, Value};
use pgrx::pg_sys::{self, Datum, NodeTag};

/// The positions of arguments in the functions that name these as their support.
struct Positions {
    length: usize,
    count: usize,
    start_nodes: usize,
    min_length: usize,
    per: usize,
}

const HEAVY: Positions = Positions { length: 1, count: 2, start_nodes: 6, min_length: 8, per: 15 };
const BEST: Positions = Positions { length: 5, count: 1, start_nodes: 10, min_length: 4, per: 18 };
/// PostgreSQL's own guess at what a function returns.
const UNKNOWN_ROWS: f64 = 1000.0;
/// PostgreSQL's own guess at a number of groups.
const UNKNOWN_GROUPS: f64 = 200.0;

crate::sql_function!(hpp_row_estimate, pg_finfo_hpp_row_estimate, path_estimate);
crate::sql_function!(hpp_route_estimate, pg_finfo_hpp_route_estimate, route_estimate);
crate::sql_function!(hpp_best_estimate, pg_finfo_hpp_best_estimate, best_estimate);

/// Gives an argument if it is known when the query is planned, with `None` inside for NULL.
type Arguments<'a> = &'a dyn Fn(usize) -> Option<Option<Value>>;

fn path_estimate(call: &Call) -> Option<Value> {
    answer(call, count)
}

fn route_estimate(call: &Call) -> Option<Value> {
    answer(call, |argument| {
        Some(count(argument)? * groups(argument, &HEAVY).unwrap_or(UNKNOWN_GROUPS))
    })
}

fn best_estimate(call: &Call) -> Option<Value> {
    answer(call, |argument| {
        let count = argument(BEST.count)?.and_then(Value::as_float).unwrap_or(UNKNOWN_ROWS);
        Some(count.max(0.0) * groups(argument, &BEST).unwrap_or(UNKNOWN_GROUPS))
    })
}

fn count(argument: Arguments) -> Option<f64> {
    Some(argument(HEAVY.count)?.and_then(Value::as_float).map_or(0.0, |count| count.max(0.0)))
}

fn groups(argument: Arguments, at: &Positions) -> Option<f64> {
    let Some(per) = argument(at.per)? else { return Some(1.0) };
    let nodes = |end: usize| size_of_set(argument(at.start_nodes + end)??);
    match &per.print().to_ascii_lowercase()[..] {
        b"start" => nodes(0),
        b"end" => nodes(1),
        b"pair" => Some(nodes(0).unwrap_or(UNKNOWN_GROUPS) * nodes(1).unwrap_or(UNKNOWN_GROUPS)),
        _ => {
            let most = argument(at.length)??.as_float()?;
            let usual = if at.length == BEST.length { 1.0 } else { most };
            let fewest = argument(at.min_length)?.and_then(Value::as_float).unwrap_or(usual);
            Some((most - fewest + 1.0).clamp(1.0, UNKNOWN_ROWS))
        }
    }
}

fn size_of_set(nodes: Value) -> Option<f64> {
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

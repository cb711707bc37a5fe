//! Tells the planner how many rows a search returns.
//!
//! pgrx has no wrapper for the planner's requests.

use super::call::Call;
use super::list::members;
use super::types::{Type, Value};
use pgrx::pg_sys::{self, Datum, NodeTag};

/// The position of `k` in the functions that name this one as their support.
const COUNT_ARGUMENT: usize = 2;

crate::sql_function!(hpp_row_estimate, pg_finfo_hpp_row_estimate, row_estimate);

/// A request that gets no answer gets a null pointer, which is not the same as NULL.
fn row_estimate(call: &Call) -> Option<Value> {
    let request = call.at(0).filter(|request| request.type_().0 == pg_sys::INTERNALOID)?.datum;
    // SAFETY: the planner passes a node, and each node is cast only after its tag is checked.
    unsafe {
        let answered = pgrx::is_a(request.cast_mut_ptr(), NodeTag::T_SupportRequestRows)
            && fill_in_rows(&mut *request.cast_mut_ptr()).is_some();
        Some(Value::new(if answered { request } else { Datum::from(0) }, Type(pg_sys::INTERNALOID)))
    }
}

/// # Safety
/// `request` comes from the planner.
unsafe fn fill_in_rows(request: &mut pg_sys::SupportRequestRows) -> Option<()> {
    // SAFETY: each node is cast only after its tag is checked.
    unsafe {
        let call = pgrx::is_a(request.node, NodeTag::T_FuncExpr)
            .then(|| &*request.node.cast::<pg_sys::FuncExpr>())?;
        let mut count = members::<pg_sys::Node>(call.args).nth(COUNT_ARGUMENT)?;
        if !request.root.is_null() {
            count = pg_sys::estimate_expression_value(request.root, count);
        }
        let count = pgrx::is_a(count, NodeTag::T_Const).then(|| &*count.cast::<pg_sys::Const>())?;
        request.rows = if count.constisnull {
            0.0
        } else {
            f64::from((count.constvalue.value() as i32).max(0))
        };
        Some(())
    }
}

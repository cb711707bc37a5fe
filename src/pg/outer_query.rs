//! The query that calls one of our set-returning functions.

use super::call::Call;
use pgrx::pg_sys::{self, MemoryContext, MemoryContextCallback, NodeTag};
use std::ffi::c_void;

/// One run of a query, known by its memory. A later one may have the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct OuterQuery(MemoryContext);

#[repr(C)]
struct Ending {
    callback: MemoryContextCallback,
    query: OuterQuery,
    on_end: fn(OuterQuery),
}

impl Call {
    /// `None` unless the executor is calling for a set of rows. The function's own memory would
    /// not do: PL/pgSQL keeps that of an expression from one statement to the next.
    pub fn outer_query(&self) -> Option<OuterQuery> {
        // SAFETY: a result record of this tag is a ReturnSetInfo, whose context is in use.
        unsafe {
            let result = (*self.info).resultinfo;
            let context = pgrx::is_a(result, NodeTag::T_ReturnSetInfo)
                .then(|| (*result.cast::<pg_sys::ReturnSetInfo>()).econtext.as_ref())??;
            context.ecxt_estate.as_ref().map(|state| OuterQuery(state.es_query_cxt))
        }
    }

    /// Whether an argument may change from one row of the query to the next, as under LATERAL.
    pub fn has_changing_arguments(&self) -> bool {
        // SAFETY: the record is that of the call under way.
        unsafe {
            (0..(*self.info).nargs.into())
                .any(|position| !pg_sys::get_fn_expr_arg_stable((*self.info).flinfo, position))
        }
    }

    /// Has `on_end` called when the outer query ends, by an error too. It must neither panic nor
    /// call PostgreSQL.
    pub fn when_outer_query_ends(&self, on_end: fn(OuterQuery)) {
        unsafe extern "C-unwind" fn end(ending: *mut c_void) {
            // SAFETY: this is the record below, whose memory is freed only after its callback.
            let Ending { query, on_end, .. } = unsafe { &*ending.cast() };
            on_end(*query);
        }
        let Some(query) = self.outer_query() else { return };
        // SAFETY: the query is running, so its memory is alive. The record is written whole.
        unsafe {
            let ending = pg_sys::MemoryContextAlloc(query.0, size_of::<Ending>()).cast::<Ending>();
            let (func, arg) = (Some(end as _), ending.cast());
            let callback = MemoryContextCallback { func, arg, next: std::ptr::null_mut() };
            ending.write(Ending { callback, query, on_end });
            pg_sys::MemoryContextRegisterResetCallback(query.0, &raw mut (*ending).callback);
        }
    }
}

//! The rows that a set-returning function hands back, all at once.
//!
//! pgrx's `TableIterator` is called again for each row, so the search's memory would have to
//! outlive the call, and in FROM the rows would be stored all the same.

use super::call::Call;
use super::catalog::columns_of;
use super::context::Scratch;
use super::report::{Code, Report};
use super::types::{Type, Value};
use pgrx::pg_sys;

pub struct RowSet {
    store: *mut pg_sys::Tuplestorestate,
    descriptor: pg_sys::TupleDesc,
    types: Vec<Type>,
    scratch: Scratch,
}

impl RowSet {
    /// Makes the call return the rows that will be pushed. They spill to disk past `work_mem`.
    pub fn begin(call: &Call) -> Self {
        // SAFETY: a result record of this tag is a ReturnSetInfo. The store and the descriptor go
        // into the query's memory, where the executor expects them and later frees them.
        unsafe {
            let result = (*call.info).resultinfo.cast::<pg_sys::ReturnSetInfo>();
            let allows = |mode| (*result).allowedModes & mode as i32 != 0;
            if !pgrx::is_a(result.cast(), pg_sys::NodeTag::T_ReturnSetInfo)
                || !allows(pg_sys::SetFunctionReturnMode::SFRM_Materialize)
            {
                Report::new(
                    Code::ERRCODE_FEATURE_NOT_SUPPORTED,
                    "set-valued function called in context that cannot accept a set",
                )
                .hint("Call it in FROM.")
                .raise();
            }
            let mut declared = std::ptr::null_mut();
            pg_sys::get_call_result_type(call.info, std::ptr::null_mut(), &mut declared);
            assert!(!declared.is_null(), "the function is declared to return rows");
            let random_access = allows(pg_sys::SetFunctionReturnMode::SFRM_Materialize_Random);
            let (descriptor, store) = pgrx::PgMemoryContexts::For(
                (*(*result).econtext).ecxt_per_query_memory,
            )
            .switch_to(|_| {
                (
                    pg_sys::CreateTupleDescCopy(declared),
                    pg_sys::tuplestore_begin_heap(random_access, false, pg_sys::work_mem),
                )
            });
            (*result).returnMode = pg_sys::SetFunctionReturnMode::SFRM_Materialize;
            ((*result).setResult, (*result).setDesc) = (store, descriptor);
            let types: Vec<_> = columns_of(descriptor).iter().map(|column| column.type_).collect();
            assert!(
                types.len() == (*descriptor).natts as usize,
                "the result type has been altered"
            );
            Self { store, descriptor, types, scratch: Scratch::new() }
        }
    }

    /// Adds the row that `build` makes, and frees what building it allocated.
    pub fn push<const COLUMNS: usize>(&mut self, build: impl FnOnce() -> [Value; COLUMNS]) {
        self.push_with_nulls(|| build().map(Some));
    }

    pub fn push_with_nulls<const COLUMNS: usize>(
        &mut self,
        build: impl FnOnce() -> [Option<Value>; COLUMNS],
    ) {
        self.scratch.run(|| {
            let values = build();
            let fits = |(value, &type_): (&Option<Value>, &Type)| {
                value.is_none_or(|value| value.type_() == type_)
            };
            assert!(
                self.types.len() == COLUMNS && values.iter().zip(&self.types).all(fits),
                "the result type has been altered"
            );
            let mut datums = values.map(|value| value.map_or(0.into(), |value| value.datum));
            let mut nulls = values.map(|value| value.is_none());
            // SAFETY: the values match the descriptor, and the store copies them.
            unsafe {
                pg_sys::tuplestore_putvalues(
                    self.store,
                    self.descriptor,
                    datums.as_mut_ptr(),
                    nulls.as_mut_ptr(),
                )
            }
        });
    }
}

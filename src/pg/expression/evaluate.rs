//! Has PostgreSQL's executor work out expressions, on rows that it is handed a few at a time.
//!
//! So subqueries get a plan, the caller's rights and row security, as in any query.

use super::membership::Membership;
use super::rows::{Role, Store};
use super::{Expression, list_of, new_node, target_list};
use crate::pg::backend::{ReadOnly, with_settings};
use crate::pg::catalog::{Column, columns_of};
use crate::pg::context::Scratch;
use crate::pg::list::members;
use crate::pg::report::{Code, Report};
use crate::pg::types::{Type, Value};
use pgrx::pg_sys::{self, Datum, NodeTag, Query, ffi::pg_guard_ffi_boundary};
use std::ffi::CStr;
use std::ptr::null_mut;
use std::thread::{self, ThreadId};

/// Compiling costs more than it saves here, and a sort for one aggregate would change the order in
/// which the others see the rows.
const SETTINGS: &[(&CStr, &CStr)] = &[
    (c"jit", c"off"),
    #[cfg(not(feature = "pg15"))]
    (c"enable_presorted_aggregate", c"off"),
];

/// A query for some expressions, from a store of the columns that they read.
pub(super) struct Select {
    pub query: *mut Query,
    store: Store,
    reads: Vec<(Role, usize)>,
}

impl Select {
    pub fn new(
        columns: &[Column],
        expressions: &[Expression],
        is_of_one_row: bool,
        expected_rows: usize,
    ) -> Self {
        let seen = |role, place| (if is_of_one_row { Role::This } else { role }, place);
        let mut reads: Vec<_> = expressions
            .iter()
            .flat_map(|each| each.reads())
            .map(|(role, place)| seen(role, place))
            .collect();
        reads.sort_unstable();
        reads.dedup();
        if reads.len() > pg_sys::MaxHeapAttributeNumber as usize {
            Report::new(
                Code::ERRCODE_TOO_MANY_COLUMNS,
                "a part of condition reads too many columns",
            )
            .hint("Split it with AND.")
            .raise();
        }
        let store = Store::new(reads.iter().map(|read| &columns[read.1]), expected_rows as f64);
        let place_of = |role, place| reads.partition_point(|&read| read < seen(role, place));
        // SAFETY: this is the query that the parser would make of a SELECT from the store. A column
        // outside the aggregates is taken from the first row, as in one that depends on GROUP BY.
        unsafe {
            let (query, from) = (
                new_node::<Query>(NodeTag::T_Query),
                new_node::<pg_sys::RangeTblRef>(NodeTag::T_RangeTblRef),
            );
            from.rtindex = 1;
            query.commandType = pg_sys::CmdType::CMD_SELECT;
            query.rtable = store.as_range_table(c"route");
            query.jointree = pg_sys::makeFromExpr(list_of([std::ptr::from_mut(from)]), null_mut());
            query.targetList =
                target_list(expressions.iter().map(|each| each.on_one_relation(place_of)));
            query.hasAggs = expressions.iter().any(|each| each.has_aggregates());
            query.hasSubLinks = true;
            Self { query, store, reads }
        }
    }
}

/// # Safety
/// `query` is an analysed SELECT that nothing else uses.
pub(super) unsafe fn rewritten(query: *mut Query) -> *mut Query {
    // SAFETY: the caller's promise. The rewriter gives one SELECT for another.
    unsafe {
        (*query).canSetTag = true;
        pg_sys::AcquireRewriteLocks(query, true, false);
        members(pg_sys::QueryRewrite(query)).next().expect("there is one")
    }
}

/// It must be dropped in the memory context and the subtransaction that it was made in.
pub struct Evaluator {
    query: *mut pg_sys::QueryDesc,
    /// Absent for a query that takes no rows.
    store: Option<*mut pg_sys::EphemeralNamedRelationData>,
    inputs: Vec<(Role, usize, Type)>,
    datums: Vec<Datum>,
    nulls: Vec<bool>,
    types: Vec<Type>,
    values: Vec<Option<Value>>,
    scratch: Scratch,
}

impl Evaluator {
    /// Gives a result for each row, or with aggregates one for all. With `is_of_one_row`, all the
    /// roles are that row.
    pub fn new(
        columns: &[Column],
        expressions: &[Expression],
        is_of_one_row: bool,
        expected_rows: usize,
    ) -> Self {
        let Select { query, store, reads } =
            Select::new(columns, expressions, is_of_one_row, expected_rows);
        // SAFETY: the query is new, and its one relation gets its rows first.
        let mut evaluator = unsafe {
            (*store.relation).reldata =
                pg_sys::tuplestore_begin_heap(false, false, pg_sys::work_mem).cast();
            Self::start(query, store.environment)
        };
        evaluator.store = Some(store.relation);
        evaluator.inputs =
            reads.iter().map(|&(role, place)| (role, place, columns[place].type_.base())).collect();
        (evaluator.datums, evaluator.nulls) =
            (vec![0.into(); reads.len()], vec![true; reads.len()]);
        evaluator
    }

    /// Gives the rows that the membership is among.
    pub fn of_members(membership: &Membership) -> Self {
        // SAFETY: the query stands alone, and it is a copy that is planned.
        unsafe { Self::start(Expression(membership.query.cast()).copy().cast(), null_mut()) }
    }

    /// # Safety
    /// `query` is an analysed SELECT that nothing else uses.
    unsafe fn start(query: *mut Query, environment: *mut pg_sys::QueryEnvironment) -> Self {
        let (_read_only, source) = (ReadOnly::begin(), c"condition".as_ptr());
        // SAFETY: these are the steps of any query.
        unsafe {
            let rewritten = rewritten(query);
            let plan =
                with_settings(SETTINGS, || pg_sys::pg_plan_query(rewritten, source, 0, null_mut()));
            let (snapshot, nowhere) = (pg_sys::GetActiveSnapshot(), pg_sys::None_Receiver);
            let query = pg_sys::CreateQueryDesc(
                plan,
                source,
                snapshot,
                null_mut(),
                nowhere,
                null_mut(),
                environment,
                0,
            );
            pg_sys::ExecutorStart(query, pg_sys::EXEC_FLAG_SKIP_TRIGGERS as i32);
            let types: Vec<_> =
                columns_of((*query).tupDesc).iter().map(|column| column.type_.base()).collect();
            let (inputs, datums, nulls) = Default::default();
            Self {
                query,
                store: None,
                inputs,
                datums,
                nulls,
                values: vec![None; types.len()],
                types,
                scratch: Scratch::new(),
            }
        }
    }

    /// Adds a row, in which `value` gives each column by its place.
    pub fn push(&mut self, value: impl Fn(Role, usize) -> Option<Value>) {
        let Self { store, inputs, datums, nulls, scratch, .. } = self;
        let store = store.expect("it takes rows");
        scratch.run(|| {
            for (at, &(role, place, type_)) in inputs.iter().enumerate() {
                let value = value(role, place).inspect(|value| assert!(value.type_() == type_));
                (datums[at], nulls[at]) =
                    (value.map_or(0.into(), |value| value.datum), value.is_none());
            }
            // SAFETY: the values match the descriptor, and the store copies them.
            unsafe {
                pg_sys::tuplestore_putvalues(
                    (*store).reldata.cast(),
                    (*store).md.tupdesc,
                    datums.as_mut_ptr(),
                    nulls.as_mut_ptr(),
                );
            }
        });
    }

    /// Visits the results of the rows that have been added, until `visit` returns false, and drops
    /// those rows. The values last until `visit` returns.
    pub fn run(&mut self, mut visit: impl FnMut(&[Option<Value>]) -> bool) {
        let _read_only = ReadOnly::begin();
        // SAFETY: the executor has been started. It runs in its own memory, as in `ExecutorRun`,
        // and a slot that is not empty has at least the result's columns, in their order.
        unsafe {
            let (node, outer) = ((*self.query).planstate, pg_sys::CurrentMemoryContext);
            scopeguard::defer!(pg_sys::CurrentMemoryContext = outer);
            pg_sys::CurrentMemoryContext = (*(*self.query).estate).es_query_cxt;
            if self.store.is_some() {
                pg_sys::ExecReScan(node);
            }
            loop {
                let next = (*node).ExecProcNode.expect("a node can run");
                let slot = pg_guard_ffi_boundary(|| next(node));
                if slot.is_null() || u32::from((*slot).tts_flags) & pg_sys::TTS_FLAG_EMPTY != 0 {
                    break;
                }
                if ((*slot).tts_nvalid as usize) < self.types.len() {
                    pg_sys::slot_getsomeattrs_int(slot, self.types.len() as i32);
                }
                for (column, (value, &type_)) in self.values.iter_mut().zip(&self.types).enumerate()
                {
                    *value = (!*(*slot).tts_isnull.add(column))
                        .then(|| Value::new(*(*slot).tts_values.add(column), type_));
                }
                if !self.scratch.run(|| visit(&self.values)) {
                    break;
                }
            }
            self.store.inspect(|&store| pg_sys::tuplestore_clear((*store).reldata.cast()));
        }
    }
}

impl Drop for Evaluator {
    fn drop(&mut self) {
        // After an error the abort cleans up.
        if !thread::panicking() {
            // SAFETY: the executor was started, and is the last to read the store.
            unsafe {
                pg_sys::ExecutorFinish(self.query);
                pg_sys::ExecutorEnd(self.query);
                pg_sys::FreeQueryDesc(self.query);
                self.store.inspect(|&store| pg_sys::tuplestore_end((*store).reldata.cast()));
            }
        }
    }
}

/// Part of something that threads share, which only the backend's own may use.
pub struct BackendOnly<T> {
    value: T,
    thread: ThreadId,
}

// SAFETY: no other thread can reach the value.
unsafe impl<T> Sync for BackendOnly<T> {}

impl<T> BackendOnly<T> {
    pub fn new(value: T) -> Self {
        Self { value, thread: thread::current().id() }
    }

    pub fn get(&self) -> &T {
        assert!(thread::current().id() == self.thread, "another thread would call PostgreSQL");
        &self.value
    }
}

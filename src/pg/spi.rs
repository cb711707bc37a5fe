//! Runs read-only queries under the caller's snapshot, and streams their rows.
//!
//! pgrx's own SPI wrapper keeps every row, and takes a new snapshot once the transaction has
//! written.

use super::backend::ReadOnly;
use super::c_text::to_c;
use super::catalog::{Column, columns_of};
use super::context::Scratch;
use super::list::members;
use super::types::{Type, Value};
use super::{foreign, guard, query_tree, scan};
use pgrx::pg_sys::{self, DestReceiver, NodeTag, TupleTableSlot};

/// Why a user's SQL is not one read-only query.
pub enum Refusal {
    StatementCount(usize),
    NotAQuery,
    Writes,
}

/// Checks that `sql` is one query that neither writes nor locks rows, without running it.
/// Returns its text without the closing semicolon, and its columns.
pub fn check_query(sql: &[u8]) -> Result<(&[u8], Vec<Column>), Refusal> {
    // SAFETY: the parser takes a terminated string, and gives a list of raw statements.
    let statements: Vec<*mut pg_sys::RawStmt> = unsafe {
        let sql = to_c(sql);
        let parse = || pg_sys::raw_parser(sql, pg_sys::RawParseMode::RAW_PARSE_DEFAULT);
        members(guard::parsing(sql, parse)).collect()
    };
    let [statement] = statements[..] else { return Err(Refusal::StatementCount(statements.len())) };
    // SAFETY: as above.
    let (statement, is_select) =
        unsafe { (*statement, pgrx::is_a((*statement).stmt, NodeTag::T_SelectStmt)) };
    if !is_select {
        return Err(Refusal::NotAQuery);
    }
    let text = &sql[statement.stmt_location.max(0) as usize..];
    let text = if statement.stmt_len > 0 { &text[..statement.stmt_len as usize] } else { text };
    let query = Statement::prepare(text, None);
    let only_reads = |query: &pg_sys::Query| {
        query.commandType == pg_sys::CmdType::CMD_SELECT
            && !query.hasModifyingCTE
            && !query_tree::locks_rows(query)
    };
    if query.rewritten().all(only_reads) {
        Ok((text, query.columns()))
    } else {
        Err(Refusal::Writes)
    }
}

/// One prepared query, with the SPI connection that owns it. What PostgreSQL allocates while it
/// exists is freed with it.
pub struct Statement {
    plan: pg_sys::SPIPlanPtr,
    parameter: Option<Type>,
    _read_only: ReadOnly,
}

impl Statement {
    /// `sql` is one statement. With a parameter, one plan serves all its values.
    pub fn prepare(sql: &[u8], parameter: Option<Type>) -> Self {
        let read_only = ReadOnly::begin();
        let mut types = [parameter.map_or(pg_sys::Oid::INVALID, |type_| type_.0)];
        let options = match parameter {
            Some(_) => pg_sys::CURSOR_OPT_GENERIC_PLAN,
            None => pg_sys::CURSOR_OPT_GENERIC_PLAN | pg_sys::CURSOR_OPT_PARALLEL_OK,
        };
        // SAFETY: SPI copies the text and the types. `drop` or the transaction's abort disconnects.
        let plan = unsafe {
            assert!(pg_sys::SPI_connect() == pg_sys::SPI_OK_CONNECT as i32);
            pg_sys::SPI_prepare_cursor(
                to_c(sql),
                parameter.is_some().into(),
                types.as_mut_ptr(),
                options as i32,
            )
        };
        assert!(!plan.is_null(), "SPI_prepare failed");
        Self { plan, parameter, _read_only: read_only }
    }

    fn source(&self) -> &pg_sys::CachedPlanSource {
        // SAFETY: the plan and its list of sources live as long as the connection.
        let first = unsafe {
            members::<pg_sys::CachedPlanSource>(pg_sys::SPI_plan_get_plan_sources(self.plan)).next()
        };
        // SAFETY: as above.
        unsafe { &*first.expect("the text is one statement") }
    }

    pub(super) fn rewritten(&self) -> impl Iterator<Item = &pg_sys::Query> {
        // SAFETY: the list holds queries, and changes only when the statement is planned.
        unsafe { members::<pg_sys::Query>(self.source().query_list).map(|query| &*query) }
    }

    fn columns(&self) -> Vec<Column> {
        let descriptor = self.source().resultDesc;
        // SAFETY: a statement that returns rows has a descriptor.
        if descriptor.is_null() { Vec::new() } else { unsafe { columns_of(descriptor) } }
    }

    /// Plans the statement unless that has been done. Running it then uses this plan.
    pub(super) fn with_plan<T>(&self, read: impl FnOnce(*mut pg_sys::PlannedStmt) -> T) -> T {
        // SAFETY: the cached plan is a list of planned statements, held until it is released. The
        // statement is not saved, so no resource owner knows of it.
        unsafe {
            let cached = pg_sys::SPI_plan_get_cached_plan(self.plan);
            let first = cached.as_ref().and_then(|cached| members(cached.stmt_list).next());
            let result = read(first.expect("the text is one statement"));
            pg_sys::ReleaseCachedPlan(cached, std::ptr::null_mut());
            result
        }
    }

    /// Whether `for_each` reads the rows straight from the tables' pages.
    pub fn is_plain(&self) -> bool {
        // SAFETY: planning has locked the tables.
        self.with_plan(|plan| unsafe { scan::is_plain(plan) })
    }

    /// Whether running it twice could give other rows, as with `random()` or TABLESAMPLE.
    pub fn may_vary(&self) -> bool {
        self.rewritten().any(query_tree::may_vary)
    }

    pub fn locks_rows(&self) -> bool {
        self.rewritten().any(query_tree::locks_rows)
    }

    pub fn reads_foreign_tables(&self) -> bool {
        // SAFETY: it is a planned statement.
        self.with_plan(|plan| unsafe { foreign::is_in(plan) })
    }

    /// The relations that its plan reads, with the partitions that they have now.
    pub fn relations(&self) -> Vec<pg_sys::Oid> {
        // SAFETY: a plan's range table is a list of such entries.
        self.with_plan(|plan| unsafe {
            members::<pg_sys::RangeTblEntry>((*plan).rtable).map(|entry| (*entry).relid).collect()
        })
    }

    /// Calls `visit` for each row until it returns false. The values have their types under any
    /// domains, and last until `visit` returns.
    pub fn for_each<F>(&self, argument: Option<Value>, mut visit: F)
    where
        F: FnMut(&[Option<Value>]) -> bool,
    {
        assert!(argument.map(Value::type_) == self.parameter);
        // SAFETY: the plan is this query's, and planning has locked its tables.
        let run_plain =
            |plan| unsafe { scan::run_plain(plan, self.source().query_string, &mut visit) };
        if argument.is_none() && self.with_plan(run_plain) {
            return;
        }
        let mut receiver = Receiver {
            callbacks: DestReceiver {
                receiveSlot: Some(receive::<F>),
                rStartup: Some(start::<F>),
                rShutdown: Some(ignore),
                rDestroy: Some(ignore),
                // SPI treats `DestNone` and `DestSPI` specially.
                mydest: pg_sys::CommandDest::DestTuplestore,
            },
            types: Vec::new(),
            values: Vec::new(),
            scratch: Scratch::new(),
            visit,
        };
        // SAFETY: the receiver starts with PostgreSQL's struct, and outlives the execution.
        unsafe { self.execute(argument, (&raw mut receiver).cast()) }
    }

    /// # Safety
    /// `dest` is a receiver.
    unsafe fn execute(&self, argument: Option<Value>, dest: *mut DestReceiver) {
        let mut options = pg_sys::SPIExecuteOptions { read_only: true, dest, ..Default::default() };
        // SAFETY: the caller's promise, and the list has room for one parameter.
        let outcome = unsafe {
            if let Some(argument) = argument {
                options.params = pg_sys::makeParamList(1);
                let parameter = pg_sys::ParamExternData {
                    value: argument.datum,
                    isnull: false,
                    pflags: pg_sys::PARAM_FLAG_CONST as u16,
                    ptype: argument.type_().0,
                };
                (*options.params).params.as_mut_ptr().write(parameter);
            }
            pg_sys::SPI_execute_plan_extended(self.plan, &options)
        };
        assert!(outcome >= 0, "SPI_execute failed with code {outcome}");
    }
}

impl Drop for Statement {
    fn drop(&mut self) {
        // After an error the abort of the transaction disconnects.
        if !std::thread::panicking() {
            // SAFETY: statements are dropped in the reverse order of their making.
            unsafe { pg_sys::SPI_finish() };
        }
    }
}

#[repr(C)]
struct Receiver<F> {
    callbacks: DestReceiver,
    types: Vec<Type>,
    values: Vec<Option<Value>>,
    scratch: Scratch,
    visit: F,
}

unsafe extern "C-unwind" fn start<F>(
    receiver: *mut DestReceiver,
    _: i32,
    descriptor: pg_sys::TupleDesc,
) {
    // SAFETY: PostgreSQL passes back the receiver of `for_each`, with the rows' descriptor.
    unsafe {
        guard::callback(|| {
            let receiver = &mut *receiver.cast::<Receiver<F>>();
            receiver.types =
                columns_of(descriptor).iter().map(|column| column.type_.base()).collect();
            receiver.values = vec![None; receiver.types.len()];
        });
    }
}

unsafe extern "C-unwind" fn receive<F>(
    slot: *mut TupleTableSlot,
    receiver: *mut DestReceiver,
) -> bool
where
    F: FnMut(&[Option<Value>]) -> bool,
{
    // SAFETY: PostgreSQL passes back the receiver of `for_each`, with a row of the types that
    // `start` recorded. Its first `tts_nvalid` values are filled in.
    unsafe {
        // Outside the guard an error simply jumps past this frame, which owns nothing. That
        // saves a sigsetjmp for each row.
        let Receiver { types, values, scratch, visit, .. } = &mut *receiver.cast::<Receiver<F>>();
        if ((*slot).tts_nvalid as usize) < types.len() {
            slot_getsomeattrs_int(slot, types.len() as i32);
        }
        guard::callback(|| {
            for (column, (value, &type_)) in values.iter_mut().zip(&*types).enumerate() {
                *value = (!*(*slot).tts_isnull.add(column))
                    .then(|| Value::new(*(*slot).tts_values.add(column), type_));
            }
            scratch.run(|| visit(values))
        })
    }
}

unsafe extern "C-unwind" {
    fn slot_getsomeattrs_int(slot: *mut TupleTableSlot, count: i32);
}

extern "C-unwind" fn ignore(_: *mut DestReceiver) {}

//! Tells when any query is about to use a foreign table, be it in a function that another calls.

use pgrx::pg_sys::{self, Oid, PlannerInfo, QueryDesc, RelOptInfo};
use std::ffi::{c_char, c_int};
use std::sync::OnceLock;

struct Hooks {
    tell: fn(),
    /// Those of other extensions.
    planner: pg_sys::get_relation_info_hook_type,
    executor: pg_sys::ExecutorStart_hook_type,
}

static HOOKS: OnceLock<Hooks> = OnceLock::new();

// The hooks run in other people's queries too, so their errors must go round pgrx. They jump past
// frames that own nothing.
unsafe extern "C-unwind" {
    fn get_rel_relkind(relation: Oid) -> c_char;
    fn standard_ExecutorStart(query: *mut QueryDesc, flags: c_int);
}

/// Has `tell` called from now on, before a wrapper plans or runs a scan. It must not panic. Only
/// the first call counts.
pub(super) fn watch(tell: fn()) {
    // SAFETY: only this thread uses the hooks, and the library is never unloaded.
    HOOKS.get_or_init(|| unsafe {
        Hooks {
            tell,
            planner: (&raw mut pg_sys::get_relation_info_hook).replace(Some(plan)),
            executor: (&raw mut pg_sys::ExecutorStart_hook).replace(Some(start)),
        }
    });
}

unsafe extern "C-unwind" fn plan(
    root: *mut PlannerInfo,
    relation: Oid,
    is_parent: bool,
    info: *mut RelOptInfo,
) {
    let Some(hooks) = HOOKS.get() else { return };
    // SAFETY: the arguments are PostgreSQL's, and are passed on as they came.
    unsafe {
        if get_rel_relkind(relation) as u8 == pg_sys::RELKIND_FOREIGN_TABLE {
            (hooks.tell)();
        }
        if let Some(next) = hooks.planner {
            next(root, relation, is_parent, info);
        }
    }
}

unsafe extern "C-unwind" fn start(query: *mut QueryDesc, flags: c_int) {
    let hooks = HOOKS.get();
    // SAFETY: a query that starts has a plan. The arguments are passed on as they came.
    unsafe {
        if let Some(hooks) = hooks.filter(|_| is_in((*query).plannedstmt)) {
            (hooks.tell)();
        }
        hooks.and_then(|hooks| hooks.executor).unwrap_or(standard_ExecutorStart)(query, flags);
    }
}

/// Whether the plan reads a foreign table.
///
/// # Safety
/// `plan` is a planned statement.
pub(super) unsafe fn is_in(plan: *mut pg_sys::PlannedStmt) -> bool {
    // SAFETY: a plan's range table lists the relations of all its subqueries and partitions.
    unsafe {
        super::list::members::<pg_sys::RangeTblEntry>((*plan).rtable)
            .any(|entry| (*entry).relkind as u8 == pg_sys::RELKIND_FOREIGN_TABLE)
    }
}

//! What a parsed query does, at any depth: in subqueries, views and row security too.

use super::guard;
use super::list::members;
use super::text::from_c;
use pgrx::pg_sys::{self, Node, NodeTag, Query};
use std::ffi::c_void;

/// Aggregates whose result does not depend on the order of their rows, but for rounding.
const ORDERLESS_AGGREGATES: [&[u8]; 7] =
    [b"count", b"min", b"max", b"sum", b"avg", b"bool_and", b"bool_or"];

type Test = unsafe fn(*mut Node) -> bool;

pub(super) fn locks_rows(query: &Query) -> bool {
    /// # Safety
    /// `node` is a node.
    unsafe fn locks(node: *mut Node) -> bool {
        // SAFETY: the node is cast only to the type that its tag names.
        unsafe { (*node).type_ == NodeTag::T_Query && !(*node.cast::<Query>()).rowMarks.is_null() }
    }
    contains(query, locks)
}

/// Whether it calls a volatile function, in a default too, or draws a sample.
pub(super) fn is_volatile(query: &Query) -> bool {
    /// # Safety
    /// `node` is a node.
    unsafe fn draws(node: *mut Node) -> bool {
        // SAFETY: the node is cast only to the type that its tag names.
        unsafe {
            match (*node).type_ {
                NodeTag::T_TableSampleClause => {
                    (*node.cast::<pg_sys::TableSampleClause>()).repeatable.is_null()
                }
                NodeTag::T_FuncExpr => defaults_vary(&*node.cast()),
                _ => false,
            }
        }
    }
    // SAFETY: a query is a node.
    contains(query, draws) || unsafe { pg_sys::contain_volatile_functions(node(query)) }
}

/// Whether two runs under one snapshot, perhaps by different plans, could give different rows.
pub(super) fn may_vary(query: &Query) -> bool {
    // SAFETY: a query is a node.
    unsafe { varies(node(query)) }
}

/// # Safety
/// `node` is part of a query's tree.
unsafe fn varies(node: *mut Node) -> bool {
    let mut test: Test = rests_on_chance;
    // SAFETY: the walkers only read the tree, and the test outlives the walk.
    unsafe { walk(node, (&raw mut test).cast()) || pg_sys::contain_volatile_functions(node) }
}

/// Only the planner puts in the arguments that a call leaves out.
///
/// # Safety
/// `call` is part of a query's tree.
unsafe fn defaults_vary(call: &pg_sys::FuncExpr) -> bool {
    // SAFETY: the function's row is pinned until it is released. The arguments are expanded in a
    // copy, in which those that were given are the same nodes but for their names.
    unsafe {
        if pg_sys::get_func_nargs(call.funcid) as usize == members::<Node>(call.args).count() {
            return false;
        }
        pg_sys::check_stack_depth();
        let given = pg_sys::copyObjectImpl(call.args.cast()).cast::<pg_sys::List>();
        let unnamed = |node: *mut Node| match (*node).type_ {
            NodeTag::T_NamedArgExpr => (*node.cast::<pg_sys::NamedArgExpr>()).arg.cast(),
            _ => node,
        };
        let nodes: Vec<_> = members(given).map(unnamed).collect();
        let row =
            pg_sys::SearchSysCache1(pg_sys::SysCacheIdentifier::PROCOID as _, call.funcid.into());
        assert!(!row.is_null(), "cache lookup failed for function {:?}", call.funcid);
        let all = pg_sys::expand_function_arguments(given, false, call.funcresulttype, row);
        pg_sys::ReleaseSysCache(row);
        members(all).any(|argument| !nodes.contains(&argument) && varies(argument))
    }
}

/// Whether it draws a sample, has a default that varies, or depends on the order in which rows happen to come.
///
/// # Safety
/// `node` is a node.
unsafe fn rests_on_chance(node: *mut Node) -> bool {
    // SAFETY: the node is cast only to the type that its tag names. A name is null or terminated.
    unsafe {
        match (*node).type_ {
            NodeTag::T_TableSampleClause | NodeTag::T_WindowFunc => true,
            NodeTag::T_FuncExpr => defaults_vary(&*node.cast()),
            NodeTag::T_Query => {
                let query = &*node.cast::<Query>();
                query.hasDistinctOn || !query.limitCount.is_null() || !query.limitOffset.is_null()
            }
            NodeTag::T_Aggref => {
                let name = from_c(pg_sys::get_func_name((*node.cast::<pg_sys::Aggref>()).aggfnoid));
                !ORDERLESS_AGGREGATES.contains(&&name[..])
            }
            _ => false,
        }
    }
}

fn node(query: &Query) -> *mut Node {
    std::ptr::from_ref(query).cast_mut().cast()
}

fn contains(query: &Query, mut test: Test) -> bool {
    // SAFETY: a query is a node, and the test outlives the walk.
    unsafe { walk(node(query), (&raw mut test).cast()) }
}

/// # Safety
/// `node` is null or part of a query's tree, and `test` points to a `Test`.
unsafe fn walk(node: *mut Node, test: *mut c_void) -> bool {
    unsafe extern "C-unwind" fn visit(node: *mut Node, test: *mut c_void) -> bool {
        // SAFETY: PostgreSQL passes a part of the tree, with the test of `walk`.
        unsafe { guard::callback(|| walk(node, test)) }
    }
    // SAFETY: the caller's promise. The walkers only read, and check the depth of the stack.
    unsafe {
        match node.as_ref().map(|node| node.type_) {
            None => false,
            Some(_) if (*test.cast::<Test>())(node) => true,
            Some(NodeTag::T_Query) => pg_sys::query_tree_walker(node.cast(), Some(visit), test, 0),
            Some(_) => pg_sys::expression_tree_walker(node, Some(visit), test),
        }
    }
}

//! Expressions over the rows of a route, as PostgreSQL parses, types and evaluates them.

mod evaluate;
mod membership;
mod operation;
mod order;
mod parse;
mod rows;
mod shape;

pub use evaluate::{BackendOnly, Evaluator};
pub use membership::Membership;
pub use operation::Operation;
pub use order::{Order, Test};
pub use parse::{Conjunct, parse};
pub use rows::{Role, Roles};
pub use shape::{Aggregation, Shape};

use super::list::members;
use super::types::Type;
use pgrx::pg_sys::{self, Node, NodeTag, Oid};

/// An analysed expression, which is never changed. It lasts as long as the memory context that it
/// was made in. Its variables are those of the four roles, which are the range table in their order.
#[derive(Clone, Copy)]
pub struct Expression(*mut Node);

impl Expression {
    /// The type under any domains.
    pub fn type_(self) -> Type {
        // SAFETY: it is an expression.
        Type(unsafe { pg_sys::exprType(self.0) }).base()
    }

    /// The node as a `T`, if it has that tag.
    ///
    /// # Safety
    /// `T` is the type that `tag` names.
    unsafe fn node<'a, T>(self, tag: NodeTag) -> Option<&'a T> {
        // SAFETY: the caller's promise.
        unsafe { pgrx::is_a(self.0, tag).then(|| &*self.0.cast::<T>()) }
    }

    /// # Safety
    /// `list` is null or a list of expressions.
    unsafe fn each_of(list: *mut pg_sys::List) -> Vec<Self> {
        // SAFETY: the caller's promise.
        unsafe { members(list).map(Self).collect() }
    }

    fn copy(self) -> *mut Node {
        // SAFETY: it is a node.
        unsafe { pg_sys::copyObjectImpl(self.0.cast()).cast() }
    }

    /// True if each of `all` is, which are tried in their order.
    pub fn all_of(all: &[Self]) -> Self {
        let list = list_of(all.iter().map(|each| each.0));
        // SAFETY: the list has boolean expressions.
        Self(unsafe { pg_sys::make_ands_explicit(list).cast() })
    }

    /// Whether it shows a row's values only to functions that cannot give them away, not even by
    /// an error.
    pub fn is_leakproof(self) -> bool {
        // SAFETY: it is an expression.
        unsafe { !pg_sys::contain_leaked_vars(self.0) }
    }
}

fn list_of<T>(items: impl IntoIterator<Item = *mut T>) -> *mut pg_sys::List {
    // SAFETY: the list is null or one that this has made.
    items
        .into_iter()
        .fold(std::ptr::null_mut(), |list, item| unsafe { pg_sys::lappend(list, item.cast()) })
}

/// A node that is all zeros but for its tag.
///
/// # Safety
/// `T` is the type that `tag` names.
unsafe fn new_node<'a, T>(tag: NodeTag) -> &'a mut T {
    // SAFETY: every node begins with its tag, and zeros are valid in the other fields.
    unsafe {
        let node = pg_sys::palloc0(size_of::<T>()).cast::<Node>();
        (*node).type_ = tag;
        &mut *node.cast::<T>()
    }
}

fn target_list(expressions: impl IntoIterator<Item = *mut Node>) -> *mut pg_sys::List {
    list_of((1..).zip(expressions).map(|(number, expression)| {
        // SAFETY: an entry needs no name.
        unsafe { pg_sys::makeTargetEntry(expression.cast(), number, std::ptr::null_mut(), false) }
    }))
}

fn is_built_in(object: Oid) -> bool {
    object.to_u32() < pg_sys::FirstGenbkiObjectId
}

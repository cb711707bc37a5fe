//! A comparison by an order that PostgreSQL could sort by.

use super::Expression;
use super::order::{Order, Test};
use pgrx::pg_sys;

#[derive(Clone, Copy)]
pub struct Operation {
    pub sides: [Expression; 2],
    pub test: Test,
    pub order: Order,
}

impl Operation {
    pub(super) fn of(node: &pg_sys::OpExpr) -> Option<Self> {
        // SAFETY: an operator's arguments are expressions.
        let sides: [Expression; 2] = unsafe { Expression::each_of(node.args) }.try_into().ok()?;
        let (test, order) =
            Order::of_operator(node.opno, node.inputcollid, sides.map(Expression::type_))?;
        Some(Self { sides, test, order })
    }
}

//! IN and EXISTS that only ask whether some values are among the rows of a query.

use super::operation::Operation;
use super::order::{Order, Test};
use super::{Expression, target_list};
use crate::pg::list::members;
use pgrx::pg_sys::{self, NodeTag, Query, SubLinkType};

pub struct Membership {
    /// For each of the query's columns, the value that it must equal, and by which order.
    pub keys: Vec<(Expression, Order)>,
    /// Whether a NULL can make the result NULL, as with IN.
    pub minds_nulls: bool,
    /// It reads nothing of the route.
    pub(super) query: *mut Query,
}

impl Membership {
    pub(super) fn of(link: Expression) -> Option<Self> {
        // SAFETY: the copy is a link to a query, and is this function's to change.
        unsafe {
            let link = &*link.copy().cast::<pg_sys::SubLink>();
            let (query, minds_nulls) = (
                &mut *link.subselect.cast::<Query>(),
                link.subLinkType == SubLinkType::ANY_SUBLINK,
            );
            let keys = match link.subLinkType {
                SubLinkType::ANY_SUBLINK => keys_of_in(Expression(link.testexpr), query)?,
                SubLinkType::EXISTS_SUBLINK => take_keys_out(query)?,
                _ => return None,
            };
            let is_closed = !pg_sys::contain_vars_of_level(link.subselect, 1);
            (is_closed && !keys.is_empty()).then_some(Self { keys, minds_nulls, query })
        }
    }
}

fn conjuncts(expression: Expression) -> Vec<Expression> {
    let (mut all, mut open) = (Vec::new(), vec![expression]);
    while let Some(next) = open.pop() {
        // SAFETY: the node is read as the type that its tag names.
        unsafe {
            match next.node::<pg_sys::BoolExpr>(NodeTag::T_BoolExpr) {
                Some(and) if and.boolop == pg_sys::BoolExprType::AND_EXPR => {
                    open.extend(Expression::each_of(and.args).into_iter().rev());
                }
                _ => all.push(next),
            }
        }
    }
    all
}

fn comparison(expression: Expression) -> Option<Operation> {
    // SAFETY: the node is read as the type that its tag names.
    unsafe { Operation::of(expression.node::<pg_sys::OpExpr>(NodeTag::T_OpExpr)?) }
}

fn keys_of_in(test: Expression, query: &Query) -> Option<Vec<(Expression, Order)>> {
    // SAFETY: a query's targets are entries.
    let mut columns = unsafe { members::<pg_sys::TargetEntry>(query.targetList) };
    let key = |(number, part): (i32, Expression)| {
        let equality = comparison(part)?;
        let [own, listed] = equality.sides;
        // SAFETY: the node is read as the type that its tag names, and a target has an expression.
        let (place, column) = unsafe {
            let place = listed.without_relabelling().node::<pg_sys::Param>(NodeTag::T_Param)?;
            (place, &mut *columns.next()?)
        };
        // The column gets the name of the type that is compared.
        let relabelled = listed.with_same_cast(Expression(column.expr.cast()))?;
        let is_plain = column.ressortgroupref == 0 && query.setOperations.is_null();
        if relabelled.type_() != Expression(column.expr.cast()).type_() {
            column.expr = is_plain.then_some(relabelled.0.cast())?;
        }
        (place.paramid == number && equality.test == Test::EQUAL).then_some((own, equality.order))
    };
    (1..).zip(conjuncts(test)).map(key).collect()
}

/// Turns the equalities between the query's rows and the route's into the query's columns.
///
/// # Safety
/// `query` is a copy of that of an EXISTS.
unsafe fn take_keys_out(query: &mut Query) -> Option<Vec<(Expression, Order)>> {
    let lists = [query.groupClause, query.groupingSets, query.distinctClause, query.sortClause];
    let others = [query.setOperations, query.havingQual, query.limitCount, query.limitOffset];
    let has_sets = query.hasAggs || query.hasWindowFuncs || query.hasTargetSRFs;
    if has_sets
        || !lists.iter().all(|list| list.is_null())
        || !others.iter().all(|node| node.is_null())
    {
        return None;
    }
    let (mut keys, mut columns, mut rest) = (Vec::new(), Vec::new(), Vec::new());
    // SAFETY: a query without set operations has a join tree, whose condition is an expression. A
    // side that is moved out reads the route alone, which is one level up.
    unsafe {
        let reads =
            |expression: Expression, level| pg_sys::contain_vars_of_level(expression.0, level);
        let condition = (*query.jointree).quals.as_mut()?;
        for part in conjuncts(Expression(condition)) {
            if !reads(part, 1) {
                rest.push(part);
                continue;
            }
            let node = part.node::<pg_sys::OpExpr>(NodeTag::T_OpExpr)?;
            let (own, listed, operator) = match Expression::each_of(node.args)[..] {
                [own, listed] if reads(own, 1) => (own, listed, node.opno),
                [listed, own] => (own, listed, pg_sys::get_commutator(node.opno)),
                _ => return None,
            };
            if reads(own, 0)
                || reads(listed, 1)
                || pg_sys::checkExprHasSubLink(own.0)
                || operator == pg_sys::Oid::INVALID
            {
                return None;
            }
            let (test, order) =
                Order::of_operator(operator, node.inputcollid, [own.type_(), listed.type_()])?;
            pg_sys::IncrementVarSublevelsUp(own.0, -1, 1);
            keys.push((test == Test::EQUAL).then_some((own, order))?);
            columns.push(listed.0);
        }
        (*query.jointree).quals = Expression::all_of(&rest).0;
    }
    query.targetList = target_list(columns);
    Some(keys)
}

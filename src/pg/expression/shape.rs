//! The top of an expression, where that is one of the few that a search can use.

use super::membership::Membership;
use super::operation::Operation;
use super::{Expression, is_built_in, list_of};
use crate::pg::list::members;
use crate::pg::text::{Text, from_c};
use crate::pg::types::Type;
use pgrx::pg_sys::{self, BoolExprType, BoolTestType, NodeTag, Oid};

pub enum Shape {
    And(Vec<Expression>),
    Or(Vec<Expression>),
    Not(Expression),
    /// Such as IS NOT TRUE, by what it gives for false, NULL and true.
    Is(Expression, [bool; 3]),
    Comparison(Operation),
    /// The operation is `=`.
    IsDistinct(Operation),
    Membership(Membership),
    Aggregation(Aggregation),
    Other,
}

pub struct Aggregation {
    /// Empty unless it is PostgreSQL's own or hpp's.
    pub name: Text,
    pub argument: Option<Expression>,
    pub filter: Option<Expression>,
    pub is_distinct: bool,
    pub collation: Oid,
}

impl Expression {
    pub fn shape(self) -> Shape {
        // SAFETY: each node is read as the type that its tag names, and its parts are expressions.
        let shape = unsafe {
            match (*self.0).type_ {
                NodeTag::T_BoolExpr => {
                    let node = &*self.0.cast::<pg_sys::BoolExpr>();
                    let parts = Self::each_of(node.args);
                    Some(match node.boolop {
                        BoolExprType::AND_EXPR => Shape::And(parts),
                        BoolExprType::OR_EXPR => Shape::Or(parts),
                        _ => Shape::Not(parts[0]),
                    })
                }
                NodeTag::T_BooleanTest => {
                    let node = &*self.0.cast::<pg_sys::BooleanTest>();
                    let results = match node.booltesttype {
                        BoolTestType::IS_TRUE => [false, false, true],
                        BoolTestType::IS_NOT_TRUE => [true, true, false],
                        BoolTestType::IS_FALSE => [true, false, false],
                        BoolTestType::IS_NOT_FALSE => [false, true, true],
                        BoolTestType::IS_UNKNOWN => [false, true, false],
                        _ => [true, false, true],
                    };
                    Some(Shape::Is(Self(node.arg.cast()), results))
                }
                NodeTag::T_OpExpr => Operation::of(&*self.0.cast()).map(Shape::Comparison),
                NodeTag::T_DistinctExpr => Operation::of(&*self.0.cast()).map(Shape::IsDistinct),
                NodeTag::T_SubLink => Membership::of(self).map(Shape::Membership),
                NodeTag::T_Aggref => Aggregation::of(&*self.0.cast()).map(Shape::Aggregation),
                _ => None,
            }
        };
        shape.unwrap_or(Shape::Other)
    }

    pub fn is_column(self) -> bool {
        // SAFETY: it is a node.
        unsafe { pgrx::is_a(self.without_cast().0, NodeTag::T_Var) }
    }

    /// What is under an implicit cast that keeps the order: to a wider number, or in name only.
    pub fn without_cast(self) -> Self {
        // SAFETY: each node is read as the type that its tag names, and its parts are expressions.
        unsafe {
            if let Some(call) = self.node::<pg_sys::FuncExpr>(NodeTag::T_FuncExpr)
                && let [argument] = Self::each_of(call.args)[..]
                && call.funcformat == pg_sys::CoercionForm::COERCE_IMPLICIT_CAST
                && is_built_in(call.funcid)
                && argument.type_().is_number()
                && [Type::INT8, Type::NUMERIC, Type::FLOAT8].contains(&self.type_())
            {
                return argument;
            }
        }
        self.without_relabelling()
    }

    pub(super) fn without_relabelling(self) -> Self {
        // SAFETY: the node is read as the type that its tag names.
        unsafe { self.node::<pg_sys::RelabelType>(NodeTag::T_RelabelType) }
            .map_or(self, |relabelled| Self(relabelled.arg.cast()))
    }

    /// `other` in the place of what `without_cast` gives, if it has that type.
    pub fn with_same_cast(self, other: Self) -> Option<Self> {
        let inner = self.without_cast();
        if inner.type_() != other.type_() {
            return None;
        } else if inner.0 == self.0 {
            return Some(other);
        }
        let cast = self.copy();
        // SAFETY: the copy is one of the two casts above, and gets an argument of the same type.
        unsafe {
            match (*cast).type_ {
                NodeTag::T_FuncExpr => (*cast.cast::<pg_sys::FuncExpr>()).args = list_of([other.0]),
                _ => (*cast.cast::<pg_sys::RelabelType>()).arg = other.0.cast(),
            }
        }
        Some(Self(cast))
    }

    pub fn is_same_as(self, other: Self) -> bool {
        // SAFETY: both are nodes.
        unsafe { pg_sys::equal(self.0.cast(), other.0.cast()) }
    }
}

impl Aggregation {
    fn of(node: &pg_sys::Aggref) -> Option<Self> {
        // SAFETY: the arguments are target entries, the function exists, and names are terminated.
        unsafe {
            let arguments: Vec<_> = members::<pg_sys::TargetEntry>(node.args).collect();
            let is_ours = || {
                let extension =
                    pg_sys::getExtensionOfObject(pg_sys::ProcedureRelationId, node.aggfnoid);
                extension != Oid::INVALID
                    && extension == pg_sys::get_extension_oid(c"hpp".as_ptr(), true)
            };
            let is_known = is_built_in(node.aggfnoid) || is_ours();
            (arguments.len() < 2 && node.aggorder.is_null()).then(|| Self {
                name: if is_known {
                    from_c(pg_sys::get_func_name(node.aggfnoid))
                } else {
                    Text::new()
                },
                argument: arguments.first().map(|&entry| Expression((*entry).expr.cast())),
                filter: (!node.aggfilter.is_null()).then(|| Expression(node.aggfilter.cast())),
                is_distinct: !node.aggdistinct.is_null(),
                collation: node.inputcollid,
            })
        }
    }
}

//! The order behind a comparison, as a B-tree operator family has it.

use super::is_built_in;
use crate::pg::backend::check_for_interrupts;
use crate::pg::catalog::is_deterministic;
use crate::pg::list::members;
use crate::pg::text::from_c;
use crate::pg::types::{Type, Value};
use pgrx::pg_sys::{self, Oid};
use std::cmp::Ordering;

/// Whether a comparison holds if its left side is less, equal, or greater.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Test(pub [bool; 3]);

impl Test {
    pub const EQUAL: Self = Self([false, true, false]);
    pub const AT_MOST: Self = Self([true, true, false]);
    pub const AT_LEAST: Self = Self([false, true, true]);

    #[inline]
    pub fn holds(self, ordering: Ordering) -> bool {
        self.0[(ordering as isize + 1) as usize]
    }

    pub fn negated(self) -> Self {
        Self(self.0.map(|holds| !holds))
    }

    /// For the sides the other way round.
    pub fn swapped(self) -> Self {
        Self([self.0[2], self.0[1], self.0[0]])
    }
}

#[derive(Clone, Copy)]
pub struct Order {
    /// Of the left side and the right, under any domains.
    pub types: [Type; 2],
    /// Whether it is the usual order of one of PostgreSQL's own operators.
    pub is_usual: bool,
    pub collation: Oid,
    /// They compare a left value with another, and with a right one.
    functions: [Oid; 2],
}

impl Order {
    pub(super) fn of_operator(
        operator: Oid,
        collation: Oid,
        types: [Type; 2],
    ) -> Option<(Test, Self)> {
        // SAFETY: these read the catalogs, and the list holds what its function says.
        let (strategy, family, left, right, name) = unsafe {
            #[cfg(not(feature = "pg18"))]
            let (meaning, strategy) = members::<pg_sys::OpBtreeInterpretation>(
                pg_sys::get_op_btree_interpretation(operator),
            )
            .next()
            .map(|meaning| (*meaning, (*meaning).strategy as usize))?;
            #[cfg(feature = "pg18")]
            let (meaning, strategy) = members::<pg_sys::OpIndexInterpretation>(
                pg_sys::get_op_index_interpretation(operator),
            )
            .find(|&meaning| {
                pg_sys::get_opfamily_method((*meaning).opfamily_id) == pg_sys::BTREE_AM_OID
            })
            .map(|meaning| (*meaning, (*meaning).cmptype as usize))?;
            let name = pg_sys::op_strict(operator).then(|| from_c(pg_sys::get_opname(operator)))?;
            (strategy, meaning.opfamily_id, meaning.oplefttype, meaning.oprighttype, name)
        };
        let (usual_name, test): (&[u8], _) = match strategy {
            1 => (b"<", Test::AT_LEAST.negated()),
            2 => (b"<=", Test::AT_MOST),
            3 => (b"=", Test::EQUAL),
            4 => (b">=", Test::AT_LEAST),
            5 => (b">", Test::AT_MOST.negated()),
            _ => (b"<>", Test::EQUAL.negated()),
        };
        // SAFETY: it reads the catalog. The first support function compares.
        let functions =
            [left, right].map(|other| unsafe { pg_sys::get_opfamily_proc(family, left, other, 1) });
        // When the clocks go forward, a later time of day can be an earlier moment.
        let mixes_zones = types.contains(&Type::TIMESTAMP) && types.contains(&Type::TIMESTAMPTZ);
        let order = Self {
            types,
            is_usual: is_built_in(operator) && name == usual_name,
            collation,
            functions,
        };
        (order.can_be_used() && !mixes_zones).then_some((test, order))
    }

    /// The type's own, by which DISTINCT goes.
    pub fn of_type(type_: Type, collation: Oid) -> Option<Self> {
        // SAFETY: raises an error for an unknown type, and else gives an entry.
        let function = unsafe {
            (*pg_sys::lookup_type_cache(type_.0, pg_sys::TYPECACHE_CMP_PROC as i32)).cmp_proc
        };
        Some(Self { types: [type_; 2], is_usual: true, collation, functions: [function; 2] })
            .filter(Self::can_be_used)
    }

    fn can_be_used(&self) -> bool {
        !self.functions.contains(&Oid::INVALID)
            && self.types.iter().all(|type_| type_.storage().has_images())
    }

    /// An order with the same ties, which may be quicker.
    pub fn for_equality(self) -> Self {
        let is_by_bytes = self
            .types
            .iter()
            .all(|type_| [Type::TEXT, Type::VARCHAR, Type::CHAR_N].contains(type_))
            && self.is_usual
            && self.collation != Oid::INVALID
            && is_deterministic(self.collation);
        Self {
            collation: if is_by_bytes { pg_sys::C_COLLATION_OID } else { self.collation },
            ..self
        }
    }

    /// Compares a left value with one of `side`. It lasts as long as the current memory context.
    pub fn comparing_with(self, side: usize) -> impl Fn(Value, Value) -> Ordering {
        // SAFETY: the block has room for the record, and the function exists.
        let function = unsafe {
            let function = pg_sys::palloc0(size_of::<pg_sys::FmgrInfo>()).cast();
            pg_sys::fmgr_info(self.functions[side], function);
            function
        };
        move |left, other| {
            assert!([left.type_(), other.type_()] == [self.types[0], self.types[side]]);
            check_for_interrupts();
            // SAFETY: the function takes values of these types.
            let result = unsafe {
                pg_sys::FunctionCall2Coll(function, self.collation, left.datum, other.datum)
            };
            (result.value() as i32).cmp(&0)
        }
    }
}

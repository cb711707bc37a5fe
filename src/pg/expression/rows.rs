//! The rows of a route that an expression can name, and which of their columns it reads.

use super::{Expression, list_of, new_node};
use crate::pg::backend::with_settings;
use crate::pg::c_text::to_c;
use crate::pg::catalog::Column;
use crate::pg::guard;
use crate::pg::list::members;
use crate::pg::text::{Text, from_c};
use pgrx::pg_sys::{self, Node, NodeTag, ParseNamespaceItem, ParseState, QueryEnvironment, Var};
use std::ffi::CStr;
use std::ptr::null_mut;

const STORE_NAME: &CStr = c"rows of a route";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    This,
    Previous,
    First,
    Last,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::This, Self::Previous, Self::First, Self::Last];

    pub(super) fn name(self) -> &'static CStr {
        [c"this", c"prev", c"first", c"last"][self as usize]
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Roles(u8);

impl Roles {
    pub fn of(roles: impl IntoIterator<Item = Role>) -> Self {
        Self(roles.into_iter().fold(0, |bits, role| bits | 1 << role as u8))
    }

    pub fn has(self, role: Role) -> bool {
        self.0 >> role as u8 & 1 == 1
    }

    pub fn are_among(self, roles: &[Role]) -> bool {
        self.0 & !Self::of(roles.iter().copied()).0 == 0
    }

    /// The one row that is read. A constant goes with any.
    pub fn single(self) -> Option<Role> {
        Role::ALL.into_iter().find(|&role| self.are_among(&[role]))
    }
}

/// A relation that only PostgreSQL's parser and executor know of.
pub(super) struct Store {
    pub environment: *mut QueryEnvironment,
    pub relation: *mut pg_sys::EphemeralNamedRelationData,
}

impl Store {
    pub fn new<'a>(columns: impl ExactSizeIterator<Item = &'a Column>, expected_rows: f64) -> Self {
        // SAFETY: the descriptor has room for each column, and the names are terminated.
        unsafe {
            let descriptor = pg_sys::CreateTemplateTupleDesc(columns.len() as i32);
            for (number, column) in (1..).zip(columns) {
                pg_sys::TupleDescInitEntry(
                    descriptor,
                    number,
                    to_c(&column.name),
                    column.type_.0,
                    -1,
                    0,
                );
                pg_sys::TupleDescInitEntryCollation(descriptor, number, column.collation);
            }
            let relation = pg_sys::palloc0(size_of::<pg_sys::EphemeralNamedRelationData>())
                .cast::<pg_sys::EphemeralNamedRelationData>();
            let about = &mut (*relation).md;
            (about.name, about.tupdesc) = (STORE_NAME.as_ptr().cast_mut(), descriptor);
            about.enrtype = pg_sys::EphemeralNameRelationType::ENR_NAMED_TUPLESTORE;
            about.enrtuples = expected_rows;
            let environment = pg_sys::create_queryEnv();
            pg_sys::register_ENR(environment, relation);
            Self { environment, relation }
        }
    }

    /// Adds it to the range table of `state`, whose subqueries cannot name it.
    ///
    /// # Safety
    /// `state` is a parser's.
    pub unsafe fn add_to(&self, state: *mut ParseState, alias: &CStr) -> *mut ParseNamespaceItem {
        // SAFETY: the caller's promise, and the names are terminated and not written to.
        unsafe {
            let name = pg_sys::makeRangeVar(null_mut(), STORE_NAME.as_ptr().cast_mut(), -1);
            (*name).alias = pg_sys::makeAlias(alias.as_ptr(), null_mut());
            (*state).p_queryEnv = self.environment;
            let item = pg_sys::addRangeTableEntryForENR(state, name, true);
            (*state).p_queryEnv = null_mut();
            item
        }
    }

    /// A range table of it alone.
    pub fn as_range_table(&self, alias: &CStr) -> *mut pg_sys::List {
        // SAFETY: the state is new.
        unsafe {
            let state = pg_sys::make_parsestate(null_mut());
            self.add_to(state, alias);
            (*state).p_rtable
        }
    }
}

type Replace<'a> = &'a mut dyn FnMut(Role, &Var) -> *mut Node;

impl Expression {
    /// Each column by its place among those of a row, in order and once.
    pub fn reads(self) -> Vec<(Role, usize)> {
        // SAFETY: this gives a list of the variables of the roles, also from within subqueries.
        let mut reads: Vec<_> = unsafe {
            members::<Var>(pg_sys::pull_vars_of_level(self.0, 0))
                .map(|var| (Role::ALL[(*var).varno as usize - 1], (*var).varattno as usize - 1))
                .collect()
        };
        reads.sort_unstable();
        reads.dedup();
        reads
    }

    pub fn roles(self) -> Roles {
        Roles::of(self.reads().into_iter().map(|read| read.0))
    }

    pub fn has_aggregates(self) -> bool {
        // SAFETY: it is an expression.
        unsafe { pg_sys::contain_aggs_of_level(self.0, 0) }
    }

    /// A copy with something else for each variable. The first role is done first, so the new
    /// variables may be of that.
    fn replacing(self, replace: Replace) -> *mut Node {
        unsafe extern "C-unwind" fn call(
            var: *mut Var,
            walk: *mut pg_sys::replace_rte_variables_context,
        ) -> *mut Node {
            // SAFETY: PostgreSQL passes a variable of a role, with the closure of `replacing`.
            unsafe {
                guard::callback(|| {
                    (*(*walk).callback_arg.cast::<Replace>())(
                        Role::ALL[(*var).varno as usize - 1],
                        &*var,
                    )
                })
            }
        }
        let mut replace = replace;
        (1..=4).fold(self.copy(), |node, role| {
            let (closure, mut has_subqueries) = ((&raw mut replace).cast(), false);
            // SAFETY: it is an expression, and the closure outlives the walk.
            unsafe {
                pg_sys::replace_rte_variables(
                    node,
                    role,
                    0,
                    Some(call),
                    closure,
                    &mut has_subqueries,
                )
            }
        })
    }

    /// A copy that reads one relation, in which each column has the place that `place_of` gives.
    pub(super) fn on_one_relation(self, place_of: impl Fn(Role, usize) -> usize) -> *mut Node {
        self.replacing(&mut |role, var| {
            let number = place_of(role, var.varattno as usize - 1) as i16 + 1;
            // SAFETY: it only fills in a node.
            unsafe {
                pg_sys::makeVar(1, number, var.vartype, -1, var.varcollid, var.varlevelsup).cast()
            }
        })
    }

    /// With a list of its columns for each row that is named as a whole.
    pub(super) fn without_whole_rows(self, columns: &[Column]) -> Self {
        // SAFETY: these only fill in nodes, each as its tag asks.
        Self(self.replacing(&mut |role, var| unsafe {
            if var.varattno != 0 {
                return Self(std::ptr::from_ref(var).cast_mut().cast()).copy();
            }
            let row = new_node::<pg_sys::RowExpr>(NodeTag::T_RowExpr);
            row.args = list_of((1..).zip(columns).map(|(number, column)| {
                pg_sys::makeVar(
                    var.varno,
                    number,
                    column.type_.0,
                    -1,
                    column.collation,
                    var.varlevelsup,
                )
            }));
            row.colnames =
                list_of(columns.iter().map(|column| pg_sys::makeString(to_c(&column.name))));
            (row.row_typeid, row.location) = (var.vartype, var.location);
            row.row_format = pg_sys::CoercionForm::COERCE_IMPLICIT_CAST;
            let row = Self(std::ptr::from_mut(row).cast());
            if role == Role::Previous { row.or_null(var.vartype).0 } else { row.0 }
        }))
    }

    /// For a row: NULL itself where all its columns are, as before a route's first row.
    fn or_null(self, type_: pg_sys::Oid) -> Self {
        // SAFETY: these only fill in nodes, each as its tag asks.
        unsafe {
            let test = new_node::<pg_sys::NullTest>(NodeTag::T_NullTest);
            (test.arg, test.argisrow, test.location) = (self.copy().cast(), true, -1);
            test.nulltesttype = pg_sys::NullTestType::IS_NULL;
            let when = new_node::<pg_sys::CaseWhen>(NodeTag::T_CaseWhen);
            (when.expr, when.location) = (std::ptr::from_mut(test).cast(), -1);
            when.result = pg_sys::makeNullConst(type_, -1, pg_sys::InvalidOid).cast();
            let case = new_node::<pg_sys::CaseExpr>(NodeTag::T_CaseExpr);
            (case.casetype, case.defresult, case.location) = (type_, self.0.cast(), -1);
            case.args = list_of([std::ptr::from_mut(when)]);
            Self(std::ptr::from_mut(case).cast())
        }
    }

    /// As SQL about one row of `input`, which has these columns.
    pub fn to_sql(self, columns: &[Column]) -> Text {
        let node = self.on_one_relation(|_, place| place);
        // The constants must be read back as they are.
        let settings = [
            (c"DateStyle", c"ISO"),
            (c"IntervalStyle", c"postgres"),
            (c"extra_float_digits", c"3"),
        ];
        // SAFETY: of a plan only the range table is read, which has the expression's one relation.
        with_settings(&settings, || unsafe {
            let plan = new_node::<pg_sys::PlannedStmt>(NodeTag::T_PlannedStmt);
            plan.rtable = Store::new(columns.iter(), 1.0).as_range_table(c"input");
            let context = pg_sys::deparse_context_for_plan_tree(plan, list_of([to_c(b"input")]));
            from_c(pg_sys::deparse_expression(node, context, true, false))
        })
    }
}

//! The values of `$1`, `$2` and so on. Each takes the type that its place asks for, as in PREPARE.

use super::c_text::to_c;
use super::guard;
use super::list::members;
use super::report::{Code, Report};
use super::text::{Text, from_c, quote_literal};
use super::types::{Type, Value};
use crate::text;
use pgrx::pg_sys::{self, Node, NodeTag, Oid, ParseState, ffi::pg_guard_ffi_boundary};
use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

// pgrx has no bindings for parser/parse_param.h.
unsafe extern "C-unwind" {
    fn setup_parse_variable_parameters(
        state: *mut ParseState,
        types: *mut *mut Oid,
        count: *mut c_int,
    );
}

#[derive(Default)]
pub struct Parameters {
    values: Vec<Option<Text>>,
    /// As far as they have been found.
    types: Vec<Oid>,
}

impl Parameters {
    /// Of an array of text.
    pub fn new(array: Option<Value>) -> Self {
        let values = array.into_iter().flat_map(Value::elements);
        Self { values: values.map(|value| value.map(Value::print)).collect(), types: Vec::new() }
    }

    /// The query with each parameter as a quoted constant. Any other statement is left as it is.
    pub fn fill_in(&mut self, sql: Text) -> Text {
        if !sql.contains(&b'$') {
            return sql;
        }
        let source = to_c(&sql);
        // SAFETY: the parser takes a terminated string, and gives a list of raw statements. The
        // analysis, which may change its tree, is the last use of that.
        let mut places = unsafe {
            guard::parsing(source, || {
                let all = pg_sys::raw_parser(source, pg_sys::RawParseMode::RAW_PARSE_DEFAULT);
                let statements: Vec<*mut pg_sys::RawStmt> = members(all).collect();
                let [statement] = statements[..] else { return Vec::new() };
                if !pgrx::is_a((*statement).stmt, NodeTag::T_SelectStmt) {
                    return Vec::new();
                }
                let places = self.places_in((*statement).stmt);
                if !places.is_empty() {
                    self.infer(source, |state| _ = pg_sys::transformTopLevelStmt(state, statement));
                    // A value that its type refuses is then shown in the caller's own text.
                    let (state, mode) = (
                        pg_sys::make_parsestate(null_mut()),
                        pg_sys::RawParseMode::RAW_PARSE_DEFAULT,
                    );
                    (*state).p_sourcetext = source;
                    self.bind(state);
                    members(pg_sys::raw_parser(source, mode))
                        .for_each(|again| _ = pg_sys::transformTopLevelStmt(state, again));
                }
                places
            })
        };
        places.sort_unstable();
        places.dedup();
        let (mut filled, mut rest) = (Text::new(), 0);
        for (place, index) in places {
            let value = self.values[index].as_deref().map_or(text!["NULL"], quote_literal);
            // SAFETY: gives a terminated string, or raises an error.
            let type_ =
                unsafe { from_c(pg_sys::format_type_with_typemod(self.type_of(index).0, -1)) };
            let cast = text![sql[rest..place], "(CAST(", value, " AS ", type_, "))"];
            filled.try_reserve(cast.len()).unwrap_or_else(|_| super::heap::out_of_memory());
            filled.extend(cast);
            let is_of_number = |byte: &&u8| byte.is_ascii_digit();
            rest = place + 1 + sql[place + 1..].iter().take_while(is_of_number).count();
        }
        text![filled, sql[rest..]]
    }

    /// Where the parameters are in the text of a raw tree, and their indexes. Refuses one that has
    /// no value.
    ///
    /// # Safety
    /// `tree` is a raw expression or SELECT.
    pub(super) unsafe fn places_in(&self, tree: *mut Node) -> Vec<(usize, usize)> {
        let mut places = Vec::new();
        // SAFETY: the caller's promise, and a node is cast only to the type that its tag names.
        unsafe {
            walk_raw(tree, &mut |node| {
                if pgrx::is_a(node, NodeTag::T_ParamRef) {
                    let pg_sys::ParamRef { number, location, .. } = *node.cast();
                    if !(1..=self.values.len() as i64).contains(&number.into()) {
                        let (message, count) =
                            (format!("there is no parameter ${number}"), self.values.len());
                        Report::new(Code::ERRCODE_UNDEFINED_PARAMETER, message)
                            .hint(format!("Pass its value in params, which has {count} now."))
                            .raise_at(location);
                    }
                    places.push((location as usize, number as usize - 1));
                }
                true
            });
        }
        places
    }

    /// Learns the types from what `analyse` does with a parser's state.
    ///
    /// # Safety
    /// `source` is the terminated text that is analysed, and its parameters have values.
    pub(super) unsafe fn infer(
        &mut self,
        source: *const std::ffi::c_char,
        analyse: impl FnOnce(*mut ParseState),
    ) {
        self.types.resize(self.values.len(), Oid::INVALID);
        let (mut types, mut count) = (self.types.as_mut_ptr(), self.types.len() as c_int);
        // SAFETY: the array has room for every parameter, so the parser does not move it.
        unsafe {
            let state = pg_sys::make_parsestate(null_mut());
            (*state).p_sourcetext = source;
            pg_guard_ffi_boundary(|| {
                setup_parse_variable_parameters(state, &mut types, &mut count)
            });
            analyse(state);
        }
    }

    fn type_of(&self, index: usize) -> Type {
        let is_known = |type_: &Oid| ![Oid::INVALID, pg_sys::UNKNOWNOID].contains(type_);
        self.types.get(index).copied().filter(is_known).map_or(Type::TEXT, Type)
    }

    /// Makes a parser put in constants.
    ///
    /// # Safety
    /// `self` outlives the use of `state`, and the text's parameters have values.
    pub(super) unsafe fn bind(&self, state: *mut ParseState) {
        unsafe extern "C-unwind" fn constant(
            state: *mut ParseState,
            place: *mut pg_sys::ParamRef,
        ) -> *mut Node {
            // SAFETY: the parser passes back the state of `bind`. A literal is unknown text.
            unsafe {
                guard::callback(|| {
                    let all = &*(*state).p_ref_hook_state.cast::<Parameters>();
                    let (index, location) = ((*place).number as usize - 1, (*place).location);
                    let value = all.values[index].as_deref().map(to_c);
                    let datum = value.unwrap_or(null_mut()).into();
                    let unknown = pg_sys::UNKNOWNOID;
                    let literal = pg_sys::makeConst(
                        unknown,
                        -1,
                        Oid::INVALID,
                        -2,
                        datum,
                        value.is_none(),
                        false,
                    );
                    (*literal).location = location;
                    pg_sys::coerce_type(
                        state,
                        literal.cast(),
                        unknown,
                        all.type_of(index).0,
                        -1,
                        pg_sys::CoercionContext::COERCION_IMPLICIT,
                        pg_sys::CoercionForm::COERCE_EXPLICIT_CAST,
                        location,
                    )
                })
            }
        }
        // SAFETY: the caller's promise.
        unsafe {
            (*state).p_ref_hook_state = std::ptr::from_ref(self).cast_mut().cast();
            (*state).p_paramref_hook = Some(constant);
        }
    }
}

/// Visits the nodes of a raw tree. `visit` says whether to go on below one.
///
/// # Safety
/// `node` is null, or part of a raw expression or SELECT.
pub(super) unsafe fn walk_raw(node: *mut Node, mut visit: &mut dyn FnMut(*mut Node) -> bool) {
    unsafe extern "C-unwind" fn step(node: *mut Node, visit: *mut c_void) -> bool {
        // SAFETY: PostgreSQL passes a part of the tree, with the closure of `walk_raw`.
        unsafe {
            guard::callback(|| walk_raw(node, *visit.cast::<&mut dyn FnMut(*mut Node) -> bool>()))
        };
        false
    }
    if !node.is_null() && visit(node) {
        // SAFETY: the caller's promise. The walker only reads, and checks the depth of the stack.
        unsafe { pg_sys::raw_expression_tree_walker(node, Some(step), (&raw mut visit).cast()) };
    }
}

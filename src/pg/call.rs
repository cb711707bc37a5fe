//! A call of one of our SQL functions, and its arguments.
//!
//! `#[pg_extern]` takes text only as UTF-8, cannot give the type of an "any" argument, and raises
//! errors through pgrx's guard instead of ours.

use super::text::{Text, from_varlena};
use super::types::{Type, Value};
use super::{guard, heap};
use crate::text;
use pgrx::pg_catalog::pg_proc::PgProc;
use pgrx::pg_sys::{self, Datum, FunctionCallInfo, Oid};

/// Exports `fn $body(&Call) -> Option<Value>` as the C function `$name`. `None` is NULL.
#[macro_export]
macro_rules! sql_function {
    ($name:ident, $info:ident, $body:expr) => {
        #[allow(unsafe_code)]
        const _: () = {
            #[unsafe(no_mangle)]
            extern "C" fn $info() -> &'static pgrx::pg_sys::Pg_finfo_record {
                &pgrx::pg_sys::Pg_finfo_record { api_version: 1 }
            }

            #[unsafe(no_mangle)]
            unsafe extern "C-unwind" fn $name(
                info: pgrx::pg_sys::FunctionCallInfo,
            ) -> pgrx::pg_sys::Datum {
                let body: fn(&$crate::pg::call::Call) -> Option<$crate::pg::types::Value> = $body;
                // SAFETY: PostgreSQL calls this, with its call record, on the backend's thread.
                unsafe { $crate::pg::call::Call::guard(info, body) }
            }
        };
    };
}

/// Arguments are found by their names in the function's SQL definition, and checked for their
/// types. One that is NULL, or that the function does not have, is `None`.
pub struct Call {
    pub(super) info: FunctionCallInfo,
    parameters: Vec<(String, Type)>,
}

impl Call {
    /// # Safety
    /// `info` is the record of the call that PostgreSQL is making, and no frame with a destructor
    /// lies between this and PostgreSQL.
    pub unsafe fn guard(info: FunctionCallInfo, body: fn(&Call) -> Option<Value>) -> Datum {
        // SAFETY: the caller's promise.
        unsafe {
            guard::function(move || {
                heap::ensure_reserve();
                let result =
                    body(&Self { info, parameters: parameters_of((*(*info).flinfo).fn_oid) });
                (*info).isnull = result.is_none();
                result.map_or(Datum::from(0), |value| value.datum)
            })
        }
    }

    /// The argument at `position`, whatever its type.
    pub fn at(&self, position: usize) -> Option<Value> {
        let declared = self.parameters.get(position)?.1;
        // SAFETY: the record has `nargs` arguments, each of its declared type or, under "any", of
        // the type that the call's expression gives.
        unsafe {
            let argument = (*self.info)
                .args
                .as_slice((*self.info).nargs as usize)
                .get(position)
                .filter(|argument| !argument.isnull)?;
            let type_ = match declared.0 {
                pg_sys::ANYOID => {
                    Type(pg_sys::get_fn_expr_argtype((*self.info).flinfo, position as i32)).base()
                }
                _ => declared,
            };
            Some(Value::new(argument.value, type_))
        }
    }

    pub fn any(&self, name: &str) -> Option<Value> {
        self.at(self.parameters.iter().position(|parameter| parameter.0 == name)?)
    }

    /// Whether an argument of type "any" is NULL, and is neither left out nor a bare NULL.
    pub fn is_typed_null(&self, name: &str) -> bool {
        let position = self.parameters.iter().position(|parameter| parameter.0 == name);
        position.filter(|&position| self.at(position).is_none()).is_some_and(|position| {
            // SAFETY: the record is that of the call under way.
            let type_ =
                unsafe { pg_sys::get_fn_expr_argtype((*self.info).flinfo, position as i32) };
            ![Oid::INVALID, pg_sys::UNKNOWNOID].contains(&type_)
        })
    }

    fn typed(&self, name: &str, type_: Oid) -> Option<Datum> {
        let value = self.any(name)?;
        assert!(value.type_().0 == type_, "the argument {name} is declared with another type");
        Some(value.datum)
    }

    pub fn integer(&self, name: &str) -> Option<i32> {
        self.typed(name, pg_sys::INT4OID).map(|datum| datum.value() as i32)
    }

    pub fn boolean(&self, name: &str) -> Option<bool> {
        self.typed(name, pg_sys::BOOLOID).map(|datum| datum.value() as u8 != 0)
    }

    pub fn relation(&self, name: &str) -> Option<Oid> {
        self.typed(name, pg_sys::REGCLASSOID).map(|datum| Oid::from(datum.value() as u32))
    }

    pub fn text(&self, name: &str) -> Option<Text> {
        // SAFETY: the argument is text, and is copied at once.
        self.typed(name, pg_sys::TEXTOID).map(|datum| text![unsafe { from_varlena(datum) }])
    }
}

fn parameters_of(function: Oid) -> Vec<(String, Type)> {
    let function = PgProc::new(function).expect("the function that is being called exists");
    // Output parameters, which have names too, follow the inputs in our definitions.
    let names = function.proargnames().into_iter().map(Option::unwrap_or_default);
    names.zip(function.proargtypes().into_iter().map(Type)).collect()
}

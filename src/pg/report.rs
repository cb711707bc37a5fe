//! Errors, warnings and notices.

use super::text::{Text, abbreviate, to_c};
use pgrx::pg_sys;

pub use pgrx::PgSqlErrorCode as Code;

/// Users' values can be of any size; a message need not be.
const MOST_BYTES: usize = 4000;

#[must_use]
pub struct Report {
    code: Code,
    message: Text,
    detail: Option<Text>,
    hint: Option<Text>,
}

impl Report {
    pub fn new(code: Code, message: impl Into<Text>) -> Self {
        Self { code, message: message.into(), detail: None, hint: None }
    }

    pub fn detail(self, detail: impl Into<Text>) -> Self {
        Self { detail: Some(detail.into()), ..self }
    }

    pub fn hint(self, hint: impl Into<Text>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn raise(self) -> ! {
        self.send(pg_sys::PGERROR);
        unreachable!("an error does not return")
    }

    pub fn warn(self) {
        self.send(pg_sys::WARNING);
    }

    pub fn notice(self) {
        self.send(pg_sys::NOTICE);
    }

    fn send(self, level: u32) {
        let copy = |text: &Text| to_c(&abbreviate(text, MOST_BYTES));
        let mut data = pg_sys::ErrorData {
            elevel: level as i32,
            sqlerrcode: self.code as i32,
            message: copy(&self.message),
            detail: self.detail.as_ref().map_or(std::ptr::null_mut(), copy),
            hint: self.hint.as_ref().map_or(std::ptr::null_mut(), copy),
            filename: c"hpp".as_ptr(),
            funcname: c"hpp".as_ptr(),
            ..Default::default()
        };
        // SAFETY: every string is null or terminated, and PostgreSQL copies those that are ours.
        unsafe {
            pg_sys::ThrowErrorData(&mut data);
            for string in [data.message, data.detail, data.hint]
                .into_iter()
                .filter(|string| !string.is_null())
            {
                pg_sys::pfree(string.cast());
            }
        }
    }
}

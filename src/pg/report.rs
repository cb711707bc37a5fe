//! Errors, warnings and notices.
//!
//! pgrx's `ErrorReport` takes only UTF-8, and these quote ids and names in the server's encoding.

use super::c_text::{clip, to_c};
use pgrx::pg_sys;

pub use pgrx::PgSqlErrorCode as Code;

/// Users' values can be of any size; a message need not be.
const MOST_BYTES: usize = 4000;

/// Whether two SQLSTATEs begin with the same two characters.
pub fn is_of_class(code: Code, class: Code) -> bool {
    (code as i32 ^ class as i32) & 0xFFF == 0
}

/// Raises the error for an argument, or a row, that has a value which it may not.
pub fn refuse(message: impl Into<Vec<u8>>, hint: impl Into<Vec<u8>>) -> ! {
    Report::new(Code::ERRCODE_INVALID_PARAMETER_VALUE, message).hint(hint).raise()
}

#[must_use]
pub struct Report {
    code: Code,
    message: Vec<u8>,
    detail: Option<Vec<u8>>,
    hint: Option<Vec<u8>>,
    position: i32,
}

impl Report {
    pub fn new(code: Code, message: impl Into<Vec<u8>>) -> Self {
        Self { code, message: message.into(), detail: None, hint: None, position: 0 }
    }

    pub fn detail(self, detail: impl Into<Vec<u8>>) -> Self {
        Self { detail: Some(detail.into()), ..self }
    }

    pub fn hint(self, hint: impl Into<Vec<u8>>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn raise(self) -> ! {
        self.send(pg_sys::PGERROR);
        unreachable!("an error does not return")
    }

    /// At a byte of the text that a parser is reading. A negative one is no place.
    pub(super) fn raise_at(self, location: i32) -> ! {
        Self { position: super::guard::position_of(location), ..self }.raise()
    }

    pub fn warn(self) {
        self.send(pg_sys::WARNING);
    }

    pub fn notice(self) {
        self.send(pg_sys::NOTICE);
    }

    fn send(self, level: u32) {
        let copy = |text: &Vec<u8>| to_c(&clip(text, MOST_BYTES).concat());
        let mut data = pg_sys::ErrorData {
            elevel: level as i32,
            sqlerrcode: self.code as i32,
            message: copy(&self.message),
            detail: self.detail.as_ref().map_or(std::ptr::null_mut(), copy),
            hint: self.hint.as_ref().map_or(std::ptr::null_mut(), copy),
            cursorpos: self.position,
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

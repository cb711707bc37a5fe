//! Text in the server's encoding.
//!
//! pgrx's strings and its `quote_identifier` take only UTF-8, and convert nothing.

use super::c_text::{clip, to_c};
use pgrx::pg_sys::{self, Datum};
use std::ffi::{CStr, c_char};

pub type Text = Vec<u8>;

/// Joins strings and server text.
#[macro_export]
macro_rules! text {
    ($($part:expr),+ $(,)?) => {
        $crate::pg::text::join(&[$(AsRef::<[u8]>::as_ref(&$part)),+])
    };
}

/// Users' text can be of any size, so a refused allocation is an SQL error here.
pub fn join(parts: &[&[u8]]) -> Text {
    let mut whole = Text::new();
    let length = parts.iter().map(|part| part.len()).sum();
    whole.try_reserve_exact(length).unwrap_or_else(|_| super::heap::out_of_memory());
    parts.iter().for_each(|part| whole.extend_from_slice(part));
    whole
}

/// # Safety
/// `string` is null, which gives empty text, or terminated.
pub(super) unsafe fn from_c(string: *const c_char) -> Text {
    if string.is_null() {
        return Text::new();
    }
    // SAFETY: the caller's promise.
    join(&[unsafe { CStr::from_ptr(string) }.to_bytes()])
}

/// A variable-length datum with this content, in the current memory context.
pub(super) fn to_varlena(content: &[u8]) -> Datum {
    let size = pg_sys::VARHDRSZ + content.len();
    // SAFETY: palloc refuses sizes that the header could not hold, and the block has room for both.
    unsafe {
        let value = pg_sys::palloc(size).cast::<u8>();
        pgrx::set_varsize_4b(value.cast(), size as i32);
        value.add(pg_sys::VARHDRSZ).copy_from_nonoverlapping(content.as_ptr(), content.len());
        Datum::from(value)
    }
}

/// The content of a variable-length datum, unpacked into the current memory context if need be.
///
/// # Safety
/// `datum` is such a datum, and both it and that context live for `'a`.
#[inline(always)]
pub(super) unsafe fn from_varlena<'a>(datum: Datum) -> &'a [u8] {
    let mut value = datum.cast_mut_ptr::<pg_sys::varlena>();
    // SAFETY: the caller's promise. Plain values, the usual case, skip the call.
    unsafe {
        if pgrx::varatt_is_1b_e(value) || pgrx::varatt_is_4b_c(value) {
            value = pg_sys::pg_detoast_datum_packed(value);
        }
        pgrx::varlena_to_byte_slice(value)
    }
}

pub fn quote_identifier(name: &[u8]) -> Text {
    // SAFETY: takes and gives a terminated string.
    unsafe { from_c(pg_sys::quote_identifier(to_c(name))) }
}

pub fn quote_literal(value: &[u8]) -> Text {
    // SAFETY: takes and gives a terminated string.
    unsafe { from_c(pg_sys::quote_literal_cstr(to_c(value))) }
}

/// At most about `most` bytes of whole characters, for a message.
pub fn abbreviate(value: &[u8], most: usize) -> Text {
    join(&clip(value, most))
}

//! Converts between the server's encoding and the UTF-8 that pictures are written in.
//!
//! SQL_ASCII names no encoding, so its text is taken to be UTF-8 already. pgrx converts nothing,
//! and only PostgreSQL's own tables agree with the server on every encoding.

use pgrx::pg_sys::{self, pg_enc};
use std::ffi::CStr;

const UTF8: i32 = pg_enc::PG_UTF8 as i32;

pub fn as_utf8<T>(text: &[u8], read: impl FnOnce(&[u8]) -> T) -> T {
    converted(text, server_encoding(), UTF8, read)
}

pub fn as_server_text<T>(utf8: &[u8], read: impl FnOnce(&[u8]) -> T) -> T {
    converted(utf8, UTF8, server_encoding(), read)
}

fn server_encoding() -> i32 {
    // SAFETY: it only reads a variable of this thread.
    let encoding = unsafe { pg_sys::GetDatabaseEncoding() };
    if encoding == pg_enc::PG_SQL_ASCII as i32 { UTF8 } else { encoding }
}

fn converted<T>(text: &[u8], from: i32, to: i32, read: impl FnOnce(&[u8]) -> T) -> T {
    if from == to || text.is_ascii() {
        return read(text);
    }
    let length = i32::try_from(text.len()).expect("text is at most a gigabyte long");
    // SAFETY: it reads `length` bytes. Between two real encodings it gives a terminated copy.
    unsafe {
        let copy = pg_sys::pg_do_encoding_conversion(text.as_ptr().cast_mut(), length, from, to);
        let result = read(CStr::from_ptr(copy.cast()).to_bytes());
        pg_sys::pfree(copy.cast());
        result
    }
}

//! Text on its way to C. It needs nothing of Rust's heap, so that reporting an error can rest on
//! it.
//!
//! pgrx's `AsPgCStr` takes only UTF-8.

use pgrx::pg_sys;
use std::ffi::c_char;

/// A terminated copy in the current memory context.
pub(super) fn to_c(text: &[u8]) -> *mut c_char {
    // SAFETY: palloc0 gives a zeroed block of that size or raises an error.
    unsafe {
        let copy = pg_sys::palloc0(text.len() + 1).cast::<u8>();
        copy.copy_from_nonoverlapping(text.as_ptr(), text.len());
        copy.cast()
    }
}

/// At most `most` bytes of whole characters, and an ellipsis if that is not all.
pub(super) fn clip(text: &[u8], most: usize) -> [&[u8]; 2] {
    if text.len() <= most {
        return [text, b""];
    }
    // SAFETY: reads no more than the length given, which is within `text`.
    let kept = unsafe { pg_sys::pg_mbcliplen(text.as_ptr().cast(), most as i32 + 1, most as i32) };
    [&text[..kept as usize], b"..."]
}

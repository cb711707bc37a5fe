//! Safe wrappers around the parts of PostgreSQL that hpp uses.
//!
//! They are called on the backend's thread only, inside a call of one of hpp's functions. pgrx
//! turns an error that PostgreSQL raises into a panic, which unwinds to that function's guard.
//! Text is bytes in the server's encoding throughout, as pgrx's strings insist on UTF-8.

pub mod aggregate;
pub mod arrays;
pub mod backend;
pub mod call;
pub mod catalog;
mod containers;
pub mod context;
pub mod cost;
pub mod encoding;
mod guard;
pub mod heap;
pub mod jsonb;
pub mod report;
pub mod rows;
mod scan;
pub mod spi;
pub mod support;
pub mod text;
mod tuple;
pub mod types;

use pgrx::{pg_guard, pg_sys};

#[pg_guard]
pub extern "C-unwind" fn _PG_init() {
    crate::settings::define();
    // SAFETY: the argument is a terminated string, which is copied.
    unsafe { pg_sys::MarkGUCPrefixReserved(c"hpp".as_ptr()) }
}

/// The members of a list of pointers.
///
/// # Safety
/// `list` is null or a list of pointers to `T` that stays unchanged for `'a`.
unsafe fn members<'a, T>(list: *const pg_sys::List) -> impl Iterator<Item = *mut T> + 'a {
    // SAFETY: a list has `length` cells, and the caller vouches for what is in them.
    let length = unsafe { list.as_ref() }.map_or(0, |list| list.length as usize);
    // SAFETY: as above.
    (0..length).map(move |index| unsafe { (*(*list).elements.add(index)).ptr_value.cast() })
}

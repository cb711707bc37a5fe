//! PostgreSQL's lists.

use pgrx::{PgList, pg_sys};

/// The members of a list of pointers. Unlike `PgList::iter_ptr`, the iterator borrows nothing.
///
/// # Safety
/// `list` is null or a list of pointers to `T` that stays unchanged while it is read.
pub(super) unsafe fn members<T>(list: *mut pg_sys::List) -> impl Iterator<Item = *mut T> {
    // SAFETY: the caller's promise; this form of the wrapper does not free the list.
    let list = unsafe { PgList::<T>::from_pg(list) };
    (0..).map_while(move |index| list.get_ptr(index))
}

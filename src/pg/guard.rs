//! The edge at which a panic becomes PostgreSQL's error again.
//!
//! pgrx carries an error through Rust as UTF-8 text and one of the SQLSTATEs that it knows. That
//! garbles other encodings, and loses the context, the position and a user's own SQLSTATE. So a
//! callback keeps a copy of each error as it is raised, and the copy is thrown instead.

use pgrx::pg_sys::panic::{CaughtError, pgrx_extern_c_guard};
use pgrx::pg_sys::{self, ErrorContextCallback, ErrorData, MemoryContext};
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::null_mut;

type Callback = unsafe extern "C-unwind" fn(*mut c_void);

/// The last error raised within one call of an SQL function.
struct Original {
    error: Cell<*mut ErrorData>,
    /// The copy has a context of its own, as `FreeErrorData` leaves some of its strings behind.
    error_memory: Cell<MemoryContext>,
    call_memory: MemoryContext,
}

thread_local! {
    static INNERMOST: Cell<*const Original> = const { Cell::new(std::ptr::null()) };
    static PARSED: Cell<*const c_char> = const { Cell::new(std::ptr::null()) };
}

// These go round pgrx, which would turn their errors into panics.
unsafe extern "C-unwind" {
    fn CopyErrorData() -> *mut ErrorData;
    fn AllocSetContextCreateInternal(
        parent: MemoryContext,
        name: *const c_char,
        least_bytes: usize,
        first_block_bytes: usize,
        most_block_bytes: usize,
    ) -> MemoryContext;
    fn MemoryContextDelete(context: MemoryContext);
    fn ThrowErrorData(error: *mut ErrorData);
    fn ReThrowError(error: *mut ErrorData) -> !;
    fn geterrposition() -> i32;
    fn errposition(position: i32) -> i32;
    fn internalerrposition(position: i32) -> i32;
    fn internalerrquery(query: *const c_char) -> i32;
}

/// Runs the body of an SQL function.
///
/// # Safety
/// No frame with a destructor lies between this and PostgreSQL.
pub unsafe fn function<T>(body: impl FnOnce() -> T) -> T {
    // SAFETY: the caller's promise. `original` outlives the callback and its turn as the innermost.
    unsafe {
        let original = Original {
            error: Cell::new(null_mut()),
            error_memory: Cell::new(null_mut()),
            call_memory: pg_sys::CurrentMemoryContext,
        };
        let outcome = pgrx_extern_c_guard(|| {
            let outer = INNERMOST.replace(&original);
            let argument = (&raw const original).cast_mut().cast();
            let outcome =
                catch_unwind(AssertUnwindSafe(|| with_callback(keep_error, argument, body)));
            INNERMOST.set(outer);
            outcome.map_err(|panic| original.behind(panic))
        });
        outcome.unwrap_or_else(|error| {
            // Unlike ReThrowError, this adds the context of the statements around the call.
            ThrowErrorData(error);
            unreachable!("an error does not return")
        })
    }
}

/// Runs Rust code that PostgreSQL calls back.
///
/// # Safety
/// As for `function`, and this runs within one.
#[inline]
pub unsafe fn callback<T>(body: impl FnOnce() -> T) -> T {
    // SAFETY: the caller's promise, by which there is an innermost call.
    unsafe {
        let outcome = pgrx_extern_c_guard(|| {
            catch_unwind(AssertUnwindSafe(body)).map_err(|panic| (*INNERMOST.get()).behind(panic))
        });
        outcome.unwrap_or_else(|error| ReThrowError(error))
    }
}

/// Runs a parser, so that the position in an error is shown in `sql` and not in the client's text.
///
/// # Safety
/// `sql` is a terminated string.
pub unsafe fn parsing<T>(sql: *mut c_char, parse: impl FnOnce() -> T) -> T {
    unsafe extern "C-unwind" fn move_position(sql: *mut c_void) {
        // SAFETY: an error is being raised, and `sql` is the string of `parsing`.
        unsafe {
            let position = geterrposition();
            if position > 0 {
                errposition(0);
                internalerrposition(position);
                internalerrquery(sql.cast());
            }
        }
    }
    let outer = PARSED.replace(sql);
    scopeguard::defer!(PARSED.set(outer));
    // SAFETY: the callback takes that string.
    unsafe { with_callback(move_position, sql.cast(), parse) }
}

/// The position, as errors give it, of a byte of the innermost `parsing`'s text. Zero is none.
pub fn position_of(location: i32) -> i32 {
    let sql = PARSED.get();
    // SAFETY: it is null, or the string of a call that is under way, and has so many bytes.
    unsafe {
        let is_inside = |bytes| !sql.is_null() && bytes <= CStr::from_ptr(sql).count_bytes();
        match usize::try_from(location).is_ok_and(is_inside) {
            true => pg_sys::pg_mbstrlen_with_len(sql, location) + 1,
            false => 0,
        }
    }
}

impl Original {
    /// The error that caused `panic`. Any other panic goes on unwinding.
    #[cold]
    fn behind(&self, panic: Box<dyn std::any::Any + Send>) -> *mut ErrorData {
        // SAFETY: the error is null or a copy in the call's memory; its message is null or
        // terminated.
        let message = unsafe {
            let error = self.error.get().as_ref().filter(|error| !error.message.is_null());
            error.map(|error| CStr::from_ptr(error.message).to_string_lossy())
        };
        match panic.downcast_ref() {
            Some(CaughtError::PostgresError(report))
                if message.is_some_and(|message| message == report.message()) =>
            {
                self.error.get()
            }
            _ => resume_unwind(panic),
        }
    }
}

unsafe extern "C-unwind" fn keep_error(original: *mut c_void) {
    // SAFETY: a message is being raised, within the call that `original` belongs to.
    unsafe {
        let original = &*original.cast::<Original>();
        let memory = AllocSetContextCreateInternal(
            original.call_memory,
            c"hpp error".as_ptr(),
            pg_sys::ALLOCSET_SMALL_MINSIZE as usize,
            pg_sys::ALLOCSET_SMALL_INITSIZE as usize,
            pg_sys::ALLOCSET_SMALL_MAXSIZE as usize,
        );
        let before = (&raw mut pg_sys::CurrentMemoryContext).replace(memory);
        let copy = CopyErrorData();
        pg_sys::CurrentMemoryContext = before;
        let mut unwanted = memory;
        if (*copy).elevel == pg_sys::PGERROR as i32 {
            original.error.set(copy);
            unwanted = original.error_memory.replace(memory);
        }
        if !unwanted.is_null() {
            MemoryContextDelete(unwanted);
        }
    }
}

/// Has `callback` called for each message that is raised during `work`.
///
/// # Safety
/// `callback` can take `argument` for that long.
unsafe fn with_callback<T>(
    callback: Callback,
    argument: *mut c_void,
    work: impl FnOnce() -> T,
) -> T {
    // SAFETY: the entry is taken off the stack when `work` returns or unwinds. The earlier ones
    // belong to frames further out, which are still there.
    unsafe {
        let previous = pg_sys::error_context_stack;
        let mut entry = ErrorContextCallback { previous, callback: Some(callback), arg: argument };
        scopeguard::defer!(pg_sys::error_context_stack = previous);
        pg_sys::error_context_stack = &raw mut entry;
        work()
    }
}

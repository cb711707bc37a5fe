//! Short-lived memory for what PostgreSQL allocates on our behalf.
//!
//! This runs for every row read. pgrx's `PgMemoryContexts` would make guarded calls each time, even
//! where there is nothing to free.

use pgrx::pg_sys::{self, MemoryContext};

pub struct Scratch {
    context: MemoryContext,
}

impl Scratch {
    /// The context lives under the current one, which must outlive it.
    pub fn new() -> Self {
        // SAFETY: the name is static, and the sizes are PostgreSQL's defaults.
        let context = unsafe {
            pg_sys::AllocSetContextCreateInternal(
                pg_sys::CurrentMemoryContext,
                c"hpp scratch".as_ptr(),
                pg_sys::ALLOCSET_DEFAULT_MINSIZE as usize,
                pg_sys::ALLOCSET_DEFAULT_INITSIZE as usize,
                pg_sys::ALLOCSET_DEFAULT_MAXSIZE as usize,
            )
        };
        Self { context }
    }

    /// Runs `work`, and frees what it allocated. No `Value` that it made may be kept.
    #[inline(always)]
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        // SAFETY: the context is alive as long as `self`.
        let outer = unsafe { (&raw mut pg_sys::CurrentMemoryContext).replace(self.context) };
        // SAFETY: the outer context was current when `run` began, so it is still alive.
        scopeguard::defer!(unsafe { pg_sys::CurrentMemoryContext = outer });
        let result = work();
        // SAFETY: as above. A call from within `work` leaves the freeing to the outer one.
        unsafe {
            if !(*self.context).isReset && outer != self.context {
                pg_sys::MemoryContextReset(self.context);
            }
        }
        result
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // After an error the parent context takes this one with it.
        if !std::thread::panicking() {
            // SAFETY: the context is alive, and not current outside `run`.
            unsafe { pg_sys::MemoryContextDelete(self.context) }
        }
    }
}

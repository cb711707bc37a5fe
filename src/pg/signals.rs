//! Lets a handler of ours see a signal before PostgreSQL's does, for a while.

use nix::errno::Errno;
use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

pub type Handler = extern "C" fn(c_int);

pub struct Tap {
    signal: c_int,
    /// PostgreSQL's handler.
    original: AtomicUsize,
}

impl Tap {
    pub const fn new(signal: c_int) -> Self {
        Self { signal, original: AtomicUsize::new(libc::SIG_IGN) }
    }

    /// Has `handler` called instead of PostgreSQL's during `work`.
    ///
    /// # Safety
    /// `handler` is fit to run in a signal.
    pub unsafe fn during<T>(&self, handler: Handler, work: impl FnOnce() -> T) -> T {
        // SAFETY: the action is PostgreSQL's but for its handler, and is put back on every way out.
        unsafe {
            let mut before: libc::sigaction = std::mem::zeroed();
            libc::sigaction(self.signal, std::ptr::null(), &mut before);
            let ours = libc::sigaction { sa_sigaction: handler as usize, ..before };
            if before.sa_sigaction == ours.sa_sigaction || before.sa_flags & libc::SA_SIGINFO != 0 {
                return work();
            }
            self.original.store(before.sa_sigaction, SeqCst);
            libc::sigaction(self.signal, &ours, std::ptr::null_mut());
            scopeguard::defer!(libc::sigaction(self.signal, &before, std::ptr::null_mut()););
            work()
        }
    }

    /// For the handler.
    pub fn pass_on(&self) {
        let original = self.original.load(SeqCst);
        if ![libc::SIG_IGN, libc::SIG_DFL].contains(&original) {
            // SAFETY: without SA_SIGINFO, an action's handler is such a function.
            unsafe { std::mem::transmute::<usize, Handler>(original)(self.signal) }
        }
    }
}

/// Asks for a cancel, or takes the request back. It may be called in a signal.
pub fn set_cancel(is_pending: bool) {
    unsafe extern "C" {
        // pgrx's guard is not fit for a signal.
        fn SetLatch(latch: *mut pgrx::pg_sys::Latch);
    }
    let errno = Errno::last_raw();
    // SAFETY: the flags and the latch are there to be set by signal handlers.
    unsafe {
        (&raw mut pgrx::pg_sys::QueryCancelPending).write_volatile(is_pending.into());
        if is_pending {
            (&raw mut pgrx::pg_sys::InterruptPending).write_volatile(1);
            SetLatch(pgrx::pg_sys::MyLatch);
        }
    }
    Errno::set_raw(errno);
}

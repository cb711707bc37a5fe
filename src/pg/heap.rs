//! Keeps a refused allocation from aborting the backend, which would restart the whole server.
//!
//! Large buffers ask for memory fallibly, but Rust aborts when any other allocation fails. So the
//! backend holds some address space in reserve. The first refusal frees it, which lets the call
//! go on to its next check for interrupts, and there fail with an SQL error. Stable Rust has no
//! hook for a failed allocation, hence an allocator of our own. The reserve is a bare pointer, not
//! a crate's owned mapping, so that any thread can give it up from inside the allocator.
//!
//! Large blocks are mappings of their own. glibc would come to keep those of up to 32 MB in its
//! heap, where growing copies them and freeing gives nothing back, so that the process took twice
//! what is counted. Telling it otherwise would change PostgreSQL's own allocations too.

use super::report::{Code, Report};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Mutex;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// It is never touched, and so takes no real memory.
const RESERVE_BYTES: usize = 8 << 20;
/// Larger requests are all fallible, and must not use up the reserve.
const MOST_RETRIED_BYTES: usize = 1 << 20;
/// Smaller blocks are reused too often to be worth their page faults.
const LEAST_MAPPED_BYTES: usize = 512 << 10;
/// No system has smaller pages.
const PAGE_BYTES: usize = 4096;
/// Less is not worth asking the allocator to give back.
const LEAST_TRIMMED_BYTES: usize = 4 << 20;

/// Null once it has been given up.
static RESERVE: AtomicPtr<c_void> = AtomicPtr::new(null_mut());

#[global_allocator]
static HEAP: Heap = Heap;

struct Heap;

#[inline]
fn is_mapped(layout: Layout) -> bool {
    layout.size() >= LEAST_MAPPED_BYTES && layout.align() <= PAGE_BYTES
}

// SAFETY: a block's layout tells whether it is a mapping, which is aligned to a page and zeroed,
// or is from the system's allocator. A failed attempt leaves a block as it was.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        with_retry(layout.size(), || match is_mapped(layout) {
            true => map(layout.size()).unwrap_or(null_mut()).cast(),
            // SAFETY: the caller's promise.
            false => unsafe { System.alloc(layout) },
        })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe {
            match is_mapped(layout) {
                true => self.alloc(layout),
                false => with_retry(layout.size(), || System.alloc_zeroed(layout)),
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise, by which `size` makes a layout too.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match [layout, wanted].map(is_mapped) {
                [false, false] => with_retry(size, || System.realloc(block, layout, size)),
                [true, true] => with_retry(size, || {
                    let moved =
                        libc::mremap(block.cast(), layout.size(), size, libc::MREMAP_MAYMOVE);
                    if moved == libc::MAP_FAILED { null_mut() } else { moved.cast() }
                }),
                _ => {
                    let copy = self.alloc(wanted);
                    if !copy.is_null() {
                        copy.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    copy
                }
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe {
            match is_mapped(layout) {
                true => _ = libc::munmap(block.cast(), layout.size()),
                false => System.dealloc(block, layout),
            }
        }
    }
}

#[inline]
fn with_retry(size: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if !block.is_null() || size > MOST_RETRIED_BYTES {
        return block;
    }
    give_up_reserve();
    allocate()
}

#[cold]
fn give_up_reserve() {
    // Another thread that fails meanwhile must not retry before the space is free.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    let reserve = RESERVE.swap(null_mut(), Relaxed);
    if !reserve.is_null() {
        // SAFETY: this is the mapping of `ensure_reserve`, which nothing else refers to.
        unsafe { libc::munmap(reserve, RESERVE_BYTES) };
    }
}

pub fn reserve_is_spent() -> bool {
    RESERVE.load(Relaxed).is_null()
}

/// Takes the reserve if it is not held, or raises an error. No other thread may be running.
pub fn ensure_reserve() {
    if reserve_is_spent() {
        RESERVE.store(map(RESERVE_BYTES).unwrap_or_else(|| out_of_memory()), Relaxed);
    }
}

/// Whether the system would grant this much now.
pub fn has_room(bytes: usize) -> bool {
    // SAFETY: it unmaps what it has just mapped.
    map(bytes).map(|block| unsafe { libc::munmap(block, bytes) }).is_some()
}

fn map(bytes: usize) -> Option<*mut c_void> {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping overlaps nothing.
    let block = unsafe { libc::mmap(null_mut(), bytes, access, kind, -1, 0) };
    (block != libc::MAP_FAILED).then_some(block)
}

pub fn out_of_memory() -> ! {
    Report::new(Code::ERRCODE_OUT_OF_MEMORY, "out of memory")
        .detail("The system refused hpp a request for memory.")
        .hint("Lower hpp.max_memory to what the server can give, or pass less data.")
        .raise()
}

/// glibc keeps freed memory for reuse, which an idle connection has no need of.
pub fn trim_after(freed_bytes: usize) {
    if freed_bytes < LEAST_TRIMMED_BYTES {
        return;
    }
    #[cfg(target_env = "gnu")]
    // SAFETY: it only releases memory that is already free.
    unsafe {
        libc::malloc_trim(0);
    }
}

//! PostgreSQL's temporary files, which obey `temp_tablespaces` and `temp_file_limit`.

use hpp_engine::Store;
use pgrx::pg_sys::{self, BufFile, MemoryContext, ResourceOwner};
use std::ptr::null_mut;

/// Whom a call's files belong to. They are first written in the midst of a query, whose memory and
/// subtransaction do not last as long.
#[derive(Clone, Copy)]
pub struct TempFiles {
    memory: MemoryContext,
    owner: ResourceOwner,
}

impl TempFiles {
    /// Call it outside any query of our own. Neither this nor a file may outlive the call.
    pub fn of_this_call() -> Self {
        // SAFETY: variables that only this thread writes.
        unsafe {
            Self { memory: pg_sys::CurrentMemoryContext, owner: pg_sys::CurrentResourceOwner }
        }
    }

    /// Nothing is made on disk until it is written to.
    pub fn create(self) -> Box<dyn Store> {
        Box::new(TempFile { files: self, file: null_mut(), offset: None })
    }
}

struct TempFile {
    files: TempFiles,
    file: *mut BufFile,
    /// Where the last read ended.
    offset: Option<u64>,
}

impl Store for TempFile {
    fn append(&mut self, bytes: &[u8]) {
        // SAFETY: the call's context and owner are alive, and the present ones are put back on
        // every way out. The file is open, and the bytes are only read.
        unsafe {
            if self.file.is_null() {
                let memory = (&raw mut pg_sys::CurrentMemoryContext).replace(self.files.memory);
                let owner = (&raw mut pg_sys::CurrentResourceOwner).replace(self.files.owner);
                scopeguard::defer! {
                    pg_sys::CurrentMemoryContext = memory;
                    pg_sys::CurrentResourceOwner = owner;
                }
                self.file = pg_sys::BufFileCreateTemp(false);
            }
            pg_sys::BufFileWrite(self.file, bytes.as_ptr() as _, bytes.len());
        }
    }

    fn read(&mut self, offset: u64, bytes: &mut [u8]) {
        assert!(!self.file.is_null(), "a file is written before it is read");
        // SAFETY: the file is open, and no more is read than `bytes` has room for.
        let count = unsafe {
            if self.offset.replace(offset + bytes.len() as u64) != Some(offset) {
                let failure = pg_sys::BufFileSeek(self.file, 0, offset as _, libc::SEEK_SET);
                assert!(failure == 0, "could not seek in a temporary file");
            }
            pg_sys::BufFileRead(self.file, bytes.as_mut_ptr().cast(), bytes.len())
        };
        assert!(count == bytes.len(), "a temporary file is shorter than what was written to it");
    }

    fn another(&self) -> Box<dyn Store> {
        self.files.create()
    }
}

impl Drop for TempFile {
    fn drop(&mut self) {
        // After an error its owner deletes the file, and closing it might raise another.
        if !self.file.is_null() && !std::thread::panicking() {
            // SAFETY: the file is open, and is not used again.
            unsafe { pg_sys::BufFileClose(self.file) }
        }
    }
}

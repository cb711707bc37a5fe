//! A temporary file in memory.

use hpp_engine::Store;

#[derive(Default)]
pub struct Bytes(Vec<u8>);

impl Store for Bytes {
    fn append(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn read(&mut self, offset: u64, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.0[offset as usize..][..bytes.len()]);
    }

    fn another(&self) -> Box<dyn Store> {
        Box::new(Self::default())
    }
}

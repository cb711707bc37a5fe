//! Bytes that are written once, to a temporary file, and then read many times.

use super::Control;

/// Large enough to make a call of the store cheap, and too small to be worth counting.
const BUFFER_BYTES: usize = 24 << 10;

/// A temporary file. It is called with no other thread running, and fails by unwinding.
pub trait Store {
    /// Called only before the first `read`.
    fn append(&mut self, bytes: &[u8]);

    fn read(&mut self, offset: u64, bytes: &mut [u8]);

    /// A new, empty one.
    fn another(&self) -> Box<dyn Store>;
}

pub struct Tape {
    store: Box<dyn Store>,
    stored: u64,
    /// What is still to be stored, or once reading has begun, what was last read.
    buffer: Vec<u8>,
    /// The buffer's place in the store, once reading has begun.
    window: Option<u64>,
}

impl Tape {
    pub fn new(store: Box<dyn Store>) -> Self {
        Self { store, stored: 0, buffer: Vec::new(), window: None }
    }

    pub fn another(&self) -> Self {
        Self::new(self.store.another())
    }

    pub fn bytes(&self) -> u64 {
        self.stored + if self.window.is_none() { self.buffer.len() as u64 } else { 0 }
    }

    #[inline]
    pub fn write(&mut self, control: &Control, bytes: &[u8]) {
        if self.buffer.len() + bytes.len() < BUFFER_BYTES {
            self.buffer.extend_from_slice(bytes);
        } else {
            self.write_through(control, bytes);
        }
    }

    #[cold]
    fn write_through(&mut self, control: &Control, bytes: &[u8]) {
        assert!(self.window.is_none(), "a tape is written before it is read");
        control.join_threads();
        for part in [&self.buffer, bytes].into_iter().flat_map(|all| all.chunks(BUFFER_BYTES)) {
            self.store.append(part);
            self.stored += part.len() as u64;
            control.count_spilling(0, part.len() as u64);
        }
        self.buffer.clear();
    }

    /// The bytes from `offset` on: at least `least` of them, which must be few, and perhaps more.
    #[inline]
    pub fn read(&mut self, control: &Control, offset: u64, least: usize) -> &[u8] {
        let start = self.window.and_then(|window| offset.checked_sub(window));
        match start.filter(|start| start + least as u64 <= self.buffer.len() as u64) {
            Some(start) => &self.buffer[start as usize..],
            None => self.move_window(control, offset),
        }
    }

    #[cold]
    fn move_window(&mut self, control: &Control, offset: u64) -> &[u8] {
        if self.window.is_none() {
            self.write_through(control, &[]);
        }
        control.join_threads();
        self.buffer.resize((self.stored - offset).min(BUFFER_BYTES as u64) as usize, 0);
        self.store.read(offset, &mut self.buffer);
        self.window = Some(offset);
        &self.buffer
    }
}

//! Text that is being written, charged to a budget.

use hpp_engine::runtime::{Buf, Control, Result, Stop};
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};
use std::{fmt, io};

pub struct Document<'call> {
    control: &'call Control<'call>,
    bytes: Buf<u8>,
    /// Why a write failed, which an `io::Error` cannot carry without allocating.
    stop: Option<Stop>,
}

impl<'call> Document<'call> {
    pub fn new(control: &'call Control) -> Self {
        Self { control, bytes: control.buf(), stop: None }
    }

    pub fn push(&mut self, text: &str) -> Result<()> {
        self.push_bytes(text.as_bytes())
    }

    /// What `write!` calls.
    pub fn write_fmt(&mut self, text: fmt::Arguments) -> Result<()> {
        let written = io::Write::write_fmt(self, text);
        self.explain(written)
    }

    /// Writes JSON that is safe inside a script element, and the same in every encoding.
    pub fn push_json(&mut self, value: &(impl Serialize + ?Sized)) -> Result<()> {
        let written = value.serialize(&mut Serializer::with_formatter(&mut *self, AsciiJson));
        self.explain(written)
    }

    /// Writes a JSON array without holding its items: `push_item` writes each in turn.
    pub fn push_array<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut push_item: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.push("[")?;
        for (index, item) in items.into_iter().enumerate() {
            self.push(if index == 0 { "" } else { "," })?;
            push_item(self, item)?;
        }
        self.push("]")
    }

    /// UTF-8.
    pub fn into_bytes(self) -> Buf<u8> {
        self.bytes
    }

    fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.control.tick(4 + bytes.len())?;
        self.bytes.extend_from_slice(bytes)
    }

    fn explain<E>(&mut self, written: std::result::Result<(), E>) -> Result<()> {
        written.map_err(|_| self.stop.take().expect("only the buffer can fail"))
    }
}

impl io::Write for Document<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stop = self.push_bytes(bytes).err();
        if self.stop.is_none() { Ok(bytes.len()) } else { Err(io::ErrorKind::Other.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Escapes markup and everything outside ASCII.
struct AsciiJson;

impl Formatter for AsciiJson {
    fn write_string_fragment<W>(&mut self, writer: &mut W, fragment: &str) -> io::Result<()>
    where
        W: io::Write + ?Sized,
    {
        fragment.encode_utf16().try_for_each(|unit| match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') if !b"<>&".contains(&byte) => writer.write_all(&[byte]),
            _ => write!(writer, "\\u{unit:04x}"),
        })
    }
}

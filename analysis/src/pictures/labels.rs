//! The text that a picture shows for each node.

use hpp_engine::Key;
use hpp_engine::runtime::{Buf, Control, Numbering, Result};

/// Labels by node key. They should be UTF-8: a picture shows U+FFFD for bytes that are not.
pub struct Labels {
    nodes: Numbering,
    spans: Buf<(usize, usize)>,
    text: Buf<u8>,
}

impl Labels {
    pub fn new(control: &Control) -> Self {
        Self { nodes: Numbering::new(control), spans: control.buf(), text: control.buf() }
    }

    /// Of several labels for one node the smallest stays, so that their order does not matter.
    pub fn offer(&mut self, control: &Control, key: Key, label: &[u8]) -> Result<()> {
        control.tick(16 + label.len())?;
        if self.get(key).is_some_and(|known| known <= label) {
            return Ok(());
        }
        let span = (self.text.len(), self.text.len() + label.len());
        self.text.extend_from_slice(label)?;
        let node = self.nodes.number(control, key)? as usize;
        self.spans.resize(self.spans.len().max(node + 1), span)?;
        self.spans[node] = span;
        Ok(())
    }

    pub fn get(&self, key: Key) -> Option<&[u8]> {
        let (start, end) = self.spans[self.nodes.get(key)? as usize];
        Some(&self.text[start..end])
    }
}

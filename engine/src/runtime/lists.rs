//! Lists of numbers, each under a key.

use super::{Buf, Control, Numbering, Result};

/// Each list has its latest number first.
pub struct Lists {
    keys: Numbering,
    firsts: Buf<u32>,
    /// A number, and the place of the next in its list.
    links: Buf<[u32; 2]>,
}

impl Lists {
    pub fn new(control: &Control) -> Self {
        Self { keys: Numbering::new(control), firsts: control.buf(), links: control.buf() }
    }

    pub fn push(&mut self, control: &Control, key: u64, number: u32) -> Result<()> {
        let list = self.keys.number(control, key)? as usize;
        self.firsts.resize(self.keys.keys().len(), u32::MAX)?;
        self.links.push([number, self.firsts[list]])?;
        self.firsts[list] = self.links.len() as u32 - 1;
        Ok(())
    }

    pub fn keys(&self) -> &[u64] {
        self.keys.keys()
    }

    /// Where `key` is among the keys.
    pub fn place(&self, key: u64) -> Option<usize> {
        self.keys.get(key).map(|place| place as usize)
    }

    #[inline]
    pub fn of(&self, key: u64) -> impl Iterator<Item = u32> + Clone + use<'_> {
        let first = self.keys.get(key).map(|list| self.links[self.firsts[list as usize] as usize]);
        std::iter::successors(first, |link| self.links.get(link[1] as usize).copied())
            .map(|link| link[0])
    }
}

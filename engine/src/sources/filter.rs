//! A quick test for the rows at some nodes, which a few other rows pass too.

use crate::model::rows::{Key, Row, Side};
use crate::runtime::{Buf, Control, GOLDEN_RATIO, Result};
use std::slice::Iter;

/// About one row in this many passes in vain.
const BITS_PER_NODE: usize = 64;
const LEAST_BITS: usize = 1 << 14;

pub struct Filter {
    /// Their number is a power of two.
    words: Buf<u64>,
}

impl Filter {
    pub fn new(control: &Control, nodes: &[Key]) -> Result<Self> {
        let bits = (nodes.len() * BITS_PER_NODE).next_power_of_two().max(LEAST_BITS);
        let mut words = control.filled(bits / 64, 0u64)?;
        for block in control.blocks(nodes.len()) {
            for &key in &nodes[block?] {
                let (word, bit) = place_of(key, &words);
                words[word] |= 1 << bit;
            }
        }
        Ok(Self { words })
    }

    #[inline]
    pub fn passes(&self, key: Key) -> bool {
        let (word, bit) = place_of(key, &self.words);
        self.words[word] >> bit & 1 == 1
    }

    /// The next row that may have one of the nodes on `side`, or on either if there is none.
    /// By itself this loop keeps all it needs in registers.
    #[inline(never)]
    pub fn next_passing<'a>(
        &self,
        rows: &mut Iter<'a, Row>,
        side: Option<Side>,
    ) -> Option<&'a Row> {
        let words = &self.words[..];
        let test = |key: Key| {
            let (word, bit) = place_of(key, words);
            words[word] >> bit
        };
        let mut rest = rows.clone();
        let row = match side {
            Some(side) => rest.find(|row| test(row.ends[side as usize]) & 1 == 1),
            None => rest.find(|row| (test(row.ends[0]) | test(row.ends[1])) & 1 == 1),
        };
        *rows = rest;
        row
    }
}

#[inline]
fn place_of(key: Key, words: &[u64]) -> (usize, u32) {
    let bit = key.wrapping_mul(GOLDEN_RATIO) >> (words.len() as u64 * 64 - 1).leading_zeros();
    ((bit / 64) as usize, (bit % 64) as u32)
}

//! The nodes from which a cycle can close: those with an arc to its first node, as a Bloom filter.

use crate::model::graph::Node;
use crate::model::network::Network;

const WORDS: usize = 64;
const BITS: usize = 64 * WORDS;

#[derive(Clone, Copy)]
pub struct Closers {
    pub first: Node,
    bits: [u64; WORDS],
}

impl Closers {
    pub const ANY: Self = Self { first: 0, bits: [u64::MAX; WORDS] };

    /// Adds to `work` what that took.
    pub fn of(network: &Network, first: Node, work: &mut u64) -> Self {
        let entries = &network.entries[network.entries_of(first)];
        if entries.len() > BITS {
            return Self { first, ..Self::ANY };
        }
        *work += 4 + entries.len() as u64;
        let mut bits = [0; WORDS];
        for node in entries.iter().map(|entry| entry.tail as usize).chain([first as usize]) {
            bits[node % BITS / 64] |= 1 << (node % 64);
        }
        Self { first, bits }
    }

    /// False only if a cycle cannot close from `node` within `edges` more edges.
    #[inline]
    pub fn allow(&self, node: Node, edges: usize) -> bool {
        match edges {
            0 => node == self.first,
            1 => self.bits[node as usize % BITS / 64] >> (node % 64) & 1 == 1,
            _ => true,
        }
    }
}

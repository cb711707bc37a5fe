//! Estimates what the long ids in a spill would take in memory, where each is kept once.

use hpp_engine::runtime::mix;
use hpp_engine::{Key, Stop};
use std::collections::BTreeMap;

/// Gives the bytes of all ids to within about a tenth.
const SAMPLE: usize = 256;
/// About what a search takes for a row without its fields, and for an id besides its bytes.
const ROW_BYTES: f64 = 100.0;
const ID_BYTES: usize = 32;

#[derive(Default)]
pub struct IdBytes {
    /// What the rows are reckoned to take, and the part of it that is for ids.
    reckoned: [f64; 2],
    /// The lengths of the ids with the least hashes, and the greatest of those once it is full.
    sample: BTreeMap<u64, usize>,
    limit: Option<u64>,
}

impl IdBytes {
    pub fn add_row(&mut self, ends: [(Key, Option<&[u8]>); 2], more: &[&[u8]]) {
        let mut ids = 0;
        for (key, image) in ends {
            let (hash, Some(image)) = (mix(key), image) else { continue };
            ids += image.len();
            if self.limit.is_none_or(|limit| hash < limit) {
                self.sample.insert(hash, image.len() + ID_BYTES);
                if self.sample.len() > SAMPLE {
                    self.limit = self.sample.pop_last().map(|last| last.0);
                }
            }
        }
        let fields = ids + more.iter().map(|field| field.len()).sum::<usize>();
        self.reckoned[0] += ROW_BYTES + 2.0 * fields as f64;
        self.reckoned[1] += 2.0 * ids as f64;
    }

    /// A search of a spill reckons with each row's fields twice, as it cannot tell that they repeat.
    pub fn correct(&self, stop: Stop) -> Stop {
        let Stop::MemoryLimit { needed } = stop else { return stop };
        let for_ids = needed as f64 * self.reckoned[1] / self.reckoned[0].max(1.0);
        let sampled_share = self.limit.unwrap_or(u64::MAX) as f64 / u64::MAX as f64;
        let all_ids = self.sample.values().sum::<usize>() as f64 / sampled_share;
        // Buffers have room to grow, and the result has a copy of some ids.
        Stop::MemoryLimit { needed: needed - (for_ids - 1.5 * all_ids).max(0.0) as usize }
    }
}

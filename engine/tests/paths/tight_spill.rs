//! A spill that is narrowed in very little memory.

use crate::bytes::Bytes;
use fastrand::Rng;
use hpp_engine::runtime::Quiet;
use hpp_engine::{Chosen, Control, Key, Result, Row, Sense, Spill, Stop};

pub struct TightSpill {
    /// For the passes only.
    pub control: Control<'static>,
    /// There are so many keys for all the nodes.
    keys: Key,
    /// A search of more rows is refused.
    most_rows: usize,
}

impl TightSpill {
    /// `sets` is how many sets of nodes are given, each of which takes a filter.
    pub fn draw(seed: u64, rows: usize, sets: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            control: Control::new(&Quiet, 2048 * sets + rng.usize(1500..8000)),
            keys: if rng.bool() { Key::MAX } else { rng.u64(5..100) },
            most_rows: rng.usize(rows / 3..=rows),
        }
    }

    pub fn key(&self, node: Key) -> Key {
        node % self.keys
    }

    /// Each row has its number as a field, after one that is sometimes long.
    pub fn spill(&self, sense: Sense, rows: impl Iterator<Item = ([Key; 2], f64)>) -> Spill {
        let mut spill = Spill::new(Box::new(Bytes::default()));
        spill.has_exact_keys = self.keys == Key::MAX;
        for (number, (ends, weight)) in rows.enumerate().filter(|(_, row)| row.0[0] != row.0[1]) {
            let row =
                Row { ends: ends.map(|node| self.key(node)), signed_weight: weight * sense.sign() };
            let padding = vec![7; [30_000, 254, 255].get(number % 97).copied().unwrap_or(0)];
            spill.push(&self.control, row, &[&padding, &number.to_le_bytes()]).unwrap();
        }
        spill
    }

    /// The chosen ones among `all`.
    pub fn load<T: Copy>(&self, chosen: Chosen, all: &[T]) -> Result<Vec<T>> {
        if chosen.count() > self.most_rows {
            return Err(Stop::MemoryLimit { needed: 1 });
        }
        let mut rows = Vec::new();
        chosen.for_each(&Control::new(&Quiet, usize::MAX), |_, mut fields| {
            assert!(fields.take().iter().all(|&byte| byte == 7));
            rows.push(all[usize::from_le_bytes(fields.take().try_into().unwrap())]);
            Ok(())
        })?;
        Ok(rows)
    }
}

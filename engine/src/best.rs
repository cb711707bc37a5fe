//! The best paths found so far, each at most once.

use crate::edges::Key;
use crate::support::{Buf, Control, GOLDEN_RATIO, Heap, Result, Table, mix};
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

/// Paths of one length, side by side in flat arrays.
pub struct Paths {
    length: usize,
    scores: Buf<f64>,
    keys: Buf<Key>,
    merits: Buf<f64>,
}

impl Paths {
    pub fn new(control: &Control, length: usize) -> Self {
        Self { length, scores: control.buf(), keys: control.buf(), merits: control.buf() }
    }

    pub fn len(&self) -> usize {
        self.scores.len()
    }

    pub fn score(&self, path: usize) -> f64 {
        self.scores[path]
    }

    pub fn keys(&self, path: usize) -> &[Key] {
        &self.keys[path * (self.length + 1)..][..=self.length]
    }

    pub fn merits(&self, path: usize) -> &[f64] {
        &self.merits[path * self.length..][..self.length]
    }

    pub fn parts_mut(&mut self, path: usize) -> (&mut [Key], &mut [f64]) {
        let keys = &mut self.keys[path * (self.length + 1)..][..=self.length];
        (keys, &mut self.merits[path * self.length..][..self.length])
    }

    pub fn push(&mut self, score: f64, keys: &[Key], merits: &[f64]) -> Result<()> {
        self.scores.reserve(1)?;
        self.keys.reserve(keys.len())?;
        self.merits.extend_from_slice(merits)?;
        self.keys.extend_from_slice(keys)?;
        self.scores.push(score)
    }
}

pub struct Best {
    count: usize,
    paths: Paths,
    worst_first: Heap<(Reverse<OrderedFloat<f64>>, u32)>,
    by_keys: Table<u32>,
    top: Option<f64>,
}

fn hash_of(keys: &[Key]) -> u64 {
    mix(keys
        .iter()
        .fold(0, |hash: u64, &key| (hash.rotate_left(26) ^ key).wrapping_mul(GOLDEN_RATIO)))
}

impl Best {
    pub fn new(control: &Control, length: usize, count: usize) -> Self {
        let (paths, by_keys) = (Paths::new(control, length), Table::new(control));
        Self { count, paths, worst_first: Heap::new(control.budget()), by_keys, top: None }
    }

    pub fn paths(&self) -> &Paths {
        &self.paths
    }

    pub fn into_paths(self) -> Paths {
        self.paths
    }

    pub fn top_score(&self) -> Option<f64> {
        self.top
    }

    /// The score of the last place, once every place is taken.
    pub fn last_score(&self) -> Option<f64> {
        let worst = self.worst_first.peek().filter(|_| self.paths.len() == self.count)?;
        Some(worst.0.0.0)
    }

    /// Takes a path that beats the last place and is not here yet. Returns whether it did.
    pub fn offer(
        &mut self,
        control: &Control,
        score: f64,
        keys: &[Key],
        merits: &[f64],
    ) -> Result<bool> {
        let last_score = self.last_score();
        let is_known = |path: &u32| self.paths.keys(*path as usize) == keys;
        if last_score.is_some_and(|last| score <= last)
            || self.by_keys.find(hash_of(keys), is_known).is_some()
        {
            return Ok(false);
        }
        self.by_keys.reserve(control, |&path| hash_of(self.paths.keys(path as usize)))?;
        let place = match last_score.and_then(|_| self.worst_first.pop()) {
            Some((_, place)) => {
                self.by_keys
                    .remove(hash_of(self.paths.keys(place as usize)), |&path| path == place);
                self.paths.scores[place as usize] = score;
                let (old_keys, old_merits) = self.paths.parts_mut(place as usize);
                old_keys.copy_from_slice(keys);
                old_merits.copy_from_slice(merits);
                place
            }
            None => {
                self.worst_first.reserve()?;
                self.paths.push(score, keys, merits)?;
                self.paths.len() as u32 - 1
            }
        };
        self.worst_first.push((Reverse(OrderedFloat(score)), place))?;
        self.by_keys.insert(control, place, |&path| hash_of(self.paths.keys(path as usize)))?;
        self.top = Some(self.top.map_or(score, |top| top.max(score)));
        Ok(true)
    }
}

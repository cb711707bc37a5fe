//! The best paths found so far, each at most once.

use crate::model::rows::Key;
use crate::runtime::{Buf, Control, GOLDEN_RATIO, Heap, Result, Table, mix};

/// Paths of one length, side by side in flat arrays.
pub struct Paths {
    /// How many keys each has, and how many signed weights.
    widths: [usize; 2],
    scores: Buf<f64>,
    keys: Buf<Key>,
    signed_weights: Buf<f64>,
}

impl Paths {
    pub fn new(control: &Control, length: usize) -> Self {
        Self {
            widths: [length + 1, length],
            scores: control.buf(),
            keys: control.buf(),
            signed_weights: control.buf(),
        }
    }

    pub fn len(&self) -> usize {
        self.scores.len()
    }

    pub fn key_count(&self) -> usize {
        self.keys.len()
    }

    /// The scores, the keys and the signed weights.
    pub fn into_parts(self) -> (Buf<f64>, Buf<Key>, Buf<f64>) {
        (self.scores, self.keys, self.signed_weights)
    }

    pub fn score(&self, path: usize) -> f64 {
        self.scores[path]
    }

    pub fn keys(&self, path: usize) -> &[Key] {
        &self.keys[path * self.widths[0]..][..self.widths[0]]
    }

    pub fn parts_mut(&mut self, path: usize) -> (&mut [Key], &mut [f64]) {
        let keys = &mut self.keys[path * self.widths[0]..][..self.widths[0]];
        (keys, &mut self.signed_weights[path * self.widths[1]..][..self.widths[1]])
    }

    pub fn push(&mut self, score: f64, keys: &[Key], signed_weights: &[f64]) -> Result<()> {
        self.scores.reserve(1)?;
        self.keys.reserve(keys.len())?;
        self.signed_weights.extend_from_slice(signed_weights)?;
        self.keys.extend_from_slice(keys)?;
        self.scores.push(score)
    }
}

/// A path's score, the hash of its keys and its place, as one number that is greater the worse
/// the score. Whole numbers compare without branches, which makes the heap twice as quick.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HeapKey(u128);

/// The hash of a path's keys, and its place.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    place: u32,
}

impl HeapKey {
    fn new(score: f64, slot: Slot) -> Self {
        let bits = (score + 0.0).to_bits();
        let worse_is_more = if score < 0.0 { bits } else { !bits & (u64::MAX >> 1) };
        Self(u128::from(worse_is_more) << 64 | u128::from(slot.hash) << 32 | u128::from(slot.place))
    }

    fn slot(self) -> Slot {
        Slot { hash: (self.0 >> 32) as u32, place: self.0 as u32 }
    }
}

impl Slot {
    fn wide_hash(&self) -> u64 {
        u64::from(self.hash).wrapping_mul(GOLDEN_RATIO)
    }
}

fn hash_of(keys: &[Key]) -> u32 {
    mix(keys
        .iter()
        .fold(0, |hash: u64, &key| (hash.rotate_left(26) ^ key).wrapping_mul(GOLDEN_RATIO)))
        as u32
}

/// Where a search puts the paths that it finds, and learns what they must beat.
pub trait Incumbents {
    /// Returns whether the path entered the answer. A path may be offered more than once.
    fn offer(
        &mut self,
        control: &Control,
        score: f64,
        keys: &[Key],
        signed_weights: &[f64],
    ) -> Result<bool>;

    fn top_score(&self) -> Option<f64>;

    /// The score of the last place, once every place is taken.
    fn last_score(&self) -> Option<f64>;

    /// How many routes there are.
    fn found(&self) -> usize;

    /// For progress reports: how many have a score that `passes`.
    fn count(&self, _passes: &dyn Fn(f64) -> bool) -> usize {
        0
    }

    /// Of the route that stands for all of this likeness.
    fn score_of_kind(&mut self, _likeness: &[u32]) -> Option<f64> {
        None
    }
}

pub struct Best {
    count: usize,
    paths: Paths,
    worst_first: Heap<HeapKey>,
    by_keys: Table<Slot>,
    top: Option<f64>,
}

impl Best {
    pub fn new(control: &Control, length: usize, count: usize) -> Self {
        let (paths, by_keys) = (Paths::new(control, length), Table::new(control));
        Self { count, paths, worst_first: Heap::new(control.budget()), by_keys, top: None }
    }

    pub fn into_paths(self) -> Paths {
        self.paths
    }

    fn last(&self) -> Option<Slot> {
        self.worst_first.peek().filter(|_| self.paths.len() == self.count).map(|last| last.slot())
    }
}

impl Incumbents for Best {
    fn found(&self) -> usize {
        self.paths.len()
    }

    fn count(&self, passes: &dyn Fn(f64) -> bool) -> usize {
        self.paths.scores.iter().filter(|&&score| passes(score)).count()
    }

    fn top_score(&self) -> Option<f64> {
        self.top
    }

    fn last_score(&self) -> Option<f64> {
        self.last().map(|last| self.paths.score(last.place as usize))
    }

    /// Takes a path that beats the last place and is not here yet.
    fn offer(
        &mut self,
        control: &Control,
        score: f64,
        keys: &[Key],
        signed_weights: &[f64],
    ) -> Result<bool> {
        if self.last_score().is_some_and(|last| score <= last) {
            return Ok(false);
        }
        let last = self.last();
        let place = last.map_or(self.paths.len() as u32, |last| last.place);
        let slot = Slot { hash: hash_of(keys), place };
        let is_same =
            |other: &Slot| other.hash == slot.hash && self.paths.keys(other.place as usize) == keys;
        if self.by_keys.find(slot.wide_hash(), is_same).is_some() {
            return Ok(false);
        }
        self.by_keys.reserve(control, Slot::wide_hash)?;
        if let Some(last) = last {
            self.by_keys.remove(last.wide_hash(), |other| other.place == place);
            self.paths.scores[place as usize] = score;
            let (old_keys, old_signed_weights) = self.paths.parts_mut(place as usize);
            old_keys.copy_from_slice(keys);
            old_signed_weights.copy_from_slice(signed_weights);
            self.worst_first.pop();
        } else {
            self.worst_first.reserve()?;
            self.paths.push(score, keys, signed_weights)?;
            control.hold(keys.len());
        }
        self.worst_first.push(HeapKey::new(score, slot))?;
        self.by_keys.insert(control, slot, Slot::wide_hash)?;
        self.top = Some(self.top.map_or(score, |top| top.max(score)));
        Ok(true)
    }
}

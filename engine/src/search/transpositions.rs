//! A transposition table: partial paths that are known to lead to nothing.
//!
//! Partial paths with one fingerprint can go on in the same ways. Once all those ways have failed
//! for one of them, they fail for any other that scores no more. That stays true as the cutoff
//! rises and edges are dropped.

use super::fingerprints::Fingerprint;
use crate::runtime::{Buf, Control, Result, if_it_fits};
use std::num::Wrapping;

#[derive(Clone, Copy)]
struct Entry {
    path: Fingerprint,
    /// No way on adds more to its score.
    most_gain: f64,
}

const VACANT: Entry = Entry { path: Wrapping(0), most_gain: f64::INFINITY };

/// A new entry takes the place of an old one, which costs only time.
pub struct Transpositions {
    entries: Buf<Entry>,
}

impl Transpositions {
    pub const ENTRY_BYTES: usize = size_of::<Entry>();

    /// It has no room until it has grown.
    pub fn new(control: &Control) -> Self {
        Self { entries: control.buf() }
    }

    /// Makes room for `count` entries, if they fit.
    pub fn grow_to(&mut self, control: &Control, count: usize) -> Result<()> {
        if count > self.entries.len()
            && let Some(entries) = if_it_fits(control.filled(count, VACANT))?
        {
            let mut old = std::mem::replace(self, Self { entries });
            self.absorb(control, &mut old)?;
        }
        Ok(())
    }

    /// Moves all of `other`'s entries here.
    pub fn absorb(&mut self, control: &Control, other: &mut Self) -> Result<()> {
        for block in control.blocks(other.entries.len()) {
            for entry in &mut other.entries[block?] {
                if entry.most_gain < VACANT.most_gain {
                    self.note(entry.path, entry.most_gain);
                    *entry = VACANT;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn place(&self, path: Fingerprint) -> usize {
        (((path.0 >> 96) as u64 * self.entries.len() as u64) >> 32) as usize
    }

    #[inline]
    pub fn note(&mut self, path: Fingerprint, most_gain: f64) {
        let place = self.place(path);
        if let Some(entry) = self.entries.get_mut(place) {
            *entry = Entry { path, most_gain };
        }
    }

    /// Whether `path` is known to be unable to gain more than `gain`.
    #[inline]
    pub fn rules_out(&self, path: Fingerprint, gain: f64) -> bool {
        let entry = self.entries.get(self.place(path));
        entry.is_some_and(|entry| entry.path == path && entry.most_gain <= gain)
    }
}

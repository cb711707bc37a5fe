//! The nodes that random access has reached, and what paths through them can still become.

use crate::model::rows::Key;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Numbering, Result, sort_by};

/// What the paths that reach a node can still become.
#[derive(Clone, Copy)]
pub struct Promise {
    /// Their score if every edge still missing scores `cap`.
    pub bound: f64,
    /// The score of the edge that they started from, which none of their edges exceeds.
    pub cap: f64,
}

impl Promise {
    pub fn after(self, search: &Search, score: f64) -> Self {
        let bound =
            if search.scoring.is_additive() { self.bound - self.cap + score } else { score };
        Self { bound: bound.min(self.bound), ..self }
    }

    /// A next edge below this score cannot lead to a path that beats `cutoff`.
    pub fn least_score(&self, search: &Search, cutoff: f64) -> f64 {
        if !search.scoring.is_additive() {
            return cutoff;
        }
        let rounding = 1e-9 * (self.bound.abs() + self.cap.abs() * search.length() as f64);
        cutoff - self.bound + self.cap - rounding
    }
}

#[derive(Clone, Copy)]
struct Reached {
    promise: Promise,
    /// Whether the promise has grown since the node was looked up.
    is_fresh: bool,
}

/// The nodes reached so far, numbered.
pub struct Frontier {
    nodes: Numbering,
    reached: Buf<Reached>,
    fresh: Buf<u32>,
}

impl Frontier {
    pub fn new(control: &Control) -> Self {
        Self { nodes: Numbering::new(control), reached: control.buf(), fresh: control.buf() }
    }

    /// Returns the node's number.
    pub fn raise(&mut self, control: &Control, key: Key, new: Promise) -> Result<u32> {
        let node = self.nodes.number(control, key)?;
        if node as usize == self.reached.len() {
            let promise = Promise { bound: f64::NEG_INFINITY, ..new };
            self.reached.push(Reached { promise, is_fresh: false })?;
        }
        let Reached { promise: old, is_fresh } = &mut self.reached[node as usize];
        if new.bound > old.bound || new.cap < old.cap {
            // The lower cap loses less on a poor edge, so the merged promise covers both.
            *old = Promise { bound: old.bound.max(new.bound), cap: old.cap.min(new.cap) };
            if !std::mem::replace(is_fresh, true) {
                self.fresh.push(node)?;
            }
        }
        Ok(node)
    }

    pub fn len(&self) -> usize {
        self.reached.len()
    }

    pub fn fresh_count(&self) -> usize {
        self.fresh.len()
    }

    /// The keys of the `width` most promising fresh nodes, and for each its number and promise.
    pub fn take_fresh(
        &mut self,
        control: &Control,
        width: usize,
    ) -> Result<(Numbering, Buf<(u32, Promise)>)> {
        let key_of = |node: u32| self.nodes.keys()[node as usize];
        if self.fresh.len() > width {
            let bound_of = |node: u32| self.reached[node as usize].promise.bound;
            let order = |a: &u32, b: &u32| {
                bound_of(*b).total_cmp(&bound_of(*a)).then(key_of(*a).cmp(&key_of(*b)))
            };
            sort_by(control, &mut self.fresh, &order)?;
        }
        let (mut keys, mut promises) = (Numbering::new(control), control.buf());
        for (place, &node) in self.fresh.iter().enumerate() {
            control.tick(8)?;
            self.reached[node as usize].is_fresh = false;
            if place < width {
                keys.number(control, key_of(node))?;
                promises.push((node, self.reached[node as usize].promise))?;
            }
        }
        self.fresh.clear();
        Ok((keys, promises))
    }
}

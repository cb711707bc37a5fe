//! The best routes of a network found so far, of any lengths, with the best of those that are alike.

use super::best::Incumbents;
use super::rows::Key;
use crate::runtime::{Buf, Control, GOLDEN_RATIO, Heap, Result, Table, mix};
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

/// Sets a list to what a route has in common with those that are alike.
pub type Likeness<'a> = &'a dyn Fn(&[u32], &mut Vec<u32>);

#[derive(Clone, Copy)]
struct Slot {
    score: f64,
    hash: u64,
    /// Where its arcs are.
    first: usize,
    edges: u32,
}

pub struct BestRoutes<'a> {
    count: usize,
    likeness: Likeness<'a>,
    slots: Buf<Slot>,
    /// With those of replaced routes, until they are the most.
    arcs: Buf<u32>,
    live_arcs: usize,
    /// A slot's entry is stale once its score has risen.
    worst_first: Heap<(Reverse<OrderedFloat<f64>>, u64, u32)>,
    by_likeness: Table<u32>,
    top: Option<f64>,
    /// Room for a new route's arcs and its likeness, and for that of another.
    new: Vec<u32>,
    own: Vec<u32>,
    other: Vec<u32>,
}

impl<'a> BestRoutes<'a> {
    pub fn new(control: &Control, count: usize, likeness: Likeness<'a>) -> Self {
        Self {
            count,
            likeness,
            slots: control.buf(),
            arcs: control.buf(),
            live_arcs: 0,
            worst_first: Heap::new(control.budget()),
            by_likeness: Table::new(control),
            top: None,
            new: Vec::new(),
            own: Vec::new(),
            other: Vec::new(),
        }
    }

    /// Each route's score and arcs, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (f64, &[u32])> {
        self.slots.iter().map(|slot| (slot.score, arcs_of(&self.arcs, slot)))
    }

    fn place_of(&mut self, hash: u64, likeness: &[u32]) -> Option<u32> {
        self.by_likeness.find(hash, |&place| {
            let slot = &self.slots[place as usize];
            slot.hash == hash && {
                (self.likeness)(arcs_of(&self.arcs, slot), &mut self.other);
                self.other == likeness
            }
        })
    }

    fn compact(&mut self, control: &Control) -> Result<()> {
        let mut arcs = Buf::with_capacity(control.budget(), self.live_arcs)?;
        control.without_deadline(|| {
            for slot in self.slots.iter_mut() {
                control.tick(slot.edges as usize)?;
                arcs.extend_from_slice(arcs_of(&self.arcs, slot))?;
                slot.first = arcs.len() - slot.edges as usize;
            }
            Ok(())
        })?;
        self.arcs = arcs;
        Ok(())
    }
}

fn arcs_of<'a>(arcs: &'a [u32], slot: &Slot) -> &'a [u32] {
    &arcs[slot.first..][..slot.edges as usize]
}

pub fn hash_of(numbers: &[u32]) -> u64 {
    mix(numbers.iter().fold(0, |hash: u64, &number| {
        (hash.rotate_left(26) ^ u64::from(number)).wrapping_mul(GOLDEN_RATIO).wrapping_add(1)
    }))
}

impl Incumbents for BestRoutes<'_> {
    fn found(&self) -> usize {
        self.slots.len()
    }

    fn count(&self, passes: &dyn Fn(f64) -> bool) -> usize {
        self.slots.iter().filter(|slot| passes(slot.score)).count()
    }

    fn score_of_kind(&mut self, likeness: &[u32]) -> Option<f64> {
        self.place_of(hash_of(likeness), likeness).map(|place| self.slots[place as usize].score)
    }

    fn top_score(&self) -> Option<f64> {
        self.top
    }

    fn last_score(&self) -> Option<f64> {
        self.worst_first.peek().filter(|_| self.slots.len() == self.count).map(|last| last.0.0.0)
    }

    /// The keys are arcs.
    fn offer(&mut self, control: &Control, score: f64, keys: &[Key], _: &[f64]) -> Result<bool> {
        if self.last_score().is_some_and(|last| score <= last) {
            return Ok(false);
        }
        if self.arcs.len() > 2 * self.live_arcs + 64 {
            self.compact(control)?;
        }
        let mut own = std::mem::take(&mut self.own);
        self.new.clear();
        self.new.extend(keys.iter().map(|&arc| arc as u32));
        (self.likeness)(&self.new, &mut own);
        let hash = hash_of(&own);
        let alike = self.place_of(hash, &own);
        self.own = own;
        let Self { slots, arcs, by_likeness, worst_first, new, .. } = self;
        if alike.is_some_and(|place| slots[place as usize].score >= score) {
            return Ok(false);
        }
        // Nothing may fail once the change has begun.
        by_likeness.reserve(control, |&place| slots[place as usize].hash)?;
        worst_first.reserve()?;
        slots.reserve(usize::from(slots.len() < self.count))?;
        arcs.extend_from_slice(new)?;
        let slot = Slot { score, hash, first: arcs.len() - new.len(), edges: new.len() as u32 };
        let last = worst_first.peek().filter(|_| slots.len() == self.count).map(|last| last.2);
        let place = alike.or(last).unwrap_or(slots.len() as u32);
        if let Some(old) = slots.get_mut(place as usize).map(|old| std::mem::replace(old, slot)) {
            by_likeness.remove(old.hash, |&other| other == place);
            self.live_arcs -= old.edges as usize;
        } else {
            slots.push_reserved(slot);
            control.hold(new.len() + 1);
        }
        self.live_arcs += new.len();
        by_likeness.insert(control, place, |&place| slots[place as usize].hash)?;
        worst_first.push((Reverse(OrderedFloat(score)), hash, place))?;
        while worst_first.peek().is_some_and(|last| last.0.0.0 != slots[last.2 as usize].score) {
            worst_first.pop();
        }
        self.top = Some(self.top.map_or(score, |top| top.max(score)));
        Ok(true)
    }
}

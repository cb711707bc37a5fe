//! The pairs of members that share groups, and their weights.

use super::{Group, Roster};
use hpp_engine::runtime::{Buf, Control, Result, sort_by};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// The sum of 1/n over the shared groups, n being a group's size.
    Credit,
    Dice,
    Jaccard,
    Count,
}

#[derive(Debug, Clone, Copy)]
pub struct Weighting {
    pub measure: Measure,
    /// Pairs that share fewer groups are left out.
    pub min_shared: u32,
    /// Whether to divide by the largest weight.
    pub scaled: bool,
}

/// Two members by their numbers, the smaller first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pair {
    pub source: u32,
    pub target: u32,
    pub weight: f64,
}

/// What one member has in common with another.
#[derive(Clone, Copy, Default)]
struct Shared {
    groups: u32,
    credit: f64,
}

impl Group {
    pub fn bytes_of_pairs(self) -> usize {
        self.pairs().saturating_mul(size_of::<Pair>())
    }
}

impl Measure {
    /// `memberships` is the number of groups of one member plus that of the other.
    fn weight(self, shared: Shared, memberships: usize) -> f64 {
        let (groups, memberships) = (f64::from(shared.groups), memberships as f64);
        match self {
            Self::Credit => shared.credit,
            Self::Dice => 2.0 * groups / memberships,
            Self::Jaccard => groups / (memberships - groups),
            Self::Count => groups,
        }
    }
}

impl Roster {
    /// Sorted by source, then by target.
    pub fn pairs(&self, control: &Control, weighting: Weighting) -> Result<Buf<Pair>> {
        let Weighting { measure, min_shared, scaled } = weighting;
        // Asking at once for what is sure to be needed refuses a huge group before any work on it.
        let largest = self.largest_group(control, &|a, b| a.cmp(&b))?;
        let certain = largest.filter(|_| min_shared <= 1).map_or(0, Group::pairs);
        let mut pairs = Buf::with_capacity(control.budget(), certain)?;
        let mut shared = control.filled(self.members.len(), Shared::default())?;
        let mut partners = Buf::with_capacity(control.budget(), self.members.len())?;
        let mut heaviest = 0.0_f64;
        for source in 0..self.members.len() as u32 {
            let places = self.places_of(source);
            control.tick(1)?;
            if places.len() < min_shared as usize {
                continue;
            }
            for &place in places {
                self.meet_later_members(control, place, &mut shared, &mut partners)?;
            }
            let first = pairs.len();
            while let Some(target) = partners.pop() {
                control.tick(4)?;
                let shared = std::mem::take(&mut shared[target as usize]);
                if shared.groups >= min_shared {
                    let weight =
                        measure.weight(shared, places.len() + self.places_of(target).len());
                    heaviest = heaviest.max(weight);
                    pairs.push(Pair { source, target, weight })?;
                }
            }
            sort_by(control, &mut pairs[first..], &|a, b| a.target.cmp(&b.target))?;
        }
        if scaled {
            for block in control.blocks(pairs.len()) {
                pairs[block?].iter_mut().for_each(|pair| pair.weight /= heaviest);
            }
        }
        Ok(pairs)
    }

    /// Counts one row's group for each member after it there, and lists those met for the first
    /// time.
    fn meet_later_members(
        &self,
        control: &Control,
        place: usize,
        shared: &mut [Shared],
        partners: &mut Buf<u32>,
    ) -> Result<()> {
        let group = self.rows[place].0;
        let credit = 1.0 / f64::from(self.groups[group as usize].members);
        control.tick(4)?;
        for &(_, member) in self.rows[place + 1..].iter().take_while(|row| row.0 == group) {
            control.tick(1)?;
            let shared = &mut shared[member as usize];
            if shared.groups == 0 {
                partners.push(member)?;
            }
            shared.groups += 1;
            shared.credit += credit;
        }
        Ok(())
    }
}

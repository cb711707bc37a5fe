//! The best walk from each arc to an end, of any length.
//!
//! That is finite if no arc gains anything, and Dijkstra's algorithm finds it. It is also finite if
//! no walk can go in a circle, and one pass in topological order finds it.

mod dijkstra;
mod topological;

use crate::model::network::Network;
use crate::rules::{NodeRoles, RouteRules};
use crate::runtime::{Buf, Control, Result};

/// A walk's value, and its edges. Of equal walks the shorter is the better.
#[derive(Clone, Copy, PartialEq)]
pub struct Walk {
    pub value: f64,
    pub edges: u32,
}

impl Walk {
    pub const NONE: Self = Self { value: f64::NEG_INFINITY, edges: u32::MAX };

    #[inline]
    pub fn beats(self, other: Self) -> bool {
        self.value > other.value || (self.value == other.value && self.edges < other.edges)
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        if other.beats(self) { other } else { self }
    }
}

/// Where walks go, and what they are worth.
#[derive(Clone, Copy)]
pub struct Terrain<'a> {
    pub rules: &'a RouteRules<'a>,
    pub network: &'a Network,
    pub roles: &'a NodeRoles,
}

pub struct Goal<'a> {
    /// By arc.
    pub values: &'a [f64],
    /// Whether a walk is worth the sum of its values, or their least.
    pub is_additive: bool,
    /// Whether it also has the value of its last arrival.
    pub has_end_values: bool,
    /// Where a walk must first take one of some arcs: those, and the walks that then remain.
    pub via: Option<(&'a dyn Fn(u32) -> bool, &'a Distances)>,
    /// Whether it is enough to know the walks that are about as good as those from the starts.
    pub may_stop_early: bool,
}

pub struct Distances {
    /// The best walks of at least one more arc, by node or by entry.
    values: Buf<f64>,
    edges: Buf<u32>,
    is_by_entry: bool,
    /// A bound on those that were not worked out.
    floor: f64,
    /// What a walk that ends at once is worth. `None` if none may.
    ending: Option<f64>,
    has_end_values: bool,
}

impl Distances {
    /// `None` if some walks gain for ever.
    pub fn new(control: &Control, terrain: Terrain, goal: &Goal) -> Result<Option<Self>> {
        let mut has_gains = false;
        for block in control.blocks(if goal.is_additive { goal.values.len() } else { 0 }) {
            has_gains |= goal.values[block?].iter().fold(false, |any, &value| any | (value > 0.0));
        }
        let Terrain { rules, .. } = terrain;
        let is_timed = rules.request.timing.is_some();
        // A walk with somewhere to visit would otherwise turn straight back from there.
        let is_by_entry = is_timed || !rules.relaxation.pairs.is_empty() || goal.via.is_some();
        if has_gains || is_timed {
            let mut distances = Self::unknown(control, terrain, goal, is_by_entry)?;
            let fill =
                if is_by_entry { topological::fill_entries } else { topological::fill_nodes };
            if fill(control, terrain, goal, &mut distances)? {
                return Ok(Some(distances));
            } else if has_gains {
                return Ok(None);
            }
        }
        let mut distances = Self::unknown(control, terrain, goal, is_by_entry)?;
        dijkstra::fill(control, terrain, goal, &mut distances).map(|()| Some(distances))
    }

    fn unknown(
        control: &Control,
        terrain: Terrain,
        goal: &Goal,
        is_by_entry: bool,
    ) -> Result<Self> {
        let network = terrain.network;
        let slots = if is_by_entry { network.arc_count() } else { network.node_count() };
        Ok(Self {
            values: control.filled(slots, Walk::NONE.value)?,
            edges: control.filled(slots, Walk::NONE.edges)?,
            is_by_entry,
            floor: f64::NEG_INFINITY,
            ending: goal.via.is_none().then_some(if goal.is_additive {
                0.0
            } else {
                f64::INFINITY
            }),
            has_end_values: goal.has_end_values,
        })
    }

    pub fn is_complete(&self) -> bool {
        self.floor == f64::NEG_INFINITY
    }

    /// The best walk that can follow `arc`, which may be to end there.
    #[inline]
    pub fn after(&self, terrain: Terrain, arc: u32) -> Walk {
        self.ending(terrain, arc).or(self.onward(terrain, arc))
    }

    #[inline]
    pub fn ending(&self, Terrain { rules, network, roles }: Terrain, arc: u32) -> Walk {
        match self.ending {
            Some(_) if !roles.of(network.head(arc)).may_end || !roles.may_be_last(arc) => {
                Walk::NONE
            }
            Some(_) if self.has_end_values => {
                Walk { value: rules.end_value(network.whole_arc(arc)), edges: 0 }
            }
            Some(value) => Walk { value, edges: 0 },
            None => Walk::NONE,
        }
    }

    #[inline]
    pub fn onward(&self, Terrain { network, roles, .. }: Terrain, arc: u32) -> Walk {
        let exit = network.exits[arc as usize];
        if !roles.of(exit.head).may_be_passed {
            return Walk::NONE;
        }
        let slot = if self.is_by_entry { exit.entry } else { exit.head } as usize;
        Walk { value: self.values[slot].max(self.floor), edges: self.edges[slot] }
    }

    #[inline]
    fn set(&mut self, slot: usize, walk: Walk) {
        (self.values[slot], self.edges[slot]) = (walk.value, walk.edges);
    }
}

impl Goal<'_> {
    /// The best walk that begins with `arc`, given those that follow it in `distances`.
    #[inline]
    pub fn by(&self, terrain: Terrain, distances: &Distances, arc: u32) -> Walk {
        let rest = self.via.filter(|via| via.0(arc)).map_or(distances, |via| via.1);
        self.before(arc, rest.after(terrain, arc))
    }

    #[inline]
    fn before(&self, arc: u32, rest: Walk) -> Walk {
        let own = self.values[arc as usize];
        let value = if self.is_additive { own + rest.value } else { own.min(rest.value) };
        if value == f64::NEG_INFINITY {
            Walk::NONE
        } else {
            Walk { value, edges: rest.edges.saturating_add(1) }
        }
    }
}

impl Terrain<'_> {
    /// Whether `arc`, which is in the window of `previous`, may follow it in a walk.
    #[inline]
    pub fn may_follow(&self, previous: u32, arc: u32) -> bool {
        let Self { rules, network, .. } = *self;
        let step = |arc| rules.step(network.whole_arc(arc));
        (rules.request.cycle || network.head(arc) != network.entry(previous).tail)
            && rules.relaxation.may_follow(step(previous), step(arc))
    }
}

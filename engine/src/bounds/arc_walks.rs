//! Walk bounds on a network: the best walks that can follow each arc.
//!
//! These walks keep to the windows and the tests of pairs, start and end where routes may, and never turn straight back.
//! They may repeat nodes, take any span of time, and end a cycle at any of its possible starts.

use super::walks::TwoBest;
use super::windows::{keep_to_pairs, slide, spread};
use crate::model::graph::{NONE, Node};
use crate::model::network::{Entry, Network};
use crate::rules::{NodeRoles, RouteRules};
use crate::runtime::{Buf, Control, Result};
use std::ops::Range;

const NO_WALK: f64 = f64::NEG_INFINITY;
/// Nodes with about this many arcs and entries in all are one thread's task.
const PIECE: usize = 1 << 12;

/// What walks are worth. They must underrate no valid route.
pub struct Values {
    /// By arc. Absent where they are the scores.
    pub arcs: Option<Buf<f64>>,
    /// By node, what a walk is worth for starting there. Absent where that is nothing.
    pub starts: Option<Buf<f64>>,
    /// Whether a walk is worth the sum of these values, or their least.
    pub is_additive: bool,
    /// Whether walks keep to the tests of pairs.
    pub keeps_pairs: bool,
}

pub struct ArcWalks<'a> {
    network: &'a Network,
    roles: &'a NodeRoles,
    pub values: Values,
    length: usize,
    min_length: usize,
    /// Only a cycle of two edges turns straight back.
    may_turn_back: bool,
    /// Short of memory, each run of `1 << shift` entries shares the best of their walks.
    shift: u32,
    /// By the edges that may still follow, and then by arc, or if they are coarse by run of entries.
    layers: Vec<Buf<f64>>,
}

impl<'a> ArcWalks<'a> {
    /// The tables take at most `bytes` if they can.
    pub fn new(
        control: &Control,
        rules: &RouteRules,
        network: &'a Network,
        roles: &'a NodeRoles,
        values: Values,
        bytes: usize,
    ) -> Result<Self> {
        let query = &rules.request;
        let (length, min_length, arcs) =
            (query.paths.length, query.min_length, network.arc_count());
        let fits = |shift: &u32| (arcs >> shift) * length * size_of::<f64>() <= bytes;
        let (shift, may_turn_back) =
            ((0..32).find(fits).unwrap_or(0), query.cycle && min_length <= 2);
        let mut walks = Self {
            network,
            roles,
            values,
            length,
            min_length,
            may_turn_back,
            shift,
            layers: vec![],
        };
        let pieces = walks.pieces();
        let (mut shorter, mut layer) = (control.buf(), control.filled(arcs, NO_WALK)?);
        for left in 0..length {
            let before = if shift == 0 { walks.layers.last() } else { Some(&shorter) };
            walks.fill(
                control,
                rules,
                &pieces,
                left,
                before.map_or(&[], |layer| layer),
                &mut layer,
            )?;
            // A search reads the walks of a window's arcs in a row.
            let mut by_arc =
                if shorter.is_empty() { control.filled(arcs, NO_WALK)? } else { shorter.take() };
            control.for_chunks(
                &mut by_arc,
                |arcs| arcs,
                |first, walks| {
                    for (walk, exit) in walks.iter_mut().zip(&network.exits[first..]) {
                        *walk = layer[exit.entry as usize];
                    }
                },
            )?;
            if shift == 0 {
                walks.layers.push(by_arc);
                continue;
            }
            let best = |run: usize| {
                layer[run << shift..].iter().take(1 << shift).fold(NO_WALK, |a, &b| a.max(b))
            };
            walks.layers.push(control.tabulate(arcs.div_ceil(1 << shift), best)?);
            control.tick(arcs)?;
            shorter = by_arc;
        }
        Ok(walks)
    }

    fn pieces(&self) -> Vec<Range<Node>> {
        let (mut pieces, mut first, firsts) = (Vec::new(), 0, &self.network.firsts);
        let before = |[arcs, entries]: [u32; 2]| arcs as usize + entries as usize;
        while first < self.network.node_count() {
            let most = before(firsts[first]) + PIECE;
            let end = (firsts.partition_point(|&next| before(next) <= most) - 1).max(first + 1);
            pieces.push(first as Node..end as Node);
            first = end;
        }
        pieces
    }

    /// Works out the walks of up to `left` more edges, by entry, from those that are one edge
    /// `shorter`, by arc.
    fn fill(
        &self,
        control: &Control,
        rules: &RouteRules,
        pieces: &[Range<Node>],
        left: usize,
        shorter: &[f64],
        mut layer: &mut [f64],
    ) -> Result<()> {
        let (network, values, position) = (self.network, self.arc_values(), self.length - left);
        let first_entry = |node: Node| network.firsts[node as usize][1] as usize;
        let mut tasks = Vec::with_capacity(pieces.len());
        for nodes in pieces {
            let entries = first_entry(nodes.end) - first_entry(nodes.start);
            tasks.push((nodes.clone(), layer.split_off_mut(..entries).unwrap_or_default()));
        }
        let has_pairs = self.values.keeps_pairs && !rules.relaxation.pairs.is_empty();
        let work_for = |count: usize| {
            let nodes = count.checked_sub(1).map_or(0, |last| pieces[last].end as usize);
            (if has_pairs { 16 } else { 2 })
                * (nodes + network.firsts[nodes].iter().map(|&first| first as usize).sum::<usize>())
        };
        let value_of = |arc: u32| self.join(values[arc as usize], shorter[arc as usize]);
        let onward = |best: &mut TwoBest, arc: u32| best.merge(value_of(arc), network.head(arc));
        control.for_chunks(&mut tasks, work_for, |_, tasks| {
            for (nodes, layer) in tasks {
                layer.fill(NO_WALK);
                for node in nodes.clone() {
                    let (role, entries) =
                        (self.roles.of(node), &network.entries[network.entries_of(node)]);
                    let walks = layer.split_off_mut(..entries.len()).unwrap_or_default();
                    if role.may_be_passed && left > 0 {
                        slide(entries, walks, onward, self.turns_back_at(position));
                        if has_pairs {
                            let turns_back = self.turns_back_at(position);
                            keep_to_pairs(rules, network, node, (walks, turns_back), value_of);
                        }
                    }
                    if role.may_end && position >= self.min_length {
                        for (walk, entry) in walks.iter_mut().zip(entries) {
                            if self.roles.may_be_last(entry.arc) {
                                *walk = walk.max(self.empty());
                            }
                        }
                    }
                }
            }
        })
    }

    fn turns_back_at(&self, position: usize) -> bool {
        self.may_turn_back && position == 1
    }

    #[inline]
    pub fn arc_values(&self) -> &[f64] {
        self.values.arcs.as_ref().unwrap_or(&self.network.scores)
    }

    fn empty(&self) -> f64 {
        if self.values.is_additive { 0.0 } else { f64::INFINITY }
    }

    #[inline]
    fn join(&self, a: f64, b: f64) -> f64 {
        if self.values.is_additive { a + b } else { a.min(b) }
    }

    /// What a walk is worth before its first arc.
    pub fn start_value(&self, node: Node) -> f64 {
        self.values.starts.as_ref().map_or(self.empty(), |values| values[node as usize])
    }

    /// The best walk that is worth `so_far` after `edges` edges and goes on by `arc`.
    #[inline(always)]
    pub fn bound(&self, so_far: f64, edges: usize, arc: u32) -> f64 {
        if edges == 0 && !self.roles.may_be_first(arc) {
            return NO_WALK;
        }
        self.join(self.join(so_far, self.arc_values()[arc as usize]), self.after(edges, arc))
    }

    /// Like `find_map`, but it may pass over the arcs whose `bound` is not above `least`.
    #[inline(always)]
    pub fn find_above<T>(
        &self,
        least: f64,
        (so_far, edges): (f64, usize),
        mut arcs: Range<u32>,
        mut find: impl FnMut(u32) -> Option<T>,
    ) -> Option<T> {
        if self.shift > 0 || !self.values.is_additive {
            return arcs.find_map(find);
        }
        let places = arcs.start as usize..arcs.end as usize;
        let afters = &self.layers[self.length - 1 - edges][places.clone()];
        let walks = self.arc_values()[places].iter().zip(afters);
        walks
            .zip(arcs)
            .filter(|&((own, after), _)| so_far + own + after > least)
            .find_map(|(_, arc)| find(arc))
    }

    /// The best walk that can follow `arc`, where that has `edges` before it.
    #[inline(always)]
    fn after(&self, edges: usize, arc: u32) -> f64 {
        let place = match self.shift {
            0 => arc,
            shift => self.network.exits[arc as usize].entry >> shift,
        };
        self.layers[self.length - 1 - edges][place as usize]
    }

    /// The best walk that starts at `node` by one of `arcs`, and its first arc.
    pub fn best_from(&self, control: &Control, node: Node, arcs: Range<u32>) -> Result<(f64, u32)> {
        self.best_step(control, self.start_value(node), 0, arcs, |_| true)
    }

    fn best_step(
        &self,
        control: &Control,
        so_far: f64,
        edges: usize,
        arcs: Range<u32>,
        is_open: impl Fn(u32) -> bool,
    ) -> Result<(f64, u32)> {
        let mut best = (NO_WALK, NONE);
        for block in control.blocks(arcs.len()) {
            for arc in block?.map(|index| arcs.start + index as u32) {
                let walk = self.bound(so_far, edges, arc);
                if walk > best.0 && is_open(arc) {
                    best = (walk, arc);
                }
            }
        }
        Ok(best)
    }

    /// The value of the best walk of all. Sets `walk` to its arcs, or if the tables are coarse to
    /// those of a good one, which may stop short.
    pub fn best_walk(
        &self,
        control: &Control,
        rules: &RouteRules,
        walk: &mut Vec<u32>,
    ) -> Result<f64> {
        let mut best = (NO_WALK, NONE);
        for (node, arcs) in self.roles.starts.iter() {
            let own = self.best_from(control, *node, arcs.clone())?;
            best = if own.0 > best.0 { own } else { best };
        }
        walk.clear();
        let mut next = best.1;
        while next != NONE {
            walk.push(next);
            let (Entry { tail, window, .. }, role) =
                (*self.network.entry(next), self.roles.of(self.network.head(next)));
            if walk.len() == self.length || !role.may_be_passed {
                break;
            }
            let avoided = if self.turns_back_at(walk.len()) { NONE } else { tail };
            let step = |arc| rules.step(self.network.whole_arc(arc));
            let is_open = |arc| {
                self.network.head(arc) != avoided
                    && (!self.values.keeps_pairs
                        || rules.relaxation.may_follow(step(next), step(arc)))
            };
            let (rest, arc) =
                self.best_step(control, self.empty(), walk.len(), window[0]..window[1], is_open)?;
            let stops = role.may_end && walk.len() >= self.min_length && rest <= self.empty();
            next = if stops { NONE } else { arc };
        }
        Ok(best.0)
    }

    /// For each entry, the best walk that has its arc, or minus infinity if that is not above
    /// `floor`. This keeps the promise of a [`Bound`](super::Bound).
    pub fn bound_entries(&self, control: &Control, floor: f64) -> Result<Buf<f64>> {
        let (network, values) = (self.network, self.arc_values());
        let no_walks = || control.filled(network.arc_count(), NO_WALK);
        let (mut bounds, mut reached, mut next) = (no_walks()?, no_walks()?, no_walks()?);
        let mut reach = |reached: &mut [f64], (edges, arc): (usize, u32), before: f64| {
            let so_far = self.join(before, values[arc as usize]);
            let walk = self.join(so_far, self.after(edges, arc));
            if walk > floor {
                let entry = network.exits[arc as usize].entry as usize;
                (reached[entry], bounds[entry]) =
                    (so_far.max(reached[entry]), walk.max(bounds[entry]));
            }
        };
        for (node, arcs) in self.roles.starts.iter() {
            for block in control.blocks(arcs.len()) {
                let arcs = block?.map(|index| arcs.start + index as u32);
                arcs.filter(|&arc| self.roles.may_be_first(arc))
                    .for_each(|arc| reach(&mut reached, (0, arc), self.start_value(*node)));
            }
        }
        for position in 1..self.length {
            for node in 0..network.node_count() as Node {
                let entries = network.entries_of(node);
                control.tick(2 + entries.len())?;
                let walks = &mut reached[entries.clone()];
                if walks.iter().all(|&walk| walk == NO_WALK) {
                    continue;
                }
                if self.roles.of(node).may_be_passed {
                    control.tick(2 * (entries.len() + network.arcs_from(node).len()))?;
                    let turns_back = self.turns_back_at(position);
                    spread(&network.entries[entries], walks, |best, arc| {
                        let avoided = if turns_back { NONE } else { network.head(arc) };
                        reach(&mut next, (position, arc), best.avoiding(avoided));
                    });
                }
                walks.fill(NO_WALK);
            }
            std::mem::swap(&mut reached, &mut next);
        }
        Ok(bounds)
    }
}

//! The best walks from each node, found by passes over rows in any order.
//!
//! The values are maxima, so the order plays no part in them.

use crate::model::graph::{NONE, Node};
use crate::model::query::Query;
use crate::model::rows::{Key, Row, Side};
use crate::model::search::Search;
use crate::runtime::{Buf, Numbering, Result};
use crate::tuning;
use std::hint::{black_box, select_unpredictable};

const NO_WALK: f64 = f64::NEG_INFINITY;
/// The walks at this many links stay in the processor's first cache.
const FETCHED_LINKS: usize = 64;

/// The rows between numbered nodes, pointing the way that walks go.
pub struct Links {
    pub ends: Buf<[Node; 2]>,
    pub scores: Buf<f64>,
}

/// The best walk from a node, and the best that does not go to the same node first.
#[derive(Clone, Copy)]
pub struct Onward {
    values: [f64; 2],
    via: Node,
}

impl Onward {
    pub const EMPTY: Self = Self::worth(NO_WALK);

    const fn worth(value: f64) -> Self {
        Self { values: [value; 2], via: NONE }
    }

    pub fn best(&self) -> f64 {
        self.values[0]
    }

    #[inline]
    pub fn avoiding(&self, previous: Node) -> f64 {
        self.values[usize::from(self.via == previous)]
    }

    /// Reads both its ends, which may lie in different lines of the cache.
    #[inline]
    fn touch(&self) -> u64 {
        self.values[0].to_bits() ^ u64::from(self.via)
    }

    /// The best two walks, one of each, that leave the node by different ways.
    pub fn best_with(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> f64 {
        let [best, second] = self.values;
        larger(join(best, other.avoiding(self.via)), join(second, other.best()))
    }

    /// Which walk is the better is as good as random, so this does not branch on it.
    #[inline]
    pub fn add(&mut self, value: f64, via: Node) {
        let [best, second] = self.values;
        let lesser = if value < best { value } else { best };
        let rival = if via == self.via { NO_WALK } else { lesser };
        self.values = [larger(value, best), larger(rival, second)];
        self.via = select_unpredictable(value > best, via, self.via);
    }
}

/// Unlike `f64::max`, which minds NaN, this is one instruction.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The node that walks leave from, the one at which they end, and the side at which they grow.
pub fn given_nodes(query: &Query) -> (Option<Key>, Option<Key>, Side) {
    // Walks leave from a given node, so that there are few to follow.
    match (query.start, query.end) {
        (None, Some(end)) => (Some(end), None, Side::Source),
        (start, end) => (start, end, Side::Target),
    }
}

/// For how many of its edges a walk is followed. The others lie behind the node where that begins.
///
/// A walk that reads the same both ways is followed from its middle, and so takes half the layers.
pub fn edges_followed(query: &Query) -> usize {
    if query.is_symmetric() { query.length.div_ceil(2) } else { query.length }
}

pub struct Layers {
    pub links: Links,
    pub nodes: Numbering,
    side: Side,
    goal: Option<Key>,
    /// For each number of edges, the walks from each node: up to those that are followed, or one
    /// less if they leave from a given node. They may pass through it, and so serve any other too.
    pub walks: Vec<Buf<Onward>>,
}

impl Layers {
    pub fn new(search: &Search, rows: &[Row]) -> Result<Self> {
        let (_, goal, side) = given_nodes(&search.query);
        let (links, nodes) = number_rows(search, rows, side)?;
        Self { links, nodes, side, goal, walks: Vec::new() }.for_search(search)
    }

    pub fn has_links_of(&self, search: &Search) -> bool {
        self.side == given_nodes(&search.query).2
    }

    /// Works out the walks that are not there yet. The banned nodes must be as before.
    pub fn for_search(mut self, search: &Search) -> Result<Self> {
        let (control, empty) = (search.control, Onward::worth(search.scoring.empty()));
        let (origin, goal, _) = given_nodes(&search.query);
        if std::mem::replace(&mut self.goal, goal) != goal {
            self.walks.clear();
        }
        let banned = search.banned.map_or(&[][..], Numbering::keys);
        let followed = edges_followed(&search.query);
        for edges in self.walks.len()..followed + usize::from(origin.is_none()) {
            let only_if = |holds| if holds { empty } else { Onward::EMPTY };
            let mut layer =
                control.filled(self.nodes.keys().len(), only_if(edges == 0 && goal.is_none()))?;
            if let Some(shorter) = self.walks.last() {
                lengthen(search, &self.links, shorter, &mut layer)?;
            }
            // The goal stands at the end of a walk and nowhere else.
            let barred = banned.iter().map(|&key| (key, Onward::EMPTY));
            for (key, value) in goal.map(|key| (key, only_if(edges == 0))).into_iter().chain(barred)
            {
                control.tick(4)?;
                if let Some(node) = self.nodes.get(key) {
                    layer[node as usize] = value;
                }
            }
            self.walks.push(layer);
        }
        Ok(self)
    }
}

fn number_rows(search: &Search, rows: &[Row], side: Side) -> Result<(Links, Numbering)> {
    let control = search.control;
    let mut nodes = Numbering::for_ends(control, rows, |row| row.ends)?;
    let mut ends = Buf::with_capacity(control.budget(), rows.len())?;
    let (mut last_key, mut source) = (None, NONE);
    for block in control.blocks(rows.len()) {
        for &Row { ends: [key, other], .. } in &rows[block?] {
            // Tables often list a node's rows together.
            if last_key.replace(key) != Some(key) {
                source = nodes.number(control, key)?;
            }
            let target = nodes.number(control, other)?;
            ends.push_reserved(if side == Side::Target {
                [source, target]
            } else {
                [target, source]
            });
        }
    }
    let scores =
        control.tabulate(rows.len(), |row| search.scoring.score(rows[row].signed_weight))?;
    Ok((Links { ends, scores }, nodes))
}

fn lengthen(
    search: &Search,
    links: &Links,
    shorter: &[Onward],
    layer: &mut [Onward],
) -> Result<()> {
    let pass = match (search.scoring.is_additive(), search.query.directed) {
        (true, true) => lengthen_by::<true, true>,
        (true, false) => lengthen_by::<true, false>,
        (false, true) => lengthen_by::<false, true>,
        (false, false) => lengthen_by::<false, false>,
    };
    for block in search.control.blocks(links.ends.len()) {
        let block = block?;
        let (ends, scores) = (&links.ends[block.clone()], &links.scores[block]);
        for (ends, scores) in ends.chunks(FETCHED_LINKS).zip(scores.chunks(FETCHED_LINKS)) {
            if layer.len() >= tuning::SIEVE_NODES {
                fetch(ends, [shorter, layer], search.query.directed);
            }
            pass(ends, scores, shorter, layer);
        }
    }
    Ok(())
}

/// Brings the links' walks into the cache. A loop that does nothing else has many such fetches
/// under way at once.
fn fetch(ends: &[[Node; 2]], [shorter, layer]: [&[Onward]; 2], is_directed: bool) {
    let of_step =
        |from: Node, to: Node| layer[from as usize].touch() ^ shorter[to as usize].touch();
    let of_link = |&[from, to]: &[Node; 2]| {
        of_step(from, to) ^ if is_directed { 0 } else { of_step(to, from) }
    };
    black_box(ends.iter().map(of_link).fold(0, |all, each| all ^ each));
}

fn lengthen_by<const ADDITIVE: bool, const DIRECTED: bool>(
    ends: &[[Node; 2]],
    scores: &[f64],
    shorter: &[Onward],
    layer: &mut [Onward],
) {
    let shorter = &shorter[..layer.len()];
    let mut step = |from: Node, to: Node, score: f64| {
        let rest = shorter[to as usize].avoiding(from);
        layer[from as usize].add(if ADDITIVE { score + rest } else { score.min(rest) }, to);
    };
    for (&[from, to], &score) in ends.iter().zip(scores) {
        step(from, to, score);
        if !DIRECTED {
            step(to, from, score);
        }
    }
}

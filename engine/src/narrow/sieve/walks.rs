//! The best walks from each node, found by passes over rows in any order.
//!
//! The values are maxima, so the order plays no part in them.

use crate::bounds::walks::TwoBest;
use crate::model::graph::{NONE, Node};
use crate::model::query::Query;
use crate::model::rows::{Key, Row, Side};
use crate::model::search::Search;
use crate::runtime::{Buf, Numbering, Result};
use crate::tuning;
use std::hint::black_box;

/// The walks at this many links stay in the processor's first cache.
const FETCHED_LINKS: usize = 64;

/// The rows between numbered nodes, pointing the way that walks go.
pub struct Links {
    pub ends: Buf<[Node; 2]>,
    pub scores: Buf<f64>,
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
    pub walks: Vec<Buf<TwoBest>>,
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
        let (control, empty) = (search.control, TwoBest::ending(search.scoring.empty()));
        let (origin, goal, _) = given_nodes(&search.query);
        if std::mem::replace(&mut self.goal, goal) != goal {
            self.walks.clear();
        }
        let banned = search.banned.map_or(&[][..], Numbering::keys);
        let followed = edges_followed(&search.query);
        for edges in self.walks.len()..followed + usize::from(origin.is_none()) {
            let only_if = |holds| if holds { empty } else { TwoBest::EMPTY };
            let mut layer =
                control.filled(self.nodes.keys().len(), only_if(edges == 0 && goal.is_none()))?;
            if let Some(shorter) = self.walks.last() {
                lengthen(search, &self.links, shorter, &mut layer)?;
            }
            // The goal stands at the end of a walk and nowhere else.
            let barred = banned.iter().map(|&key| (key, TwoBest::EMPTY));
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
    shorter: &[TwoBest],
    layer: &mut [TwoBest],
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
fn fetch(ends: &[[Node; 2]], [shorter, layer]: [&[TwoBest]; 2], is_directed: bool) {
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
    shorter: &[TwoBest],
    layer: &mut [TwoBest],
) {
    let shorter = &shorter[..layer.len()];
    let mut step = |from: Node, to: Node, score: f64| {
        let rest = shorter[to as usize].avoiding(from);
        layer[from as usize].merge(if ADDITIVE { score + rest } else { score.min(rest) }, to);
    };
    for (&[from, to], &score) in ends.iter().zip(scores) {
        step(from, to, score);
        if !DIRECTED {
            step(to, from, score);
        }
    }
}

//! Walk bounds on rows that are neither sorted nor listed by node.
//!
//! A simple path is a walk that never turns straight back, so a row whose best such walk is below
//! some floor is in no path above it. The few rows above a high floor are searched first, and
//! then those above lower ones, until the cutoff has reached the floor.

mod shortlist;
mod walks;

use crate::bounds::walks::TwoBest;
use crate::model::graph::{Graph, NONE, Node};
use crate::model::query::Algorithm;
use crate::model::rows::Row;
use crate::model::search::Search;
use crate::runtime::{Bits, Buf, Control, GOLDEN_RATIO, Numbering, Result};
use crate::search::attempt;
use crate::sources::Groups;
use crate::tuning::{self, Technique};
use shortlist::{Shortlist, Step};
use std::iter::successors;
use std::mem::take;
use std::slice::Iter;
use walks::{Layers, edges_followed, given_nodes};

/// A shortlist this wide is trimmed, without a poll, in a few milliseconds.
const MOST_WIDTH: usize = 1 << 18;
const BYTES_PER_LINK: usize = size_of::<([Node; 2], f64)>();
/// Nodes are counted in a sample, of about this many if there are as many nodes as rows.
const NODE_SAMPLE: usize = 512;

/// What searches from different nodes of one table have in common.
#[derive(Default)]
pub struct Kept {
    /// About how many nodes the table has.
    pub nodes: Option<usize>,
    /// With the links that leave each node.
    layers: Option<(Layers, Groups)>,
}

/// Whether the sieve is much quicker than building the graph of all `rows`. If so, `nodes` is set.
pub fn suits(search: &Search, rows: &[Row], nodes: &mut Option<usize>) -> Result<bool> {
    let query = search.query;
    if query.algorithm != Algorithm::Auto
        || !query.tuning.uses(Technique::Sieve)
        || query.length > tuning::SIEVE_LONGEST_PATH
        || rows.len() > i32::MAX as usize
        || widths(search, rows).next().is_none()
    {
        return Ok(false);
    }
    let nodes = *nodes.insert(nodes.map_or_else(|| estimate_nodes(search.control, rows), Ok)?);
    let is_dense = query.tuning.sieve_rows_per_node * nodes <= rows.len();
    let layers = edges_followed(&query) + 2;
    let bytes = rows.len() * BYTES_PER_LINK + nodes * layers * size_of::<TwoBest>();
    Ok(is_dense && (nodes < tuning::SIEVE_NODES || bytes < search.control.budget().available()))
}

/// The numbers of steps to take for each edge of a path, one try after another.
fn widths(search: &Search, rows: &[Row]) -> impl Iterator<Item = usize> + use<> {
    let query = search.query;
    let first = 1 + query.tuning.small_table / 64 + rows.len() / 2048 + search.expected() / 4;
    let most = MOST_WIDTH.min(rows.len() / 2);
    successors(Some(first), |width| Some(width * tuning::SIEVE_GROWTH))
        .take_while(move |&width| width <= most)
}

fn estimate_nodes(control: &Control, rows: &[Row]) -> Result<usize> {
    let share = (rows.len() / NODE_SAMPLE).max(1);
    let (most, mut sample) = (u64::MAX / share as u64, Numbering::new(control));
    for block in control.blocks(rows.len()) {
        for row in &rows[block?] {
            for key in row.ends.into_iter().filter(|key| key.wrapping_mul(GOLDEN_RATIO) <= most) {
                sample.number(control, key)?;
            }
        }
    }
    Ok(sample.keys().len() * share)
}

/// The rows of every path that can still improve the answer, unless they are too many.
pub fn run(search: &mut Search, rows: &[Row], kept: Option<&mut Kept>) -> Result<Option<Buf<Row>>> {
    Technique::Sieve.record(search.control);
    let Some(kept) = kept else { return sift(search, rows, &Layers::new(search, rows)?, None) };
    let (layers, leaving) = match kept.layers.take().filter(|kept| kept.0.has_links_of(search)) {
        Some((layers, leaving)) => (layers.for_search(search)?, leaving),
        None => {
            let layers = Layers::new(search, rows)?;
            let (ends, sides) = (&layers.links.ends, if search.query.directed { 1 } else { 2 });
            let of_link = |link: usize| ends[link][..sides].iter().copied();
            let leaving =
                Groups::new(search.control, layers.nodes.keys().len(), ends.len(), of_link)?;
            (layers, leaving)
        }
    };
    let (layers, leaving) = kept.layers.insert((layers, leaving));
    sift(search, rows, layers, Some(leaving))
}

fn sift(
    search: &mut Search,
    rows: &[Row],
    layers: &Layers,
    leaving: Option<&Groups>,
) -> Result<Option<Buf<Row>>> {
    let query = search.query;
    // Walks cheat most where the best ones are, so a search there may be as hard as the whole.
    let work = ((rows.len() + 64 * search.expected()) * query.length) as u64;
    for width in widths(search, rows) {
        let (steps, floor) = follow_best_walks(search, layers, leaving, width)?;
        let mut is_listed = Bits::new(search.control, rows.len())?;
        let mut sifted = search.control.buf();
        for &(row, bound) in steps.iter() {
            search.control.tick(2)?;
            if bound > floor && !is_listed.get(row) {
                is_listed.toggle(row);
                sifted.push(rows[row as usize])?;
            }
        }
        if floor <= search.cutoff() {
            return Ok(Some(sifted));
        }
        search.outside = floor;
        let copy = search.control.tabulate(sifted.len(), |row| sifted[row])?;
        let graph = Graph::from_rows(search.control, copy, search.layout())?;
        let is_searched = attempt(search, &graph, work)?;
        if floor <= search.cutoff() {
            return Ok(Some(if is_searched { search.control.buf() } else { sifted }));
        }
    }
    Ok(None)
}

/// Takes up to `width` steps for each edge of a path. Returns their rows with their bounds, and a
/// floor, at least the cutoff, such that they hold every walk above it.
fn follow_best_walks(
    search: &Search,
    layers: &Layers,
    leaving: Option<&Groups>,
    width: usize,
) -> Result<(Buf<(u32, f64)>, f64)> {
    let (control, scoring, is_directed) = (search.control, search.scoring, search.query.directed);
    let (links, nodes) = (&layers.links, layers.nodes.keys().len());
    let mut shortlist = Shortlist::new(control, width, search.cutoff())?;
    let mut begin_at = |to, bound| {
        shortlist.offer(Step { bound, so_far: scoring.empty(), from: NONE, to, row: NONE })
    };
    let origin = given_nodes(&search.query).0.map(|key| layers.nodes.get(key));
    let followed = edges_followed(&search.query);
    let other_halves = &layers.walks[search.length() - followed];
    match origin {
        Some(node) => node.into_iter().for_each(|node| begin_at(node, f64::INFINITY)),
        None => {
            let (halves, join) = (&layers.walks[followed], |a, b| scoring.join(a, b));
            for block in control.blocks(nodes) {
                for node in block? {
                    begin_at(node as Node, halves[node].best_with(&other_halves[node], join));
                }
            }
        }
    }
    let origin = origin.flatten().unwrap_or(NONE);
    let mut behind = control.filled(nodes, TwoBest::EMPTY)?;
    let is_reached = &mut control.filled(nodes, false)?[..];
    let (mut steps, mut taken) = (shortlist.take(control)?, control.buf());
    for ahead in layers.walks[..followed].iter().rev() {
        if steps.is_empty() {
            break;
        }
        control.tick(4 * steps.len())?;
        for step in steps.iter() {
            if step.from == NONE && followed < search.length() {
                behind[step.to as usize] = other_halves[step.to as usize];
            } else {
                behind[step.to as usize].merge(step.so_far, step.from);
            }
            is_reached[step.to as usize] = true;
        }
        let mut follow = |row: usize, from: Node, to: Node| {
            let so_far = scoring.join(behind[from as usize].avoiding(to), links.scores[row]);
            let bound = scoring.join(so_far, ahead[to as usize].avoiding(from));
            if to != origin {
                shortlist.offer(Step { bound, so_far, from, to, row: row as u32 });
            }
        };
        if let Some(leaving) = leaving {
            for from in steps.iter().map(|step| step.to) {
                let rows =
                    if take(&mut is_reached[from as usize]) { leaving.of(from) } else { &[] };
                for block in control.blocks(rows.len()) {
                    for row in rows[block?].iter().map(|&row| row as usize) {
                        follow(row, from, links.ends[row][0] ^ links.ends[row][1] ^ from);
                    }
                }
            }
        }
        for block in control.blocks(if leaving.is_some() { 0 } else { links.ends.len() }) {
            let block = block?;
            let mut ends = links.ends[block.clone()].iter();
            while let Some(&[from, to]) = next_at(&mut ends, is_reached, is_directed) {
                let row = block.end - ends.len() - 1;
                if is_reached[from as usize] {
                    follow(row, from, to);
                }
                if !is_directed && is_reached[to as usize] {
                    follow(row, to, from);
                }
            }
        }
        for step in steps.iter() {
            (behind[step.to as usize], is_reached[step.to as usize]) = (TwoBest::EMPTY, false);
        }
        steps = shortlist.take(control)?;
        taken.extend(steps.iter().map(|step| (step.row, step.bound)))?;
    }
    Ok((taken, shortlist.floor))
}

/// The next link that leaves a reached node. By itself this loop keeps all it needs in registers.
#[inline(never)]
fn next_at<'a>(
    ends: &mut Iter<'a, [Node; 2]>,
    is_reached: &[bool],
    is_directed: bool,
) -> Option<&'a [Node; 2]> {
    let is_at = |node: Node| is_reached[node as usize];
    if is_directed {
        ends.find(|link| is_at(link[0]))
    } else {
        ends.find(|link| is_at(link[0]) | is_at(link[1]))
    }
}

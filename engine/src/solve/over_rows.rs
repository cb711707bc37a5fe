//! The best routes over some paths, which differ in the parallel rows that they take.
//!
//! They are listed best first. A route's successors take the next row at its last changed edge or
//! at a later one, so each is reached once.

use crate::model::best::Paths;
use crate::model::request::Request;
use crate::model::route_rows::RouteRows;
use crate::model::routes::{Found, Routes};
use crate::model::rows::Key;
use crate::model::score::{Bar, Scoring};
use crate::runtime::{Buf, Control, Heap, Numbering, Result, Stop, sort_by};
use crate::sources::Filter;
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

/// The different rows between the neighbours on the paths.
struct Bundles {
    is_directed: bool,
    nodes: Numbering,
    pairs: Numbering,
    /// By their pair, and then best first. Those of a pair begin at its place in `firsts`.
    rows: Buf<(u32, u32)>,
    firsts: Buf<u32>,
}

/// A route that is yet to be listed: a listed one with the next row at one edge, or a path's best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Candidate {
    Path { length: u32, path: u32 },
    Successor { route: u32, edge: u32 },
}

/// At the deadline it raises `ceiling` to cover the routes that it has not listed.
pub fn routes_over(
    control: &Control,
    rows: &RouteRows,
    found: &[Paths],
    (request, scoring): (&Request, Scoring),
    (count, least): (usize, Option<f64>),
    ceiling: &mut f64,
) -> Result<Routes> {
    let (mut routes, mut queue) = (Routes::new(control), Heap::new(control.budget()));
    let score_of = |row: u32| scoring.score(scoring.weight_of_signed_weight(rows.weight(row)));
    let floor = scoring.cutoff(least.map_or(Bar::Anything, Bar::Reach));
    let mut unlisted = f64::NEG_INFINITY;
    let mut list = || {
        for (length, paths) in (0..).zip(found) {
            for path in 0..paths.len() as u32 {
                let score = paths.score(path as usize);
                unlisted = unlisted.max(score);
                queue.push((OrderedFloat(score), Reverse(Candidate::Path { length, path })))?;
            }
        }
        let bundles = Bundles::new(control, rows, found, request)?;
        // For each edge of each listed route, its place among the bundles' rows.
        let (mut choices, mut firsts): (Buf<u32>, Buf<usize>) = (control.buf(), control.buf());
        let (mut nodes, mut places, mut weights, mut taken) = (vec![], vec![], vec![], vec![]);
        while routes.len() < count
            && let Some((OrderedFloat(score), Reverse(candidate))) = queue.pop()
            && score > floor
        {
            unlisted = score;
            places.clear();
            let changed = match candidate {
                Candidate::Path { length, path } => {
                    found[length as usize].keys(path as usize).clone_into(&mut nodes);
                    places.extend(nodes.windows(2).map(|ends| bundles.best([ends[0], ends[1]])));
                    0
                }
                Candidate::Successor { route, edge } => {
                    routes.get(route as usize).nodes.clone_into(&mut nodes);
                    places.extend(&choices[firsts[route as usize]..][..nodes.len() - 1]);
                    places[edge as usize] += 1;
                    edge as usize
                }
            };
            taken.clear();
            taken.extend(places.iter().map(|&place| bundles.rows[place as usize].1));
            for edge in (changed..places.len()).filter(|_| request.distinct_on.is_none()) {
                control.tick(24)?;
                let Some(next) = bundles.after(places[edge]) else { continue };
                control.tick(places.len())?;
                let with_next =
                    (0..taken.len()).map(|at| if at == edge { next } else { taken[at] });
                let score = OrderedFloat(scoring.path_score(with_next.map(score_of)));
                let (route, edge) = (routes.len() as u32, edge as u32);
                queue.push((score, Reverse(Candidate::Successor { route, edge })))?;
            }
            weights.clear();
            weights.extend(taken.iter().map(|&row| rows.weight(row)));
            routes.push(Found { score, nodes: &nodes, edge_weights: &weights, rows: &taken })?;
            firsts.push(choices.len())?;
            choices.extend_from_slice(&places)?;
            control.hold(nodes.len());
        }
        Ok(())
    };
    control.set_held(control.held().saturating_sub(found.iter().map(Paths::key_count).sum()));
    match control.in_overtime(&mut list) {
        Err(Stop::TimeUp) => *ceiling = ceiling.max(unlisted),
        outcome => outcome?,
    }
    Ok(routes)
}

impl Bundles {
    fn new(control: &Control, all: &RouteRows, found: &[Paths], request: &Request) -> Result<Self> {
        let (nodes, pairs) = (Numbering::new(control), Numbering::new(control));
        let is_directed = request.paths.directed;
        let mut own =
            Self { is_directed, nodes, pairs, rows: control.buf(), firsts: control.buf() };
        for paths in found {
            for ends in (0..paths.len()).flat_map(|path| paths.keys(path).windows(2)) {
                control.tick(16)?;
                ends.iter().try_for_each(|&key| own.nodes.number(control, key).map(drop))?;
                let key = own.key_of([ends[0], ends[1]]).expect("its nodes have numbers");
                own.pairs.number(control, key)?;
            }
        }
        let filter = Filter::new(control, own.nodes.keys())?;
        for block in control.blocks(all.len()) {
            for row in block?.map(|row| row as u32).filter(|&row| filter.passes(all.keys(row)[0])) {
                let pair = own.key_of(all.keys(row)).and_then(|key| own.pairs.get(key));
                own.rows.extend(pair.map(|pair| (pair, row)))?;
            }
        }
        let sign = request.paths.sense().sign();
        let order = |a: &(u32, u32), b: &(u32, u32)| {
            let by_weight = || (all.weight(b.1) * sign).total_cmp(&(all.weight(a.1) * sign));
            a.0.cmp(&b.0).then_with(by_weight).then_with(|| all.values(a.1).cmp(&all.values(b.1)))
        };
        sort_by(control, &mut own.rows, &|a, b| order(a, b).then(a.1.cmp(&b.1)))?;
        let mut last = None;
        own.rows.retain(|row| last.replace(*row).is_none_or(|last| order(&last, row).is_ne()));
        for (place, row) in (0..).zip(own.rows.iter()) {
            own.firsts.extend((row.0 as usize == own.firsts.len()).then_some(place))?;
        }
        Ok(own)
    }

    fn key_of(&self, ends: [Key; 2]) -> Option<u64> {
        let (tail, head) = (self.nodes.get(ends[0])?, self.nodes.get(ends[1])?);
        let (tail, head) =
            if self.is_directed || tail < head { (tail, head) } else { (head, tail) };
        Some(u64::from(tail) << 32 | u64::from(head))
    }

    /// The place of the best row between two neighbours.
    fn best(&self, ends: [Key; 2]) -> u32 {
        let pair = self.key_of(ends).and_then(|key| self.pairs.get(key));
        self.firsts[pair.expect("they are neighbours on a path") as usize]
    }

    /// The next row of the same pair.
    fn after(&self, place: u32) -> Option<u32> {
        let (own, next) = (self.rows[place as usize], self.rows.get(place as usize + 1)?);
        (own.0 == next.0).then_some(next.1)
    }
}

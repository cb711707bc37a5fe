//! The network of a whole table, and the row behind each of its arcs.
//!
//! The numbers follow from the rows' values alone, so searches do not depend on the table's order.

use super::graph::{NONE, Node};
use super::network::{Entry, Exit, Network};
use super::query::Aggregate;
use super::route_rows::RouteRows;
use super::rows::Reading;
use super::score::Scoring;
use super::time::{Clock, Time, Timing};
use crate::runtime::{Buf, Control, Result, sort_by};
use std::cmp::Ordering;

/// All that a timetable depends on, beside the rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Plan {
    pub reading: Reading,
    pub aggregate: Aggregate,
    pub timing: Option<Timing>,
    /// Whether rows and time run backwards, so that routes are found from their ends.
    pub is_mirrored: bool,
}

/// A row taken one way: its number times two, plus one if that is from its target.
#[derive(Clone, Copy)]
pub struct Leg(u32);

impl Leg {
    #[inline]
    pub fn row(self) -> u32 {
        self.0 / 2
    }

    #[inline]
    pub fn is_backwards(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    fn ends(self, rows: &RouteRows) -> [Node; 2] {
        let [source, target] = rows.numbered().0[self.row() as usize];
        if self.is_backwards() { [target, source] } else { [source, target] }
    }
}

impl Plan {
    #[inline]
    pub fn start(&self, rows: &RouteRows, leg: Leg) -> Time {
        if self.is_mirrored { -rows.arrival(leg.row()) } else { rows.start(leg.row()) }
    }

    #[inline]
    pub fn arrival(&self, rows: &RouteRows, leg: Leg) -> Time {
        if self.is_mirrored { -rows.start(leg.row()) } else { rows.arrival(leg.row()) }
    }

    #[inline]
    pub fn signed_weight(&self, rows: &RouteRows, leg: Leg) -> f64 {
        rows.weight(leg.row()) * self.reading.sign() + 0.0
    }

    /// Orders the legs from one node that start together. Only those of equal rows are equal.
    fn order(&self, rows: &RouteRows, a: Leg, b: Leg) -> Ordering {
        let rest = |leg: Leg| (leg.ends(rows)[1], self.arrival(rows, leg), rows.values(leg.row()));
        self.signed_weight(rows, b)
            .total_cmp(&self.signed_weight(rows, a))
            .then_with(|| rest(a).cmp(&rest(b)))
    }
}

pub struct Timetable {
    pub plan: Plan,
    pub network: Network,
    /// By arc.
    pub legs: Buf<Leg>,
    /// Each leg's arc, or with `directed` each row's.
    arcs: Buf<u32>,
}

impl Timetable {
    /// The nodes of `rows` must be numbered. Equal rows become one arc, and self-loops none.
    pub fn new(control: &Control, rows: &RouteRows, plan: Plan, scoring: Scoring) -> Result<Self> {
        let (legs, first_arcs) = sorted_legs(control, rows, plan)?;
        let head = |arc: u32| legs[arc as usize].ends(rows)[1];
        let mut exits =
            control.tabulate(legs.len(), |arc| Exit { head: head(arc as u32), entry: NONE })?;
        let nodes = first_arcs.len() - 1;
        let (by_head, first_entries) =
            group(control, nodes, legs.len(), |arc| Some(exits[arc].head))?;
        let mut entries = Buf::with_capacity(control.budget(), legs.len())?;
        let mut arriving: Buf<(Time, u32, Node)> = control.buf();
        for node in 0..nodes {
            let arcs = &by_head[first_entries[node] as usize..first_entries[node + 1] as usize];
            arriving.clear();
            for block in control.blocks(arcs.len()) {
                arriving.extend(arcs[block?].iter().map(|&arc| {
                    let leg = legs[arc as usize];
                    (plan.arrival(rows, leg), arc, leg.ends(rows)[0])
                }))?;
            }
            if plan.timing.is_some() {
                sort_by(control, &mut arriving, &|a, b| (a.0, a.1).cmp(&(b.0, b.1)))?;
            }
            let (mut window, end) = ([first_arcs[node]; 2], first_arcs[node + 1]);
            let start = |arc: u32| plan.start(rows, legs[arc as usize]);
            for &(arrival, arc, tail) in arriving.iter() {
                let before = window[1];
                if let Some(timing) = plan.timing {
                    while window[0] < end && timing.is_too_soon(arrival, start(window[0])) {
                        window[0] += 1;
                    }
                    window[1] = window[1].max(window[0]);
                    while window[1] < end && !timing.is_too_late(arrival, start(window[1])) {
                        window[1] += 1;
                    }
                } else {
                    window[1] = end;
                }
                control.tick(4 + (window[1] - before) as usize)?;
                exits[arc as usize].entry = entries.len() as u32;
                entries.push_reserved(Entry { arc, tail, window });
            }
        }
        drop((by_head, arriving));
        let scores = control
            .tabulate(legs.len(), |arc| scoring.score(plan.signed_weight(rows, legs[arc])))?;
        let firsts = control.tabulate(nodes + 1, |node| [first_arcs[node], first_entries[node]])?;
        let shift = u32::from(plan.reading.directed);
        let mut arcs = control.filled((2 * rows.len()) >> shift, NONE)?;
        for block in control.blocks(legs.len()) {
            block?.for_each(|arc| arcs[(legs[arc].0 >> shift) as usize] = arc as u32);
        }
        let network = Network { exits, scores, entries, firsts, origins: None };
        Ok(Self { plan, network, legs, arcs })
    }

    /// The arc of the same row the other way, if there is one.
    pub fn reverse(&self, arc: u32) -> Option<u32> {
        (!self.plan.reading.directed).then(|| self.arcs[self.legs[arc as usize].0 as usize ^ 1])
    }

    /// The arc for a row of a route as it is shown, which takes the row backwards or not.
    pub fn arc_of(&self, row: u32, is_backwards: bool) -> u32 {
        self.arcs[match self.plan.reading.directed {
            true => row as usize,
            false => 2 * row as usize + usize::from(is_backwards != self.plan.is_mirrored),
        }]
    }
}

/// The legs by their tail, start and values, and where each node's begin.
fn sorted_legs(control: &Control, rows: &RouteRows, plan: Plan) -> Result<(Buf<Leg>, Buf<u32>)> {
    let nodes = rows.numbered().1.len();
    let leg_of = |index: usize| match plan.reading.directed {
        true => Leg(2 * index as u32 + u32::from(plan.is_mirrored)),
        false => Leg(index as u32),
    };
    let count = rows.len() << usize::from(!plan.reading.directed);
    let (by_tail, mut firsts) = group(control, nodes, count, |index| {
        let [tail, head] = leg_of(index).ends(rows);
        (tail != head).then_some(tail)
    })?;
    let mut legs = Buf::with_capacity(control.budget(), by_tail.len())?;
    let mut leaving: Buf<(Time, Leg)> = control.buf();
    let order =
        |a: &(Time, Leg), b: &(Time, Leg)| a.0.cmp(&b.0).then_with(|| plan.order(rows, a.1, b.1));
    for node in 0..nodes {
        let indexes = &by_tail[firsts[node] as usize..firsts[node + 1] as usize];
        leaving.clear();
        for block in control.blocks(indexes.len()) {
            leaving.extend(indexes[block?].iter().map(|&index| {
                let leg = leg_of(index as usize);
                match plan.timing {
                    Some(_) => (plan.start(rows, leg), leg),
                    None => (-Clock::encode(plan.signed_weight(rows, leg)), leg),
                }
            }))?;
        }
        // Of equal rows the first stands for all, at both its ends.
        sort_by(control, &mut leaving, &|a, b| order(a, b).then(a.1.0.cmp(&b.1.0)))?;
        firsts[node] = legs.len() as u32;
        for equal in leaving.chunk_by(|a, b| order(a, b).is_eq()) {
            control.tick(equal.len())?;
            legs.push_reserved(equal[0].1);
        }
    }
    firsts[nodes] = legs.len() as u32;
    Ok((legs, firsts))
}

/// The numbers below `count` that have a node, by that node, and where each node's begin.
fn group(
    control: &Control,
    nodes: usize,
    count: usize,
    node_of: impl Fn(usize) -> Option<Node>,
) -> Result<(Buf<u32>, Buf<u32>)> {
    let mut firsts = control.filled(nodes + 2, 0u32)?;
    for block in control.blocks(count) {
        block?.filter_map(&node_of).for_each(|node| firsts[node as usize + 2] += 1);
    }
    for block in control.blocks(nodes) {
        block?.for_each(|node| firsts[node + 2] += firsts[node + 1]);
    }
    let mut numbers = control.filled(firsts[nodes + 1] as usize, NONE)?;
    for block in control.blocks(count) {
        for number in block? {
            let Some(node) = node_of(number) else { continue };
            let next = &mut firsts[node as usize + 1];
            numbers[*next as usize] = number as u32;
            *next += 1;
        }
    }
    firsts.pop();
    Ok((numbers, firsts))
}

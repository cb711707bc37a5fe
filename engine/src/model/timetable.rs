//! The network of a whole table, and the row behind each of its arcs.
//!
//! The numbers follow from the rows' values alone, so searches do not depend on the table's order.

use super::graph::{NONE, Node};
use super::network::{Entry, Exit, Network};
use super::query::Aggregate;
use super::route_rows::RouteRows;
use super::rows::Sense;
use super::score::Scoring;
use super::time::{Clock, Time, Timing};
use crate::runtime::{Buf, Control, CountingSort, Result, sort_by};
use std::cmp::Ordering;
use std::ops::Range;

/// All that a timetable depends on, beside the rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Plan {
    pub sense: Sense,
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
        rows.weight(leg.row()) * self.sense.sign() + 0.0
    }

    /// Orders the legs from one node. Only those of equal rows are equal.
    fn order(&self, rows: &RouteRows, a: Leaving, b: Leaving) -> Ordering {
        let rest = |leg: Leg| (self.arrival(rows, leg), rows.values(leg.row()));
        let by_time = self.timing.map_or(Ordering::Equal, |_| {
            let by_weight =
                || self.signed_weight(rows, b.leg).total_cmp(&self.signed_weight(rows, a.leg));
            self.start(rows, a.leg).cmp(&self.start(rows, b.leg)).then_with(by_weight)
        });
        by_time.then(a.head.cmp(&b.head)).then_with(|| rest(a.leg).cmp(&rest(b.leg)))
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
        let (sorted, mut firsts) = sorted_legs(control, rows, plan)?;
        let legs = control.tabulate(sorted.len(), |arc| sorted[arc].leg)?;
        let mut exits =
            control.tabulate(sorted.len(), |arc| Exit { head: sorted[arc].head, entry: NONE })?;
        let scores = control.tabulate(sorted.len(), |arc| {
            scoring.score(match plan.timing {
                Some(_) => plan.signed_weight(rows, legs[arc]),
                None => Clock::decode(-Time::from(sorted[arc].rank)),
            })
        })?;
        drop(sorted);
        let entries = list_entries(control, &mut exits, &mut firsts)?;
        let mut network = Network { exits, scores, entries, firsts, origins: None };
        if let Some(timing) = plan.timing {
            let times = |arc: u32| {
                [Plan::start, Plan::arrival].map(|time| time(&plan, rows, legs[arc as usize]))
            };
            narrow_windows(control, &mut network, timing, times)?;
        }
        let shift = u32::from(plan.sense.directed);
        let mut arcs = control.filled((2 * rows.len()) >> shift, NONE)?;
        for block in control.blocks(legs.len()) {
            block?.for_each(|arc| arcs[(legs[arc].0 >> shift) as usize] = arc as u32);
        }
        Ok(Self { plan, network, legs, arcs })
    }

    /// The arc of the same row the other way, if there is one.
    pub fn reverse(&self, arc: u32) -> Option<u32> {
        (!self.plan.sense.directed).then(|| self.arcs[self.legs[arc as usize].0 as usize ^ 1])
    }

    /// The arc for a row of a route as it is shown, which takes the row backwards or not.
    pub fn arc_of(&self, row: u32, is_backwards: bool) -> u32 {
        self.arcs[match self.plan.sense.directed {
            true => row as usize,
            false => 2 * row as usize + usize::from(is_backwards != self.plan.is_mirrored),
        }]
    }
}

/// A leg with what most comparisons need, as its row is far away in memory.
#[derive(Clone, Copy)]
struct Leaving {
    /// Rises with its start, or without times falls with its signed weight.
    rank: i64,
    head: Node,
    leg: Leg,
}

/// The legs by their tail, start and values, and the first of each node's in the `Network`'s form.
fn sorted_legs(
    control: &Control,
    rows: &RouteRows,
    plan: Plan,
) -> Result<(Buf<Leaving>, Buf<[u32; 2]>)> {
    let (nodes, count) = (rows.numbered().1.len(), rows.len() << usize::from(!plan.sense.directed));
    let legs_of = |block: Range<usize>| {
        let legs = block.map(|index| match plan.sense.directed {
            true => Leg(2 * index as u32 + u32::from(plan.is_mirrored)),
            false => Leg(index as u32),
        });
        legs.map(|leg| (leg, leg.ends(rows))).filter(|(_, [tail, head])| tail != head)
    };
    let mut places = CountingSort::new(control, nodes)?;
    for block in control.blocks(count) {
        legs_of(block?).for_each(|(_, [tail, _])| places.count(tail));
    }
    let mut all =
        control.filled(places.begin(control)?, Leaving { rank: 0, head: NONE, leg: Leg(0) })?;
    for block in control.blocks(count) {
        for (leg, [tail, head]) in legs_of(block?) {
            let rank = match plan.timing {
                Some(_) => plan.start(rows, leg),
                None => -Clock::encode(plan.signed_weight(rows, leg)),
            };
            let rank = rank.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
            all[places.take(tail)] = Leaving { rank, head, leg };
        }
    }
    let order =
        |a: &Leaving, b: &Leaving| a.rank.cmp(&b.rank).then_with(|| plan.order(rows, *a, *b));
    let (mut firsts, mut kept) = (Buf::with_capacity(control.budget(), nodes + 1)?, 0);
    for own in (0..nodes as Node).map(|node| places.taken(node)) {
        firsts.push_reserved([kept as u32, 0]);
        // Of equal rows the first stands for all, at both its ends.
        sort_by(control, &mut all[own.clone()], &|a, b| order(a, b).then(a.leg.0.cmp(&b.leg.0)))?;
        for place in own.clone() {
            control.tick(1)?;
            if place == own.start || order(&all[kept - 1], &all[place]).is_ne() {
                all[kept] = all[place];
                kept += 1;
            }
        }
    }
    firsts.push_reserved([kept as u32, 0]);
    all.truncate(kept);
    Ok((all, firsts))
}

/// Each has all the arcs of its node for a window. Fills in what `exits` and `firsts` say of them.
fn list_entries(
    control: &Control,
    exits: &mut [Exit],
    firsts: &mut [[u32; 2]],
) -> Result<Buf<Entry>> {
    let nodes = firsts.len() - 1;
    let mut places = CountingSort::new(control, nodes)?;
    for block in control.blocks(exits.len()) {
        exits[block?].iter().for_each(|exit| places.count(exit.head));
    }
    let mut entries =
        control.filled(places.begin(control)?, Entry { arc: NONE, tail: NONE, window: [0; 2] })?;
    let mut tail = 0;
    for block in control.blocks(exits.len()) {
        for arc in block? {
            while firsts[tail as usize + 1][0] as usize <= arc {
                tail += 1;
            }
            let (head, place) = (exits[arc].head as usize, places.take(exits[arc].head));
            let window = [firsts[head][0], firsts[head + 1][0]];
            (entries[place], exits[arc].entry) =
                (Entry { arc: arc as u32, tail, window }, place as u32);
        }
    }
    for block in control.blocks(nodes) {
        block?.for_each(|node| firsts[node + 1][1] = places.taken(node as Node).end as u32);
    }
    Ok(entries)
}

/// Puts each node's entries in the order of their arrivals, and leaves each the arcs that are in time.
/// `times` gives an arc's start and arrival.
fn narrow_windows(
    control: &Control,
    network: &mut Network,
    timing: Timing,
    times: impl Fn(u32) -> [Time; 2],
) -> Result<()> {
    let (mut arriving, mut starts): (Buf<(Time, u32, Node)>, _) = (control.buf(), control.buf());
    for node in 0..network.node_count() as Node {
        let (arcs, places) = (network.arcs_from(node), network.entries_of(node));
        arriving.clear();
        for block in control.blocks(places.len()) {
            let entries = network.entries[places.clone()][block?].iter();
            arriving.extend(entries.map(|entry| (times(entry.arc)[1], entry.arc, entry.tail)))?;
        }
        sort_by(control, &mut arriving, &|a, b| (a.0, a.1).cmp(&(b.0, b.1)))?;
        starts.clear();
        for block in control.blocks(if places.is_empty() { 0 } else { arcs.len() }) {
            starts.extend(block?.map(|own| times(arcs.start + own as u32)[0]))?;
        }
        let [mut first, mut end] = [0; 2];
        for (place, &(arrival, arc, tail)) in places.zip(arriving.iter()) {
            let before = end;
            first += starts[first..]
                .iter()
                .take_while(|&&start| timing.is_too_soon(arrival, start))
                .count();
            end = end.max(first);
            end += starts[end..]
                .iter()
                .take_while(|&&start| !timing.is_too_late(arrival, start))
                .count();
            control.tick(4 + end - before)?;
            network.exits[arc as usize].entry = place as u32;
            network.entries[place] =
                Entry { arc, tail, window: [first, end].map(|own| arcs.start + own as u32) };
        }
    }
    Ok(())
}

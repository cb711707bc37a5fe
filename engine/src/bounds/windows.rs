//! The best arc of every window of a node, in time linear in its arcs and entries.

use super::walks::TwoBest;
use crate::model::graph::{NONE, Node};
use crate::model::network::{Entry, Network};
use crate::rules::RouteRules;
use crate::tuning;
use std::ops::Range;

const NO_WALK: f64 = f64::NEG_INFINITY;

/// Splits entries into runs whose windows all reach one arc, the pivot. Each window is then a part
/// that ends at the pivot and a part that begins there, and each arc is in two runs at most.
fn runs(entries: &[Entry]) -> impl Iterator<Item = (Range<usize>, u32)> {
    let mut first = 0;
    std::iter::from_fn(move || {
        let pivot = entries.get(first)?.window[1];
        let len = entries[first..].iter().take_while(|entry| entry.window[0] <= pivot).count();
        first += len;
        Some((first - len..first, pivot))
    })
}

/// Raises each entry's walk to the best that `onward` adds for the arcs of its window.
#[inline(always)]
pub fn slide(
    entries: &[Entry],
    walks: &mut [f64],
    onward: impl Fn(&mut TwoBest, u32),
    turns_back: bool,
) {
    let mut raise = |index: usize, best: &TwoBest| {
        let walk = best.avoiding(if turns_back { NONE } else { entries[index].tail });
        walks[index] = if walk > walks[index] { walk } else { walks[index] };
    };
    for (run, pivot) in runs(entries) {
        let (mut best, mut arc) = (TwoBest::EMPTY, pivot);
        for index in run.clone().rev() {
            while arc > entries[index].window[0] {
                arc -= 1;
                onward(&mut best, arc);
            }
            raise(index, &best);
        }
        if entries[run.end - 1].window[1] == pivot {
            continue;
        }
        let (mut best, mut arc) = (TwoBest::EMPTY, pivot);
        for index in run {
            while arc < entries[index].window[1] {
                onward(&mut best, arc);
                arc += 1;
            }
            raise(index, &best);
        }
    }
}

/// The reverse of `slide`: hands each arc the best `walks` of the entries whose windows hold it, in
/// up to two parts.
#[inline]
pub fn spread(entries: &[Entry], walks: &[f64], mut hand: impl FnMut(&TwoBest, u32)) {
    for (run, pivot) in runs(entries) {
        let mut best = TwoBest::EMPTY;
        for index in run.clone() {
            best.merge(walks[index], entries[index].tail);
            let end = if index + 1 < run.end { entries[index + 1].window[0] } else { pivot };
            (entries[index].window[0]..end).for_each(|arc| hand(&best, arc));
        }
        let mut best = TwoBest::EMPTY;
        for index in (run.start + 1..run.end).rev() {
            best.merge(walks[index], entries[index].tail);
            (entries[index - 1].window[1]..entries[index].window[1])
                .for_each(|arc| hand(&best, arc));
        }
    }
}

/// Lowers the `walks` that `slide` gave to those whose next arc passes the tests of pairs. A hub's
/// pairs are too many, so after some tests the next best arc is taken on trust.
pub fn keep_to_pairs(
    rules: &RouteRules,
    network: &Network,
    node: Node,
    (walks, turns_back): (&mut [f64], bool),
    value_of: impl Fn(u32) -> f64,
) {
    let (arcs, mut sorted) = (network.arcs_from(node), None);
    let step = |arc| rules.step(network.whole_arc(arc));
    for (walk, entry) in walks.iter_mut().zip(&network.entries[network.entries_of(node)]) {
        let window = entry.window[0]..entry.window[1];
        let may_follow = |arc: u32| {
            (turns_back || network.head(arc) != entry.tail)
                && rules.relaxation.may_follow(step(entry.arc), step(arc))
        };
        let is_narrow = window.len() <= tuning::MOST_PAIR_TESTS
            && (4 * window.len() <= arcs.len() || window.len() <= 8);
        if *walk == NO_WALK {
            continue;
        } else if is_narrow {
            let best = |best, arc| Some(value_of(arc)).filter(|&own| own > best && may_follow(arc));
            *walk = window.fold(NO_WALK, |so_far, arc| best(so_far, arc).unwrap_or(so_far));
        } else if arcs.len() <= tuning::MOST_SORTED_ARCS {
            let sorted: &Vec<(f64, u32)> = sorted.get_or_insert_with(|| {
                let valued = arcs.clone().map(|arc| (value_of(arc), arc));
                let mut sorted: Vec<_> = valued.filter(|arc| arc.0 > NO_WALK).collect();
                sorted.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
                sorted
            });
            let rest = &sorted[sorted.partition_point(|arc| arc.0 > *walk)..];
            let mut taken = rest.iter().enumerate().filter(|&(tests, &(_, arc))| {
                tests >= tuning::MOST_PAIR_TESTS || (window.contains(&arc) && may_follow(arc))
            });
            *walk = taken.next().map_or(NO_WALK, |(_, arc)| arc.0);
        }
    }
}

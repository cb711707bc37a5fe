//! One pass over the arcs, each after all that can follow it. On a timetable that is a connection
//! scan, from the last departure to the first.

use super::{Distances, Goal, Terrain, Walk};
use crate::model::graph::Node;
use crate::runtime::{Bits, Control, Result};
use crate::tuning;

/// Returns false if walks can go in a circle. For `distances` by node, which are found depth first.
pub fn fill_nodes(
    control: &Control,
    terrain: Terrain,
    goal: &Goal,
    distances: &mut Distances,
) -> Result<bool> {
    let Terrain { network, roles, .. } = terrain;
    let (mut seen, mut done) =
        (Bits::new(control, network.node_count())?, Bits::new(control, network.node_count())?);
    // Each node on the way, its next arc, and the best walk by those before.
    let mut stack = control.buf();
    for root in 0..network.node_count() as Node {
        control.tick(2)?;
        if !seen.get(root) {
            seen.set(root);
            stack.push((root, network.arcs_from(root).start, Walk::NONE))?;
        }
        while let Some((node, arc, best)) = stack.last_mut() {
            control.tick(6)?;
            if *arc == network.arcs_from(*node).end {
                distances.set(*node as usize, *best);
                done.set(*node);
                stack.pop();
                continue;
            }
            let head = network.head(*arc);
            if done.get(head) || !roles.of(head).may_be_passed {
                (*best, *arc) = (best.or(goal.by(terrain, distances, *arc)), *arc + 1);
            } else if seen.get(head) {
                return Ok(false);
            } else {
                seen.set(head);
                stack.push((head, network.arcs_from(head).start, Walk::NONE))?;
            }
        }
    }
    Ok(true)
}

/// The same for `distances` by entry.
pub fn fill_entries(
    control: &Control,
    terrain: Terrain,
    goal: &Goal,
    distances: &mut Distances,
) -> Result<bool> {
    let Terrain { rules, network, roles } = terrain;
    let has_pairs = !rules.relaxation.pairs.is_empty();
    // Each node's arcs, and its entries, are done from the last to the first.
    let mut done_from = control.tabulate(network.node_count(), |node| network.firsts[node + 1])?;
    // By arc: its own best walk once that is known, and the best of it and its node's later ones.
    let mut own = control.filled(network.arc_count(), None::<Walk>)?;
    let mut suffix = control.filled(network.arc_count(), Walk::NONE)?;
    let (mut ready, mut left) =
        (control.tabulate(network.node_count(), |node| node as Node)?, network.arc_count());
    while let Some(node) = ready.pop() {
        let (arcs, entries) = (network.arcs_from(node), network.entries_of(node));
        let [mut arc, mut entry] = done_from[node as usize];
        while let Some(walk) = own
            .get(arc.wrapping_sub(1) as usize)
            .filter(|_| arc > arcs.start)
            .and_then(|walk| *walk)
        {
            control.tick(2)?;
            arc -= 1;
            suffix[arc as usize] =
                if arc + 1 < arcs.end { walk.or(suffix[arc as usize + 1]) } else { walk };
        }
        done_from[node as usize][0] = arc;
        let is_passed = roles.of(node).may_be_passed;
        while entry as usize > entries.start {
            let previous = network.entries[entry as usize - 1];
            let window = previous.window[0]..previous.window[1];
            if is_passed && window.start < arc {
                break;
            }
            (entry, left) = (entry - 1, left - 1);
            // The best of all later arcs bounds those of the window, and often is one of them.
            let is_scanned =
                (has_pairs || window.end < arcs.end) && window.len() <= 4 * tuning::MOST_PAIR_TESTS;
            let walk = match () {
                () if !is_passed || window.is_empty() => Walk::NONE,
                () if is_scanned => window.clone().fold(Walk::NONE, |best, next| {
                    let walk = own[next as usize].expect("its window is done");
                    if walk.beats(best) && terrain.may_follow(previous.arc, next) {
                        walk
                    } else {
                        best
                    }
                }),
                () => suffix[window.start as usize],
            };
            control.tick(12 + if is_scanned { 2 * window.len() } else { 0 })?;
            distances.set(entry as usize, walk);
            own[previous.arc as usize] = Some(goal.by(terrain, distances, previous.arc));
            if previous.arc + 1 == done_from[previous.tail as usize][0] {
                ready.push(previous.tail)?;
            }
        }
        done_from[node as usize][1] = entry;
    }
    Ok(left == 0)
}

//! A first route within the limits, long before labels would find one.
//!
//! It is weighted A*, in which each step pays a price for what it takes of each resource.

use super::guide::Guide;
use crate::bounds::distances::{Distances, Terrain};
use crate::model::graph::{NONE, Node};
use crate::model::search::Search;
use crate::runtime::{Heap, Numbering, Result};
use crate::tuning::{self, Technique};
use ordered_float::OrderedFloat;

/// For scores that add up and never gain. `size` is that of the best walk's.
pub fn find(
    search: &mut Search,
    guide: &Guide,
    distances: &Distances,
    starts: &[Node],
    size: f64,
) -> Result<()> {
    if guide.limits().next().is_none() || guide.terrain.rules.request.cycle || !size.is_normal() {
        return Ok(());
    }
    Technique::Detours.record(search.control);
    for share in tuning::DETOUR_PRICES {
        let (control, work) = (
            search.control,
            tuning::DETOUR_WORK_PER_ARC * guide.terrain.network.arc_count() as u64,
        );
        if search.top_score().is_some()
            || control
                .within_work(work, || walk(search, guide, distances, starts, share * size))?
                .is_none()
        {
            break;
        }
    }
    Ok(())
}

/// Offers the first walk to reach an end. Using up a whole limit costs `price`.
fn walk(
    search: &mut Search,
    guide: &Guide,
    distances: &Distances,
    starts: &[Node],
    price: f64,
) -> Result<()> {
    let (control, terrain @ Terrain { rules, network, roles }) = (search.control, guide.terrain);
    let step = |arc| rules.step(network.whole_arc(arc));
    // By the order in which nodes are settled: the arc to each, the place before, and the first arc.
    let (mut settled, mut ways) = (Numbering::new(control), control.buf());
    let mut queue = Heap::new(control.budget());
    for node in starts.iter().filter_map(|&node| network.own_node(node)) {
        queue.push((OrderedFloat(f64::INFINITY), OrderedFloat(0.0), node, [NONE; 3]))?;
    }
    while let Some((_, OrderedFloat(score), node, way @ [arc, _, first])) = queue.pop() {
        let place = settled.number(control, node.into())?;
        if place as usize != ways.len() {
            continue;
        }
        ways.push(way)?;
        if arc != NONE && distances.ending(terrain, arc).value > f64::NEG_INFINITY {
            let back = std::iter::successors(Some(way), |way| {
                Some(ways[way[1] as usize]).filter(|way| way[0] != NONE)
            });
            let mut arcs = control.buf();
            arcs.extend(back.map(|way| network.whole_arc(way[0])))?;
            arcs.reverse();
            return rules.offer(search, &arcs).map(drop);
        }
        let window = if arc == NONE {
            network.arcs_from(node)
        } else {
            network.entry(arc).window[0]..network.entry(arc).window[1]
        };
        for next in window.filter(|_| arc == NONE || roles.of(node).may_be_passed) {
            control.tick(16)?;
            let (previous, first) =
                ((arc != NONE).then(|| step(arc)), if arc == NONE { next } else { first });
            if settled.get(network.head(next).into()).is_some()
                || !rules.relaxation.may_go_on(step(first), previous, step(next))
            {
                continue;
            }
            let shares =
                guide.limits().map(|limit| (limit.taken_by(previous, step(next)), limit.most));
            let taken: f64 = shares
                .filter(|share| share.0 > 0.0)
                .map(|(amount, most)| amount / most.max(0.0))
                .sum();
            let score = score + network.scores[next as usize] - price * taken;
            let promise = score + tuning::DETOUR_GREED * distances.after(terrain, next).value;
            if promise > f64::NEG_INFINITY {
                queue.push((
                    OrderedFloat(promise),
                    OrderedFloat(score),
                    network.head(next),
                    [next, place, first],
                ))?;
            }
        }
    }
    Ok(())
}

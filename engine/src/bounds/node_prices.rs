//! Lagrange multipliers for the walks of a graph: a price on each visit to a node, and on each node
//! that is shared with a route above.
//!
//! They keep walks from passing a hub again and again, however many ways round there are.

use super::prices::{BestWalk, Prices};
use super::walks::{BOTH_SIDES, Walks};
use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::limits::GraphLimits;
use crate::model::path_rules::PathRules;
use crate::model::search::Search;
use crate::runtime::Result;
use crate::tuning::Technique;

/// The item for the nodes shared with a route above. Should a node have this key, the bound holds all
/// the same.
fn item_of(route: u32) -> u64 {
    1 << 63 ^ 0x5ea1 << 32 ^ u64::from(route)
}

/// Tunes `prices` for about `work`, and returns the walks under them. It is enough that those fall
/// to `cutoff`.
pub fn priced_walks(
    search: &Search,
    (graph, rules): (&Graph, &PathRules),
    prices: &mut Prices,
    cutoff: f64,
    work: u64,
) -> Result<Walks> {
    let (control, mut walks) = (search.control, Walks::blank(search, graph, rules)?);
    Technique::NodePrices.record(control);
    let slope = cutoff / search.length() as f64;
    let most_shared = rules.limits.as_ref().map_or(1, |limits| limits.overlaps.most);
    if work > 0 {
        prices.tune(
            control,
            (cutoff, work),
            |item| if item >> 32 == item_of(0) >> 32 { most_shared as f64 } else { 1.0 },
            |prices| {
                charge(search, (graph, rules), prices, &mut walks)?;
                walks.compute(control, graph, rules, slope, &[rules.origins(graph).1])?;
                best_walk(search, graph, rules, &walks)
            },
        )?;
    }
    charge(search, (graph, rules), prices, &mut walks)?;
    walks.compute(control, graph, rules, slope, BOTH_SIDES).map(|()| walks)
}

/// A visit's price is paid in halves: by each of the node's two edges, or by ending there.
fn charge(
    search: &Search,
    (graph, rules): (&Graph, &PathRules),
    prices: &Prices,
    walks: &mut Walks,
) -> Result<()> {
    let ((edges, ends), mut refund) = (walks.values_mut(), 0.0);
    for block in search.control.blocks(ends.len()) {
        for node in block? {
            let price = prices.of(graph.key(node as Node));
            (ends[node], refund) = (-price / 2.0, refund + price);
        }
    }
    if let Some(GraphLimits { overlaps, numbers, .. }) = &rules.limits {
        for (route, &number) in numbers.iter().enumerate() {
            let (price, nodes) = (prices.of(item_of(number)), overlaps.nodes_of(route));
            search.control.tick(nodes.len())?;
            nodes.iter().for_each(|&node| ends[node as usize] -= price / 2.0);
            refund += price * overlaps.most as f64;
        }
    }
    for block in search.control.blocks(edges.len()) {
        for edge in block? {
            let [source, target] = graph.ends(edge as Edge).map(|node| ends[node as usize]);
            edges[edge] = graph.score(edge as Edge) + (source + target);
        }
    }
    walks.offset = prices.with_rounding(refund, search.length());
    Ok(())
}

fn best_walk(search: &Search, graph: &Graph, rules: &PathRules, walks: &Walks) -> Result<BestWalk> {
    let ((origins, side), control) = (rules.origins(graph), search.control);
    let (mut value, mut first) = (f64::NEG_INFINITY, None);
    for origin in origins {
        control.tick(1 + graph.growing(side).of(origin).len())?;
        let (own, next) = walks.best_from(graph, origin, side);
        if own > value {
            (value, first) = (own, Some((origin, next)));
        }
    }
    let (mut uses, mut size) = (control.buf(), 0.0);
    let (mut previous, (mut node, mut next)) = (NONE, first.unwrap_or((NONE, NONE)));
    for left in (0..=search.length()).rev().take_while(|_| first.is_some()) {
        uses.push((graph.key(node), 1.0))?;
        if let Some(GraphLimits { overlaps, numbers, .. }) = &rules.limits {
            uses.extend(
                overlaps.routes_with(node).map(|route| (item_of(numbers[route as usize]), 1.0)),
            )?;
        }
        if previous != NONE {
            next = walks.tables.layer(side, left).0[node as usize].next_after(previous);
        }
        let arcs = graph.growing(side).of(node);
        control.tick(arcs.len())?;
        // Coarse tables may lead nowhere.
        let Some(arc) = arcs.iter().find(|arc| arc.to == next && left > 0) else { break };
        (previous, node, size) = (node, next, size + graph.score(arc.edge).abs());
    }
    Ok(BestWalk { value, size, uses })
}

//! Zobrist's hashes of partial paths, the same for those that can go on in the same ways.
//!
//! That depends on the set of their nodes and on the last one, but not on the order. Nor does it
//! tell *twins* apart: nodes that have the same edges, as the authors of the same papers do, and are in
//! the same routes above. A given or banned node may be a twin too, as it is in all partial paths or in none.

use crate::model::graph::{Graph, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::runtime::{Buf, Control, Result, sort_by};
use std::num::Wrapping;
use xxhash_rust::xxh3::xxh3_128_with_seed;

/// A sum of hashes. That two agree by chance is far less likely than a fault of the hardware.
pub type Fingerprint = Wrapping<u128>;

/// What a node adds to a partial path's fingerprint. In a smaller graph it adds the same, unless
/// it has other twins there.
#[derive(Clone, Copy)]
pub struct Marks {
    pub visited: Fingerprint,
    pub last: Fingerprint,
}

fn hash(value: u128, seed: u64) -> Fingerprint {
    Wrapping(xxh3_128_with_seed(&value.to_le_bytes(), seed))
}

pub fn mark_nodes(control: &Control, graph: &Graph, rules: &PathRules) -> Result<Buf<Marks>> {
    let own_name = |node: Node| hash(graph.key(node).into(), 0);
    let mut names = control.tabulate(graph.node_count(), |node| own_name(node as Node))?;
    let signatures = signatures(control, graph, rules)?;
    for twins in signatures.chunk_by(|a, b| a.0 == b.0) {
        control.tick(8 * twins.len())?;
        if twins.len() > 1 {
            let name = twins.iter().map(|twin| own_name(twin.1)).sum();
            twins.iter().for_each(|twin| names[twin.1 as usize] = name);
        }
    }
    let marks = |name: Fingerprint| Marks { visited: hash(name.0, 1), last: hash(name.0, 2) };
    control.tabulate(names.len(), |node| marks(names[node]))
}

/// Hashes of each node's arcs, sorted, so that twins stand together.
///
/// Twins have the same arcs but for those between them. With one more to itself, of the score that
/// such an arc has, each has just the same.
fn signatures(
    control: &Control,
    graph: &Graph,
    rules: &PathRules,
) -> Result<Buf<(Fingerprint, Node)>> {
    let sides = graph.sides();
    let of_arc = |side: Side, to: Node, score: f64| {
        hash(u128::from(score.to_bits()) << 64 | u128::from(to) << 1 | side as u128, 3)
    };
    let leaving = |node| graph.growing(Side::Target).of(node);
    let mut signatures = control.buf();
    for node in 0..graph.node_count() as Node {
        let above = rules.limits.iter().flat_map(|limits| limits.overlaps.routes_with(node));
        let mut sum: Fingerprint = above.map(|route| hash(route.into(), 4)).sum();
        for &side in sides {
            for arc in graph.growing(side).of(node) {
                control.tick(4)?;
                sum += of_arc(side, arc.to, graph.score(arc.edge));
            }
        }
        signatures.push((sum, node))?;
        for equal in leaving(node).chunk_by(|a, b| graph.score(a.edge) == graph.score(b.edge)) {
            control.tick(equal.len())?;
            if equal.iter().any(|arc| leaving(arc.to).len() == leaving(node).len()) {
                let to_itself = |&side| of_arc(side, node, graph.score(equal[0].edge));
                signatures.push((sum + sides.iter().map(to_itself).sum::<Fingerprint>(), node))?;
            }
        }
    }
    sort_by(control, &mut signatures, &Ord::cmp).map(|()| signatures)
}

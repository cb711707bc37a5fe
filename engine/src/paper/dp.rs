//! Held and Karp's recurrence, widened to the top k.
//!
//! Partial paths from one origin that end in the same node, and leave the same nodes to avoid,
//! have the same continuations. So only the k best of them are extended.

use crate::model::graph::Graph;
use crate::model::partials::{Partial, Partials, node_hash};
use crate::model::path_rules::PathRules;
use crate::model::search::Search;
use crate::runtime::{Buf, Result, sort_by};

/// A partial path, and a hash of its set of nodes.
type State = (u64, Partial);

pub fn run(search: &mut Search, graph: &Graph, rules: &PathRules) -> Result<()> {
    let (control, length) = (search.control, search.length());
    let mut tree = Partials::new(control, graph)?;
    let (mut layer, mut next): (Buf<(u64, u32)>, Buf<State>) = (control.buf(), control.buf());
    let (origins, side) = rules.origins(graph);
    for origin in origins {
        tree.clear();
        layer.push((0, tree.push(Partial::single(origin, search))?))?;
        for remaining in (0..length).rev() {
            while let Some((set, id)) = layer.pop() {
                control.tick(length - remaining)?;
                tree.mark(id);
                let Partial { score, ends, .. } = *tree.get(id);
                for &arc in graph.growing(side).of(ends[side as usize]) {
                    control.tick(1)?;
                    search.counters.edge_reads += 1;
                    if tree.marked.get(arc.to) || !rules.allows_with(arc.to, side, remaining) {
                        continue;
                    }
                    let longer = tree.extension(
                        id,
                        side,
                        arc,
                        search.scoring.join(score, graph.score(arc.edge)),
                    );
                    if remaining > 0 {
                        next.push((set ^ node_hash(arc.to), longer))?;
                    } else if longer.score > search.cutoff() {
                        tree.offer(search, graph, rules, longer)?;
                    }
                }
            }
            keep_best_of_each_state(search, &mut tree, &mut next, &mut layer)?;
            if layer.is_empty() {
                break;
            }
        }
    }
    Ok(())
}

fn keep_best_of_each_state(
    search: &Search,
    tree: &mut Partials,
    states: &mut Buf<State>,
    layer: &mut Buf<(u64, u32)>,
) -> Result<()> {
    let identity = |state: &State| (state.0, state.1.newest_node());
    let order =
        |a: &State, b: &State| identity(a).cmp(&identity(b)).then(b.1.score.total_cmp(&a.1.score));
    sort_by(search.control, states, &order)?;
    let rounding = 2.0 * search.scoring.cancellation(f64::NEG_INFINITY);
    for group in states.chunk_by(|a, b| identity(a) == identity(b)) {
        let may_drop = group.len() > search.query.count;
        if may_drop {
            tree.mark(group[0].1.parent());
        }
        let (mut kept, mut last_score) = (0, f64::INFINITY);
        for &(set, partial) in group {
            search.control.tick(if may_drop { search.length() } else { 1 })?;
            // Equal hashes do not prove equal sets.
            if may_drop && tree.nodes_of(partial.parent()).all(|node| tree.marked.get(node)) {
                if kept < search.query.count {
                    (kept, last_score) = (kept + 1, partial.score);
                } else if partial.score + rounding <= last_score {
                    continue;
                }
            }
            layer.push((set, tree.push(partial)?))?;
        }
    }
    states.clear();
    Ok(())
}

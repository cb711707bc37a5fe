//! The best walks through the states.

use super::states::States;
use crate::bounds::walks::TwoBest;
use crate::model::graph::{Graph, NONE, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result, sort_by};

pub struct NgRoutes<'a> {
    pub graph: &'a Graph,
    pub rules: &'a PathRules,
    pub side: Side,
    pub length: usize,
    pub states: States,
    /// For each number of edges up to the length, the best walks from each state.
    table: Vec<Buf<TwoBest>>,
}

impl<'a> NgRoutes<'a> {
    pub fn new(
        search: &Search,
        graph: &'a Graph,
        rules: &'a PathRules,
        side: Side,
        states: States,
    ) -> Result<Self> {
        let (control, length, count) = (search.control, search.length(), states.len());
        let mut table = control.filled_rows(length + 1, count, TwoBest::EMPTY)?;
        for edges in 0..=length {
            let (shorter, layer) = table.split_at_mut(edges);
            let shorter: &[TwoBest] = shorter.last().map_or(&[], |layer| layer);
            control.for_chunks(
                &mut layer[0],
                |first| 2 * first + states.moves_of_first(first),
                |first, layer| {
                    for (state, entry) in (first as u32..).zip(layer) {
                        let node = states.node(state);
                        if !rules.allows_with(node, side, edges) {
                            continue;
                        }
                        let mut best =
                            if edges == 0 { TwoBest::ending(0.0) } else { TwoBest::EMPTY };
                        for next in states.moves(state).iter().filter(|_| edges > 0) {
                            best.add(
                                graph.score(next.edge)
                                    + shorter[next.state as usize].avoiding(node),
                                next.node,
                            );
                        }
                        *entry = best;
                    }
                },
            )?;
        }
        Ok(Self { graph, rules, side, length, states, table })
    }

    #[inline]
    pub fn layer(&self, edges: usize) -> &[TwoBest] {
        &self.table[edges]
    }

    /// The nodes whose best walks beat `cutoff`, best first.
    pub fn starts(&self, control: &Control, cutoff: f64) -> Result<Buf<(f64, Node)>> {
        let mut starts = control.buf();
        for block in control.blocks(self.graph.node_count()) {
            let walks =
                block?.map(|node| (self.layer(self.length)[node].avoiding(NONE), node as Node));
            starts.extend(walks.filter(|walk| walk.0 > cutoff))?;
        }
        sort_by(control, &mut starts, &|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)))?;
        Ok(starts)
    }

    /// Sets `walk` to the nodes of the best walk from `start`, which must have one.
    pub fn best_walk(&self, start: Node, walk: &mut Vec<Node>) {
        let (mut state, mut previous) = (start, NONE);
        walk.clear();
        walk.push(start);
        for edges in (1..=self.length).rev() {
            let node = self.layer(edges)[state as usize].next_after(previous);
            let Some(next) = self.states.moves(state).iter().find(|next| next.node == node) else {
                return;
            };
            (previous, state) = (self.states.node(state), next.state);
            walk.push(node);
        }
    }
}

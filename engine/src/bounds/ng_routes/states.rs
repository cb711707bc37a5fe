//! The graph whose nodes are a node together with what a walk there remembers.

use super::neighbourhoods::Neighbourhoods;
use crate::model::graph::{Edge, Graph, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::runtime::{Buf, Control, Numbering, Result};

#[derive(Clone, Copy)]
pub struct Move {
    pub state: u32,
    pub node: Node,
    pub edge: Edge,
}

/// The first states are the nodes themselves, with nothing remembered.
pub struct States {
    nodes: Buf<Node>,
    offsets: Buf<usize>,
    moves: Buf<Move>,
}

impl States {
    /// `None` if there would be more than `most_moves` moves.
    pub fn new(
        control: &Control,
        graph: &Graph,
        rules: &PathRules,
        side: Side,
        neighbourhoods: &Neighbourhoods,
        most_moves: usize,
    ) -> Result<Option<Self>> {
        let plain = graph.node_count();
        let mut states = Self {
            nodes: control.tabulate(plain, |node| node as Node)?,
            offsets: control.buf(),
            moves: control.buf(),
        };
        let mut numbers = Numbering::new(control);
        let mut visits = control.filled(neighbourhoods.items, 0u16)?;
        while let Some(&node) = states.nodes.get(states.offsets.len()) {
            let number = states.offsets.len().checked_sub(plain);
            let memory = number.map_or(0, |number| numbers.keys()[number] as u32);
            states.offsets.push(states.moves.len())?;
            let counters = neighbourhoods.of(node);
            counters
                .iter()
                .for_each(|counter| visits[counter.item as usize] = counter.read(memory));
            visits[node as usize] = 1;
            let arcs = graph.growing(side).of(node).iter();
            for arc in arcs.filter(|arc| visits[arc.to as usize] == 0 && !rules.is_barred(arc.to)) {
                let kept = neighbourhoods.of(arc.to);
                control.tick(2 + kept.len())?;
                let (mut memory, mut is_full) = (0, false);
                for counter in kept {
                    let visits = visits[counter.item as usize];
                    memory |= u64::from(visits) << counter.shift;
                    is_full |= counter.counts_holder & (visits == counter.most);
                }
                if is_full {
                    continue;
                }
                let mut state = arc.to;
                if memory != 0 {
                    state =
                        plain as u32 + numbers.number(control, u64::from(arc.to) << 32 | memory)?;
                    states.nodes.resize(states.nodes.len().max(state as usize + 1), arc.to)?;
                }
                states.moves.push(Move { state, node: arc.to, edge: arc.edge })?;
            }
            counters.iter().for_each(|counter| visits[counter.item as usize] = 0);
            visits[node as usize] = 0;
            control.tick(4)?;
            if states.moves.len() > most_moves {
                return Ok(None);
            }
        }
        states.offsets.push(states.moves.len())?;
        Ok(Some(states))
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// How many moves the first `states` states have.
    pub fn moves_of_first(&self, states: usize) -> usize {
        self.offsets[states]
    }

    #[inline]
    pub fn node(&self, state: u32) -> Node {
        self.nodes[state as usize]
    }

    #[inline]
    pub fn moves(&self, state: u32) -> &[Move] {
        &self.moves[self.offsets[state as usize]..self.offsets[state as usize + 1]]
    }
}

//! The graph whose nodes are a node together with what a walk there remembers.

use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::rows::{Key, Side};
use crate::model::rules::Rules;
use crate::runtime::{Buf, Control, Numbering, Result};

/// A state has a bit for each node that its node can remember.
const MOST_REMEMBERED: usize = u32::BITS as usize;

/// For each node, the other nodes that a walk does not forget there.
pub struct Neighbourhoods {
    slots: Buf<u32>,
    lists: Buf<([Node; MOST_REMEMBERED], usize)>,
}

impl Neighbourhoods {
    /// From pairs of a node and one that it remembers. Those not in `graph` are left out.
    pub fn new(control: &Control, graph: &Graph, pairs: &[[Key; 2]]) -> Result<Self> {
        let mut keys = Numbering::new(control);
        pairs.iter().flatten().try_for_each(|&key| keys.number(control, key).map(drop))?;
        let mut nodes = control.filled(keys.keys().len(), NONE)?;
        for node in 0..graph.node_count() as Node {
            control.tick(2)?;
            keys.get(graph.key(node)).into_iter().for_each(|key| nodes[key as usize] = node);
        }
        let mut neighbourhoods =
            Self { slots: control.filled(graph.node_count(), NONE)?, lists: control.buf() };
        for pair in pairs {
            control.tick(16)?;
            let [holder, remembered] =
                pair.map(|key| keys.get(key).map_or(NONE, |key| nodes[key as usize]));
            if holder != NONE && remembered != NONE {
                neighbourhoods.add(holder, remembered)?;
            }
        }
        Ok(neighbourhoods)
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[Node] {
        self.lists.get(self.slots[node as usize] as usize).map_or(&[], |(list, len)| &list[..*len])
    }

    /// Returns false if it is remembered already, or there is no room.
    pub fn add(&mut self, holder: Node, remembered: Node) -> Result<bool> {
        let known = self.of(holder);
        if known.len() == MOST_REMEMBERED || known.contains(&remembered) {
            return Ok(false);
        }
        if known.is_empty() {
            self.lists.push(([NONE; MOST_REMEMBERED], 0))?;
            self.slots[holder as usize] = self.lists.len() as u32 - 1;
        }
        let (list, len) = &mut self.lists[self.slots[holder as usize] as usize];
        list[*len] = remembered;
        *len += 1;
        Ok(true)
    }
}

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
        rules: &Rules,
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
        let mut is_remembered = control.filled(plain, false)?;
        while let Some(&node) = states.nodes.get(states.offsets.len()) {
            let mask = states
                .offsets
                .len()
                .checked_sub(plain)
                .map_or(0, |number| numbers.keys()[number] as u32);
            states.offsets.push(states.moves.len())?;
            let memory = || {
                (0..)
                    .zip(neighbourhoods.of(node))
                    .filter(|(bit, _)| mask >> bit & 1 == 1)
                    .map(|entry| *entry.1)
                    .chain([node])
            };
            memory().for_each(|node| is_remembered[node as usize] = true);
            let arcs = graph.growing(side).of(node);
            for arc in arcs
                .iter()
                .filter(|arc| !is_remembered[arc.to as usize] && !rules.is_barred(arc.to))
            {
                let kept = neighbourhoods.of(arc.to);
                control.tick(2 + kept.len())?;
                let mask = (0..).zip(kept).fold(0, |mask, (bit, &other)| {
                    mask | u64::from(is_remembered[other as usize]) << bit
                });
                let mut state = arc.to;
                if mask != 0 {
                    state =
                        plain as u32 + numbers.number(control, u64::from(arc.to) << 32 | mask)?;
                    states.nodes.resize(states.nodes.len().max(state as usize + 1), arc.to)?;
                }
                states.moves.push(Move { state, node: arc.to, edge: arc.edge })?;
            }
            memory().for_each(|node| is_remembered[node as usize] = false);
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

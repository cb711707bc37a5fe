//! A graph in which each row is an arc of its own, or two without `directed`.
//!
//! A node's arcs are listed by time, so those that may follow an arc are a range: its *window*.
//! Without times, that is all of them. Windows rise with the *entries*, which list the arcs by the
//! node that they enter and by their arrival there.

use super::graph::{NONE, Node};
use crate::runtime::{Buf, Control, Result};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Exit {
    pub head: Node,
    pub entry: u32,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub arc: u32,
    pub tail: Node,
    pub window: [u32; 2],
}

pub struct Network {
    /// By arc.
    pub exits: Buf<Exit>,
    pub scores: Buf<f64>,
    pub entries: Buf<Entry>,
    /// For each node and one more, its first arc and its first entry.
    pub firsts: Buf<[u32; 2]>,
    /// In a part of the whole network, that one's numbers for its arcs and its nodes. Both rise.
    pub origins: Option<[Buf<u32>; 2]>,
}

impl Network {
    pub fn arc_count(&self) -> usize {
        self.exits.len()
    }

    pub fn node_count(&self) -> usize {
        self.firsts.len() - 1
    }

    #[inline]
    pub fn arcs_from(&self, node: Node) -> Range<u32> {
        self.firsts[node as usize][0]..self.firsts[node as usize + 1][0]
    }

    #[inline]
    pub fn entries_of(&self, node: Node) -> Range<usize> {
        self.firsts[node as usize][1] as usize..self.firsts[node as usize + 1][1] as usize
    }

    #[inline]
    pub fn head(&self, arc: u32) -> Node {
        self.exits[arc as usize].head
    }

    #[inline]
    pub fn entry(&self, arc: u32) -> &Entry {
        &self.entries[self.exits[arc as usize].entry as usize]
    }

    #[inline]
    pub fn whole_arc(&self, arc: u32) -> u32 {
        self.origins.as_ref().map_or(arc, |origins| origins[0][arc as usize])
    }

    #[inline]
    pub fn whole_node(&self, node: Node) -> Node {
        self.origins.as_ref().map_or(node, |origins| origins[1][node as usize])
    }

    /// This network's number for a node of the whole one.
    pub fn own_node(&self, whole: Node) -> Option<Node> {
        let Some([_, nodes]) = &self.origins else { return Some(whole) };
        nodes.binary_search(&whole).ok().map(|node| node as Node)
    }

    pub fn nodes_where(&self, control: &Control, test: impl Fn(Node) -> bool) -> Result<Buf<Node>> {
        let mut nodes = control.buf();
        for block in control.blocks(self.node_count()) {
            nodes.extend(block?.map(|node| node as Node).filter(|&node| test(node)))?;
        }
        Ok(nodes)
    }

    /// The network of the arcs that `keep` accepts.
    pub fn part(&self, control: &Control, keep: impl Fn(u32) -> bool) -> Result<Self> {
        let (mut arcs, mut entries) = (Subset::new(control, self)?, Subset::new(control, self)?);
        let mut kept = control.buf();
        for block in control.blocks(self.arc_count()) {
            for arc in block?.map(|arc| arc as u32).filter(|&arc| keep(arc)) {
                kept.push(arc)?;
                arcs.insert(arc);
                entries.insert(self.exits[arc as usize].entry);
            }
        }
        arcs.count(control)?;
        entries.count(control)?;
        let (mut firsts, mut nodes) = (control.buf(), control.buf());
        firsts.push([0; 2])?;
        let mut numbers = control.filled(self.node_count(), NONE)?;
        for block in control.blocks(self.node_count()) {
            for node in block? {
                let [arc, entry] = self.firsts[node + 1];
                let next = [arcs.rank(arc), entries.rank(entry)];
                if next != firsts[nodes.len()] {
                    numbers[node] = nodes.len() as Node;
                    nodes.push(self.whole_node(node as Node))?;
                    firsts.push(next)?;
                }
            }
        }
        let mut new_entries =
            control.filled(kept.len(), Entry { arc: NONE, tail: NONE, window: [0; 2] })?;
        let exits = control.tabulate(kept.len(), |arc| {
            let Exit { head, entry } = self.exits[kept[arc] as usize];
            let (Entry { tail, window, .. }, entry) =
                (self.entries[entry as usize], entries.rank(entry));
            new_entries[entry as usize] = Entry {
                arc: arc as u32,
                tail: numbers[tail as usize],
                window: window.map(|arc| arcs.rank(arc)),
            };
            Exit { head: numbers[head as usize], entry }
        })?;
        let scores = control.tabulate(kept.len(), |arc| self.scores[kept[arc] as usize])?;
        let whole_arcs = control.tabulate(kept.len(), |arc| self.whole_arc(kept[arc]))?;
        Ok(Self { exits, scores, entries: new_entries, firsts, origins: Some([whole_arcs, nodes]) })
    }
}

/// A set of a network's arcs or entries. Each word of bits comes with the count of those before.
struct Subset(Buf<(u64, u32)>);

impl Subset {
    fn new(control: &Control, network: &Network) -> Result<Self> {
        control.filled(network.arc_count() / 64 + 1, (0, 0)).map(Self)
    }

    fn insert(&mut self, number: u32) {
        self.0[number as usize / 64].0 |= 1 << (number % 64);
    }

    fn count(&mut self, control: &Control) -> Result<()> {
        let mut total = 0;
        for block in control.blocks(self.0.len()) {
            for (bits, before) in &mut self.0[block?] {
                (*before, total) = (total, total + bits.count_ones());
            }
        }
        Ok(())
    }

    /// How many members are below `number`, once they are counted.
    #[inline]
    fn rank(&self, number: u32) -> u32 {
        let (bits, before) = self.0[number as usize / 64];
        before + (bits & !(u64::MAX << (number % 64))).count_ones()
    }
}

//! What a walk does not forget at each node.

use super::clusters::Clusters;
use crate::model::graph::{Graph, NONE, Node};
use crate::model::rows::Key;
use crate::runtime::{Buf, Control, Numbering, Result};

/// A state has this many bits for all that its node can remember.
const MEMORY_BITS: usize = u32::BITS as usize;

/// What a walk can have too much of. It names nodes by key, and so outlasts a graph.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Item {
    Node(Key),
    Cluster(u32),
}

/// An item in the neighbourhood of the node `holder`.
#[derive(Clone, Copy, PartialEq)]
pub struct Member {
    pub holder: Key,
    pub item: Item,
}

/// A count of the visits to a node or a cluster, before the present one.
#[derive(Clone, Copy, Default)]
pub struct Counter {
    /// A node, or a cluster, numbered after the nodes.
    pub item: u32,
    /// The most visits that a path has.
    pub most: u16,
    /// Where its bits begin in a state's memory.
    pub shift: u8,
    /// Whether a visit to the holder counts.
    pub counts_holder: bool,
}

impl Counter {
    fn of_node(item: Node) -> Self {
        Self { item, most: 1, shift: 0, counts_holder: false }
    }

    fn bits(&self) -> u8 {
        (u16::BITS - self.most.leading_zeros()) as u8
    }

    /// The visits so far, with the present one.
    #[inline]
    pub fn read(&self, memory: u32) -> u16 {
        (memory >> self.shift & !(u32::MAX << self.bits())) as u16 + u16::from(self.counts_holder)
    }
}

type List = ([Counter; MEMORY_BITS], usize);

pub struct Neighbourhoods {
    slots: Buf<u32>,
    lists: Buf<List>,
    /// How many nodes and clusters there are.
    pub items: usize,
    /// The list of the nodes that have none of their own, with which every other list begins.
    common: List,
}

impl Neighbourhoods {
    /// Members that are not in `graph` are left out. A cluster is remembered by its own
    /// nodes and by the nodes with two edges to it, and each of the `hubs` by all nodes.
    pub fn new(
        control: &Control,
        graph: &Graph,
        members: &[Member],
        clusters: &Clusters,
        hubs: &[Key],
    ) -> Result<Self> {
        let mut keys = Numbering::new(control);
        for member in members {
            keys.number(control, member.holder)?;
            if let Item::Node(key) = member.item {
                keys.number(control, key)?;
            }
        }
        let mut nodes = control.filled(keys.keys().len(), NONE)?;
        let (slots, items) =
            (control.filled(graph.node_count(), NONE)?, graph.node_count() + clusters.len());
        let mut common = ([Counter::default(); MEMORY_BITS], 0);
        for &item in graph.nodes_of(control, hubs)?.iter() {
            common.0[common.1] = Counter { shift: common.1 as u8, ..Counter::of_node(item) };
            common.1 += 1;
        }
        let mut neighbourhoods = Self { slots, lists: control.buf(), items, common };
        for node in 0..graph.node_count() as Node {
            control.tick(2)?;
            keys.get(graph.key(node)).into_iter().for_each(|key| nodes[key as usize] = node);
            for cluster in clusters.dense_with(graph.key(node)) {
                neighbourhoods.add_cluster(graph, node, cluster, clusters)?;
            }
        }
        let mut near = control.buf();
        for node in (0..graph.node_count() as Node)
            .take_while(|_| clusters.len() > clusters.routes as usize)
        {
            near.clear();
            for arc in graph.sides().iter().flat_map(|&side| graph.growing(side).of(node)) {
                control.tick(2)?;
                let counters =
                    neighbourhoods.of(arc.to).iter().filter(|counter| counter.counts_holder);
                near.extend(counters.map(|counter| counter.item - graph.node_count() as u32))?;
            }
            near.sort_unstable();
            for links in near.chunk_by(|a, b| a == b).filter(|links| links.len() > 1) {
                neighbourhoods.add_cluster(graph, node, links[0], clusters)?;
            }
        }
        let node_of =
            |key| keys.get(key).map(|key| nodes[key as usize]).filter(|&node| node != NONE);
        for &Member { holder, item } in members {
            control.tick(16)?;
            match (node_of(holder), item) {
                (Some(holder), Item::Node(key)) if let Some(node) = node_of(key) => {
                    neighbourhoods.add(holder, Counter::of_node(node))?
                }
                (Some(holder), Item::Cluster(cluster)) => {
                    neighbourhoods.add_cluster(graph, holder, cluster, clusters)?
                }
                _ => {}
            }
        }
        Ok(neighbourhoods)
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[Counter] {
        let (list, len) =
            self.lists.get(self.slots[node as usize] as usize).unwrap_or(&self.common);
        &list[..*len]
    }

    fn add_cluster(
        &mut self,
        graph: &Graph,
        holder: Node,
        cluster: u32,
        clusters: &Clusters,
    ) -> Result<()> {
        let is_member = clusters.with(graph.key(holder)).any(|own| own == cluster);
        let (item, most) = (self.slots.len() as u32 + cluster, clusters.size(cluster));
        self.add(holder, Counter { item, most, shift: 0, counts_holder: is_member })
    }

    /// Does nothing if it is remembered already, or there is no room.
    fn add(&mut self, holder: Node, counter: Counter) -> Result<()> {
        let shift = self.of(holder).last().map_or(0, |last| last.shift + last.bits());
        let is_held = self.of(holder).iter().any(|held| held.item == counter.item);
        if usize::from(shift + counter.bits()) > MEMORY_BITS || is_held {
            return Ok(());
        }
        if self.slots[holder as usize] == NONE {
            self.lists.push(self.common)?;
            self.slots[holder as usize] = self.lists.len() as u32 - 1;
        }
        let (list, len) = &mut self.lists[self.slots[holder as usize] as usize];
        list[*len] = Counter { shift, ..counter };
        *len += 1;
        Ok(())
    }
}

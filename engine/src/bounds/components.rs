//! The connected components of some of a graph's edges, whichever way those lead.

use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::runtime::{Buf, Control, Result};

pub struct Components {
    /// For each node, the one that names its component.
    pub names: Buf<Node>,
    /// At that one, how many nodes it has.
    pub sizes: Buf<u32>,
}

impl Components {
    pub fn new(control: &Control, graph: &Graph, has: impl Fn(Edge) -> bool) -> Result<Self> {
        let mut names = control.filled(graph.node_count(), NONE)?;
        let (mut sizes, mut open) = (control.filled(graph.node_count(), 0)?, control.buf());
        for first in 0..graph.node_count() as Node {
            open.push(first)?;
            while let Some(node) = open.pop() {
                control.tick(4)?;
                if names[node as usize] == NONE {
                    names[node as usize] = first;
                    sizes[first as usize] += 1;
                    for &side in graph.sides() {
                        let arcs = graph.growing(side).of(node);
                        control.tick(arcs.len())?;
                        open.extend(arcs.iter().filter(|arc| has(arc.edge)).map(|arc| arc.to))?;
                    }
                }
            }
        }
        Ok(Self { names, sizes })
    }

    pub fn size_at(&self, node: Node) -> u32 {
        self.sizes[self.names[node as usize] as usize]
    }
}

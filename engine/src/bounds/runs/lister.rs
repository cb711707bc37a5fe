//! Lists the runs from a node, depth first.

use super::gains::Gains;
use crate::model::graph::{Graph, Node};
use crate::runtime::{Bits, Buf, Control, Result};
use crate::tuning;

pub struct Lister<'a> {
    pub control: &'a Control<'a>,
    pub graph: &'a Graph,
    pub length: usize,
    /// The nodes that runs do not enter.
    pub barred: Bits,
    /// The run at hand: each node, the gain up to it, and how many of its arcs have been tried.
    stack: Buf<(Node, f64, usize)>,
}

impl<'a> Lister<'a> {
    pub fn new(control: &'a Control<'a>, graph: &'a Graph, length: usize) -> Result<Self> {
        let barred = Bits::new(control, graph.node_count())?;
        let stack = Buf::with_capacity(control.budget(), length)?;
        Ok(Self { control, graph, length, barred, stack })
    }

    /// Notes the runs from all nodes. Returns those whose runs take too much of `work`, unless they
    /// are many.
    pub fn list_all(&mut self, gains: &mut Gains, work: u64) -> Result<Option<Buf<Node>>> {
        let Self { control, graph, length, .. } = *self;
        let (mut crowded, until) = (control.buf(), control.work().saturating_add(work));
        let most_crowded =
            graph.node_count() / tuning::MOST_CROWDED_SHARE + tuning::CROWDED_PER_EDGE * length;
        // Nodes are numbered by their best edges.
        let gaining = 2 * graph.scores().partition_point(|&score| score > gains.level);
        for first in 0..gaining.min(graph.node_count()) as Node {
            let left = until.saturating_sub(control.work());
            let allowance = (left / tuning::CROWDED_SHARE).max(tuning::LEAST_RUN_WORK);
            self.barred.toggle(first);
            let is_listed = self.list(gains, first, |_, _| 0.0, allowance)?;
            self.barred.toggle(first);
            crowded.extend((!is_listed).then_some(first))?;
            if crowded.len() > most_crowded {
                return Ok(None);
            }
        }
        Ok(Some(crowded))
    }

    /// Notes the runs that go on from `first`, which must be barred, with what `gained` gives for
    /// each side. Returns whether `work` was enough.
    #[inline]
    pub fn list(
        &mut self,
        gains: &mut Gains,
        first: Node,
        gained: impl Fn(&Gains, usize) -> f64,
        work: u64,
    ) -> Result<bool> {
        let Self { control, graph, length, barred, stack } = self;
        let (until, level) = (control.work().saturating_add(work), gains.level);
        for (index, &side) in graph.sides().iter().enumerate() {
            stack.push_reserved((first, gained(gains, index), 0));
            while let Some((node, gain, tried)) = stack.last_mut() {
                control.tick(3)?;
                let next = graph.growing(side).of(*node).get(*tried);
                let next = next.map(|arc| (arc.to, *gain + (graph.score(arc.edge) - level)));
                *tried += 1;
                match next.filter(|next| next.1 > 0.0 && control.work() < until) {
                    Some((next, gain)) if !barred.get(next) => {
                        gains.by_side[index][next as usize].merge(gain, *node);
                        if stack.len() < *length {
                            barred.toggle(next);
                            stack.push_reserved((next, gain, 0));
                        }
                    }
                    Some(_) => {}
                    None if *node == first => stack.clear(),
                    None => {
                        barred.toggle(*node);
                        stack.pop();
                    }
                }
            }
        }
        Ok(control.work() < until)
    }
}

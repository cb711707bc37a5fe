//! The order of elimination, by the min-fill heuristic.
//!
//! Eliminating a node makes neighbours of all its neighbours. Next is the node that adds the fewest
//! such links. One unlucky choice can cost tenfold, so it is tried several times with some noise.

use super::pieces::WIDTH;
use crate::model::graph::Node;
use crate::runtime::{Buf, Control, Heap, Lists, Numbering, Result, mix};
use crate::tuning;
use std::cmp::Reverse;

/// `None` if all that it tries would take more than `work`.
pub fn cheapest(
    control: &Control,
    ends: &[[Node; 2]],
    nodes: usize,
    work: f64,
) -> Result<Option<Buf<Node>>> {
    // No order does better by nodes of up to two neighbours, and most nodes of a sparse graph go so.
    let mut links = Links::new(control, ends, nodes, 0)?;
    let (mut order, _) = links.eliminate(2, f64::INFINITY)?;
    let mut rest = control.buf();
    rest.extend(links.pairs_left())?;
    let (began, mut best) = (control.work(), None);
    // One that is much too dear is unlikely to have a cheap rival.
    let mut least = tuning::ORDER_HOPE * work;
    for seed in 0.. {
        let (more, cost) = Links::new(control, &rest, nodes, seed)?.eliminate(WIDTH - 1, least)?;
        if order.len() + more.len() == nodes && cost <= least {
            (best, least) = (Some(more), cost);
        }
        if best.is_none()
            || (control.work() - began) as f64 * tuning::ORDER_SHARE >= least.min(work)
        {
            break;
        }
    }
    let Some(more) = best.filter(|_| least <= work) else { return Ok(None) };
    order.extend_from_slice(&more).map(|()| Some(order))
}

fn pairs_of(nodes: &[Node]) -> impl Iterator<Item = [Node; 2]> {
    (0..nodes.len()).flat_map(move |one| nodes[..one].iter().map(move |&other| [nodes[one], other]))
}

fn key_of([one, other]: [Node; 2]) -> u64 {
    u64::from(one.min(other)) << 32 | u64::from(one.max(other))
}

struct Links<'a> {
    control: &'a Control<'a>,
    seed: u64,
    pairs: Numbering,
    lists: Lists,
    /// Of the nodes that are left.
    degrees: Buf<Option<usize>>,
}

impl<'a> Links<'a> {
    fn new(control: &'a Control<'a>, ends: &[[Node; 2]], nodes: usize, seed: u64) -> Result<Self> {
        let (pairs, lists) = (Numbering::new(control), Lists::new(control));
        let mut links = Self { control, seed, pairs, lists, degrees: control.filled(nodes, None)? };
        ends.iter().try_for_each(|&pair| links.add(pair)).map(|()| links)
    }

    fn add(&mut self, pair: [Node; 2]) -> Result<()> {
        let known = self.pairs.keys().len();
        if self.pairs.number(self.control, key_of(pair))? as usize == known {
            for (own, other) in [(pair[0], pair[1]), (pair[1], pair[0])] {
                self.lists.push(self.control, own.into(), other)?;
                *self.degrees[own as usize].get_or_insert(0) += 1;
            }
        }
        self.control.tick(16)
    }

    fn pairs_left(&self) -> impl Iterator<Item = [Node; 2]> {
        let pairs = self.pairs.keys().iter().map(|&key| [(key >> 32) as Node, key as Node]);
        pairs.filter(|pair| pair.iter().all(|&node| self.degrees[node as usize].is_some()))
    }

    /// The nodes that come to have at most `width` neighbours, and their cost, until that is over `most`.
    fn eliminate(&mut self, width: usize, most: f64) -> Result<(Buf<Node>, f64)> {
        let (mut queue, mut order) = (Heap::new(self.control.budget()), self.control.buf());
        let (mut around, mut cost) = (Vec::new(), 0.0);
        for node in 0..self.degrees.len() as Node {
            self.rank(node, width, &mut around)?
                .map_or(Ok(()), |rank| queue.push(Reverse((rank, node))))?;
        }
        while cost <= most
            && let Some(Reverse((old, node))) = queue.pop()
        {
            let Some(rank) = self.rank(node, width, &mut around)? else { continue };
            if rank > old {
                queue.push(Reverse((rank, node)))?;
                continue;
            }
            cost += tuning::WIDTH_WORK[0] * tuning::WIDTH_WORK[1].powi(around.len() as i32);
            order.push(node)?;
            self.degrees[node as usize] = None;
            pairs_of(&around).try_for_each(|pair| self.add(pair))?;
            for &other in &around {
                self.degrees[other as usize].iter_mut().for_each(|degree| *degree -= 1);
            }
            for other in around.clone() {
                self.rank(other, width, &mut around)?
                    .map_or(Ok(()), |rank| queue.push(Reverse((rank, other))))?;
            }
        }
        Ok((order, cost))
    }

    /// The lower, the sooner it goes. Sets `around` to its neighbours.
    fn rank(&self, node: Node, width: usize, around: &mut Vec<Node>) -> Result<Option<u64>> {
        self.control.tick(1)?;
        if self.degrees[node as usize].is_none_or(|degree| degree > width) {
            return Ok(None);
        }
        around.clear();
        for other in self.lists.of(node.into()) {
            self.control.tick(4 + 2 * around.len())?;
            around.extend(self.degrees[other as usize].map(|_| other));
        }
        let fill =
            pairs_of(around).filter(|&pair| self.pairs.get(key_of(pair)).is_none()).count() as u64;
        // Each seed has its own degree of noise, of up to a half.
        let noise = mix(self.seed << 32 | u64::from(node)) % (8 << (self.seed % 5));
        Ok(Some((256 + noise) * (4 * fill + around.len() as u64)))
    }
}

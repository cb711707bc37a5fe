//! The best route of a branch, where all must pass one node.
//!
//! Walks reach such a node and leave it by the same road, at more nodes than labels can remember.
//! Two disjoint paths from it cannot. The reduced costs of the best two bound the routes through each
//! node, so a branch is solved within a *corridor* of the most promising nodes.

use super::flow::{Flow, Sinks, neighbours};
use super::task::{Task, Verdict};
use crate::bounds::distances::Terrain;
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Heap, Result};
use crate::tuning::{self, Technique};
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

pub struct Via<'a> {
    node: Node,
    terrain: Terrain<'a>,
    flow: Flow<'a>,
    /// No route scores more.
    top: f64,
    /// For each node, how much less any route through it scores.
    losses: Buf<f64>,
    /// Those that are finite, rising. The corridor has the nodes below the one at `width`.
    rising: Buf<f64>,
    width: usize,
    /// How many more of its paths may turn out to be no valid route.
    credit: u32,
}

impl<'a> Via<'a> {
    pub fn suits(search: &Search, Terrain { rules, network, .. }: Terrain) -> bool {
        search.scoring.is_additive()
            && !search.scoring.has_gains()
            && rules.request.timing.is_none()
            && !rules.request.cycle
            && network.node_count() < i32::MAX as usize
            && search.query.tuning.uses(Technique::DisjointPaths)
    }

    /// A node that all the arcs which are `wanted` begin or end at.
    pub fn node_of(
        control: &Control,
        network: &Network,
        wanted: &dyn Fn(u32) -> bool,
    ) -> Result<Option<Node>> {
        let mut common: Option<[Option<Node>; 2]> = None;
        for block in control.blocks(network.arc_count()) {
            for arc in block?.map(|arc| arc as u32).filter(|&arc| wanted(arc)) {
                let ends = [network.head(arc), network.entry(arc).tail];
                let nodes = common.unwrap_or(ends.map(Some));
                common = Some(nodes.map(|node| node.filter(|node| ends.contains(node))));
            }
        }
        Ok(common.and_then(|[head, tail]| head.or(tail)))
    }

    pub fn new(control: &'a Control<'a>, terrain: Terrain<'a>, node: Node) -> Result<Self> {
        Technique::DisjointPaths.record(control);
        let Terrain { rules, network, roles } = terrain;
        let mut via = Self {
            node,
            terrain,
            flow: Flow::new(control, network)?,
            top: f64::NEG_INFINITY,
            losses: control.filled(network.node_count(), f64::INFINITY)?,
            rising: control.buf(),
            width: 1,
            credit: tuning::VIA_CREDIT,
        };
        let sinks: Sinks =
            [&|node| rules.may_start(network.whole_node(node)), &|node| roles.of(node).may_end];
        if let Some(best) = via.flow.solve(node, sinks, &|_| true)? {
            (via.top, via.width) = (score_of(control, network, &best)?, 2 * best.len());
            via.measure_losses(control, &best, sinks)?;
        }
        Ok(via)
    }

    /// A route that leaves the best one must come back to it, or reach an end.
    fn measure_losses(&mut self, control: &Control, best: &[Node], sinks: Sinks) -> Result<()> {
        let Self { flow, losses, rising, terrain: Terrain { network, .. }, .. } = self;
        let mut queue = Heap::new(control.budget());
        best.iter().for_each(|&node| losses[node as usize] = 0.0);
        for node in 0..network.node_count() as Node {
            control.tick(4)?;
            let sides = (0..2).filter(|&side| sinks[side](node));
            let loss = &mut losses[node as usize];
            *loss = sides.map(|side| flow.reduced_to_sink(node, side)).fold(*loss, f64::min);
            if loss.is_finite() {
                queue.push(Reverse((OrderedFloat(*loss), node)))?;
            }
        }
        while let Some(Reverse((OrderedFloat(loss), node))) = queue.pop() {
            if loss > losses[node as usize] {
                continue;
            }
            rising.push(loss)?;
            for (other, score) in neighbours(network, node) {
                control.tick(10)?;
                let loss = loss + flow.reduced(other, node, score);
                if loss < losses[other as usize] {
                    losses[other as usize] = loss;
                    queue.push(Reverse((OrderedFloat(loss), other)))?;
                }
            }
        }
        Ok(())
    }

    fn least_loss_outside(&self) -> f64 {
        self.rising.get(self.width).copied().unwrap_or(f64::INFINITY)
    }

    /// `None` if labels must search the branch, as its best paths break another rule.
    pub fn best_route(
        &mut self,
        search: &mut Search,
        task: &Task,
        is_barred: &dyn Fn(Node) -> bool,
    ) -> Result<Option<Verdict>> {
        let (control, network) = (search.control, self.terrain.network);
        let losses = task.prefix.iter().map(|&arc| self.losses[network.head(arc) as usize]);
        let mut bound = task.bound.min(self.top - losses.fold(0.0, f64::max));
        loop {
            if let Some(verdict) = task.verdict_by(bound) {
                return Ok(Some(verdict));
            } else if self.credit == 0 {
                return Ok(None);
            }
            while self.top - self.least_loss_outside() >= bound {
                self.width *= 2;
            }
            let outside = self.top - self.least_loss_outside();
            let nodes = self.solve(network.head(task.prefix[task.prefix.len() - 1]), is_barred)?;
            let score =
                nodes.as_ref().map(|nodes| score_of(control, network, nodes)).transpose()?;
            match nodes.zip(score.map(|score| task.score + score)) {
                Some((nodes, score)) if score >= outside => {
                    let verdict = self.offer(search, task, &nodes)?;
                    self.credit = self.credit.saturating_add(2 * u32::from(verdict.is_some())) - 1;
                    return Ok(verdict.or(task.verdict_by(score.min(bound))));
                }
                _ => bound = outside,
            }
        }
    }

    /// The best nodes in the corridor from `last` on.
    fn solve(&mut self, last: Node, is_barred: &dyn Fn(Node) -> bool) -> Result<Option<Buf<Node>>> {
        let (roles, limit) = (self.terrain.roles, self.least_loss_outside());
        let is_open =
            |node| self.losses[node as usize] < limit && (node == last || !is_barred(node));
        let source = if is_barred(self.node) { last } else { self.node };
        self.flow.solve(source, [&|node| node == last, &|node| roles.of(node).may_end], &is_open)
    }

    /// `None` unless the best arcs along `nodes` lead the right way, and make a valid route.
    fn offer(&self, search: &mut Search, task: &Task, nodes: &[Node]) -> Result<Option<Verdict>> {
        let (control, Terrain { rules, network, .. }) = (search.control, self.terrain);
        let (mut rest, mut whole) = (control.buf(), control.buf());
        for pair in nodes.windows(2) {
            let score = score_of(control, network, pair)?;
            let is_best =
                |&arc: &u32| network.head(arc) == pair[1] && network.scores[arc as usize] == score;
            let Some(arc) = network.arcs_from(pair[0]).find(is_best) else { return Ok(None) };
            rest.push(arc)?;
        }
        whole.extend(task.prefix.iter().chain(rest.iter()).map(|&arc| network.whole_arc(arc)))?;
        if !rules.admit(control, &whole)? {
            return Ok(None);
        }
        let (value, is_valid) = (rules.score(search.scoring, &whole), rules.offer(search, &whole)?);
        Ok(Some(Verdict::Best { value, rest, is_valid }))
    }
}

/// By the best arc between each two, either way round.
fn score_of(control: &Control, network: &Network, nodes: &[Node]) -> Result<f64> {
    nodes.windows(2).try_fold(0.0, |sum, pair| {
        control.tick(4 + 2 * network.arcs_from(pair[0]).len())?;
        let arcs = neighbours(network, pair[0]).filter(|arc| arc.0 == pair[1]);
        Ok(sum + arcs.map(|arc| arc.1).fold(f64::NEG_INFINITY, f64::max))
    })
}

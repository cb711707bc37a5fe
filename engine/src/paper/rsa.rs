//! Khabbaz's Repeated Sorted Access.
//!
//! Each length has a buffer of paths and a threshold that bounds the paths not yet in it. A path
//! that reaches its threshold leaves the buffer and is extended at both ends into the next one.
//! By the random access strategy an end takes only edges that come after the opposite end's edge,
//! so each path is built once. A node's arcs are sorted, so a buffer need hold only the best
//! remaining extension of each end.

use crate::model::graph::{Arc, Edge, Graph, NONE};
use crate::model::partials::{Partial, Partials};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Heap, Result};
use crate::tuning::Technique;
use ordered_float::OrderedFloat;
use std::cmp::Reverse;

const EXHAUSTED: f64 = f64::NEG_INFINITY;

/// The best remaining extension of a path at one side. Fields compare in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Extension {
    score: OrderedFloat<f64>,
    /// Among ties the earliest edge goes first, as it leaves the most edges to follow it.
    edge: Reverse<Edge>,
    parent: u32,
    arc_index: u32,
    /// The edge at the parent's other end; `NONE` if that end is fixed.
    opposite_edge: Edge,
    at_target: bool,
}

struct Rsa<'a, 'search> {
    search: &'a mut Search<'search>,
    graph: &'a Graph,
    rules: &'a PathRules,
    tree: Partials,
    /// By length. Paths of the full length go straight to the search.
    buffers: Vec<Heap<Extension>>,
    /// By length: no path that has yet to leave that buffer scores more.
    bounds: Vec<f64>,
    /// The next edge by sorted access. Unused when paths grow from a given node.
    next_edge: Edge,
}

/// Returns whether the search was complete within `work`.
pub fn run(search: &mut Search, graph: &Graph, rules: &PathRules, work: u64) -> Result<bool> {
    let (control, length, scoring) = (search.control, search.length(), search.scoring);
    Technique::Rsa.record(control);
    let limit = control.work().saturating_add(work);
    let mut rsa = Rsa {
        graph,
        rules,
        tree: Partials::new(control, graph)?,
        buffers: (0..=length).map(|_| Heap::new(control.budget())).collect(),
        bounds: (0..=length)
            .map(|edges| scoring.join_many(scoring.empty(), edges, graph.score(0)))
            .collect(),
        next_edge: 0,
        search,
    };
    rsa.bounds[0] = EXHAUSTED;
    if let Some((root, side)) = rules.root() {
        rsa.next_edge = graph.edge_count() as Edge;
        let id = rsa.tree.push(Partial::single(root, rsa.search))?;
        rsa.tree.mark(id);
        rsa.queue_extension(id, 1, side, 0, NONE)?;
    }
    let mut level = length;
    while control.work() < limit {
        control.tick(2)?;
        let threshold = rsa.threshold(level);
        let top = rsa.top(level);
        rsa.bounds[level] = top.max(threshold);
        if !rsa.is_promising(rsa.bounds[level], level) {
            rsa.bounds[level] = EXHAUSTED;
            if level == length {
                return Ok(true);
            }
            level += 1;
        } else if top >= threshold {
            rsa.release(level)?;
            rsa.bounds[level] = rsa.top(level).max(threshold);
            level = length.min(level + 1);
        } else {
            if level == length {
                rsa.search.lower_ceiling(threshold);
            }
            level -= 1;
        }
    }
    Ok(false)
}

impl Rsa<'_, '_> {
    fn threshold(&self, level: usize) -> f64 {
        let shorter = self.bounds[level - 1];
        // An edge from sorted access is joined only with later ones.
        let joined =
            if level == 2 && self.rules.root().is_none() { shorter } else { self.graph.score(0) };
        self.search.scoring.join(shorter, joined)
    }

    fn top(&self, level: usize) -> f64 {
        match self.graph.scores().get(self.next_edge as usize) {
            Some(&score) if level == 1 => score,
            _ => self.buffers[level].peek().map_or(EXHAUSTED, |extension| extension.score.0),
        }
    }

    fn is_promising(&self, score: f64, level: usize) -> bool {
        let missing = self.search.length() - level;
        self.search.scoring.join_many(score, missing, self.graph.score(0)) > self.search.cutoff()
    }

    /// Takes the best path of `level` edges and queues its extensions.
    fn release(&mut self, level: usize) -> Result<()> {
        self.search.control.tick(12 + level)?;
        let Some(best) = self.buffers[level].pop() else { return self.release_next_edge() };
        let side = if best.at_target { Side::Target } else { Side::Source };
        let from = self.tree.get(best.parent).ends[side as usize];
        let arc = self.graph.growing(side).of(from)[best.arc_index as usize];
        self.tree.mark(best.parent);
        self.queue_extension(
            best.parent,
            level,
            side,
            best.arc_index as usize + 1,
            best.opposite_edge,
        )?;
        let id = self.tree.push(self.tree.extension(best.parent, side, arc, best.score.0))?;
        self.tree.marked.set(arc.to);
        self.queue_after(id, level + 1, side, best.opposite_edge)?;
        if best.opposite_edge != NONE {
            self.queue_after(id, level + 1, side.opposite(), arc.edge)?;
        }
        Ok(())
    }

    fn release_next_edge(&mut self) -> Result<()> {
        let (edge, [source, target]) = (self.next_edge, self.graph.ends(self.next_edge));
        self.next_edge += 1;
        self.search.counters.reach_depth(self.next_edge as usize);
        self.search.counters.edge_reads += 1;
        if !self.rules.allows(source, 0) || !self.rules.allows(target, 1) {
            return Ok(());
        }
        if self.search.length() == 1 {
            return self.rules.offer(self.search, self.graph, &[source, target], &[edge]).map(drop);
        }
        let root = self.tree.push(Partial::single(source, self.search))?;
        let path = self.tree.extension(
            root,
            Side::Target,
            Arc { to: target, edge },
            self.graph.score(edge),
        );
        let id = self.tree.push(path)?;
        self.tree.mark(id);
        self.queue_after(id, 2, Side::Target, edge)?;
        self.queue_after(id, 2, Side::Source, edge)
    }

    fn queue_after(
        &mut self,
        parent: u32,
        level: usize,
        side: Side,
        opposite_edge: Edge,
    ) -> Result<()> {
        let arcs = self.graph.growing(side).of(self.tree.get(parent).ends[side as usize]);
        let first = if opposite_edge == NONE {
            0
        } else {
            arcs.partition_point(|arc| arc.edge <= opposite_edge)
        };
        self.queue_extension(parent, level, side, first, opposite_edge)
    }

    /// Queues the best extension of the marked path `parent` from arc `first` on.
    fn queue_extension(
        &mut self,
        parent: u32,
        level: usize,
        side: Side,
        first: usize,
        opposite_edge: Edge,
    ) -> Result<()> {
        let Partial { score, ends, .. } = *self.tree.get(parent);
        let missing = self.search.length() - level;
        for (index, &arc) in
            self.graph.growing(side).of(ends[side as usize]).iter().enumerate().skip(first)
        {
            self.search.control.tick(1)?;
            self.search.counters.edge_reads += 1;
            let score = self.search.scoring.join(score, self.graph.score(arc.edge));
            if !self.is_promising(score, level) {
                break;
            }
            if self.tree.marked.get(arc.to) || !self.rules.allows_with(arc.to, side, missing) {
                continue;
            }
            if missing == 0 {
                let path = self.tree.extension(parent, side, arc, score);
                self.tree.offer(self.search, self.graph, self.rules, path)?;
                continue;
            }
            return self.buffers[level].push(Extension {
                score: OrderedFloat(score),
                edge: Reverse(arc.edge),
                parent,
                arc_index: index as u32,
                opposite_edge,
                at_target: side == Side::Target,
            });
        }
        Ok(())
    }
}

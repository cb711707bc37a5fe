//! The state that all algorithms share: the question, the paths found and the bound on the rest.

use crate::best::Best;
use crate::edges::Key;
use crate::graph::{Edge, Graph, Layout, Node};
use crate::query::Query;
use crate::score::{Bar, Scoring};
use crate::support::{Control, Numbering, Result};
use serde::Serialize;

#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct Counters {
    /// How far down the sorted edges the search went.
    pub sorted_depth: u64,
    /// Edges looked at by sorted or random access, each time counted anew.
    pub edge_reads: u64,
}

impl Counters {
    pub fn add(&mut self, other: Self) {
        self.sorted_depth = self.sorted_depth.max(other.sorted_depth);
        self.edge_reads += other.edge_reads;
    }

    pub fn reach_depth(&mut self, depth: usize) {
        self.sorted_depth = self.sorted_depth.max(depth as u64);
    }
}

pub struct Search<'a> {
    pub control: &'a Control<'a>,
    pub query: Query,
    pub scoring: Scoring,
    pub counters: Counters,
    /// Nodes that no path may visit.
    pub banned: Option<&'a Numbering>,
    /// Whether this is the search that progress reports speak of.
    pub reports: bool,
    /// A bound on the paths that the graph now being searched does not hold.
    pub outside: f64,
    best: Best,
    least: Option<f64>,
    cut: f64,
    ceiling: f64,
    keys: Vec<Key>,
    merits: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(control: &'a Control<'a>, query: Query, scoring: Scoring) -> Self {
        Self {
            control,
            query,
            scoring,
            counters: Counters::default(),
            banned: None,
            reports: true,
            outside: f64::NEG_INFINITY,
            best: Best::new(control, query.length, query.count),
            least: None,
            cut: f64::NEG_INFINITY,
            ceiling: scoring.join_many(scoring.empty(), query.length, scoring.top()),
            keys: Vec::new(),
            merits: Vec::new(),
        }
    }

    /// Looks only for paths of this score or better.
    pub fn demand(&mut self, score: f64) {
        self.least = Some(score);
        self.cut = self.scoring.cut(self.bar());
    }

    pub fn length(&self) -> usize {
        self.query.length
    }

    pub fn layout(&self) -> Layout {
        Layout { directed: self.query.directed, scoring: self.scoring }
    }

    pub fn best(&self) -> &Best {
        &self.best
    }

    pub fn into_best(self) -> Best {
        self.best
    }

    pub fn bar(&self) -> Bar {
        self.best
            .last_score()
            .map(Bar::Beat)
            .or(self.least.map(Bar::Reach))
            .unwrap_or(Bar::Anything)
    }

    /// Paths that are bounded by this cannot improve the answer.
    #[inline]
    pub fn cut(&self) -> f64 {
        self.cut
    }

    /// A bound on every path that could still improve the answer.
    pub fn ceiling(&self) -> f64 {
        self.ceiling
    }

    /// Records that `bound` holds for what is left in the graph now being searched.
    pub fn lower_ceiling(&mut self, bound: f64) {
        self.ceiling = self.ceiling.min(bound.max(self.outside));
        self.publish();
    }

    fn publish(&self) {
        if self.reports {
            let weight = |score| self.scoring.weight_of_score(score);
            self.control
                .set_progress(self.best.top_score().map(weight), Some(weight(self.ceiling)));
        }
    }

    pub fn is_banned(&self, key: Key) -> bool {
        self.banned.is_some_and(|banned| banned.get(key).is_some())
    }

    /// Offers a simple path of the right length and ends. Returns whether it entered the answer.
    pub fn offer(&mut self, graph: &Graph, nodes: &[Node], edges: &[Edge]) -> Result<bool> {
        self.control.tick(4 * edges.len())?;
        let score = self.scoring.path_score(edges.iter().map(|&edge| graph.score(edge)));
        self.offer_scored(
            score,
            nodes.iter().map(|&node| graph.key(node)),
            edges.iter().map(|&edge| graph.merit(edge)),
        )
    }

    pub fn offer_scored(
        &mut self,
        score: f64,
        keys: impl Iterator<Item = Key>,
        merits: impl Iterator<Item = f64>,
    ) -> Result<bool> {
        if self.least.is_some_and(|least| score < self.scoring.least_equal(least)) {
            return Ok(false);
        }
        self.keys.clear();
        self.keys.extend(keys);
        self.merits.clear();
        self.merits.extend(merits);
        if self.query.is_symmetric() && self.keys.first() > self.keys.last() {
            self.keys.reverse();
            self.merits.reverse();
        }
        let entered = self.best.offer(self.control, score, &self.keys, &self.merits)?;
        if entered {
            self.cut = self.scoring.cut(self.bar());
            self.publish();
        }
        Ok(entered)
    }
}

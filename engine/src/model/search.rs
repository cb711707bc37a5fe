//! The state that all algorithms share: the question, the paths found and the bound on the rest.

use crate::model::best::Incumbents;
use crate::model::graph::Layout;
use crate::model::limits::Limits;
use crate::model::query::Query;
use crate::model::request::UNLIMITED;
use crate::model::rows::Key;
use crate::model::score::{Bar, Scoring};
use crate::runtime::{Control, Numbering, Result};
use serde::Serialize;

const LEAST_EXPECTED: usize = 16;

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
    /// Those of the routes that the paths stand for.
    pub limits: Option<Limits<'a>>,
    /// If this is the search that progress reports speak of, a bound on the routes that it leaves
    /// to others.
    pub reports: Option<f64>,
    /// The work at which the rows are next counted for them.
    next_count: u64,
    /// A bound on the paths that the graph now being searched does not hold.
    pub outside: f64,
    incumbents: &'a mut dyn Incumbents,
    least: Option<f64>,
    /// A cutoff that is taken on trial.
    aim: f64,
    cutoff: f64,
    ceiling: f64,
    keys: Vec<Key>,
    signed_weights: Vec<f64>,
    /// The best path that entered the answer through this search, and its score.
    pub top_path: (Vec<Key>, f64),
}

impl<'a> Search<'a> {
    pub fn new(
        control: &'a Control<'a>,
        query: Query,
        scoring: Scoring,
        incumbents: &'a mut dyn Incumbents,
    ) -> Self {
        Self {
            control,
            query,
            scoring,
            counters: Counters::default(),
            banned: None,
            limits: None,
            reports: Some(f64::NEG_INFINITY),
            next_count: 0,
            outside: f64::NEG_INFINITY,
            least: None,
            aim: f64::NEG_INFINITY,
            cutoff: scoring.cutoff(incumbents.last_score().map_or(Bar::Anything, Bar::Beat)),
            ceiling: scoring.join_many(scoring.empty(), query.length, scoring.top()),
            incumbents,
            keys: Vec::new(),
            signed_weights: Vec::new(),
            top_path: (Vec::new(), f64::NEG_INFINITY),
        }
    }

    /// Looks only for paths of this score or better.
    pub fn demand(&mut self, score: f64) {
        self.least = Some(score);
        self.update_cutoff();
    }

    fn update_cutoff(&mut self) {
        self.cutoff = self.scoring.cutoff(self.bar()).max(self.aim);
    }

    /// Runs `part`, which then looks only for paths that beat `aim`. `outside` must cover the others.
    pub fn with_aim<T>(&mut self, aim: f64, part: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.aim;
        self.aim = outer.max(aim);
        self.update_cutoff();
        let outcome = part(self);
        self.aim = outer;
        self.update_cutoff();
        outcome
    }

    /// Lets the answer have routes of as few as `edges` edges.
    pub fn allow_length(&mut self, edges: usize) {
        self.ceiling = self.scoring.with_length(self.query.length).ceiling(edges);
    }

    /// Runs `part` on a graph that lacks paths of up to the score `bound`.
    pub fn with_outside<T>(&mut self, bound: f64, part: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.outside;
        self.outside = outside.max(bound);
        let outcome = part(self);
        self.outside = outside;
        outcome
    }

    pub fn length(&self) -> usize {
        self.query.length
    }

    pub fn layout(&self) -> Layout {
        Layout { directed: self.query.directed, scoring: self.scoring }
    }

    pub fn top_score(&self) -> Option<f64> {
        self.incumbents.top_score()
    }

    /// The score of the last place, once every place is taken.
    pub fn last_score(&self) -> Option<f64> {
        self.incumbents.last_score()
    }

    pub fn found(&self) -> usize {
        self.incumbents.found()
    }

    /// How many rows to plan for. Above a threshold there may be far fewer than are wanted.
    pub fn expected(&self) -> usize {
        let count = self.query.count;
        if self.least.is_some() || count == UNLIMITED {
            count.min(LEAST_EXPECTED + 2 * self.found())
        } else {
            count
        }
    }

    /// The cutoff for the routes of this likeness, of which only the best counts.
    pub fn cutoff_of_kind(&mut self, likeness: &[u32]) -> f64 {
        self.scoring
            .cutoff(self.incumbents.score_of_kind(likeness).map_or(Bar::Anything, Bar::Beat))
    }

    pub fn bar(&self) -> Bar {
        match (self.last_score(), self.least) {
            (Some(last), _) => Bar::Beat(last),
            (None, least) => least.map_or(Bar::Anything, Bar::Reach),
        }
    }

    /// Paths that are bounded by this cannot improve the answer.
    #[inline]
    pub fn cutoff(&self) -> f64 {
        self.cutoff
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

    fn publish(&mut self) {
        let is_due =
            |_: &f64| self.control.work() >= self.next_count && !self.control.progress().is_aside;
        let Some(others) = self.reports.filter(is_due) else { return };
        let (ceiling, scoring) = (self.ceiling.max(others), self.scoring);
        let found = self.found();
        let proven = self.incumbents.count(&|score| scoring.cutoff(Bar::Beat(score)) >= ceiling);
        self.next_count = self.control.work() + if found > 64 { 64 * found as u64 } else { 0 };
        let last = self.last_score();
        self.control.update(|progress| {
            let [above, proven_above] = progress.above;
            progress.found = progress.wanted.min(above + found);
            progress.proven =
                progress.found.min(proven_above + if proven_above == above { proven } else { 0 });
            progress.last = last.map(|score| scoring.weight_of_score(score));
            let bound = scoring.weight_of_score(ceiling.max(last.unwrap_or(ceiling)));
            progress.bound = Some(bound).filter(|bound| bound.is_finite());
        });
    }

    pub fn is_banned(&self, key: Key) -> bool {
        self.banned.is_some_and(|banned| banned.get(key).is_some())
    }

    /// Whether a route of this score could enter the answer.
    pub fn has_room_for(&self, score: f64) -> bool {
        self.least.is_none_or(|least| score >= self.scoring.least_equal(least))
            && self.last_score().is_none_or(|last| score > last)
    }

    /// Offers a valid path. Returns whether it entered the answer.
    pub fn offer(
        &mut self,
        score: f64,
        keys: impl Iterator<Item = Key>,
        signed_weights: impl Iterator<Item = f64>,
    ) -> Result<bool> {
        if self.least.is_some_and(|least| score < self.scoring.least_equal(least)) {
            return Ok(false);
        }
        self.keys.clear();
        self.keys.extend(keys);
        self.signed_weights.clear();
        self.signed_weights.extend(signed_weights);
        let entered =
            self.incumbents.offer(self.control, score, &self.keys, &self.signed_weights)?;
        if entered && score > self.top_path.1 {
            self.top_path.0.clone_from(&self.keys);
            self.top_path.1 = score;
        }
        if entered {
            self.update_cutoff();
            self.publish();
        }
        Ok(entered)
    }
}

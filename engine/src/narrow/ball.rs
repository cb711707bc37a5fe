//! The nodes nearest to a few given ones, for a caller that looks up their rows.
//!
//! No edge may gain anything. A route that leaves the nodes that have been looked up then scores no
//! more than the way to the nearest of the others.

use crate::model::query::{Aggregate, Query};
use crate::model::route_rows::RouteRows;
use crate::model::rows::{Key, Side};
use crate::model::score::Scoring;
use crate::runtime::{Buf, Control, Heap, Lists, Numbering, Result, sort_by};
use ordered_float::OrderedFloat;

pub struct Ball {
    /// The side of a row on which the given nodes are, in a directed route.
    side: Side,
    is_directed: bool,
    is_product: bool,
    scoring: Scoring,
    nodes: Numbering,
    /// For each node the score of the best way to it, and whether it has been looked up.
    reached: Buf<(f64, bool)>,
    /// The rows so far, by the nodes that they lead from.
    rows_at: Lists,
    listed_rows: usize,
}

impl Ball {
    pub fn new(control: &Control, query: &Query, side: Side, given: &[Key]) -> Result<Self> {
        let (scoring, mut nodes) = (Scoring::new(query, 0.0, 0.0), Numbering::new(control));
        given
            .iter()
            .try_for_each(|&key| control.tick(8).and(nodes.number(control, key).map(drop)))?;
        let reached = control.filled(nodes.keys().len(), (scoring.empty(), false))?;
        Ok(Self {
            side,
            is_directed: query.directed,
            is_product: query.aggregate == Aggregate::Product,
            scoring,
            nodes,
            reached,
            rows_at: Lists::new(control),
            listed_rows: 0,
        })
    }

    /// The nearer half of the nodes that have not been looked up. Their rows must be added next.
    pub fn next_nodes(&mut self, control: &Control) -> Result<Buf<Key>> {
        let mut open = control.buf();
        control.tick(self.reached.len())?;
        open.extend((0..self.reached.len()).filter(|&node| !self.reached[node].1))?;
        let rank = |&node: &usize| (OrderedFloat(-self.reached[node].0), self.nodes.keys()[node]);
        sort_by(control, &mut open, &|a, b| rank(a).cmp(&rank(b)))?;
        open.truncate(open.len().div_ceil(2).max(LEAST_NODES));
        open.iter().for_each(|&node| self.reached[node].1 = true);
        let mut keys = control.tabulate(open.len(), |place| self.nodes.keys()[open[place]])?;
        sort_by(control, &mut keys, &Ord::cmp).map(|()| keys)
    }

    /// Takes in the rows that are new.
    pub fn grow(&mut self, control: &Control, rows: &RouteRows) -> Result<()> {
        let mut queue = Heap::new(control.budget());
        for row in std::mem::replace(&mut self.listed_rows, rows.len()) as u32..rows.len() as u32 {
            for side in [self.side, self.side.opposite()].into_iter().take(if self.is_directed {
                1
            } else {
                2
            }) {
                control.tick(16)?;
                let from = rows.keys(row)[side as usize];
                self.rows_at.push(control, from, row)?;
                if let Some(node) = self.nodes.get(from) {
                    queue.push((OrderedFloat(self.reached[node as usize].0), node))?;
                }
            }
        }
        let mut last = None;
        while let Some(next @ (OrderedFloat(score), node)) = queue.pop() {
            if last.replace(next) == Some(next) || score < self.reached[node as usize].0 {
                continue;
            }
            let from = self.nodes.keys()[node as usize];
            for row in self.rows_at.of(from) {
                control.tick(16)?;
                let ([source, target], scoring) = (rows.keys(row), self.scoring);
                let score = scoring
                    .join(score, scoring.score(scoring.weight_of_signed_weight(rows.weight(row))));
                // A sum that overflows is still a way.
                let (score, to) =
                    (score.max(f64::MIN), self.nodes.number(control, source ^ target ^ from)?);
                self.reached.resize(self.nodes.keys().len(), (f64::NEG_INFINITY, false))?;
                if score > self.reached[to as usize].0 {
                    self.reached[to as usize].0 = score;
                    queue.push((OrderedFloat(score), to))?;
                }
            }
        }
        Ok(())
    }

    /// Whether a route can lie within the balls.
    pub fn meet<'a>(mut balls: impl Iterator<Item = &'a Self>) -> bool {
        let (Some(one), Some(other)) = (balls.next(), balls.next()) else { return true };
        one.nodes.keys().iter().any(|&key| other.nodes.get(key).is_some())
    }

    /// A weight that no route beats which has a row that none of the balls has looked up. `None`
    /// if there is no such route. There is a ball for the first nodes, the last, or both.
    pub fn bound<'a>(mut balls: impl Iterator<Item = &'a Self> + Clone) -> Option<f64> {
        let one @ &Self { scoring, .. } = balls.clone().next()?;
        let radius = |ball: &Self| {
            ball.reached.iter().filter(|node| !node.1).map(|node| node.0).reduce(f64::max)
        };
        let score =
            balls.try_fold(scoring.empty(), |sum, ball| Some(scoring.join(sum, radius(ball)?)))?;
        let score = score.clamp(f64::MIN, f64::MAX);
        // With room for the rounding of the sums, and of a product that is nearly one.
        let least = if score != 0.0 && one.is_product { 1e-12 } else { 0.0 };
        let margin = if scoring.is_additive() { (1e-9 * score.abs()).max(least) } else { 0.0 };
        Some(scoring.weight_of_score(score + margin))
    }
}

/// A lookup of fewer nodes takes nearly as long.
const LEAST_NODES: usize = 32;

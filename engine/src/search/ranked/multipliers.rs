//! Lagrangian relaxation of the resources that labels count.
//!
//! Each resource has a price. A walk pays for what it takes and is refunded the limit, so that under
//! any prices it bounds the routes within the limits. Each best walk is a plane under that bound as
//! a function of the prices, and the next prices are where the planes so far are lowest (Kelley's
//! cutting planes). The walks met on the way are offered, as they are often good routes.

use crate::bounds::distances::{Distances, Goal, Terrain, Walk};
use crate::model::graph::NONE;
use crate::model::search::Search;
use crate::runtime::{Buf, Numbering, Result};
use crate::tuning;

/// For each resource that has a price, its limit and each arc's amount.
type Amounts = [Option<(f64, Buf<f64>)>];

pub struct Priced {
    distances: Distances,
    /// For each resource, its price and its limit.
    prices: Vec<[f64; 2]>,
    /// Covers the rounding of a priced sum.
    margin: f64,
}

impl Priced {
    /// A bound on what can follow `arc` in a route that has `used` these amounts.
    #[inline]
    pub fn onward(&self, terrain: Terrain, arc: u32, used: &[f64]) -> Walk {
        let walk = self.distances.onward(terrain, arc);
        let priced = self.prices.iter().zip(used).filter(|([price, _], _)| *price > 0.0);
        let refund: f64 = priced.map(|([price, most], used)| price * (most - used)).sum();
        Walk { value: walk.value + refund + self.margin, ..walk }
    }
}

/// A walk's score, and for each resource the share of the limit that it leaves.
struct Plane {
    score: f64,
    slack: Vec<f64>,
}

impl Plane {
    fn at(&self, point: &[f64]) -> f64 {
        self.score + self.slack.iter().zip(point).map(|(slack, worth)| slack * worth).sum::<f64>()
    }
}

/// The best distances that some tries find. A *point* gives what each whole limit is worth.
pub fn tune(
    search: &mut Search,
    terrain: Terrain,
    by_scores: &Goal,
    amounts: &Amounts,
) -> Result<Option<Priced>> {
    let (control, scores) = (search.control, by_scores.values);
    let (mut planes, mut point): (Vec<Plane>, _) = (Vec::new(), vec![0.0; amounts.len()]);
    let (mut best, mut lowest, mut size) = (None, f64::INFINITY, 0.0);
    for _ in 0..tuning::MOST_MULTIPLIER_TRIES {
        let price = |(resource, worth): (&Option<(f64, _)>, &f64)| {
            resource.as_ref().map_or([0.0; 2], |own| [worth / own.0, own.0])
        };
        let prices: Vec<_> = amounts.iter().zip(&point).map(price).collect();
        if !prices.iter().all(|price| price[0] < tuning::HIGHEST_PRICE) {
            break;
        }
        let mut values = control.tabulate(scores.len(), |arc| scores[arc])?;
        for ((_, amounts), [price, most]) in
            amounts.iter().zip(&prices).filter_map(|(own, price)| Some((own.as_ref()?, *price)))
        {
            for block in control.blocks(scores.len()) {
                block?.for_each(|arc| values[arc] -= price * amounts[arc].min(2.0 * most));
            }
        }
        let may_stop_early = !by_scores.has_end_values && amounts.iter().any(Option::is_some);
        let goal = Goal { values: &values, may_stop_early, ..*by_scores };
        let Some(distances) = Distances::new(control, terrain, &goal)? else { break };
        let (value, walk) = best_walk(search, terrain, &goal, &distances)?;
        let worth: f64 = point.iter().sum();
        if value + worth < lowest {
            let rounding = (4 * search.length().min(1 << 16) + 8) as f64 * f64::EPSILON;
            let margin = if worth > 0.0 { rounding * (worth + size) } else { 0.0 };
            (best, lowest) = (Some(Priced { distances, prices, margin }), value + worth);
        }
        if walk.is_empty() || amounts.iter().all(Option::is_none) {
            break;
        }
        let taken = |own: &(f64, Buf<f64>)| {
            walk.iter().map(|&arc| own.1[arc as usize].min(2.0 * own.0)).sum::<f64>() / own.0
        };
        let slack: Vec<_> =
            amounts.iter().map(|own| own.as_ref().map_or(0.0, |own| 1.0 - taken(own))).collect();
        let paid: f64 = slack.iter().zip(&point).map(|(slack, worth)| (1.0 - slack) * worth).sum();
        planes.push(Plane { score: value + paid, slack });
        size = planes.iter().map(|plane| plane.score.abs()).fold(size, f64::max);
        let model;
        (point, model) =
            lowest_point(&planes, size.min(4.0 * planes[0].score.abs()).max(size / 64.0));
        if lowest <= search.cutoff() || lowest - model <= tuning::MULTIPLIER_GAP * lowest.abs() {
            break;
        }
    }
    Ok(best)
}

/// The best walk from any start and its value. It is offered if it is simple.
fn best_walk(
    search: &mut Search,
    terrain: Terrain,
    goal: &Goal,
    distances: &Distances,
) -> Result<(f64, Buf<u32>)> {
    let (control, Terrain { rules, network, roles }) = (search.control, terrain);
    let better = |best: (Walk, u32), (walk, arc): (Walk, u32)| {
        if walk.beats(best.0) { (walk, arc) } else { best }
    };
    let mut first = (Walk::NONE, NONE);
    for (_, arcs) in
        roles.starts.iter().filter(|start| rules.may_start(network.whole_node(start.0)))
    {
        control.tick(16 + 4 * arcs.len())?;
        let from = |arc| {
            let walk = goal.by(terrain, distances, arc);
            (Walk { value: walk.value + rules.start_value(network.whole_arc(arc)), ..walk }, arc)
        };
        first = arcs.clone().filter(|&arc| roles.may_be_first(arc)).map(from).fold(first, better);
    }
    let (mut walk, mut next, mut nodes) = (control.buf(), first.1, Numbering::new(control));
    while next != NONE && walk.len() <= network.node_count() {
        walk.push(next)?;
        nodes.number(control, network.entry(next).tail.into())?;
        let [from, to] = network.entry(next).window;
        control.tick(16 + 4 * (to - from) as usize)?;
        let arcs = (from..to).filter(|&arc| {
            roles.of(network.head(next)).may_be_passed && terrain.may_follow(next, arc)
        });
        next = arcs
            .map(|arc| (goal.by(terrain, distances, arc), arc))
            .fold((distances.ending(terrain, next), NONE), better)
            .1;
    }
    let returns = walk.last().and_then(|&last| nodes.get(network.head(last).into()));
    if !walk.is_empty()
        && nodes.keys().len() == walk.len()
        && returns == rules.request.cycle.then_some(0)
    {
        rules
            .offer(search, &control.tabulate(walk.len(), |edge| network.whole_arc(walk[edge]))?)?;
    }
    Ok((first.0.value, walk))
}

/// Where the highest of the planes is lowest, with each coordinate from zero to `most`, and how low
/// that is. It takes the ellipsoid method, as there are few dimensions.
fn lowest_point(planes: &[Plane], most: f64) -> (Vec<f64>, f64) {
    let wanted = planes[0].slack.len();
    let size = wanted.max(2);
    let (mut centre, n) = (vec![0.5f64; size], size as f64);
    let mut shape: Vec<Vec<f64>> = (0..size)
        .map(|row| (0..size).map(|at| if at == row { n / 4.0 } else { 0.0 }).collect())
        .collect();
    let mut best = (vec![0.0; wanted], f64::INFINITY);
    for _ in 0..30 * size * size {
        let mut slope = vec![0.0; size];
        if let Some(outside) = centre.iter().position(|at| !(0.0..=1.0).contains(at)) {
            slope[outside] = centre[outside].signum();
        } else {
            let point: Vec<_> = centre[..wanted].iter().map(|at| at * most).collect();
            let highest = planes
                .iter()
                .max_by(|a, b| a.at(&point).total_cmp(&b.at(&point)))
                .expect("there is a plane");
            slope[..wanted].copy_from_slice(&highest.slack);
            if highest.at(&point) < best.1 {
                best = (point.clone(), highest.at(&point));
            }
        }
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let stretched: Vec<_> = shape.iter().map(|row| dot(row, &slope)).collect();
        let length = dot(&stretched, &slope).sqrt();
        if !length.is_normal() {
            break;
        }
        for (row, centre) in centre.iter_mut().enumerate() {
            *centre -= stretched[row] / length / (n + 1.0);
            for (cell, other) in shape[row].iter_mut().zip(&stretched) {
                *cell = n * n / (n * n - 1.0)
                    * (*cell - 2.0 / (n + 1.0) * stretched[row] * other / (length * length));
            }
        }
    }
    best
}

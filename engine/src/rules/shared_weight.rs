//! A route's edges in common with each one above it make up at most a share of that one's weight.
//! An edge is a pair of nodes here, and weighs what it does in the route above.

use crate::model::request::Request;
use crate::model::rule::{Diversity, Relaxation, Resource, Rule, Shortcuts};
use crate::model::steps::{Step, Steps};
use crate::model::weight::{OVERFLOW_GUARD, SAFE_MAGNITUDE, exact_sum};
use crate::runtime::{Buf, Control, Lists, Result};

/// The edges in common may weigh more than the share by this much of it.
const TOLERANCE: f64 = 5e-13;

pub struct SharedWeight {
    share: f64,
    is_directed: bool,
    /// How often a route can take one pair of nodes.
    most_uses: f64,
    /// For each route above, the most that may be shared with it.
    limits: Buf<f64>,
    /// Each edge of those routes with its route and weight, and their places by their nodes.
    edges: Buf<(usize, f64)>,
    places: Lists,
}

impl SharedWeight {
    pub fn of(control: &Control, request: &Request) -> Option<Self> {
        request.options.max_overlap.map(|share| Self {
            share,
            is_directed: request.paths.directed,
            most_uses: if request.cycle && !request.paths.directed && request.min_length == 2 {
                2.0
            } else {
                1.0
            },
            limits: control.buf(),
            edges: control.buf(),
            places: Lists::new(control),
        })
    }

    fn key_of(&self, step: Step) -> u64 {
        let [tail, head] = [step.tail(), step.head()].map(u64::from);
        if self.is_directed || tail < head { tail << 32 | head } else { head << 32 | tail }
    }

    /// The routes above that have the step's edge, and its weight in each.
    fn shares(&self, step: Step) -> impl Iterator<Item = (usize, f64)> + Clone + use<'_> {
        self.places.of(self.key_of(step)).map(|place| self.edges[place as usize])
    }

    /// An undirected cycle of two edges has one pair of nodes, which counts once.
    fn counted<'a>(&self, route: Steps<'a>) -> impl Iterator<Item = Step<'a>> + Clone + use<'a> {
        let is_one_pair = self.key_of(route.first()) == self.key_of(route.last());
        route.iter().take(if is_one_pair { 1 } else { usize::MAX })
    }
}

impl Rule for SharedWeight {
    fn accepts(&self, control: &Control, route: Steps) -> Result<bool> {
        let mut shared = control.buf();
        shared.extend(self.counted(route).flat_map(|step| self.shares(step)))?;
        control.tick(8 * (route.iter().len() + shared.len()))?;
        shared.sort_unstable_by_key(|edge| edge.0);
        Ok(shared.chunk_by(|a, b| a.0 == b.0).all(|edges| {
            exact_sum(edges.iter().map(|edge| edge.1))
                <= self.limits[edges[0].0] * (1.0 + TOLERANCE)
        }))
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        relaxation.resources.extend(self.limits.iter().enumerate().map(|(route, limit)| {
            Resource {
                most: limit * (1.0 + 1e-10) * self.most_uses,
                amount: Box::new(move |step| {
                    self.shares(step).filter(|edge| edge.0 == route).map(|edge| edge.1).sum::<f64>()
                        + 0.0
                }),
                surcharge: None,
                has_gains: false,
            }
        }));
    }

    fn bears(&self) -> Shortcuts {
        Shortcuts { mirroring: true, rotation: true, ..Shortcuts::NONE }
    }
}

impl Diversity for SharedWeight {
    fn take(&mut self, control: &Control, route: Steps) -> Result<()> {
        let is_huge = route.iter().any(|step| step.weight() > SAFE_MAGNITUDE);
        let weight = |step: Step| step.weight() / if is_huge { OVERFLOW_GUARD } else { 1.0 };
        for step in route.iter() {
            self.places.push(control, self.key_of(step), self.edges.len() as u32)?;
            self.edges.push((self.limits.len(), weight(step)))?;
        }
        self.limits.push(self.share * exact_sum(route.iter().map(weight)))
    }
}

//! What a caller gets back.

use super::routes::Routes;
use super::rows::Key;
use super::search::Counters;
use crate::runtime::{Buf, Control, Result};

#[derive(Debug, Clone, Copy)]
pub struct Route<'a> {
    /// From one, in its group.
    pub rank: usize,
    /// Infinite if it is beyond an `f64`.
    pub weight: f64,
    /// A cycle's first node is also its last.
    pub nodes: &'a [Key],
    pub edge_weights: &'a [f64],
    /// The table's rows, by their numbers. Empty for a table of pairs.
    pub rows: &'a [u32],
    /// Whether it is proven to hold its rank.
    pub exact: bool,
}

/// How an answer was found. `solve/planner.rs` says when each is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Paths,
    KShortestPaths,
    TopologicalOrder,
    ConnectionScan,
    EachLength,
    BranchAndBound,
    DepthFirst,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Paths => "paths",
            Self::KShortestPaths => "k_shortest_paths",
            Self::TopologicalOrder => "topological_order",
            Self::ConnectionScan => "connection_scan",
            Self::EachLength => "each_length",
            Self::BranchAndBound => "branch_and_bound",
            Self::DepthFirst => "depth_first",
        }
    }

    pub(crate) fn lists_best_first(self) -> bool {
        [Self::KShortestPaths, Self::TopologicalOrder, Self::ConnectionScan].contains(&self)
    }

    /// Tells the control, which outlasts a search that is cancelled.
    pub(crate) fn begun(self, control: &Control) -> Self {
        control.update(|progress| progress.method = Some(self.name()));
        self
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub route: u32,
    pub rank: u32,
    pub weight: f64,
    pub exact: bool,
}

/// The groups in their order, and each group's routes best first.
pub struct Answer {
    pub(crate) routes: Routes,
    pub(crate) places: Buf<Place>,
    /// No route that was left out of any group has a better weight. `None` if none was left out,
    /// or the deadline came before anything was known.
    pub upper_bound: Option<f64>,
    /// Whether the search ended before the deadline.
    pub complete: bool,
    pub counters: Counters,
    /// `None` if nothing was searched.
    pub method: Option<Method>,
}

impl Answer {
    /// No routes, and nothing known.
    pub fn unfinished(control: &Control) -> Self {
        Self {
            routes: Routes::new(control),
            places: control.buf(),
            upper_bound: None,
            complete: false,
            counters: Counters::default(),
            method: None,
        }
    }

    /// No routes, as there are none.
    pub fn none(control: &Control) -> Self {
        Self { complete: true, ..Self::unfinished(control) }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// The row at `index`, counted from zero.
    pub fn route(&self, index: usize) -> Route<'_> {
        let Place { route, rank, weight, exact } = self.places[index];
        let route = self.routes.get(route as usize);
        let (nodes, edge_weights, rows) = (route.nodes, route.edge_weights, route.rows);
        Route { rank: rank as usize, weight, nodes, edge_weights, rows, exact }
    }

    pub fn routes(&self) -> impl ExactSizeIterator<Item = Route<'_>> {
        const BATCH: usize = 64;
        (0..self.len()).map(|index| {
            // Ranked routes lie far apart in memory, and many are fetched at once as soon as one.
            if index % BATCH == 0 {
                let batch = self.places[index..].iter().take(BATCH);
                self.routes.fetch(batch.map(|place| place.route as usize));
            }
            self.route(index)
        })
    }

    /// Keeps only the first `count` rows, as if time had run out before the others were found.
    pub fn truncate(&mut self, count: usize, lightest: bool) {
        let weights = self.places[count..].iter().map(|place| place.weight).chain(self.upper_bound);
        let is_known = self.complete || self.upper_bound.is_some();
        self.upper_bound =
            weights.reduce(if lightest { f64::min } else { f64::max }).filter(|_| is_known);
        self.complete = false;
        self.places.truncate(count);
    }

    /// Makes the bound hold for routes that were not searched, none of which beats `weight`.
    pub fn allow_for(&mut self, weight: f64, lightest: bool) {
        let better = if lightest { f64::min } else { f64::max };
        self.upper_bound =
            self.upper_bound.map(|own| better(own, weight)).or(self.complete.then_some(weight));
        self.complete = false;
    }

    /// Gives the nodes the keys, and the rows the numbers, that they have in another table.
    pub fn translate(
        &mut self,
        mut node: impl FnMut(Key) -> Result<Key>,
        mut row: impl FnMut(u32) -> Result<u32>,
    ) -> Result<()> {
        let (nodes, rows) = self.routes.parts_mut();
        nodes.iter_mut().try_for_each(|key| node(*key).map(|new| *key = new))?;
        rows.iter_mut().try_for_each(|number| row(*number).map(|new| *number = new))
    }

    /// Adds the groups of `other` after its own.
    pub fn append(&mut self, control: &Control, other: Self, lightest: bool) -> Result<()> {
        let is_known =
            [&*self, &other].iter().all(|each| each.complete || each.upper_bound.is_some());
        let bounds = self.upper_bound.into_iter().chain(other.upper_bound).filter(|_| is_known);
        self.upper_bound = bounds.reduce(if lightest { f64::min } else { f64::max });
        self.complete &= other.complete;
        self.counters.add(other.counters);
        self.method = self.method.or(other.method);
        let before = self.routes.len() as u32;
        let moved = |&place: &Place| Place { route: before + place.route, ..place };
        self.places.extend(other.places.iter().map(moved))?;
        self.routes.append(control, other.routes)
    }
}

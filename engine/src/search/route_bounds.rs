//! The walks of one network: by scores, by resources and by prices.

use super::forward::Bounded;
use crate::bounds::arc_prices::Pricing;
use crate::bounds::arc_walks::{ArcWalks, Values};
use crate::bounds::prices::Prices;
use crate::model::granularity::Granularity;
use crate::model::network::Network;
use crate::model::rule::Resource;
use crate::model::search::Search;
use crate::rules::{NodeRoles, RouteRules};
use crate::runtime::{Buf, Result};
use crate::tuning::{self, Technique};

/// About the work that computing one kind of walks takes.
pub fn walk_work(search: &Search, network: &Network) -> u64 {
    (search.length() * (4 * network.arc_count() + 2 * network.node_count())) as u64
}

pub struct RouteBounds<'a> {
    network: &'a Network,
    roles: &'a NodeRoles,
    /// For the tables of one kind of walks.
    bytes: usize,
    keeps_pairs: bool,
    by_scores: ArcWalks<'a>,
    by_resources: Vec<ArcWalks<'a>>,
    by_prices: Option<ArcWalks<'a>>,
}

impl<'a> RouteBounds<'a> {
    /// The tables of a large network are coarse, and the less so the greater the `effort`.
    pub fn new(
        search: &Search,
        rules: &RouteRules,
        network: &'a Network,
        roles: &'a NodeRoles,
        effort: u64,
    ) -> Result<Self> {
        let control = search.control;
        let wanted =
            tuning::FIRST_ARC_WALK_BYTES.saturating_mul(effort.saturating_mul(effort) as usize);
        let bytes = wanted.min(control.budget().available() / (5 + rules.resources().len().max(1)));
        let keeps_pairs =
            effort > 1 || network.arc_count() <= search.query.tuning.most_arcs_with_pairs;
        let walks = |arcs, is_additive| {
            let values = Values { arcs, starts: None, is_additive, keeps_pairs };
            ArcWalks::new(control, rules, network, roles, values, bytes)
        };
        let by_resource = |resource: &Resource| {
            let negated =
                |arc: usize| -(resource.amount)(rules.step(network.whole_arc(arc as u32)));
            walks(Some(control.tabulate(network.arc_count(), negated)?), true)
        };
        let by_resources = rules.resources().iter().map(by_resource).collect::<Result<_>>()?;
        let by_scores = walks(None, search.scoring.is_additive())?;
        Ok(Self { network, roles, bytes, keeps_pairs, by_scores, by_resources, by_prices: None })
    }

    pub fn price(
        &mut self,
        search: &Search,
        rules: &RouteRules,
        prices: &mut Prices,
        floor: f64,
        work: u64,
    ) -> Result<()> {
        Technique::Prices.record(search.control);
        let Self { network, roles, bytes, keeps_pairs, .. } = *self;
        let pricing =
            Pricing { control: search.control, rules, network, roles, bytes, keeps_pairs };
        if work > 0 {
            pricing.tune(prices, floor, work)?;
        }
        self.by_prices = Some(pricing.walks(prices)?);
        Ok(())
    }

    pub fn bounded(&self, granularity: Granularity) -> Bounded<'_> {
        Bounded {
            network: self.network,
            roles: self.roles,
            by_scores: Some(&self.by_scores),
            by_prices: self.by_prices.as_ref(),
            by_resources: &self.by_resources,
            granularity,
        }
    }

    /// The arcs of the best walk by the scores.
    pub fn best_walk(&self, search: &Search, rules: &RouteRules) -> Result<Vec<u32>> {
        let mut walk = Vec::new();
        self.by_scores.best_walk(search.control, rules, &mut walk).map(|_| walk)
    }

    /// By entry, the least of all the bounds on the routes above `floor` that have its arc.
    pub fn bound_arcs(self, search: &Search, rules: &RouteRules, floor: f64) -> Result<Buf<f64>> {
        let control = search.control;
        let mut bounds = { self.by_scores }.bound_entries(control, floor)?;
        let mut lower = |others: Buf<f64>, lowered: fn(f64, f64) -> f64| {
            control.blocks(bounds.len()).try_for_each(|block| {
                block.map(|block| {
                    block.for_each(|entry| bounds[entry] = lowered(bounds[entry], others[entry]))
                })
            })
        };
        if let Some(walks) = self.by_prices {
            lower(walks.bound_entries(control, floor)?, f64::min)?;
        }
        for (walks, resource) in self.by_resources.into_iter().zip(rules.resources()) {
            let affordable = walks.bound_entries(control, (-resource.most).next_down())?;
            lower(affordable, |bound, cost| if cost > f64::NEG_INFINITY { bound } else { cost })?;
        }
        Ok(bounds)
    }
}

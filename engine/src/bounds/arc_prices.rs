//! Prices for the walks of a network: on each visit to a node, each unit of cost, and each node
//! that is shared with a route above.

use super::arc_walks::{ArcWalks, Values};
use super::prices::{BestWalk, Prices};
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::rules::{Roles, RouteRules};
use crate::runtime::{Control, Result};

/// The items: these, plus a node of the whole network or a route above.
const VISIT: u64 = 0;
const SHARING: u64 = 1 << 32;
const SPENDING: u64 = 2 << 32;

#[derive(Clone, Copy)]
pub struct Pricing<'a, 'rules> {
    pub control: &'rules Control<'rules>,
    pub rules: &'rules RouteRules<'rules>,
    pub network: &'a Network,
    pub roles: &'a Roles,
    /// For the tables of the walks.
    pub bytes: usize,
}

impl<'a> Pricing<'a, '_> {
    /// Tunes `prices` for about `work`. It is enough that the walks fall to `floor`.
    pub fn tune(&self, prices: &mut Prices, floor: f64, work: u64) -> Result<()> {
        let (Self { control, rules, network, .. }, mut walk) = (*self, Vec::new());
        // Tolls on visits serve the best routes only, and not those of every start.
        let has_tolls = rules.only_start.is_some() || !rules.query.is_per_start();
        prices.tune(
            control,
            (floor, work),
            |item| self.allowance(item),
            |prices| {
                let value = self.walks(prices)?.best_walk(control, &mut walk)?;
                let size = walk.iter().map(|&arc| network.scores[arc as usize].abs()).sum();
                walk.iter_mut().for_each(|arc| *arc = network.whole_arc(*arc));
                let mut uses = control.buf();
                uses.push((SPENDING, walk.iter().map(|&arc| self.spending(arc)).sum()))?;
                for node in walk
                    .first()
                    .into_iter()
                    .flat_map(|_| rules.nodes(&walk))
                    .skip(rules.query.cycle.into())
                {
                    uses.extend(has_tolls.then_some((VISIT + u64::from(node), 1.0)))?;
                    uses.extend(
                        rules
                            .overlaps
                            .routes_with(node)
                            .map(|route| (SHARING + u64::from(route), 1.0)),
                    )?;
                }
                Ok(BestWalk { value, size, uses })
            },
        )
    }

    pub fn walks(&self, prices: &Prices) -> Result<ArcWalks<'a>> {
        let Self { control, rules, network, roles, bytes } = *self;
        let mut tolls = control.filled(network.node_count(), 0.0)?;
        let mut refund = 0.0;
        for (item, price) in prices.iter() {
            let (visited, route) = ([item as Node], item as u32 as usize);
            let nodes = match item {
                SPENDING.. => &[],
                // The prices may come from a search that had more routes above.
                SHARING.. if route >= rules.overlaps.route_count() => &[],
                SHARING.. => rules.overlaps.nodes_of(route),
                _ => &visited[..],
            };
            control.tick(8 + 8 * nodes.len())?;
            let mut is_payable = item == SPENDING;
            for node in nodes.iter().filter_map(|&node| network.own_node(node)) {
                tolls[node as usize] += price;
                is_payable = true;
            }
            refund += if is_payable { price * self.allowance(item) } else { 0.0 };
        }
        let (unit_price, refund) =
            (prices.of(SPENDING), prices.with_rounding(refund, rules.query.paths.length));
        let arcs = control.tabulate(network.arc_count(), |arc| {
            let cost =
                if unit_price > 0.0 { self.spending(network.whole_arc(arc as u32)) } else { 0.0 };
            network.scores[arc] - unit_price * cost - tolls[network.exits[arc].head as usize]
        })?;
        // A cycle pays for its first node when it returns.
        let first_toll = |node: usize| if rules.query.cycle { 0.0 } else { tolls[node] };
        let starts = control.tabulate(network.node_count(), |node| refund - first_toll(node))?;
        let values = Values { arcs: Some(arcs), starts: Some(starts), is_additive: true };
        ArcWalks::new(control, &rules.query, network, roles, values, bytes)
    }

    /// An arc's cost, in units of which the budget has one for each edge, as a route has visits.
    fn spending(&self, arc: u32) -> f64 {
        let share = |limit: f64| (self.rules.cost(arc) / limit).min(2.0) * self.allowance(SPENDING);
        self.rules.spending_limit().filter(|&limit| limit > 0.0).map_or(0.0, share)
    }

    fn allowance(&self, item: u64) -> f64 {
        match item {
            SPENDING.. => self.rules.query.paths.length as f64,
            SHARING.. => self.rules.overlaps.most as f64,
            _ => 1.0,
        }
    }
}

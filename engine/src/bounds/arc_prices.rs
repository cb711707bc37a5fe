//! Prices for the walks of a network: on each visit to a node, each unit of a resource, and each node
//! that is shared with a route above.

use super::arc_walks::{ArcWalks, Values};
use super::prices::{BestWalk, Prices};
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::rule::Resource;
use crate::rules::{NodeRoles, RouteRules};
use crate::runtime::{Control, Result};

/// The items: these, plus a node of the whole network, a route above or a resource.
const VISIT: u64 = 0;
const SHARING: u64 = 1 << 32;
const SPENDING: u64 = 2 << 32;

#[derive(Clone, Copy)]
pub struct Pricing<'a, 'rules> {
    pub control: &'rules Control<'rules>,
    pub rules: &'rules RouteRules<'rules>,
    pub network: &'a Network,
    pub roles: &'a NodeRoles,
    /// For the tables of the walks.
    pub bytes: usize,
    pub keeps_pairs: bool,
}

impl<'a> Pricing<'a, '_> {
    /// Tunes `prices` for about `work`. It is enough that the walks fall to `floor`.
    pub fn tune(&self, prices: &mut Prices, floor: f64, work: u64) -> Result<()> {
        let (Self { control, rules, network, .. }, mut walk) = (*self, Vec::new());
        // Prices on visits serve the best routes only, and not those of every start.
        let prices_visits = !rules.request.is_per_start() || self.roles.starts.len() == 1;
        prices.tune(
            control,
            (floor, work),
            |item| self.allowance(item),
            |prices| {
                let value = self.walks(prices)?.best_walk(control, rules, &mut walk)?;
                let size = walk.iter().map(|&arc| network.scores[arc as usize].abs()).sum();
                walk.iter_mut().for_each(|arc| *arc = network.whole_arc(*arc));
                let mut uses = control.buf();
                for (item, resource) in self.resources() {
                    uses.push((item, walk.iter().map(|&arc| self.spending(resource, arc)).sum()))?;
                }
                let nodes = walk.first().into_iter().flat_map(|_| rules.view.steps(&walk).nodes());
                for node in nodes.skip(rules.request.cycle.into()) {
                    uses.extend(prices_visits.then_some((VISIT + u64::from(node), 1.0)))?;
                    let routes =
                        rules.relaxation.overlaps.into_iter().flat_map(|all| all.routes_with(node));
                    uses.extend(routes.map(|route| (SHARING + u64::from(route), 1.0)))?;
                }
                Ok(BestWalk { value, size, uses })
            },
        )
    }

    pub fn walks(&self, prices: &Prices) -> Result<ArcWalks<'a>> {
        let Self { control, rules, network, roles, bytes, keeps_pairs } = *self;
        let mut visit_prices = control.filled(network.node_count(), 0.0)?;
        let mut refund = 0.0;
        for (item, price) in prices.iter() {
            let (visited, route) = ([item], item as u32 as usize);
            let nodes = match item {
                SPENDING.. => &[],
                // The prices may come from a search that had more routes above.
                SHARING.. => {
                    let above = rules.relaxation.overlaps.filter(|all| route < all.route_count());
                    above.map_or(&[][..], |above| above.nodes_of(route))
                }
                _ => &visited[..],
            };
            control.tick(8 + 8 * nodes.len())?;
            let mut is_payable = item >= SPENDING;
            for node in nodes.iter().filter_map(|&node| network.own_node(node as Node)) {
                visit_prices[node as usize] += price;
                is_payable = true;
            }
            refund += if is_payable { price * self.allowance(item) } else { 0.0 };
        }
        let refund = prices.with_rounding(refund, rules.request.paths.length);
        let priced = self.resources().map(|(item, resource)| (prices.of(item), resource));
        let priced: Vec<_> = priced.filter(|priced| priced.0 > 0.0).collect();
        let arcs = control.tabulate(network.arc_count(), |arc| {
            let spending = |resource| self.spending(resource, network.whole_arc(arc as u32));
            let cost: f64 =
                priced.iter().map(|&(price, resource)| price * spending(resource)).sum();
            network.scores[arc] - cost - visit_prices[network.exits[arc].head as usize]
        })?;
        // A cycle pays for its first node when it returns.
        let first_visit = |node: usize| if rules.request.cycle { 0.0 } else { visit_prices[node] };
        let starts = control.tabulate(network.node_count(), |node| refund - first_visit(node))?;
        let values =
            Values { arcs: Some(arcs), starts: Some(starts), is_additive: true, keeps_pairs };
        ArcWalks::new(control, rules, network, roles, values, bytes)
    }

    /// Those that can have a price, with their items.
    fn resources(&self) -> impl Iterator<Item = (u64, &Resource<'_>)> {
        let all = (SPENDING..).zip(self.rules.resources());
        all.filter(|(_, resource)| !resource.has_gains && resource.most > 0.0)
    }

    /// An arc's amount, in units of which there is one for each edge, as a route has visits.
    fn spending(&self, resource: &Resource, arc: u32) -> f64 {
        ((resource.amount)(self.rules.step(arc)) / resource.most).min(2.0)
            * self.allowance(SPENDING)
    }

    fn allowance(&self, item: u64) -> f64 {
        match item {
            SPENDING.. => self.rules.request.paths.length as f64,
            SHARING.. => self.rules.relaxation.overlaps.map_or(0.0, |all| all.most as f64),
            _ => 1.0,
        }
    }
}

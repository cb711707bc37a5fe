//! Lagrangian relaxation: walks pay for what routes may not do.
//!
//! A visit to a node costs a toll, a unit of cost has a price, and so has each node shared with a
//! route above. Every walk is then refunded the most that a valid route can have paid, so it bounds
//! those routes under any prices. Subgradient steps raise the prices of what the best walk
//! overuses.

use super::arc_walks::{ArcWalks, Values};
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::rules::{Roles, RouteRules};

use crate::runtime::{Buf, Control, Numbering, Result};
use crate::tuning;

/// What a price is for, as a key: these, plus a node of the whole network or a route above.
const VISIT: u64 = 0;
const SHARING: u64 = 1 << 32;
const SPENDING: u64 = 2 << 32;

pub struct Prices {
    items: Numbering,
    prices: Buf<f64>,
    /// Whether visits have tolls. Those serve the best routes only, and not each start's own.
    has_tolls: bool,
}

impl Prices {
    pub fn new(control: &Control, has_tolls: bool) -> Self {
        Self { items: Numbering::new(control), prices: control.buf(), has_tolls }
    }

    pub fn are_set(&self) -> bool {
        self.prices.iter().any(|&price| price > 0.0)
    }

    /// Tunes the prices for about `work`, and returns the walks under the best ones. It is enough
    /// that they fall to `floor`.
    pub fn tune<'a>(
        &mut self,
        control: &Control,
        rules: &RouteRules,
        (network, roles): (&'a Network, &'a Roles),
        floor: f64,
        (work, bytes): (u64, usize),
    ) -> Result<ArcWalks<'a>> {
        let until = control.work().saturating_add(work);
        let walks_under = |prices: &Self| {
            let values = prices.values(control, rules, network)?;
            ArcWalks::new(control, &rules.query, network, roles, values, bytes)
        };
        if work == 0 {
            return walks_under(self);
        }
        let (mut least, mut best_prices) = (f64::INFINITY, control.buf());
        let (mut walk, mut direction) = (Vec::new(), control.buf());
        let (mut reach, mut failures) = (f64::INFINITY, 0);
        for _ in 0..tuning::SUBGRADIENT_STEPS {
            let bound = walks_under(self)?.best_walk(control, &mut walk)?;
            walk.iter_mut().for_each(|arc| *arc = network.whole_arc(*arc));
            if bound < least {
                (least, failures) = (bound, 0);
                best_prices = control.tabulate(self.prices.len(), |item| self.prices[item])?;
            } else {
                failures += 1;
            }
            if least <= floor || control.work() >= until {
                break;
            }
            if failures == tuning::SUBGRADIENT_PATIENCE {
                (reach, failures) = (reach / 2.0, 0);
            }
            let scores = walk.iter().map(|&arc| rules.timetable.network.scores[arc as usize].abs());
            reach = reach.min(2.0 * (least - floor)).min(scores.sum::<f64>() / 4.0);
            let length = self.turn(control, rules, &walk, &mut direction)?;
            let step = (bound - least + reach) / length;
            if !step.is_normal() {
                break;
            }
            for (price, change) in self.prices.iter_mut().zip(direction.iter()) {
                *price = (*price + step * change).clamp(0.0, tuning::HIGHEST_PRICE);
            }
        }
        best_prices.resize(self.prices.len(), 0.0)?;
        self.prices = best_prices;
        walks_under(self)
    }

    /// Turns `direction` towards what `walk` overuses. Returns its squared length.
    fn turn(
        &mut self,
        control: &Control,
        rules: &RouteRules,
        walk: &[u32],
        direction: &mut Buf<f64>,
    ) -> Result<f64> {
        direction.iter_mut().for_each(|change| *change *= tuning::SUBGRADIENT_MEMORY);
        let mut uses = |item: u64, amount: f64| {
            let item = self.items.number(control, item)? as usize;
            direction.resize(self.items.keys().len(), 0.0)?;
            direction[item] += amount;
            control.tick(8)
        };
        for node in rules.nodes(walk).skip(rules.query.cycle.into()) {
            if self.has_tolls {
                uses(VISIT + u64::from(node), 1.0)?;
            }
            rules
                .overlaps
                .routes_with(node)
                .try_for_each(|route| uses(SHARING + u64::from(route), 1.0))?;
        }
        uses(SPENDING, walk.iter().map(|&arc| spending(rules, arc)).sum())?;
        self.prices.resize(direction.len(), 0.0)?;
        control.tick(direction.len())?;
        let mut length = 0.0;
        for ((change, &item), &price) in
            direction.iter_mut().zip(self.items.keys()).zip(&*self.prices)
        {
            *change -= allowance(rules, item);
            *change = if price > 0.0 { *change } else { change.max(0.0) };
            length += *change * *change;
        }
        Ok(length)
    }

    fn values(&self, control: &Control, rules: &RouteRules, network: &Network) -> Result<Values> {
        let mut tolls = control.filled(network.node_count(), 0.0)?;
        let (mut refund, mut unit_price) = (0.0, 0.0);
        for (&item, &price) in
            self.items.keys().iter().zip(&*self.prices).filter(|item| *item.1 > 0.0)
        {
            let visited = [item as Node];
            let nodes = match item {
                SPENDING.. => &[],
                // The prices may come from a search that had more routes above.
                SHARING.. if item - SHARING >= rules.overlaps.route_count() as u64 => &[],
                SHARING.. => rules.overlaps.nodes_of((item - SHARING) as usize),
                _ => &visited[..],
            };
            control.tick(8 + 8 * nodes.len())?;
            let mut is_payable = item == SPENDING;
            for node in nodes.iter().filter_map(|&node| network.own_node(node)) {
                tolls[node as usize] += price;
                is_payable = true;
            }
            refund += if is_payable { price * allowance(rules, item) } else { 0.0 };
            unit_price = if item == SPENDING { price } else { unit_price };
        }
        let arcs = control.tabulate(network.arc_count(), |arc| {
            let cost =
                if unit_price > 0.0 { spending(rules, network.whole_arc(arc as u32)) } else { 0.0 };
            network.scores[arc] - unit_price * cost - tolls[network.exits[arc].head as usize]
        })?;
        // A valid route pays no more than the refund, so this covers the rounding that prices add.
        let terms = (4 * rules.query.paths.length + self.prices.len() + 8) as f64;
        refund *= 1.0 + terms * f64::EPSILON;
        // A cycle pays for its first node when it returns.
        let first_toll = |node: usize| if rules.query.cycle { 0.0 } else { tolls[node] };
        let starts = control.tabulate(network.node_count(), |node| refund - first_toll(node))?;
        Ok(Values { arcs: Some(arcs), starts: Some(starts), is_additive: true })
    }
}

/// An arc's cost, in units of which the budget has one for each edge, as a route has visits.
fn spending(rules: &RouteRules, arc: u32) -> f64 {
    let share = |limit: f64| (rules.cost(arc) / limit).min(2.0) * rules.query.paths.length as f64;
    rules.spending_limit().filter(|&limit| limit > 0.0).map_or(0.0, share)
}

/// How much of an item a valid route can use.
fn allowance(rules: &RouteRules, item: u64) -> f64 {
    match item {
        SPENDING.. => rules.query.paths.length as f64,
        SHARING.. => rules.overlaps.most as f64,
        _ => 1.0,
    }
}

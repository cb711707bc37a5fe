//! Splits the routes of a network in two, by their first times or by their first nodes.

use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::rules::{Roles, RouteRules, Scope};
use crate::model::time::Time;
use crate::runtime::{Buf, Control, Result};
use crate::tuning;

pub struct Halves<'a> {
    rules: &'a RouteRules<'a>,
    network: &'a Network,
    starts: Buf<Node>,
    latest_start: Time,
    by: By,
}

enum By {
    /// How many of the starts are in the first half.
    Nodes(usize),
    /// The last first time of each half.
    Times([Time; 2]),
}

impl<'a> Halves<'a> {
    /// `None` if that would not make walks tighter.
    pub fn new(
        control: &Control,
        rules: &'a RouteRules<'a>,
        network: &'a Network,
        roles: &Roles,
        scope: Scope,
    ) -> Result<Option<Self>> {
        let (mut earliest, mut latest, mut arc_count) = (Time::MAX, Time::MIN, 0);
        let starts = control.tabulate(roles.starts.len(), |place| {
            let (node, arcs) = &roles.starts[place];
            earliest = earliest.min(rules.start(network.whole_arc(arcs.start)));
            latest = latest.max(rules.start(network.whole_arc(arcs.end - 1)));
            arc_count += arcs.len();
            network.whole_node(*node)
        })?;
        let is_cycle_with_starts = rules.query.cycle && starts.len() > 1;
        let share =
            if is_cycle_with_starts { tuning::CYCLE_SPAN_SHARE } else { tuning::SPAN_SHARE };
        let middle = rules.query.timing.filter(|_| earliest < latest).and_then(|timing| {
            let is_wide =
                timing.clock.between(earliest, latest) > timing.clock.part(timing.max_span?, share);
            is_wide.then(|| timing.clock.middle(earliest, latest))
        });
        let by = match middle {
            Some(middle) => By::Times([middle, latest]),
            None if is_cycle_with_starts => {
                let mut before = 0;
                let in_first_half = roles.starts.iter().take_while(|(_, arcs)| {
                    before += arcs.len();
                    2 * before <= arc_count
                });
                By::Nodes(in_first_half.count().max(1))
            }
            None => return Ok(None),
        };
        Ok(Some(Self { rules, network, starts, latest_start: scope.latest_start, by }))
    }

    /// One half's scope, and its network if that is smaller.
    pub fn get(&self, control: &Control, half: usize) -> Result<(Scope<'_>, Option<Network>)> {
        let Self { rules, network, .. } = *self;
        let lasts = match self.by {
            By::Nodes(count) => {
                let starts = [&self.starts[..count], &self.starts[count..]][half];
                return Ok((Scope { starts, latest_start: self.latest_start }, None));
            }
            By::Times(lasts) => lasts,
        };
        let is_in_time = |arc: u32| {
            let arc = network.whole_arc(arc);
            (half == 0 || rules.start(arc) > lasts[0])
                && rules
                    .query
                    .timing
                    .is_none_or(|timing| !timing.is_too_long(lasts[half], rules.arrival(arc)))
        };
        let scope = Scope { starts: &self.starts, latest_start: lasts[half] };
        Ok((scope, Some(network.part(control, is_in_time)?)))
    }
}

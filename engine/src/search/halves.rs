//! Splits the routes of a network in two, so that the walks of each half break fewer rules.

use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::time::Time;
use crate::rules::{NodeRoles, RouteRules, Scope};
use crate::runtime::{Buf, Control, Result};
use crate::tuning;

pub struct Halves<'a> {
    rules: &'a RouteRules<'a>,
    network: &'a Network,
    starts: Buf<Node>,
    latest_start: Time,
    /// The earliest and the latest first time.
    first_times: [Time; 2],
    by: By,
}

#[derive(Clone, Copy)]
enum By {
    /// How many of the starts are in the first half.
    FirstNodes(usize),
    /// The last first time of the first half.
    FirstTimes(Time),
    /// A route enters this node once at most: before this entry, or from it on.
    Entries(Node, u32),
}

impl<'a> Halves<'a> {
    /// Walks know neither a cycle's first node nor when a span began. `None` if those matter
    /// little. A tour is likely to have any given node, so its first half is one node.
    pub fn by_starts(self, roles: &NodeRoles, is_tour: bool) -> Option<Self> {
        let has_starts = self.rules.request.cycle && self.starts.len() > 1;
        let share = if has_starts { tuning::CYCLE_SPAN_SHARE } else { tuning::SPAN_SHARE };
        let by_times = self
            .rules
            .relaxation
            .span
            .and_then(|timing| self.by_first_times(timing.max_span?, share));
        let by_nodes = || {
            let mut left = roles.starts.iter().map(|start| start.1.len()).sum::<usize>() as isize;
            let in_first_half = roles.starts.iter().take_while(|(_, arcs)| {
                left -= 2 * arcs.len() as isize;
                left >= 0 && !is_tour
            });
            By::FirstNodes(in_first_half.count().max(1))
        };
        Some(Self { by: by_times.or_else(|| has_starts.then(by_nodes))?, ..self })
    }

    /// Halves in neither of which `walk` can return to the node that it is away from for longest.
    /// Walks at times far from its own have other faults, so those are set apart first.
    pub fn by_repeat(mut self, walk: &[u32]) -> Option<Self> {
        let (Self { rules, network, .. }, (&first, &last)) =
            (&self, walk.first().zip(walk.last())?);
        let [start, end] = [
            rules.step(network.whole_arc(first)).start(),
            rules.step(network.whole_arc(last)).arrival(),
        ];
        let duration = rules.request.timing?.clock.between(start, end);
        if let Some(by) = self.by_first_times(duration, tuning::DURATION_SHARE) {
            return Some(Self { by, ..self });
        }
        let entry = |edge: usize| network.exits[walk[edge] as usize].entry;
        let repeats = (0..walk.len()).filter_map(|later| {
            let node = network.head(walk[later]);
            let earlier = (0..later)
                .rfind(|&edge| network.head(walk[edge]) == node && entry(edge) != entry(later))?;
            let score = |edge: usize| {
                walk[edge..].iter().take(2).map(|&arc| network.scores[arc as usize]).sum::<f64>()
            };
            Some((
                score(earlier).min(score(later)),
                By::Entries(node, entry(earlier).midpoint(entry(later)) + 1),
            ))
        });
        let origin = network.entry(first).tail;
        let returns = !rules.request.cycle && walk.iter().any(|&arc| network.head(arc) == origin);
        self.by = match repeats.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, by)) => by,
            None if returns && self.starts.len() > 1 => {
                let place = self.starts.binary_search(&network.whole_node(origin)).ok()?;
                self.starts[..=place].rotate_right(1);
                By::FirstNodes(1)
            }
            None => return None,
        };
        Some(self)
    }

    /// Unless the first times lie within one part in `share` of `span`.
    fn by_first_times(&self, span: Time, share: u32) -> Option<By> {
        let ([earliest, latest], clock) = (self.first_times, self.rules.request.timing?.clock);
        let is_wide =
            earliest < latest && clock.between(earliest, latest) > clock.part(span, share);
        is_wide.then(|| By::FirstTimes(clock.middle(earliest, latest)))
    }

    /// What the ways to split need to know.
    pub fn new(
        control: &Control,
        rules: &'a RouteRules<'a>,
        network: &'a Network,
        roles: &NodeRoles,
        scope: Scope,
    ) -> Result<Self> {
        let (mut earliest, mut latest) = (Time::MAX, Time::MIN);
        let starts = control.tabulate(roles.starts.len(), |place| {
            let (node, arcs) = &roles.starts[place];
            earliest = earliest.min(rules.step(network.whole_arc(arcs.start)).start());
            latest = latest.max(rules.step(network.whole_arc(arcs.end - 1)).start());
            network.whole_node(*node)
        })?;
        let (latest_start, first_times) = (scope.latest_start, [earliest, latest]);
        Ok(Self { rules, network, starts, latest_start, first_times, by: By::FirstNodes(0) })
    }

    /// One half's scope, and its network if that is smaller.
    pub fn get(&self, control: &Control, is_first: bool) -> Result<(Scope<'_>, Option<Network>)> {
        let Self { rules, network, .. } = *self;
        let mut scope = Scope { starts: &self.starts, latest_start: self.latest_start };
        let starts = |count| if is_first { &self.starts[..count] } else { &self.starts[count..] };
        let part = match self.by {
            By::FirstNodes(count) => {
                scope.starts = starts(count);
                None
            }
            By::FirstTimes(middle) => {
                scope.latest_start = if is_first { middle } else { self.first_times[1] };
                let is_too_late = |arc| {
                    rules.relaxation.span.is_some_and(|timing| {
                        timing.is_too_long(scope.latest_start, rules.step(arc).arrival())
                    })
                };
                let is_in_time =
                    |arc| (is_first || rules.step(arc).start() > middle) && !is_too_late(arc);
                Some(network.part(control, |arc| is_in_time(network.whole_arc(arc)))?)
            }
            By::Entries(node, middle) => Some(network.part(control, |arc| {
                let exit = network.exits[arc as usize];
                exit.head != node || (exit.entry < middle) == is_first
            })?),
        };
        Ok((scope, part))
    }
}

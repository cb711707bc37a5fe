//! A table's network, cut down to the arcs and the lengths that a request can use.

use crate::bounds::distances::{Distances, Goal, Terrain, Walk};
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::request::{Distinct, Request};
use crate::model::rows::{Key, Side};
use crate::model::score::Scoring;
use crate::model::steps::View;
use crate::model::timetable::Plan;
use crate::rules::{NodeRoles, RouteRules, RuleSet, Scope};
use crate::runtime::{Bits, Buf, Control, Result, sort_distinct};
use crate::sources::RouteTable;

pub struct Prepared<'a> {
    pub control: &'a Control<'a>,
    pub view: View<'a>,
    pub scoring: Scoring,
    /// As it was asked, and as the network has it.
    pub asked: Request<'a>,
    pub request: Request<'a>,
    /// The nodes of the whole network that may be first, rising.
    pub starts: Buf<Node>,
    part: Option<Network>,
}

impl<'a> Prepared<'a> {
    pub fn new(
        control: &'a Control<'a>,
        table: &'a mut RouteTable,
        asked: Request<'a>,
        scoring: Scoring,
    ) -> Result<Self> {
        // Groups that differ only in their first node share their bounds, so those should be many.
        let size = |set: Option<&[Key]>| set.map_or(usize::MAX, <[Key]>::len);
        let goes_by_end = asked.is_per_end()
            && (!asked.is_per_start() || size(asked.ends) > size(asked.starts))
            || asked.per.is_none() && asked.distinct_on == Some(Distinct::End);
        let (sense, aggregate) = (asked.paths.sense(), asked.paths.aggregate);
        let is_mirrored = goes_by_end && RuleSet::new(control, asked).bears().mirroring;
        let request = if is_mirrored { asked.mirrored() } else { asked };
        let view = table.timetable(
            control,
            Plan { sense, aggregate, timing: request.timing, is_mirrored },
            scoring,
        )?;
        let set = RuleSet::new(control, request);
        let (rules, whole) = (RouteRules::new(&set, view), &view.timetable.network);
        let starts = first_nodes(control, &rules)?;
        let has_tests = !rules.relaxation.steps.is_empty();
        let mut part = has_tests
            .then(|| whole.part(control, |arc| rules.relaxation.may_take(view.step(arc))))
            .transpose()?;
        let is_long =
            request.paths.length - request.min_length >= request.paths.tuning.most_fixed_lengths;
        if is_long && scoring.has_gains() && rules.relaxation.nodes != [None; 2] {
            // A circle that no route can reach must not make the walks endless.
            part = Some(between_ends(control, &rules, part.as_ref().unwrap_or(whole))?);
        }
        let mut prepared = Self { control, view, scoring, asked, request, starts, part };
        prepared.cap_length(
            prepared.network().node_count().saturating_sub(usize::from(!request.cycle)),
        );
        Ok(prepared)
    }

    pub fn network(&self) -> &Network {
        self.part.as_ref().unwrap_or(&self.view.timetable.network)
    }

    /// No route has more than `most` edges.
    pub fn cap_length(&mut self, most: usize) {
        let length = self.request.paths.length.min(most).max(self.request.min_length);
        self.request.paths.length = length;
        self.scoring = self.scoring.with_length(length);
    }

    /// The most edges of a walk that keeps to the rules, unless walks can go in a circle.
    pub fn longest_walk(&self) -> Result<Option<usize>> {
        self.edges_of_best(&self.control.filled(self.network().arc_count(), 1.0)?)
    }

    /// The edges of the best such walk. Each of several groups has its own, so theirs is the longest.
    pub fn edges_of_best_walk(&self) -> Result<Option<usize>> {
        match self.request.per {
            Some(_) => self.longest_walk(),
            None => self.edges_of_best(&self.network().scores),
        }
    }

    fn edges_of_best(&self, values: &[f64]) -> Result<Option<usize>> {
        let (control, network) = (self.control, self.network());
        // One group's last node may be passed in another.
        let set = RuleSet::new(control, Request { per: None, ..self.request });
        let rules = &RouteRules::new(&set, self.view);
        let roles = &NodeRoles::new(control, rules, network, Scope::from(&self.starts))?;
        let terrain = Terrain { rules, network, roles };
        let goal = Goal {
            values,
            is_additive: true,
            has_end_values: false,
            via: None,
            may_stop_early: false,
        };
        let Some(distances) = Distances::new(control, terrain, &goal)? else { return Ok(None) };
        let mut best = Walk::NONE;
        for (_, arcs) in roles.starts.iter() {
            control.tick(4 + arcs.len())?;
            best = arcs.clone().map(|arc| goal.by(terrain, &distances, arc)).fold(best, Walk::or);
        }
        Ok(Some(if best == Walk::NONE { 0 } else { best.edges as usize }))
    }
}

fn first_nodes(control: &Control, rules: &RouteRules) -> Result<Buf<Node>> {
    let whole = &rules.view.timetable.network;
    let is_first = |node| !whole.arcs_from(node).is_empty() && rules.may_start(node);
    let Some((keys, node_of)) = rules.relaxation.nodes[0].zip(rules.view.rows.nodes_of()) else {
        return whole.nodes_where(control, is_first);
    };
    let mut nodes = control.buf();
    for block in control.blocks(keys.len()) {
        nodes.extend(
            keys[block?].iter().filter_map(|&key| node_of(key)).filter(|&node| is_first(node)),
        )?;
    }
    sort_distinct(control, &mut nodes).map(|()| nodes)
}

/// The arcs that can be reached from a first node, and from which a last one can.
fn between_ends(control: &Control, rules: &RouteRules, network: &Network) -> Result<Network> {
    let reached = |side: Side| {
        let mut open = network.nodes_where(control, |node| match network.whole_node(node) {
            node if side == Side::Source || rules.request.cycle => rules.may_start(node),
            node => rules.may_end(node),
        })?;
        let mut reached = Bits::new(control, network.node_count())?;
        open.iter().for_each(|&node| reached.set(node));
        while let Some(node) = open.pop() {
            let heads = network
                .arcs_from(node)
                .filter(|_| side == Side::Source)
                .map(|arc| network.head(arc));
            let entries =
                network.entries[network.entries_of(node)].iter().filter(|_| side == Side::Target);
            for next in heads.chain(entries.map(|entry| entry.tail)) {
                control.tick(4)?;
                if !reached.get(next) {
                    reached.set(next);
                    open.push(next)?;
                }
            }
        }
        Ok(reached)
    };
    let (from_starts, to_ends) = (reached(Side::Source)?, reached(Side::Target)?);
    network.part(control, |arc| {
        from_starts.get(network.entry(arc).tail) && to_ends.get(network.head(arc))
    })
}

//! Lists routes best first, where their length is only capped.
//!
//! This is Lawler's method, as in Yen's k shortest paths. A *branch* is all the routes that begin
//! with some arcs. Its best walk is found, and the other routes of the branch are split by where
//! they leave that walk. A branch waits in a queue under the bound from one shared table of
//! distances, so most are never searched (postponed node classification).
//!
//! A walk that breaks a rule is split like any other, so every rule is kept exactly.

mod detour;
mod flow;
mod guide;
mod labels;
mod multipliers;
mod task;
mod via;

use crate::bounds::distances::{Distances, Goal, Terrain};
use crate::model::granularity::Granularity;
use crate::model::graph::{NONE, Node};
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Heap, Result, if_it_fits};
use crate::tuning::{self, Technique};
use guide::Guide;
use labels::Labels;
use ordered_float::OrderedFloat;
use task::{Task, Verdict};

/// What the searches of one family share.
pub struct Ranked<'a> {
    terrain: Terrain<'a>,
    distances: Distances,
    granularity: Granularity,
    labels: Labels,
}

/// The beginning of some routes: an earlier one and an arc, or with no parent a first node.
#[derive(Clone, Copy)]
struct Prefix {
    parent: u32,
    arc_or_node: u32,
    score: f64,
}

/// The routes that go on from a prefix by an arc, or with no arc the prefix itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    bound: OrderedFloat<f64>,
    /// Among ties the latest comes first, as it is the nearest to an end.
    prefix: u32,
    arc: u32,
    /// The arc of the walk that it leaves.
    beside: u32,
    /// How often its search has been put off. Before that it also stands for the prefix's worse arcs.
    delays: u32,
}

impl<'a> Ranked<'a> {
    /// `None` if some walks gain for ever.
    pub fn new(
        control: &Control,
        terrain: Terrain<'a>,
        is_additive: bool,
        granularity: Granularity,
    ) -> Result<Option<Self>> {
        let has_end_values = terrain.rules.request.paths.aggregate.is_of_times();
        let (values, may_stop_early) = (&terrain.network.scores[..], !has_end_values);
        let goal = Goal { values, is_additive, has_end_values, via: None, may_stop_early };
        let Some(distances) = Distances::new(control, terrain, &goal)? else { return Ok(None) };
        Ok(Some(Self {
            terrain,
            distances,
            granularity,
            labels: Labels::new(control, terrain.network)?,
        }))
    }

    /// Offers every route from `starts` that improves the answer. `terrain` has the group's own
    /// rules. Returns false once walks that break them have cost more than `most_waste`.
    pub fn run(
        &mut self,
        search: &mut Search,
        terrain: Terrain,
        starts: &[Node],
        most_waste: u64,
    ) -> Result<bool> {
        let control = search.control;
        let mut listing = Listing {
            terrain,
            shared: (self.terrain, &self.distances),
            prefixes: control.buf(),
            queue: Heap::new(control.budget()),
            arcs: control.buf(),
            whole_arcs: control.buf(),
            cutoff: self.granularity.cutoff(search),
        };
        // All its walks come back to it, and it would take a whole search to find that of each.
        let is_only_end = |&node: &Node| {
            terrain.rules.relaxation.nodes[1] == Some(&[terrain.rules.view.key(node)])
        };
        for node in starts
            .iter()
            .filter(|node| !is_only_end(node))
            .filter_map(|&node| terrain.network.own_node(node))
        {
            listing.prefixes.push(Prefix {
                parent: NONE,
                arc_or_node: node,
                score: search.scoring.empty(),
            })?;
            let first = listing.prefixes.len() as u32 - 1;
            listing.queue_next(search, first, [NONE; 2], f64::INFINITY, &|_| true)?;
        }
        let (mut guide, mut waste) = (Guide::new(control, terrain, &self.distances), 0);
        let has_detours = search.scoring.is_additive()
            && !search.scoring.has_gains()
            && !search.query.aggregate.is_of_times()
            && search.query.tuning.uses(Technique::Detours);
        if let Some(best) = listing.queue.peek().filter(|_| has_detours) {
            search.lower_ceiling(best.bound.0);
            if_it_fits(detour::find(search, &guide, &self.distances, starts, -best.bound.0))?;
        }
        while let Some(branch) = listing.queue.pop() {
            listing.cutoff = self.granularity.cutoff(search);
            if branch.bound.0 <= listing.cutoff {
                break;
            } else if waste > most_waste {
                return Ok(false);
            }
            search.lower_ceiling(branch.bound.0);
            let before = control.work();
            if !listing.explore(search, branch, &mut self.labels, &mut guide)? {
                waste += control.work() - before;
            }
        }
        Ok(true)
    }
}

struct Listing<'a> {
    terrain: Terrain<'a>,
    shared: (Terrain<'a>, &'a Distances),
    prefixes: Buf<Prefix>,
    queue: Heap<Branch>,
    /// The prefix at hand, by the network's numbers and by the whole one's.
    arcs: Buf<u32>,
    whole_arcs: Buf<u32>,
    cutoff: f64,
}

impl Listing<'_> {
    /// Returns false if that came to nothing but a walk that breaks the rules.
    fn explore(
        &mut self,
        search: &mut Search,
        branch: Branch,
        labels: &mut Labels,
        guide: &mut Guide,
    ) -> Result<bool> {
        let (control, rules, bound) = (search.control, self.terrain.rules, branch.bound.0);
        let first_node = self.recall(control, branch.prefix, labels)?;
        if rules.request.distinct_ends() == [true, false] {
            let kind = [self.terrain.network.whole_node(first_node)];
            self.cutoff = self.cutoff.max(search.cutoff_of_kind(&kind));
            if bound <= self.cutoff {
                return Ok(true);
            }
        }
        if branch.arc == NONE {
            return rules.offer(search, &self.whole_arcs);
        }
        if branch.delays == 0 {
            let is_open =
                |head| !labels.barred.get(head) || (rules.request.cycle && head == first_node);
            self.queue_next(search, branch.prefix, [branch.beside, branch.arc], bound, &is_open)?;
        }
        let Some(prefix) = self.extend(search, branch.prefix, branch.arc, first_node, labels)?
        else {
            return Ok(true);
        };
        if self.terrain.network.head(branch.arc) == first_node {
            return rules.offer(search, &self.whole_arcs).map(|_| true);
        }
        // A search is put off once it has had its allowance and another branch looks better.
        let patience = tuning::FIRST_LABEL_WORK << (2 * branch.delays.min(20));
        let rival = self.queue.peek().map_or(f64::NEG_INFINITY, |rival| rival.bound.0);
        let score = self.prefixes[prefix as usize].score;
        let task = Task { prefix: &self.arcs, score, bound, cutoff: self.cutoff, rival, patience };
        match labels.best_walk(search, guide, task)? {
            Verdict::Done => Ok(guide.is_plain()),
            Verdict::PutOff(lower) => {
                self.prefixes.pop();
                let bound = OrderedFloat(lower.min(bound));
                self.queue
                    .push(Branch { bound, delays: branch.delays + 1, ..branch })
                    .map(|()| false)
            }
            Verdict::Best { value, rest, is_valid } => {
                self.cutoff = self.cutoff.max(search.cutoff());
                self.split(search, prefix, &rest, value.min(bound), first_node, labels)?;
                Ok(is_valid && guide.is_plain())
            }
        }
    }

    /// Makes `prefix` the one at hand, with its nodes barred. Returns the first.
    fn recall(&mut self, control: &Control, mut prefix: u32, labels: &mut Labels) -> Result<Node> {
        let network = self.terrain.network;
        self.arcs.clear();
        labels.barred.clear();
        while self.prefixes[prefix as usize].parent != NONE {
            let Prefix { parent, arc_or_node: arc, .. } = self.prefixes[prefix as usize];
            self.arcs.push(arc)?;
            labels.barred.set(network.head(arc));
            prefix = parent;
        }
        self.arcs.reverse();
        self.whole_arcs.clear();
        self.whole_arcs.extend(self.arcs.iter().map(|&arc| network.whole_arc(arc)))?;
        let first_node = self.prefixes[prefix as usize].arc_or_node;
        labels.barred.set(first_node);
        control.tick(32 + 3 * self.arcs.len()).map(|()| first_node)
    }

    /// Adds `arc` to the prefix at hand, unless the rules forbid it.
    fn extend(
        &mut self,
        search: &Search,
        parent: u32,
        arc: u32,
        first_node: Node,
        labels: &mut Labels,
    ) -> Result<Option<u32>> {
        let (Terrain { rules, network, .. }, mut work) = (self.terrain, 16);
        let head = network.head(arc);
        self.arcs.push(arc)?;
        self.whole_arcs.push(network.whole_arc(arc))?;
        let is_allowed = if head == first_node {
            rules.request.cycle
        } else {
            !labels.barred.get(head)
                && !rules.is_left_to(network.whole_node(head), network.whole_node(first_node))
        };
        let is_allowed = is_allowed
            && self.arcs.len() <= search.length()
            && rules.allow_part(&self.whole_arcs, &mut work);
        search.control.tick(work as usize)?;
        if !is_allowed {
            return Ok(None);
        }
        labels.barred.set(head);
        let score = self.score_by(search, parent, arc);
        self.prefixes.push(Prefix { parent, arc_or_node: arc, score })?;
        Ok(Some(self.prefixes.len() as u32 - 1))
    }

    #[inline]
    fn score_by(&self, search: &Search, prefix: u32, arc: u32) -> f64 {
        let (Terrain { rules, network, .. }, prefix) =
            (self.terrain, self.prefixes[prefix as usize]);
        let score = search.scoring.join(prefix.score, network.scores[arc as usize]);
        if prefix.parent == NONE {
            score + rules.start_value(network.whole_arc(arc))
        } else {
            score
        }
    }

    /// Queues the routes of `prefix`, which is at hand, but for the walk that goes on by `rest`.
    /// None of them beats `most`.
    fn split(
        &mut self,
        search: &Search,
        mut prefix: u32,
        rest: &[u32],
        most: f64,
        first_node: Node,
        labels: &mut Labels,
    ) -> Result<()> {
        let ((terrain, distances), is_cycle) = (self.shared, self.terrain.rules.request.cycle);
        if most <= self.cutoff {
            return Ok(());
        }
        for next in rest.iter().copied().chain([NONE]) {
            let Prefix { arc_or_node: last, score, .. } = self.prefixes[prefix as usize];
            if terrain.network.head(last) == first_node {
                break;
            }
            let ending =
                search.scoring.join(score, distances.ending(terrain, last).value).min(most);
            if next != NONE && !is_cycle && ending > self.cutoff {
                self.queue.push(Branch {
                    bound: OrderedFloat(ending),
                    prefix,
                    arc: NONE,
                    beside: NONE,
                    delays: 0,
                })?;
            }
            if terrain.roles.of(terrain.network.head(last)).may_be_passed
                && self.arcs.len() < search.length()
            {
                let is_open = |head| !labels.barred.get(head) || (is_cycle && head == first_node);
                self.queue_next(search, prefix, [next, NONE], most, &is_open)?;
            }
            let longer = if next == NONE {
                None
            } else {
                self.extend(search, prefix, next, first_node, labels)?
            };
            let Some(longer) = longer else { break };
            prefix = longer;
        }
        Ok(())
    }

    /// Queues the best branch of `prefix` that is worse than the one by the arc `after`, is not by
    /// the arc `beside`, and leads to an open node.
    fn queue_next(
        &mut self,
        search: &Search,
        prefix: u32,
        [beside, after]: [u32; 2],
        most: f64,
        is_open: &dyn Fn(Node) -> bool,
    ) -> Result<()> {
        let ((terrain, distances), own) = (self.shared, self.prefixes[prefix as usize]);
        let window = match own.parent {
            NONE => terrain.network.arcs_from(own.arc_or_node),
            _ => {
                terrain.network.entry(own.arc_or_node).window[0]
                    ..terrain.network.entry(own.arc_or_node).window[1]
            }
        };
        let rank = |arc: u32| {
            let rest = distances.after(terrain, arc);
            (
                OrderedFloat(search.scoring.join(self.score_by(search, prefix, arc), rest.value)),
                !rest.edges,
                arc,
            )
        };
        let (limit, mut best) = ((after != NONE).then(|| rank(after)), None);
        for block in search.control.blocks(window.len()) {
            let arcs = block?.map(|index| window.start + index as u32);
            let arcs = arcs.filter(|&arc| arc != beside && is_open(terrain.network.head(arc)));
            let arcs = arcs.filter(|&arc| own.parent != NONE || terrain.roles.may_be_first(arc));
            best = best
                .max(arcs.map(rank).filter(|&rank| limit.is_none_or(|limit| rank < limit)).max());
        }
        match best.map(|(bound, _, arc)| (OrderedFloat(bound.0.min(most)), arc)) {
            Some((bound, arc)) if bound.0 > self.cutoff => {
                self.queue.push(Branch { bound, prefix, arc, beside, delays: 0 })
            }
            _ => Ok(()),
        }
    }
}

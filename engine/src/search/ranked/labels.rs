//! The best walk of a branch, by A* over labels.
//!
//! A *label* is a walk from the branch's prefix. One that is no better than another at the same
//! place, in its score or in any resource, is dropped. Labels begin by knowing nothing of resources
//! or of the nodes behind them. When the best walk breaks a limit or repeats a node, that joins
//! their state and the search begins again (decremental state-space relaxation).

use super::guide::Guide;
use super::task::{Task, Verdict};
use crate::bounds::distances::Terrain;
use crate::model::graph::NONE;
use crate::model::network::Network;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Heap, Result, Stamps, if_it_fits};
use crate::tuning;
use ordered_float::OrderedFloat;

/// Bounds this close, relatively, differ by rounding alone. Such a step keeps its place in the queue.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

#[derive(Clone, Copy)]
struct Label {
    score: f64,
    /// A bit for each of the guide's critical nodes that it has passed.
    visited: u128,
    arc: u32,
    parent: u32,
    edges: u32,
    /// The label that was expanded before it at the same place.
    rival: u32,
}

/// Ordered by its bound, then by the fewest edges to go. `has_ended` tells a whole walk from one that goes on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    bound: OrderedFloat<f64>,
    nearness: u32,
    has_ended: bool,
    label: u32,
}

/// Working space, which serves one branch after another.
pub struct Labels {
    labels: Buf<Label>,
    /// For each label, its amounts of the guide's resources.
    used: Buf<f64>,
    queue: Heap<Queued>,
    /// For each node, or each entry, the last label to be expanded there.
    latest: Buf<u32>,
    places_in_use: Buf<u32>,
    /// The nodes that walks may not enter.
    pub barred: Stamps,
}

/// How one pass of A* ends.
enum Pass {
    Over(Verdict),
    /// The guide knows more now.
    Again,
}

impl Labels {
    pub fn new(control: &Control, network: &Network) -> Result<Self> {
        Ok(Self {
            labels: control.buf(),
            used: control.buf(),
            queue: Heap::new(control.budget()),
            latest: control.buf(),
            places_in_use: control.buf(),
            barred: Stamps::new(control, network.node_count())?,
        })
    }

    pub fn best_walk(
        &mut self,
        search: &mut Search,
        guide: &mut Guide,
        mut task: Task,
    ) -> Result<Verdict> {
        let until = search.control.work().saturating_add(task.patience);
        guide.begin_branch();
        let mut has_tried_via = false;
        loop {
            if !has_tried_via && let Some(via) = guide.via()? {
                has_tried_via = true;
                let verdict = via.best_route(search, &task, &|node| self.barred.get(node));
                if let Some(verdict) = if_it_fits(verdict)?.flatten() {
                    return Ok(verdict);
                }
            }
            if let Pass::Over(verdict) = self.pass(search, guide, &mut task, until)? {
                return Ok(verdict);
            }
        }
    }

    /// With a state, branches are too costly to search one by one. So a label is then dropped only
    /// for as many better ones as routes are wanted, and one pass may find them all.
    fn pass(
        &mut self,
        search: &mut Search,
        guide: &mut Guide,
        task: &mut Task,
        until: u64,
    ) -> Result<Pass> {
        let (control, Terrain { rules, network, .. }) = (search.control, guide.terrain);
        let is_few = search.query.count <= tuning::MOST_LABEL_COPIES;
        let copies = if guide.has_resources() && is_few { search.query.count } else { 1 };
        let is_by_entry = copies > 1 || guide.needs_last_arc();
        self.begin(
            control,
            guide,
            task,
            if is_by_entry { network.arc_count() } else { network.node_count() },
        )?;
        self.queue_up(search, guide, task, 0, task.bound)?;
        let (mut best, mut walks, mut last_work) = (None, 0, control.work());
        while let Some(Queued { bound: OrderedFloat(bound), has_ended, label, .. }) =
            self.queue.pop()
        {
            if bound <= task.cutoff {
                break;
            }
            if best.is_none() {
                task.bound = bound;
            }
            if has_ended {
                let (walk, first) = (self.walk(control, task, label)?, task.prefix.len());
                if guide.learn_from(search, &walk, first)? {
                    return Ok(Pass::Again);
                }
                let whole = control.tabulate(walk.len(), |edge| network.whole_arc(walk[edge]))?;
                let is_valid = guide.is_simple(control, &walk)? && rules.offer(search, &whole)?;
                task.cutoff = task.cutoff.max(search.cutoff());
                walks += 1;
                if best.is_none() {
                    let rest = control.tabulate(walk.len() - first, |edge| walk[first + edge])?;
                    best = Some(Verdict::Best {
                        value: rules.score(search.scoring, &whole),
                        rest,
                        is_valid,
                    });
                }
                if walks == copies {
                    return Ok(Pass::Over(
                        best.filter(|_| bound > task.cutoff).unwrap_or(Verdict::Done),
                    ));
                }
                continue;
            }
            if control.work() > until && bound < task.rival && best.is_none() {
                return Ok(Pass::Over(Verdict::PutOff(bound)));
            }
            let is_too_long = self.labels[label as usize].edges as usize > search.length();
            if is_too_long
                && guide.learn_from(search, &self.walk(control, task, label)?, task.prefix.len())?
                || guide.spend(
                    search,
                    control.work() - std::mem::replace(&mut last_work, control.work()),
                )?
            {
                task.cutoff = task.cutoff.max(search.cutoff());
                return Ok(Pass::Again);
            }
            if self.settle(control, guide, label, is_by_entry, copies)? {
                self.expand(search, guide, task, label, (bound, is_by_entry))?;
            }
        }
        // Fewer than `copies` walks reach the cutoff, so no label of such a walk has been dropped.
        Ok(Pass::Over(Verdict::Done))
    }

    fn begin(
        &mut self,
        control: &Control,
        guide: &Guide,
        task: &Task,
        places: usize,
    ) -> Result<()> {
        control.tick(self.places_in_use.len())?;
        self.places_in_use.iter().for_each(|&place| self.latest[place as usize] = NONE);
        self.places_in_use.clear();
        if self.latest.len() < places {
            self.latest = control.filled(places, NONE)?;
        }
        self.labels.clear();
        self.used.clear();
        self.queue.clear();
        let (arc, edges) = (task.prefix[task.prefix.len() - 1], task.prefix.len() as u32);
        self.labels.push(Label {
            score: task.score,
            visited: 0,
            arc,
            parent: NONE,
            edges,
            rival: NONE,
        })?;
        self.used.extend(guide.used_by(control, task.prefix)?)
    }

    fn used_of(&self, guide: &Guide, label: u32) -> &[f64] {
        &self.used[label as usize * guide.width()..][..guide.width()]
    }

    /// Returns false if enough labels that were expanded at its place are as good as this one.
    fn settle(
        &mut self,
        control: &Control,
        guide: &Guide,
        label: u32,
        is_by_entry: bool,
        copies: usize,
    ) -> Result<bool> {
        let own = self.labels[label as usize];
        let exit = guide.terrain.network.exits[own.arc as usize];
        let place = if is_by_entry { exit.entry } else { exit.head };
        let (mut rival, mut better) = (self.latest[place as usize], 0);
        while rival != NONE {
            control.tick(4)?;
            let other = self.labels[rival as usize];
            let mut amounts = self.used_of(guide, rival).iter().zip(self.used_of(guide, label));
            better += usize::from(
                other.score >= own.score
                    && other.visited & !own.visited == 0
                    && amounts.all(|(other, own)| other <= own),
            );
            if better == copies {
                return Ok(false);
            }
            rival = other.rival;
        }
        let before = std::mem::replace(&mut self.latest[place as usize], label);
        self.labels[label as usize].rival = before;
        self.places_in_use.extend((before == NONE).then_some(place)).map(|()| true)
    }

    fn expand(
        &mut self,
        search: &Search,
        guide: &Guide,
        task: &Task,
        parent: u32,
        (bound, is_by_entry): (f64, bool),
    ) -> Result<()> {
        let (Terrain { rules, network, .. }, own) = (guide.terrain, self.labels[parent as usize]);
        let step = |arc| rules.step(network.whole_arc(arc));
        let (first, previous) = (step(task.prefix[0]), step(own.arc));
        let (first_node, entry) = (network.entry(task.prefix[0]).tail, network.entry(own.arc));
        for arc in entry.window[0]..entry.window[1] {
            search.control.tick(12)?;
            let head = network.head(arc);
            let is_open = match head == first_node {
                true => {
                    rules.request.cycle && !rules.view.rows.are_one(first.row(), step(arc).row())
                }
                false => {
                    !(self.barred.get(head)
                        || is_by_entry && head == entry.tail
                        || rules
                            .is_left_to(network.whole_node(head), network.whole_node(first_node)))
                }
            };
            let visit = guide.bit_of(head);
            if rules
                .relaxation
                .span
                .is_some_and(|timing| timing.is_too_long(first.start(), step(arc).start()))
            {
                break;
            } else if !is_open
                || own.visited & visit != 0
                || !rules.relaxation.may_go_on(first, Some(previous), step(arc))
            {
                continue;
            }
            let (label, amounts) = (self.labels.len() as u32, self.used.len());
            self.used.reserve(guide.width())?;
            for number in 0..guide.width() {
                let before = self.used[parent as usize * guide.width() + number];
                self.used.push_reserved(guide.add(number, before, Some(previous), step(arc)));
            }
            let score = search.scoring.join(own.score, network.scores[arc as usize]);
            self.labels.push(Label {
                score,
                visited: own.visited | visit,
                arc,
                parent,
                edges: own.edges + 1,
                rival: NONE,
            })?;
            if !self.queue_up(search, guide, task, label, bound)? {
                self.labels.pop();
                self.used.truncate(amounts);
            }
        }
        Ok(())
    }

    /// Queues a label as a whole walk, and as one that goes on. Returns whether it can be either.
    fn queue_up(
        &mut self,
        search: &Search,
        guide: &Guide,
        task: &Task,
        label: u32,
        most: f64,
    ) -> Result<bool> {
        let (Terrain { rules, network, .. }, own) = (guide.terrain, self.labels[label as usize]);
        let step = |arc| rules.step(network.whole_arc(arc));
        let is_closed = network.head(own.arc) == network.entry(task.prefix[0]).tail;
        let [ending, onward] =
            guide.bounds(search.scoring, own.arc, own.score, self.used_of(guide, label));
        let may_end = || {
            is_closed == rules.request.cycle
                && rules.relaxation.may_close(step(task.prefix[0]), step(own.arc))
        };
        let mut is_queued = false;
        for (walk, has_ended) in [(ending, true), (onward, false)] {
            if walk.value > task.cutoff && if has_ended { may_end() } else { !is_closed } {
                let bound =
                    if walk.value >= most - ROUNDING * most.abs() { most } else { walk.value };
                self.queue.push(Queued {
                    bound: OrderedFloat(bound),
                    nearness: !walk.edges,
                    has_ended,
                    label,
                })?;
                is_queued = true;
            }
        }
        if !search.scoring.is_additive() {
            // A bottleneck above the bound makes no walk better, so it must not tell labels apart.
            self.labels[label as usize].score = own.score.min(most).min(onward.value);
        }
        Ok(is_queued)
    }

    /// The arcs of the prefix, and those of the label after them.
    fn walk(&self, control: &Control, task: &Task, mut label: u32) -> Result<Buf<u32>> {
        let mut walk = control.filled(self.labels[label as usize].edges as usize, NONE)?;
        walk[..task.prefix.len()].copy_from_slice(task.prefix);
        for arc in walk[task.prefix.len()..].iter_mut().rev() {
            (*arc, label) = (self.labels[label as usize].arc, self.labels[label as usize].parent);
        }
        Ok(walk)
    }
}

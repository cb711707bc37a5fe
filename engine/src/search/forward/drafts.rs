//! Searches from many first nodes at once, each for routes of its own.
//!
//! Only the caller's thread can have a route judged. So a search takes its finds on trust, and raises
//! its own cutoff by them. It counts as complete only if the answer's cutoff gets as high.

use super::{Bounded, Forward, Lane};
use crate::model::score::Bar;
use crate::model::search::Search;
use crate::rules::RouteRules;
use crate::runtime::{Buf, Result};
use crate::search::lanes::{Finds, Tree};
use crate::tuning;

pub struct Drafts<'a> {
    tree: Forward<'a>,
    work: u64,
    drafts: Vec<Draft>,
    /// What the last batch took in all.
    last_work: u64,
}

struct Draft {
    lane: Lane,
    finds: Finds,
    cutoff: f64,
    /// The score and the edges of each of the best finds, and a stretch of `arcs` for each.
    best: Buf<(f64, usize)>,
    arcs: Buf<u32>,
    work: u64,
}

impl<'a> Drafts<'a> {
    /// Each of the `starts` is worth about `work`. `None` if the groups are too large to be searched like this.
    pub fn new(
        bounded: Bounded<'a>,
        search: &Search,
        rules: &'a RouteRules<'a>,
        (starts, work): (usize, u64),
    ) -> Result<Option<Self>> {
        let (control, count) = (search.control, search.query.count);
        let arcs = count.saturating_mul(search.length());
        if arcs > tuning::MOST_DRAFT_ARCS || rules.set.is_greedy() {
            return Ok(None);
        }
        let tree = Forward::new(bounded, search, rules, u64::MAX);
        let draft = |_| {
            Ok(Draft {
                lane: tree.new_lane(search)?,
                finds: Finds::new(search)?,
                cutoff: f64::NEG_INFINITY,
                best: Buf::with_capacity(control.budget(), count)?,
                arcs: control.filled(arcs, 0)?,
                work: 0,
            })
        };
        let drafts = (0..starts.min(tuning::DRAFTS_AT_ONCE)).map(draft).collect::<Result<_>>()?;
        Ok(Some(Self { tree, work, drafts, last_work: 0 }))
    }

    /// Gives one turn to each of a batch of starts, given by their places in the roles' list and their cutoffs so far.
    pub fn run(&mut self, search: &Search, starts: &[Option<(u32, f64)>]) -> Result<()> {
        let (tree, batch) = (&self.tree, self.drafts.iter_mut().zip(starts));
        let take_turn = |(draft, start): (&mut Draft, &Option<(u32, f64)>)| {
            draft.work = 0;
            start.inspect(|&start| draft.search(tree, start));
        };
        match self.last_work >= search.query.tuning.work_worth_threads {
            true => search.control.for_each(batch, take_turn),
            false => batch.for_each(take_turn),
        }
        self.last_work = self.drafts.iter().take(starts.len()).map(|draft| draft.work).sum();
        search.control.tick(self.last_work as usize)
    }

    /// Offers the finds for one of the batch. Returns whether that was all, or `None` if the usual
    /// search may yet do better in the work allowed.
    pub fn offer(
        &self,
        search: &mut Search,
        rules: &RouteRules,
        index: usize,
    ) -> Result<Option<bool>> {
        let draft = &self.drafts[index];
        search.counters.edge_reads += draft.work;
        let stretches = draft.arcs.chunks(self.tree.rules.request.paths.length);
        for (&(_, edges), arcs) in draft.best.iter().zip(stretches) {
            rules.offer(search, &arcs[..edges])?;
        }
        Ok(match draft.lane.stack.is_empty() {
            true => (search.cutoff() >= draft.cutoff).then_some(true),
            false => (draft.work >= self.work).then_some(false),
        })
    }
}

impl Draft {
    fn search(&mut self, tree: &Forward, (place, cutoff): (u32, f64)) {
        let Self { lane, finds, best, arcs, work, .. } = self;
        let (count, length) = (tree.rules.request.paths.count, tree.rules.request.paths.length);
        best.clear();
        lane.clear();
        tree.begin_alone(lane, place, work);
        self.cutoff = cutoff;
        while *work < Forward::QUANTUM && !lane.stack.is_empty() {
            *work += tree.step(lane, self.cutoff, finds);
            for find in finds.iter() {
                *work += (count + 2 * length) as u64;
                let worst = |best: &[(f64, usize)]| {
                    (0..best.len())
                        .min_by(|&a, &b| best[a].0.total_cmp(&best[b].0))
                        .filter(|_| best.len() == count)
                };
                let own = (tree.rules.score(tree.scoring, find), find.len());
                let place = worst(best).unwrap_or(best.len());
                match best.get_mut(place) {
                    Some(last) if last.0 >= own.0 => continue,
                    Some(last) => *last = own,
                    None => best.push_reserved(own),
                }
                arcs[place * length..][..find.len()].copy_from_slice(find);
                let bar = worst(best).map_or(Bar::Anything, |last| Bar::Beat(best[last].0));
                self.cutoff = cutoff.max(tree.scoring.cutoff(bar));
            }
            finds.clear();
        }
    }
}

//! Gathers, by random access, the rows with which paths could grow from a frontier.

use super::frontier::{Frontier, Promise};
use super::quota::Quota;
use crate::model::rows::{Row, Side};
use crate::model::search::Search;
use crate::runtime::{Bits, Buf, Result, Stop};
use crate::sources::EdgeSource;
use crate::tuning;

pub struct Sweep {
    /// The side at which paths grow, and by how many edges at most.
    pub side: Side,
    pub steps: usize,
    /// Whether paths must take all those steps, so that rows which lead nowhere can be dropped.
    /// A node is then looked up at each step that reaches it, and otherwise only when its promise
    /// has grown.
    pub drops_dead_ends: bool,
    /// Only paths that may beat this are followed.
    pub cutoff: f64,
    /// The most nodes followed at each step.
    pub width: usize,
}

/// A gathered row, with the numbers that the frontiers before and after it give its ends.
struct Link {
    row: Row,
    from: u32,
    to: u32,
}

impl Sweep {
    /// Adds to `rows`. Returns false if that would break the quota.
    pub fn run(
        &self,
        search: &Search,
        source: &mut dyn EdgeSource,
        mut frontier: Frontier,
        quota: &mut Quota,
        rows: &mut Buf<Row>,
    ) -> Result<bool> {
        let control = search.control;
        let links_per_row = if self.drops_dead_ends { tuning::LINKS_PER_ROW } else { 1 };
        let links_before = quota.links;
        let spare_links = |quota: &mut Quota, all: Option<&[Row]>| {
            let own =
                Quota::most_rows(all).saturating_mul(links_per_row).saturating_sub(rows.len());
            let most = quota.most_links(search, all)?.min(own.saturating_add(links_before));
            Ok(most.saturating_sub(quota.links))
        };
        // For each step, its links and the size of the frontier that they start from.
        let (mut steps, mut links_per_node) = (Vec::new(), 0);
        while steps.len() < self.steps {
            let (size, fresh) = (frontier.len(), frontier.fresh_count().min(self.width));
            quota.lookups += usize::from(fresh > 0);
            if quota.lookups > tuning::MOST_LOOKUPS {
                return Ok(false);
            }
            let room = spare_links(quota, source.in_memory())?;
            // A step that fails costs more than all those before it.
            let likely_links = fresh * links_per_node * (self.steps - steps.len()).min(2);
            if likely_links / 2 > room && quota.has_outdone_indexes(search, source) {
                quota.links += room;
                return Ok(false);
            }
            let links = self.step(search, source, &mut frontier, room)?;
            // The step may have brought the rows into memory, and with them the quota.
            let room = spare_links(quota, source.in_memory())?;
            let Some(links) = links.filter(|links| links.len() <= room) else {
                quota.links += room;
                return Ok(false);
            };
            quota.links += links.len();
            links_per_node = links.len() / fresh.max(1);
            steps.push((links, size));
        }
        let mut leads_on: Option<Bits> = None;
        while let Some((links, size)) = steps.pop() {
            let mut is_left = Bits::new(control, if self.drops_dead_ends { size } else { 0 })?;
            for link in
                links.iter().filter(|link| leads_on.as_ref().is_none_or(|nodes| nodes.get(link.to)))
            {
                control.tick(4)?;
                rows.push(link.row)?;
                if self.drops_dead_ends {
                    is_left.set(link.from);
                }
            }
            leads_on = self.drops_dead_ends.then_some(is_left);
        }
        Ok(rows.len() <= Quota::most_rows(source.in_memory()))
    }

    /// Moves the frontier on by one edge. `None` if that takes more than `room` links.
    fn step(
        &self,
        search: &Search,
        source: &mut dyn EdgeSource,
        frontier: &mut Frontier,
        room: usize,
    ) -> Result<Option<Buf<Link>>> {
        let (control, scoring) = (search.control, search.scoring);
        let (nodes, promises) = frontier.take_fresh(control, self.width)?;
        if self.drops_dead_ends {
            *frontier = Frontier::new(control);
        }
        let sides = &[self.side.opposite(), self.side][..if search.query.directed { 1 } else { 2 }];
        let least_score = |promise: &Promise| promise.least_score(search, self.cutoff);
        let mut links = control.buf();
        let mut visit = |row: Row| {
            control.tick(16)?;
            let score = scoring.score(row.signed_weight);
            for &side in sides {
                let Some(node) = nodes.get(row.ends[side as usize]) else { continue };
                let ((from, promise), key) =
                    (promises[node as usize], row.ends[side.opposite() as usize]);
                if score >= least_score(&promise) && !search.is_banned(key) {
                    let to = frontier.raise(control, key, promise.after(search, score))?;
                    links.push(Link { row, from, to })?;
                }
            }
            // Any error ends the visits; which one is not looked at.
            if links.len() > room { Err(Stop::TimeUp) } else { Ok(()) }
        };
        let Some(least) = promises.iter().map(|entry| least_score(&entry.1)).reduce(f64::min)
        else {
            return Ok(Some(links));
        };
        let outcome = source.rows_at(
            control,
            nodes.keys(),
            self.side.opposite(),
            scoring.least_signed_weight(least),
            &mut visit,
        );
        if links.len() > room { Ok(None) } else { outcome.map(|()| Some(links)) }
    }
}

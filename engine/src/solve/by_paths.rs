//! Routes that the search for paths can find, narrowing and all.

use super::finder::{Finder, Outcome, Wanted, extent};
use super::findings::{Findings, Group};
use super::over_rows::routes_over;
use super::shares::take_turns;
use super::ties::Ties;
use crate::model::best::{Best, Paths};
use crate::model::limits::{Limits, Overlaps};
use crate::model::query::Query;
use crate::model::request::Request;
use crate::model::routes::{Found, Routes};
use crate::model::rows::Key;
use crate::model::rule::Relaxation;
use crate::model::score::Scoring;
use crate::model::search::{Counters, Search};
use crate::narrow;
use crate::rules::RuleSet;
use crate::runtime::{Control, Numbering, Result, Stop};
use crate::sources::{EdgeSource, Edges};

pub fn solve(findings: &mut Findings, edges: &mut Edges<dyn EdgeSource>) -> Result<()> {
    let Findings { control, scoring, ties, .. } = *findings;
    let (count, request_of) = findings.request.by_length();
    let mut groups = control.without_deadline(|| control.filled(count, Group::UNSEARCHED))?;
    take_turns(control, count, |group| {
        let (request, banned) = (request_of(group), Numbering::new(control));
        let set = RuleSet::new(control, request);
        let Relaxation { nodes, overlaps, .. } = set.relaxation();
        let ends = nodes.map(|set| set.map(|set| set[0]));
        let above = Overlaps::new(control, overlaps.map_or(0, |above| above.most));
        let mut finder = PathFinder { control, edges, request, ends, scoring, ties, banned, above };
        findings.search(&mut groups[group], &mut finder).map(|()| groups[group].is_complete())
    })?;
    findings.groups = groups;
    Ok(())
}

struct PathFinder<'a> {
    control: &'a Control<'a>,
    edges: &'a mut Edges<dyn EdgeSource>,
    request: Request<'a>,
    ends: [Option<Key>; 2],
    scoring: Scoring,
    ties: Ties<'a>,
    /// The nodes of the routes above, if a route may share none, and else those routes.
    banned: Numbering,
    above: Overlaps,
}

impl Finder for PathFinder<'_> {
    fn find(&mut self, Wanted { count, mut least, .. }: Wanted) -> Result<Outcome> {
        let (control, request) = (self.control, self.request);
        let lengths = self.scoring.in_hopeful_order(request.min_length..=request.paths.length);
        let mut found: Vec<_> = lengths.iter().map(|&length| Paths::new(control, length)).collect();
        let (mut ceilings, mut counters) =
            (vec![f64::INFINITY; lengths.len()], Counters::default());
        let extent_of = |paths: &Paths| extent((0..paths.len()).map(|path| paths.score(path)));
        let mut search_length = |index: usize| {
            let others = lengths.iter().zip(&ceilings).filter(|other| *other.0 != lengths[index]);
            let others = others.map(|(&length, ceiling)| {
                ceiling.min(self.scoring.with_length(length).ceiling(length))
            });
            let others = others.fold(f64::NEG_INFINITY, f64::max);
            let (paths, ceiling) =
                self.search(lengths[index], count, (least, others), &mut counters)?;
            let is_complete = ceiling == f64::NEG_INFINITY;
            if is_complete
                || found[index].len() == 0
                || extent_of(&paths) >= extent_of(&found[index])
            {
                (found[index], ceilings[index]) = (paths, ceiling);
            }
            // All lengths are ranked together, so one that has enough paths sets the bar.
            if let (true, (_, worst)) = (found[index].len() == count, extent_of(&found[index])) {
                least = Some(least.map_or(worst, |least| least.max(worst)));
            }
            Ok(is_complete)
        };
        match lengths.len() {
            1 => search_length(0).map(drop)?,
            turns => take_turns(control, turns, search_length)?,
        }
        let most = |(&length, ceiling): (&usize, f64)| {
            ceiling.min(self.scoring.with_length(length).ceiling(length))
        };
        let mut ceiling = lengths.iter().zip(ceilings).map(most).fold(f64::NEG_INFINITY, f64::max);
        let routes = match self.ties.rows {
            Some(rows) => {
                let wanted = (count, least);
                routes_over(control, rows, &found, (&request, self.scoring), wanted, &mut ceiling)?
            }
            None => {
                let mut parts = found.pop().expect("there is a length").into_parts();
                parts
                    .2
                    .iter_mut()
                    .for_each(|each| *each = self.scoring.weight_of_signed_weight(*each));
                control.without_deadline(|| Routes::of_paths(control, request.min_length, parts))?
            }
        };
        Ok(Outcome { routes, ceiling, counters })
    }

    fn take(&mut self, route: Found) -> Result<()> {
        assert!(self.admits(route)?, "a search found a path that shares too many nodes");
        let counted = self.counted(route);
        if self.above.most > 0 {
            return self.above.push(self.control, counted.iter().copied());
        }
        counted.iter().try_for_each(|&key| self.banned.number(self.control, key).map(drop))
    }

    fn forget_taken(&mut self) {
        self.banned = Numbering::new(self.control);
        self.above = Overlaps::new(self.control, self.above.most);
    }

    fn admits(&self, route: Found) -> Result<bool> {
        let mut nodes = route.nodes.iter().copied();
        Ok(self.above.allow_all(nodes.clone(), &mut 0)
            && nodes.all(|key| self.banned.get(key).is_none()))
    }
}

impl PathFinder<'_> {
    /// The nodes that count as shared.
    fn counted<'b>(&self, route: Found<'b>) -> &'b [Key] {
        let [first, last] = self.request.fixed_ends().map(usize::from);
        &route.nodes[first..route.nodes.len() - last]
    }

    /// The best paths of one length, each the way round in which it is shown, and their ceiling.
    /// `others` bounds those of the other lengths.
    fn search(
        &mut self,
        length: usize,
        count: usize,
        (least, others): (Option<f64>, f64),
        counters: &mut Counters,
    ) -> Result<(Paths, f64)> {
        let [start, end] = self.ends;
        let query = Query { length, count, start, end, ..self.request.paths };
        let mut best = Best::new(self.control, length, count);
        let mut search =
            Search::new(self.control, query, self.scoring.with_length(length), &mut best);
        search.banned = Some(&self.banned).filter(|banned| !banned.keys().is_empty());
        search.limits = (self.above.route_count() > 0)
            .then_some(Limits { resource: None, overlaps: &self.above });
        search.reports = Some(others);
        least.into_iter().for_each(|score| search.demand(score));
        let ceiling = match narrow::run(&mut search, self.edges) {
            Ok(()) => f64::NEG_INFINITY,
            Err(Stop::TimeUp) => search.ceiling(),
            Err(stop) => return Err(stop),
        };
        counters.add(search.counters);
        let mut paths = best.into_paths();
        for path in (0..paths.len()).filter(|_| query.is_symmetric()) {
            self.control.without_deadline(|| self.control.tick(8))?;
            let (keys, signed_weights) = paths.parts_mut(path);
            if (self.ties.orders.nodes)(keys[0], keys[length]).is_gt() {
                keys.reverse();
                signed_weights.reverse();
            }
        }
        Ok((paths, ceiling))
    }
}

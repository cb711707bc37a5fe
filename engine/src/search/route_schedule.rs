//! When each technique runs, for routes.
//!
//! A search has one *piece* of work at a time: a network, the scope of its routes' starts, and an
//! aim, below which routes are left to a later piece.

use super::as_paths;
use super::fewest_edges;
use super::forward::Bounded;
use super::halves::Halves;
use super::rounds::{are_worth_dropping, listing_work};
use super::route_bounds::{RouteBounds, walk_work};
use super::tree_size::{AllRoutes, race};
use crate::bounds::prices::Prices;
use crate::model::granularity::Granularity;
use crate::model::network::Network;
use crate::model::query::Algorithm;
use crate::model::search::Search;
use crate::rules::{NodeRoles, RouteRules, Scope};
use crate::runtime::{Result, Stop, if_it_fits, sort_by};
use crate::tuning::{self, Technique};

/// Offers `search` every route of `network` in `scope` that improves its answer. The `prices`
/// of one search are a good start for a like one.
pub fn solve_routes(
    search: &mut Search,
    rules: &RouteRules,
    network: &Network,
    scope: Scope,
    granularity: Granularity,
    prices: &mut Prices,
) -> Result<()> {
    let piece = Piece {
        rules,
        scope,
        granularity,
        aim: f64::NEG_INFINITY,
        has_cores: true,
        stop_at: u64::MAX,
        depth: 0,
    };
    let roles = NodeRoles::new(search.control, rules, network, scope)?;
    let (by_scores, by_prices, by_resources) = (None, None, &[][..]);
    let plain = Bounded { network, roles: &roles, by_scores, by_prices, by_resources, granularity };
    let plain_search = |search: &mut Search, work| {
        let starts = plain.starts(search, f64::NEG_INFINITY)?;
        plain.search(search, rules, &starts, f64::NEG_INFINITY, work)
    };
    if search.query.algorithm != Algorithm::Auto {
        return plain_search(search, u64::MAX).map(drop);
    }
    // Walks of so many edges take long, and the rules may allow no route of nearly that length.
    let (control, is_long) = (search.control, search.length() > tuning::LONGEST_CHEAP_WALK);
    let long_search = |search: &mut Search| plain_search(search, walk_work(search, network) / 4);
    if is_long && !control.is_hurried() {
        match control.with_share(control.start_of_hurry(), || long_search(search)) {
            Ok(true) => return Ok(()),
            Ok(false) | Err(Stop::TimeUp) => control.poll()?,
            Err(stop) => return Err(stop),
        }
    }
    // In a hurry a poor route is better than none, and bounds may take all the time that there is.
    if control.is_hurried() {
        if search.top_score().is_none() {
            let work = tuning::DRAFT_WORK * search.length().min(tuning::LONGEST_CHEAP_WALK) as u64;
            plain.find_any_routes(search, rules, work)?;
        }
        if is_long && search.last_score().is_none() && !search.query.aggregate.is_of_times() {
            let work = tuning::DRAFT_WORK_PER_ARC * network.arc_count() as u64;
            if_it_fits(
                control
                    .within_work(work, || fewest_edges::fill_answer(search, rules, network, scope)),
            )?;
        }
        if is_long && long_search(search)? {
            return Ok(());
        }
    }
    // A first round seldom settles cycles or tests of pairs, which its walks do not see.
    let is_plain = !rules.request.cycle && rules.relaxation.pairs.is_empty();
    let setup = if is_plain { tuning::FIRST_ROUND_WALKS * walk_work(search, network) } else { 0 };
    let tree = (&AllRoutes { rules, network, roles: &roles }, search.length() + 1, setup);
    let with_bounds = |search: &mut Search| piece.solve(search, network, prices).map(drop);
    match race(search, tree, with_bounds, |search| plain_search(search, u64::MAX).map(drop)) {
        Ok(()) => Ok(()),
        Err(Stop::TimeUp) => Err(Stop::TimeUp),
        // Without bounds a search may never end, where one of fewer rows soon would.
        Err(stop) if rules.request.can_spill => {
            let work = tuning::BLIND_SHARE * walk_work(search, network) + listing_work(search);
            plain_search(search, work)?.then_some(()).ok_or(stop)
        }
        Err(_) => plain_search(search, u64::MAX).map(drop),
    }
}

#[derive(Clone, Copy)]
struct Piece<'a> {
    rules: &'a RouteRules<'a>,
    scope: Scope<'a>,
    granularity: Granularity,
    aim: f64,
    /// Whether its most promising arcs are searched first.
    has_cores: bool,
    /// At this much work of the call it is given up.
    stop_at: u64,
    /// How often its routes have been halved.
    depth: usize,
}

/// How a round ends.
enum Outcome {
    Solved,
    /// The piece is too hard to be worth solving apart from the whole.
    GaveUp,
    Shrunk(Box<Network>),
    Unsolved,
}

impl Piece<'_> {
    /// Returns false if it gave up. All pieces share the prices, which suit one much as another.
    fn solve(&self, search: &mut Search, network: &Network, prices: &mut Prices) -> Result<bool> {
        let (mut shrunk, mut effort) = (None, 1u64);
        while search.control.work() < self.stop_at {
            match self.round(search, shrunk.as_deref().unwrap_or(network), prices, effort)? {
                Outcome::Solved => return Ok(true),
                Outcome::GaveUp => break,
                Outcome::Shrunk(smaller) => shrunk = Some(smaller),
                Outcome::Unsolved => effort = effort.saturating_mul(2),
            }
        }
        Ok(false)
    }

    /// One round, whose `effort` is in units of the work that walks take. A line that solves the
    /// piece or shrinks its network ends it.
    fn round(
        &self,
        search: &mut Search,
        network: &Network,
        prices: &mut Prices,
        effort: u64,
    ) -> Result<Outcome> {
        let (tuning, query) = (search.query.tuning, &self.rules.request);
        let work = effort.saturating_mul(walk_work(search, network).max(tuning.first_effort));
        let roles = NodeRoles::new(search.control, self.rules, network, self.scope)?;
        let may_be_paths = tuning.uses(Technique::AsPaths) && self.rules.bears.as_paths;
        let is_tour = may_be_paths && tuning.tour_share * query.paths.length > roles.usable_nodes;
        let may_split = tuning.uses(Technique::Splitting) && self.depth < tuning::MOST_HALVINGS;
        let has_limits =
            !self.rules.resources().is_empty() || self.rules.relaxation.overlaps.is_some();
        let has_prices = tuning.uses(Technique::Prices) && search.scoring.is_additive();

        if roles.usable_nodes < query.min_length + usize::from(!query.cycle) {
            return Ok(Outcome::Solved);
        }
        let mut bounds = RouteBounds::new(search, self.rules, network, &roles, effort)?;
        if has_prices && (effort > 1 || prices.are_set()) {
            let work = if effort > 1 { work.saturating_mul(tuning::PRICING_SHARE) } else { 0 };
            bounds.price(search, self.rules, prices, self.floor(search), work)?;
        }
        if self.search_depth_first(search, bounds.bounded(self.granularity), work)? {
            return Ok(Outcome::Solved);
        }
        let best_walk = bounds.best_walk(search, self.rules)?;
        let arc_bounds = bounds.bound_arcs(search, self.rules, self.floor(search))?;
        if self.has_cores && tuning.uses(Technique::Cores) && !is_tour {
            self.solve_cores(search, network, &arc_bounds, prices)?;
        }
        if let Some(smaller) = eliminate(search, network, &arc_bounds, self.floor(search))? {
            return Ok(Outcome::Shrunk(Box::new(smaller)));
        }
        drop(arc_bounds);
        let halves = || Halves::new(search.control, self.rules, network, &roles, self.scope);
        if may_split && let Some(halves) = halves()?.by_starts(&roles, is_tour) {
            return self.solve_halves(search, network, &halves, prices);
        }
        if may_split
            && (effort > 1 || !has_limits)
            && let Some(halves) = halves()?.by_repeat(&best_walk)
        {
            return self.try_halves(search, network, &halves, prices, work);
        }
        let has_one_way = !query.cycle || roles.starts.len() == 1;
        if may_be_paths && (is_tour || effort > 1) && has_one_way {
            if self.aim > search.cutoff() {
                return Ok(Outcome::GaveUp);
            }
            return as_paths::run(search, self.rules, network, &roles).map(|()| Outcome::Solved);
        }
        let may_try_paths = tuning.uses(Technique::AsPaths)
            && !may_be_paths
            && query.timing.is_none()
            && search.cutoff() > f64::NEG_INFINITY;
        if may_try_paths && effort > 1 && has_one_way && self.aim <= search.cutoff() {
            let (control, work) = (search.control, work.saturating_mul(tuning::BLIND_PATHS_SHARE));
            let as_paths =
                control.within_work(work, || as_paths::run(search, self.rules, network, &roles));
            if if_it_fits(as_paths)?.flatten().is_some() {
                return Ok(Outcome::Solved);
            }
        }
        Ok(Outcome::Unsolved)
    }

    /// Routes that are bounded by this are of no concern to the piece.
    fn floor(&self, search: &Search) -> f64 {
        self.granularity.cutoff(search).max(self.aim)
    }

    /// Returns whether the piece is solved. An aim would keep it from filling the answer, so it
    /// goes without one first.
    fn search_depth_first(&self, search: &mut Search, bounded: Bounded, work: u64) -> Result<bool> {
        let starts = bounded.starts(search, self.floor(search))?;
        let Some(&(top, _)) = starts.first() else { return Ok(true) };
        search.lower_ceiling(top.max(self.floor(search)));
        let work = work.saturating_add(listing_work(search)) / 2;
        if search.last_score().is_none() {
            bounded.find_cheap_routes(search, self.rules, work / 4)?;
        }
        Ok(bounded.search(search, self.rules, &starts, f64::NEG_INFINITY, work)?
            || (self.aim > search.cutoff()
                && bounded.search(search, self.rules, &starts, self.aim, work)?))
    }

    /// Solves ever larger parts of the arcs with the best bounds, each for the routes that can
    /// have no other arc, until the cutoff is above all the rest.
    fn solve_cores(
        &self,
        search: &mut Search,
        network: &Network,
        bounds: &[f64],
        prices: &mut Prices,
    ) -> Result<()> {
        let (control, stride) = (search.control, bounds.len() / tuning::BOUND_SAMPLE + 1);
        let mut sample = control.tabulate(bounds.len() / stride, |index| bounds[index * stride])?;
        sort_by(control, &mut sample, &|a, b| b.total_cmp(a))?;
        let mut size = tuning::FIRST_ROUTE_CORE * search.length() + search.expected();
        let mut last_aim =
            sample.first().map_or(f64::NEG_INFINITY, |top| top.min(search.ceiling()));
        size = size.min(search.query.tuning.largest_first_route_core);
        while let Some(&aim) = sample.get(size / stride).filter(|&&aim| aim > self.floor(search)) {
            size *= tuning::CORE_GROWTH;
            if aim >= last_aim {
                continue;
            }
            last_aim = aim;
            Technique::Cores.record(control);
            let core = network
                .part(control, |arc| bounds[network.exits[arc as usize].entry as usize] > aim)?;
            if !search.with_outside(aim, |search| {
                Piece { aim, has_cores: false, ..*self }.solve(search, &core, prices)
            })? {
                break;
            }
            search.lower_ceiling(aim);
        }
        Ok(())
    }

    /// Faults that have nothing to do with each other are in both halves, so that splitting them
    /// all may take for ever. It therefore takes turns with more effort on the whole.
    fn try_halves(
        &self,
        search: &mut Search,
        network: &Network,
        halves: &Halves,
        prices: &mut Prices,
        work: u64,
    ) -> Result<Outcome> {
        if self.stop_at < u64::MAX {
            return self.solve_halves(search, network, halves, prices);
        }
        let stop_at =
            search.control.work().saturating_add(work.saturating_mul(tuning::SPLITTING_SHARE));
        Ok(match (Piece { stop_at, ..*self }).solve_halves(search, network, halves, prices)? {
            Outcome::GaveUp => Outcome::Unsolved,
            outcome => outcome,
        })
    }

    fn solve_halves(
        &self,
        search: &mut Search,
        network: &Network,
        halves: &Halves,
        prices: &mut Prices,
    ) -> Result<Outcome> {
        Technique::Splitting.record(search.control);
        for (half, outside) in [(true, f64::INFINITY), (false, f64::NEG_INFINITY)] {
            let (scope, part) = halves.get(search.control, half)?;
            let (piece, network) = (
                Piece { scope, has_cores: false, depth: self.depth + 1, ..*self },
                part.as_ref().unwrap_or(network),
            );
            if !search.with_outside(outside, |search| piece.solve(search, network, prices))? {
                return Ok(Outcome::GaveUp);
            }
        }
        Ok(Outcome::Solved)
    }
}

/// The network without the arcs whose bounds, by entry, are not above `floor`, if those are many.
pub fn eliminate(
    search: &Search,
    network: &Network,
    bounds: &[f64],
    floor: f64,
) -> Result<Option<Network>> {
    let is_useful = |arc: u32| bounds[network.exits[arc as usize].entry as usize] > floor;
    let are_many = are_worth_dropping(search.control, bounds, floor)?;
    are_many.then(|| network.part(search.control, is_useful)).transpose()
}

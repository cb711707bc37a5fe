//! When each technique runs, for routes.
//!
//! A search has one *piece* of work at a time: a network, the scope of its routes' starts, and an
//! aim, below which routes are left to a later piece.

use super::as_paths;
use super::forward::Bounded;
use super::halves::Halves;
use super::rounds::{are_worth_dropping, listing_work};
use super::route_bounds::{RouteBounds, walk_work};
use crate::bounds::lagrangian::Prices;
use crate::model::granularity::Granularity;
use crate::model::network::Network;
use crate::model::query::Algorithm;
use crate::model::rules::{Roles, RouteRules, Scope};
use crate::model::search::Search;
use crate::runtime::{Buf, Result, if_it_fits, sort_by};
use crate::tuning::{self, Technique};

/// Offers `search` every route of `network` in `scope` that improves its answer.
pub fn solve_routes(
    search: &mut Search,
    rules: &RouteRules,
    network: &Network,
    scope: Scope,
    granularity: Granularity,
) -> Result<()> {
    let piece = Piece { rules, scope, granularity, aim: f64::NEG_INFINITY, has_cores: true };
    if search.query.algorithm == Algorithm::Auto
        && if_it_fits(piece.solve(search, network))?.is_some()
    {
        return Ok(());
    }
    let roles = Roles::new(search.control, rules, network, scope)?;
    let bounded = Bounded {
        network,
        roles: &roles,
        by_scores: None,
        by_prices: None,
        by_costs: None,
        granularity,
    };
    let starts = bounded.starts(search, f64::NEG_INFINITY)?;
    bounded.search(search, rules, &starts, f64::NEG_INFINITY, u64::MAX).map(drop)
}

#[derive(Clone, Copy)]
struct Piece<'a> {
    rules: &'a RouteRules<'a>,
    scope: Scope<'a>,
    granularity: Granularity,
    aim: f64,
    /// Whether its most promising arcs are searched first.
    has_cores: bool,
}

/// How a round ends.
enum Outcome {
    Solved,
    /// The piece is a core, and too hard to be worth solving apart from the whole.
    GaveUp,
    Shrunk(Box<Network>),
    Unsolved,
}

/// What one round hands to the next.
struct Progress {
    /// In units of the work that the walks take.
    effort: u64,
    prices: Option<Prices>,
    has_cores: bool,
}

impl Piece<'_> {
    /// Returns false if it gave up.
    fn solve(&self, search: &mut Search, network: &Network) -> Result<bool> {
        let mut progress = Progress { effort: 1, prices: None, has_cores: self.has_cores };
        let mut shrunk = None;
        loop {
            match self.round(search, shrunk.as_deref().unwrap_or(network), &mut progress)? {
                Outcome::Solved => return Ok(true),
                Outcome::GaveUp => return Ok(false),
                Outcome::Shrunk(smaller) => shrunk = Some(smaller),
                Outcome::Unsolved => progress.effort = progress.effort.saturating_mul(2),
            }
        }
    }

    /// One round. A line that solves the piece or shrinks its network ends it.
    fn round(
        &self,
        search: &mut Search,
        network: &Network,
        progress: &mut Progress,
    ) -> Result<Outcome> {
        let (control, tuning, query) = (search.control, search.query.tuning, &self.rules.query);
        let work =
            progress.effort.saturating_mul(walk_work(search, network).max(tuning.first_effort));
        let roles = Roles::new(control, self.rules, network, self.scope)?;
        if network.node_count() < query.min_length + usize::from(!query.cycle) {
            return Ok(Outcome::Solved);
        }
        let mut bounds = RouteBounds::new(search, self.rules, network, &roles, progress.effort)?;
        if let Some(prices) = &mut progress.prices {
            let work = work.saturating_mul(tuning::PRICING_SHARE);
            bounds.price(search, self.rules, prices, self.floor(search), work)?;
        }
        if self.search_depth_first(search, bounds.bounded(self.granularity), work)? {
            return Ok(Outcome::Solved);
        }
        let arc_bounds = bounds.bound_arcs(search, self.rules, self.floor(search))?;
        if std::mem::take(&mut progress.has_cores) && tuning.uses(Technique::Cores) {
            self.solve_cores(search, network, &arc_bounds)?;
        }
        if let Some(smaller) = eliminate(search, network, &arc_bounds, self.floor(search))? {
            return Ok(Outcome::Shrunk(Box::new(smaller)));
        }
        drop(arc_bounds);
        if let Some(is_solved) = self.split(search, network, &roles)? {
            return Ok(if is_solved { Outcome::Solved } else { Outcome::GaveUp });
        }
        if progress.prices.is_none()
            && search.scoring.is_additive()
            && tuning.uses(Technique::Prices)
        {
            (progress.prices, progress.has_cores) =
                (Some(Prices::new(control, true)), self.has_cores);
        } else if query.timing.is_none()
            && tuning.uses(Technique::AsPaths)
            && (!query.cycle || roles.starts.len() == 1)
        {
            if self.aim > search.cutoff() {
                return Ok(Outcome::GaveUp);
            }
            return as_paths::run(search, self.rules, network, &roles).map(|()| Outcome::Solved);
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
        let work = work.saturating_add(listing_work(search));
        let without_aim = self.aim > self.granularity.cutoff(search);
        Ok((without_aim
            && bounded.search(search, self.rules, &starts, f64::NEG_INFINITY, work / 2)?)
            || bounded.search(search, self.rules, &starts, self.aim, work / 2)?)
    }

    /// Solves ever larger parts of the arcs with the best bounds, each for the routes that can
    /// have no other arc, until the cutoff is above all the rest.
    fn solve_cores(&self, search: &mut Search, network: &Network, bounds: &Buf<f64>) -> Result<()> {
        let (control, stride) = (search.control, bounds.len() / tuning::BOUND_SAMPLE + 1);
        let mut sample = control.tabulate(bounds.len() / stride, |index| bounds[index * stride])?;
        sort_by(control, &mut sample, &|a, b| b.total_cmp(a))?;
        let mut size = tuning::FIRST_ROUTE_CORE * search.length() + search.query.count;
        let mut last_aim = sample.first().copied().unwrap_or(f64::NEG_INFINITY);
        size = if search.query.tuning.is_eager { 1 } else { size };
        while let Some(&aim) = sample.get(size / stride).filter(|&&aim| aim > self.floor(search)) {
            size *= tuning::CORE_GROWTH;
            if aim >= std::mem::replace(&mut last_aim, aim) {
                continue;
            }
            let core = network
                .part(control, |arc| bounds[network.exits[arc as usize].entry as usize] > aim)?;
            if !search.with_outside(aim, |search| {
                Piece { aim, has_cores: false, ..*self }.solve(search, &core)
            })? {
                break;
            }
            search.lower_ceiling(aim);
        }
        Ok(())
    }

    /// Walks know neither a route's first node nor its first time. Where those matter, this halves
    /// the range of one, and returns whether both halves were solved.
    fn split(&self, search: &mut Search, network: &Network, roles: &Roles) -> Result<Option<bool>> {
        if !search.query.tuning.uses(Technique::Splitting) {
            return Ok(None);
        }
        let halves = Halves::new(search.control, self.rules, network, roles, self.scope)?;
        let Some(halves) = halves else { return Ok(None) };
        for half in 0..2 {
            let outside = if half == 0 { f64::INFINITY } else { f64::NEG_INFINITY };
            let (scope, part) = halves.get(search.control, half)?;
            let piece = Piece { scope, has_cores: false, ..*self };
            if !search.with_outside(outside, |search| {
                piece.solve(search, part.as_ref().unwrap_or(network))
            })? {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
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

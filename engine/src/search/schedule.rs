//! When each technique runs.

use super::rounds::{Rounds, Step, listing_work};
use super::tree_size::{AllPaths, race};
use super::{anchored, bottleneck, by_relaxation};
use crate::bounds::walks::Walks;
use crate::heuristics::{beam, dive};
use crate::model::graph::Graph;
use crate::model::path_rules::PathRules;
use crate::model::query::Algorithm;
use crate::model::score::Bar;
use crate::model::search::Search;
use crate::paper::{dfs, dp, rsa, saa};
use crate::runtime::{Result, if_it_fits};
use crate::tuning::{self, Technique};

/// Offers `search` every path of `graph` that improves its answer.
pub fn solve(search: &mut Search, graph: &Graph) -> Result<()> {
    let Some(rules) = PathRules::new(search, graph)? else { return Ok(()) };
    match search.query.algorithm {
        Algorithm::Auto => auto(search, graph, &rules),
        Algorithm::Rsa => rsa::run(search, graph, &rules, u64::MAX).map(drop),
        Algorithm::Saa => saa::run(search, graph, &rules),
        Algorithm::Dp => dp::run(search, graph, &rules),
        Algorithm::Dfs => dfs::run(search, graph, &rules),
    }
}

/// Each line ends the search, or gives way to the next when it runs out of work or memory.
fn auto(search: &mut Search, graph: &Graph, rules: &PathRules) -> Result<()> {
    if if_it_fits(try_rsa(search, graph, rules, search.query.tuning.rsa_work))? == Some(true) {
        return Ok(());
    }
    if_it_fits(fill_answer(search, graph, rules))?;
    let tree = (&AllPaths { graph, rules }, search.length() + 1, 0);
    race(
        search,
        tree,
        |search| with_bounds(search, graph, rules),
        |search| dfs::run(search, graph, rules),
    )
}

fn with_bounds(search: &mut Search, graph: &Graph, rules: &PathRules) -> Result<()> {
    let tuning = search.query.tuning;
    if search.scoring.is_additive() {
        if if_it_fits(run_rounds(search, graph, rules))?.is_none() {
            anchored::run(search, graph, rules, None, u64::MAX)?;
        }
    } else if !tuning.uses(Technique::Bisection)
        || if_it_fits(bottleneck::run(search, graph, solve))?.is_none()
    {
        saa::run(search, graph, rules)?;
    }
    Ok(())
}

/// One round. A line that solves the search or shrinks the graph ends it.
fn round(rounds: &mut Rounds, search: &mut Search) -> Step {
    let (tuning, effort) = (search.query.tuning, rounds.effort);
    let (edges, walk_work) = (rounds.graph().edge_count() as u64, rounds.walk_work(search));
    // Walks that cannot be finished would only keep the heuristics from the time left.
    let has_time = search.control.has_time_for(2 * walk_work);
    let walks_pay = has_time && tuning.walk_patience.saturating_mul(effort) >= walk_work;
    let is_hard = effort.saturating_sub(8 * listing_work(search)) >= tuning.hard_effort;
    let prices_pay = rounds.do_prices_pay
        || (is_hard && tuning.price_patience.saturating_mul(effort) >= walk_work);
    // The exact methods soon outdo a wider beam.
    let beam_pays = |search: &Search| {
        !has_time || effort <= walk_work.max(tuning.hard_effort) || search.last_score().is_none()
    };
    let has_been_hard =
        is_hard || search.control.work() - rounds.began > tuning::LONG_EFFORTS * tuning.hard_effort;

    if tuning.uses(Technique::Decomposition) && search.bar() == Bar::Anything {
        rounds.solve_narrow_components(search, tuning::FOREST_WORK)?;
    }
    if beam_pays(search) {
        rounds.beam_by_scores(search)?;
    }
    if tuning.uses(Technique::LocalSearch)
        && effort >= tuning.hard_effort / tuning::ANNEALING_LEAD + listing_work(search)
    {
        rounds.improve_top_path(search)?;
    }
    if tuning.uses(Technique::Runs) && tuning.run_work * edges < walk_work {
        rounds.eliminate_by_runs(search)?;
    }
    if tuning.uses(Technique::Decomposition) && has_been_hard && search.bar() != Bar::Anything {
        rounds.solve_narrow_components(search, tuning::NARROW_WORK)?;
    }
    if tuning.uses(Technique::Components) && has_been_hard && search.last_score().is_some() {
        rounds.solve_each_component(search, solve)?;
    }
    if !walks_pay {
        // Such a round is cheap, so the effort doubles twice.
        rounds.effort = rounds.effort.saturating_mul(if has_time { 2 } else { 1 });
        return Ok(());
    }
    rounds.compute_walks(search)?;
    if beam_pays(search) {
        rounds.beam_by_walks(search)?;
    }
    rounds.eliminate(search)?;
    if tuning.uses(Technique::NodePrices) && prices_pay {
        rounds.compute_priced_walks(search)?;
        rounds.eliminate(search)?;
    }
    rounds.search_from_anchors(search)?;
    if tuning.uses(Technique::NgRoutes) && is_hard {
        rounds.search_by_ng_routes(search)?;
    }
    Ok(())
}

/// Rounds alone at first, and in turns with the linear relaxation once the search proves hard.
fn run_rounds(search: &mut Search, graph: &Graph, rules: &PathRules) -> Result<()> {
    let tuning = search.query.tuning;
    let mut rounds = Rounds::new(search, graph, rules, round)?;
    let mut most_edges = if tuning.uses(Technique::LinearRelaxation) { usize::MAX } else { 0 };
    loop {
        let edges = rounds.graph().edge_count();
        // Where ng-routes have too many states, the graph is dense and the rounds get nowhere.
        let haste = if rounds.has_ng_routes == Some(false) { tuning::RELAXATION_HASTE } else { 1 };
        let due =
            tuning.relaxation_effort.max(tuning.relaxation_work_per_edge * edges as u64 / haste);
        if edges <= most_edges && rounds.effort >= due.max(16 * listing_work(search)) {
            if if_it_fits(by_relaxation::solve(search, &mut rounds))? == Some(true) {
                return Ok(());
            }
            // It was too large, or the rounds have left it behind with a much smaller graph.
            most_edges = edges / 2;
        }
        if rounds.advance(search)? {
            return Ok(());
        }
    }
}

/// Like `solve`, but gives up after about `work`. Returns whether the search was complete.
pub fn attempt(search: &mut Search, graph: &Graph, work: u64) -> Result<bool> {
    let Some(rules) = PathRules::new(search, graph)? else { return Ok(true) };
    if try_rsa(search, graph, &rules, search.query.tuning.rsa_work)? {
        return Ok(true);
    }
    fill_answer(search, graph, &rules)?;
    search_briefly(search, graph, &rules, work)
}

/// Offers `search` some good paths of `graph`, in time about linear in its size.
pub fn find_good_paths(search: &mut Search, graph: &Graph) -> Result<()> {
    let Some(rules) = PathRules::new(search, graph)? else { return Ok(()) };
    let (edges, length, count) = (graph.edge_count(), search.length(), search.query.count);
    if try_rsa(search, graph, &rules, 8 * edges as u64)? {
        return Ok(());
    }
    if count > tuning::MOST_BEAM_PATHS {
        let work = 32 * (edges + count.min(8 * edges) * length);
        return search_briefly(search, graph, &rules, work as u64).map(drop);
    }
    // Each path of the beam takes as long to mark as it is long.
    let width = edges / (4 * length).max(length * length / 16);
    beam::run(search, graph, &rules, width.max(tuning::LEAST_BEAM_WIDTH).max(count / 4), None)
}

fn try_rsa(search: &mut Search, graph: &Graph, rules: &PathRules, work: u64) -> Result<bool> {
    Ok(search.query.tuning.uses(Technique::Rsa) && rsa::run(search, graph, rules, work)?)
}

/// Offers `search` the paths that the quickest heuristics find.
pub fn fill_answer_of(search: &mut Search, graph: &Graph) -> Result<()> {
    let Some(rules) = PathRules::new(search, graph)? else { return Ok(()) };
    beam::run(search, graph, &rules, tuning::FIRST_BEAM_WIDTHS[0], None)?;
    fill_answer(search, graph, &rules)
}

/// Widens the beam a few times until every place in the answer is taken.
fn fill_answer(search: &mut Search, graph: &Graph, rules: &PathRules) -> Result<()> {
    let mut may_dive = search.query.tuning.uses(Technique::Dive);
    for width in tuning::FIRST_BEAM_WIDTHS {
        let is_cheap = width * search.length().pow(2) < tuning::FIRST_BEAM_WORK;
        if search.last_score().is_none() && is_cheap && beam::can_raise_cutoff(search, width) {
            beam::run(search, graph, rules, width, None)?;
        }
        if std::mem::take(&mut may_dive) && search.top_score().is_none() {
            dive::run(search, graph, rules)?;
        }
    }
    Ok(())
}

/// Returns whether `work` was enough to complete the search.
fn search_briefly(
    search: &mut Search,
    graph: &Graph,
    rules: &PathRules,
    work: u64,
) -> Result<bool> {
    if !search.scoring.is_additive() {
        return try_rsa(search, graph, rules, work);
    }
    let walks = Walks::by_scores(search, graph, rules)?;
    anchored::run(search, graph, rules, walks.as_ref(), work)
}

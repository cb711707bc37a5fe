//! Rounds of doubling effort on a graph that shrinks: what they know, and the steps they can take.

use super::anchored::Anchored;
use super::by_components::{Decomposer, Solve, solve_each};
use super::by_runs::RunTurns;
use super::ng_search;
use super::transpositions::Transpositions;
use crate::bounds::Bound;
use crate::bounds::ng_routes::{Augmentation, NgRoutes};
use crate::bounds::node_prices::priced_walks;
use crate::bounds::prices::Prices;
use crate::bounds::walks::Walks;
use crate::heuristics::beam;
use crate::heuristics::local_search::{LocalSearch, LocalTurns};
use crate::model::granularity::Granularity;
use crate::model::graph::{Edge, Graph};
use crate::model::instance::Instance;
use crate::model::path_rules::PathRules;
use crate::model::score::Bar;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result, Stop, if_it_fits, sort_by};
use crate::tuning::{self, Technique};

/// Why a round ends early.
pub enum Exit {
    Solved,
    Shrunk(Box<Graph>),
    Stopped(Stop),
}

impl From<Stop> for Exit {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub type Step = std::result::Result<(), Exit>;

/// What is known of the present graph.
struct Stage {
    granularity: Granularity,
    /// The edges before this one have been dealt with as anchors.
    finished: Edge,
    walks: Option<Walks>,
    /// The best of those walks.
    walk_bound: f64,
    priced_walks: Option<Walks>,
    /// For each edge, the least of its bounds.
    bounds: Option<Buf<f64>>,
}

impl Stage {
    fn new(search: &Search, graph: &Graph) -> Result<Self> {
        Ok(Self {
            granularity: Granularity::new(search, graph.scores())?,
            finished: 0,
            walks: None,
            walk_bound: f64::INFINITY,
            priced_walks: None,
            bounds: None,
        })
    }
}

/// The efforts at which steps last ran that are not repeated on a smaller graph.
#[derive(Default)]
struct LastEfforts {
    beams: [u64; 2],
    augmentation: u64,
    prices: u64,
}

struct Graphs<'a> {
    original: (&'a Graph, &'a PathRules),
    shrunk: Option<(Graph, PathRules)>,
}

impl Graphs<'_> {
    fn present(&self) -> (&Graph, &PathRules) {
        self.shrunk.as_ref().map_or(self.original, |shrunk| (&shrunk.0, &shrunk.1))
    }

    fn instance(&self, stage: &Stage) -> Instance<'_> {
        let (graph, rules) = self.present();
        Instance { graph, rules, granularity: stage.granularity }
    }
}

pub struct Rounds<'a> {
    round: fn(&mut Rounds, &mut Search) -> Step,
    graphs: Graphs<'a>,
    stage: Stage,
    pub effort: u64,
    /// The call's work when they began.
    pub began: u64,
    /// What the last round took.
    pub last_work: u64,
    last_efforts: LastEfforts,
    pub decomposer: Decomposer,
    local_turns: LocalTurns,
    run_turns: RunTurns,
    augmentation: Augmentation,
    transpositions: Transpositions,
    prices: Prices,
    /// Whether the prices gained enough when they were last tuned.
    pub do_prices_pay: bool,
    /// Whether the ng-routes could be computed last time, if they have been tried.
    pub has_ng_routes: Option<bool>,
    /// The least upper bound that the rounds have found.
    pub bound: f64,
}

impl<'a> Rounds<'a> {
    pub fn new(
        search: &Search,
        graph: &'a Graph,
        rules: &'a PathRules,
        round: fn(&mut Rounds, &mut Search) -> Step,
    ) -> Result<Self> {
        // Where all edges tie and no path has turned up, the question is whether there is one.
        let is_level =
            graph.scores().first() == graph.scores().last() && search.bar() == Bar::Anything;
        let each = if is_level { tuning::FOREST_WORK / tuning::DECOMPOSITION_SHARE } else { 0 };
        let for_decomposition = each * graph.edge_count() as u64;
        Ok(Self {
            round,
            graphs: Graphs { original: (graph, rules), shrunk: None },
            stage: Stage::new(search, graph)?,
            effort: search.query.tuning.first_effort + listing_work(search) + for_decomposition,
            began: search.control.work(),
            decomposer: Decomposer::new(search.control),
            local_turns: LocalTurns::new(search),
            run_turns: RunTurns::default(),
            last_work: 0,
            last_efforts: LastEfforts::default(),
            augmentation: Augmentation::new(search)?,
            transpositions: Transpositions::new(search.control),
            has_ng_routes: None,
            prices: Prices::new(search.control),
            do_prices_pay: false,
            bound: f64::INFINITY,
        })
    }

    pub fn graph(&self) -> &Graph {
        self.graphs.present().0
    }

    fn rules(&self) -> &PathRules {
        self.graphs.present().1
    }

    fn cutoff(&self, search: &Search) -> f64 {
        self.stage.granularity.cutoff(search)
    }

    /// About the work that computing the walks takes.
    pub fn walk_work(&self, search: &Search) -> u64 {
        (search.length() * (2 * self.graph().edge_count() + 4 * self.graph().node_count())) as u64
    }

    /// Does one round, or as much of it as leads to a smaller graph. Returns whether all is done.
    pub fn advance(&mut self, search: &mut Search) -> Result<bool> {
        let began = search.control.work();
        let step = self.whole_round(search);
        self.last_work = search.control.work() - began;
        let graph = match step {
            Ok(()) => return Ok(false),
            Err(Exit::Solved) => return Ok(true),
            Err(Exit::Stopped(stop)) => return Err(stop),
            Err(Exit::Shrunk(graph)) => *graph,
        };
        let Some(rules) = PathRules::new(search, &graph)? else { return Ok(true) };
        // What a large graph called for may be far more than a small one needs.
        let shrinkage = (self.graph().edge_count() / graph.edge_count()) as u64;
        if shrinkage >= tuning::FRESH_START_SHRINKAGE {
            self.effort = (self.effort / shrinkage).max(search.query.tuning.first_effort);
            self.last_efforts = LastEfforts::default();
        }
        self.stage = Stage::new(search, &graph)?;
        self.graphs.shrunk = Some((graph, rules));
        Ok(false)
    }

    fn whole_round(&mut self, search: &mut Search) -> Step {
        self.end_if_unbeatable(search)?;
        (self.round)(self, search)?;
        self.effort = self.effort.saturating_mul(2);
        let (bounds, cutoff) =
            (self.stage.bounds.as_deref().unwrap_or_default(), self.cutoff(search));
        let is_cheap = self.effort / tuning::REBUILDS_PER_EFFORT >= self.walk_work(search);
        let is_wanted = self.stage.finished > 0
            || (is_cheap && count_useless(search.control, bounds, cutoff)? > 0);
        self.shrink_if(is_wanted, search, |edge| {
            bounds.get(edge as usize).is_none_or(|&bound| bound > cutoff)
        })
    }

    fn end_if_unbeatable(&self, search: &Search) -> Step {
        let best_case = self.graph().score(0) * search.length() as f64;
        if best_case <= self.cutoff(search) { Err(Exit::Solved) } else { Ok(()) }
    }

    pub fn beam_by_scores(&mut self, search: &mut Search) -> Step {
        self.beam(search, false)
    }

    pub fn beam_by_walks(&mut self, search: &mut Search) -> Step {
        self.beam(search, true)
    }

    fn beam(&mut self, search: &mut Search, by_walks: bool) -> Step {
        let last = &mut self.last_efforts.beams[usize::from(by_walks)];
        let is_due = std::mem::replace(last, self.effort) < self.effort;
        let width = self.beam_width(search);
        if is_due && beam::can_raise_cutoff(search, width) {
            let walks = self.stage.walks.as_ref().filter(|_| by_walks);
            if_it_fits(beam::run(search, self.graph(), self.rules(), width, walks))?;
        }
        self.end_if_unbeatable(search)
    }

    fn beam_width(&self, search: &Search) -> usize {
        let effort = self.effort.saturating_sub(listing_work(search));
        (effort as usize / search.length() / (search.length() + 200)).max(4)
    }

    /// Once a graph has walks, runs would add little.
    pub fn eliminate_by_runs(&mut self, search: &mut Search) -> Step {
        if self.stage.walks.is_some() {
            return Ok(());
        }
        let (instance, works) =
            (self.graphs.instance(&self.stage), [self.effort, self.walk_work(search)]);
        let Some(runs) = self.run_turns.take_if_due(search, instance, works)? else {
            return Ok(());
        };
        let bounds = self.bounds_by(search, &runs)?;
        self.tighten(search, bounds)?;
        self.eliminate(search).inspect_err(|_| self.run_turns.note_gain())
    }

    /// Drops the components that a decomposition solves, once it is allowed `each` work for each edge.
    pub fn solve_narrow_components(&mut self, search: &mut Search, each: u64) -> Step {
        let instance @ Instance { graph, .. } = self.graphs.instance(&self.stage);
        let work = self
            .decomposer
            .allowance(search.control)
            .max(self.effort.saturating_mul(tuning::DECOMPOSITION_SHARE));
        if work >= each * graph.edge_count() as u64
            && let Some((unsolved, count)) =
                self.decomposer.solve(search, instance, |_| true, work)?
        {
            self.shrink_if(count < graph.edge_count(), search, |edge| unsolved.get(edge))?;
        }
        Ok(())
    }

    pub fn solve_each_component(&mut self, search: &mut Search, solve: Solve) -> Step {
        let is_solved = if_it_fits(solve_each(search, self.graph(), self.rules(), solve))?;
        if is_solved == Some(true) { Err(Exit::Solved) } else { Ok(()) }
    }

    pub fn compute_walks(&mut self, search: &mut Search) -> Step {
        if self.stage.walks.is_none()
            && let Some(walks) =
                if_it_fits(Walks::by_scores(search, self.graph(), self.rules()))?.flatten()
        {
            let bounds = self.bounds_by(search, &walks)?;
            self.stage.walk_bound = self.tighten(search, bounds)?;
            self.stage.walks = Some(walks);
        }
        Ok(())
    }

    /// Tunes the prices if that is due, and looks for paths by the walks under them.
    pub fn compute_priced_walks(&mut self, search: &mut Search) -> Step {
        let pause = if self.do_prices_pay { 2 } else { tuning::NODE_PRICE_PAUSE };
        let is_due = self.effort >= self.last_efforts.prices.saturating_mul(pause);
        if !is_due && (!self.do_prices_pay || self.stage.priced_walks.is_some()) {
            return Ok(());
        }
        let work = if is_due { self.effort.saturating_mul(tuning::NODE_PRICE_SHARE) } else { 0 };
        self.last_efforts.prices = if is_due { self.effort } else { self.last_efforts.prices };
        self.stage.priced_walks = None;
        let (cutoff, problem) = (self.cutoff(search), self.graphs.present());
        let Some(walks) =
            if_it_fits(priced_walks(search, problem, &mut self.prices, cutoff, work))?
        else {
            return Ok(());
        };
        let bounds = self.bounds_by(search, &walks)?;
        let top = self.tighten(search, bounds)?;
        let width = self.beam_width(search);
        if_it_fits(beam::run(search, self.graph(), self.rules(), width, Some(&walks)))?;
        let gap = self.stage.walk_bound - self.cutoff(search);
        self.do_prices_pay =
            !is_due || self.stage.walk_bound - top >= tuning::LEAST_NODE_PRICE_GAIN * gap;
        self.stage.priced_walks = Some(walks);
        Ok(())
    }

    fn bounds_by(&self, search: &Search, bound: &impl Bound) -> Result<Option<Buf<f64>>> {
        if_it_fits(bound.bound_edges(search.control, self.graph(), self.cutoff(search)))
    }

    /// Takes in more bounds on the edges, and returns the greatest that any edge then has.
    fn tighten(&mut self, search: &mut Search, bounds: Option<Buf<f64>>) -> Result<f64> {
        let Some(mut bounds) = bounds else { return Ok(f64::INFINITY) };
        let (mut top, old) = (self.cutoff(search), self.stage.bounds.take());
        for block in search.control.blocks(bounds.len()) {
            for edge in block? {
                bounds[edge] = old.as_ref().map_or(bounds[edge], |old| old[edge].min(bounds[edge]));
                top = top.max(bounds[edge]);
            }
        }
        (self.stage.bounds, self.bound) = (Some(bounds), self.bound.min(top));
        search.lower_ceiling(top);
        Ok(top)
    }

    /// Drops the edges whose bounds the cutoff has reached, once they are many.
    pub fn eliminate(&self, search: &Search) -> Step {
        let (Some(bounds), cutoff) = (&self.stage.bounds, self.cutoff(search)) else {
            return Ok(());
        };
        let are_many = are_worth_dropping(search.control, bounds, cutoff)?;
        self.shrink_if(are_many, search, |edge| bounds[edge as usize] > cutoff)
    }

    pub fn search_from_anchors(&mut self, search: &mut Search) -> Step {
        let (Stage { granularity, finished, walks, priced_walks, .. }, tuning) =
            (&self.stage, search.query.tuning);
        let (graph, walks) = (self.graph(), [walks.as_ref(), priced_walks.as_ref()]);
        let mut tree = Anchored::new(graph, self.rules(), search.length(), walks, *finished);
        // Once anchors are finished, new walks without them are tighter.
        let renewal = match finished {
            0 => (4 * self.walk_work(search)).max(tuning.first_effort),
            _ => u64::MAX,
        };
        let began = search.control.work();
        // Where plain walks have failed for this long, the tighter bounds are the better bet.
        let is_outdone = self.effort / 4 > tuning.hard_effort && self.has_ng_routes == Some(true);
        let effort = if is_outdone { self.effort / 4 } else { self.effort };
        if tree.run(search, *granularity, renewal, effort)? {
            return Err(Exit::Solved);
        }
        self.stage.finished = tree.finished();
        let renews = search.control.work() - began < effort;
        self.eliminate(search)?;
        self.shrink_if(renews, search, |_| true)
    }

    /// Augments the neighbourhoods, searches with their ng-routes, and drops edges by them.
    pub fn search_by_ng_routes(&mut self, search: &mut Search) -> Step {
        let work = self.effort.saturating_mul(2);
        if std::mem::replace(&mut self.last_efforts.augmentation, self.effort) < self.effort {
            if search.query.tuning.uses(Technique::Clusters) {
                let (cutoff, graph) = (self.cutoff(search), self.graphs.present().0);
                if_it_fits(self.augmentation.clusters.find(search, graph, cutoff, work / 4))?;
            }
            if_it_fits(self.augment_on_core(search, work.saturating_mul(2)))?;
        }
        let (graph, rules) = self.graphs.present();
        let began = search.control.work();
        let most_moves = 4 * work as usize / search.length() + 4 * graph.edge_count();
        let routes = if_it_fits(self.augmentation.routes(search, graph, rules, most_moves))?;
        let mut bounds = None;
        if let Some(routes) = routes.flatten() {
            let work = 2 * work.max(search.control.work() - began);
            if search.query.tuning.uses(Technique::LocalSearch) {
                if_it_fits(self.improve_best_walks(search, &routes))?;
            }
            let (walks, table) =
                ((&routes, self.stage.priced_walks.as_ref()), &mut self.transpositions);
            let outcome = ng_search::run(search, walks, self.stage.granularity, table, work);
            if if_it_fits(outcome)? == Some(true) {
                return Err(Exit::Solved);
            }
            bounds = self.bounds_by(search, &routes)?;
        }
        self.has_ng_routes = Some(bounds.is_some());
        self.tighten(search, bounds)?;
        self.eliminate(search)
    }

    pub fn improve_top_path(&mut self, search: &mut Search) -> Step {
        self.take_local_turn(search)?;
        self.end_if_unbeatable(search)
    }

    pub fn take_local_turn(&mut self, search: &mut Search) -> Result<()> {
        let (graph, rules) = self.graphs.present();
        self.local_turns.take_if_due(search, graph, rules)
    }

    /// Searches locally from walks that are spread over the best ones.
    fn improve_best_walks(&self, search: &mut Search, routes: &NgRoutes) -> Result<()> {
        let mut local = LocalSearch::new(search, self.graph(), self.rules(), self.effort)?;
        let work = tuning::ANNEALING_WORK * search.length().pow(2) as u64;
        let (starts, mut walk) = (routes.starts(search.control, self.cutoff(search))?, Vec::new());
        for (bound, start) in (0..=self.effort / tuning::WALK_ANNEALING_SHARE / work)
            .map_while(|count| starts.get(count.pow(2) as usize))
        {
            if *bound > self.cutoff(search) {
                routes.best_walk(*start, &mut walk);
                local.improve(search, &walk, routes.side, work.min(self.effort))?;
            }
        }
        Ok(())
    }

    /// The cycles that matter lie among the best edges and those of the best walks.
    fn augment_on_core(&mut self, search: &mut Search, work: u64) -> Result<()> {
        let (control, graph, length) = (search.control, self.graph(), search.length());
        let Some(bounds) = &self.stage.bounds else { return Ok(()) };
        let size = ((work / tuning::NG_WORK_PER_CORE_EDGE) as usize / length).max(4 * length);
        let least = ranked(control, bounds)?.get(size).copied().unwrap_or(f64::NEG_INFINITY);
        let core = graph.subgraph(control, graph.edge_count(), |edge| {
            (edge as usize) < size || bounds[edge as usize] > least
        })?;
        let (cutoff, rules) = (self.cutoff(search), PathRules::new(search, &core)?);
        // Among ties the core may miss what leads from a given end.
        let whole = self.graphs.present();
        let (graph, rules) = rules.as_ref().map_or(whole, |rules| (&core, rules));
        self.augmentation.augment(search, graph, rules, cutoff, work)
    }

    /// Ends the round with the graph of the unfinished edges that `keep` accepts, if that fits.
    fn shrink_if(&self, is_wanted: bool, search: &Search, keep: impl Fn(Edge) -> bool) -> Step {
        let (graph, keep) = (self.graph(), |edge| edge >= self.stage.finished && keep(edge));
        if is_wanted
            && let Some(smaller) =
                if_it_fits(graph.subgraph(search.control, graph.edge_count(), keep))?
        {
            return Err(Exit::Shrunk(Box::new(smaller)));
        }
        Ok(())
    }
}

/// About the work that just collecting the answer takes. A search is not hard for taking that long.
pub fn listing_work(search: &Search) -> u64 {
    search.query.tuning.listing_work_per_edge
        * search.expected() as u64
        * (search.length() as u64 + 2)
}

/// Whether so many of the `bounds` are not above `cutoff` that a graph without them is worth
/// building.
pub fn are_worth_dropping(control: &Control, bounds: &[f64], cutoff: f64) -> Result<bool> {
    Ok(count_useless(control, bounds, cutoff)? > bounds.len() / tuning::WORTH_DROPPING)
}

fn count_useless(control: &Control, bounds: &[f64], cutoff: f64) -> Result<usize> {
    let mut useless = 0;
    for block in control.blocks(bounds.len()) {
        useless += bounds[block?].iter().filter(|&&bound| bound <= cutoff).count();
    }
    Ok(useless)
}

/// The bounds, best first.
pub fn ranked(control: &Control, bounds: &[f64]) -> Result<Buf<f64>> {
    let mut ranked = control.tabulate(bounds.len(), |edge| bounds[edge])?;
    sort_by(control, &mut ranked, &|a, b| b.total_cmp(a)).map(|()| ranked)
}

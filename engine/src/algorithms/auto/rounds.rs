//! Rounds of doubling effort on a graph that shrinks.
//!
//! A round looks for good paths, drops the edges that cannot beat them, and searches what is left
//! depth first. Each bound joins in once the effort has reached its price.

use super::anchored::Anchored;
use super::lattice::Lattice;
use super::moats::Regions;
use super::recall::{Finding, Recall};
use crate::algorithms::beam;
use crate::algorithms::guide::Guide;
use crate::algorithms::places::Places;
use crate::graph::{Edge, Graph};
use crate::search::Search;
use crate::support::{Buf, Control, Result, if_it_fits, sort_by};

/// A graph is rebuilt without its useless edges once they are one in this many.
const WORTH_DROPPING: usize = 5;
/// Walks are not computed until the effort is one part in this many of their cost.
const WALK_PATIENCE: u64 = 16;
/// Moats are tried where walks would take more than this much work for each edge.
const MOAT_WORK: u64 = 40;
/// Learning takes about this much work for each edge of its core and each edge of a path.
const WORK_PER_CORE_EDGE: u64 = 320;

/// What is known of one graph.
struct Stage {
    /// Absent while the graph is the caller's.
    graph: Option<Graph>,
    places: Places,
    lattice: Lattice,
    /// The edges before this one have been dealt with as anchors.
    finished: Edge,
    /// The cut at which moats were last tried.
    moat_cut: Option<f64>,
    plain: Option<Guide>,
    /// For each edge, a bound on the paths that have it.
    bounds: Option<Buf<f64>>,
}

impl Stage {
    fn new(search: &Search, graph: &Graph, places: Places) -> Result<Self> {
        Ok(Self {
            graph: None,
            places,
            lattice: Lattice::new(search, graph)?,
            finished: 0,
            moat_cut: None,
            plain: None,
            bounds: None,
        })
    }
}

pub struct Rounds<'a> {
    original: &'a Graph,
    stage: Stage,
    pub effort: u64,
    /// The effort at which the beam searches, and the walks that remember, last had their turn.
    beam_efforts: [u64; 2],
    recall_effort: u64,
    recall: Recall,
    /// Whether the walks that remember could be computed last time.
    is_remembering: bool,
    /// The best walk bound so far.
    pub bound: f64,
}

/// Why a round ends early.
enum Turn {
    Solved,
    Reduced(Box<Graph>),
}

type Step = Result<Option<Turn>>;

impl<'a> Rounds<'a> {
    pub fn new(search: &Search, original: &'a Graph, places: Places) -> Result<Self> {
        Ok(Self {
            original,
            stage: Stage::new(search, original, places)?,
            effort: search.query.tuning.first_effort + listing_work(search),
            beam_efforts: [0; 2],
            recall_effort: 0,
            is_remembering: false,
            recall: Recall::new(search.control),
            bound: f64::INFINITY,
        })
    }

    pub fn graph(&self) -> &Graph {
        self.stage.graph.as_ref().unwrap_or(self.original)
    }

    /// Does one round, or as much of it as leads to a smaller graph. Returns whether all is done.
    pub fn advance(&mut self, search: &mut Search) -> Result<bool> {
        match self.round(search)? {
            None => Ok(false),
            Some(Turn::Solved) => Ok(true),
            Some(Turn::Reduced(graph)) => {
                let Some(places) = Places::new(search, &graph)? else { return Ok(true) };
                // What a large graph called for may be far more than a small one needs.
                let shrinkage = (self.graph().edge_count() / graph.edge_count()) as u64;
                if shrinkage >= 8 {
                    self.effort = (self.effort / shrinkage).max(search.query.tuning.first_effort);
                    (self.beam_efforts, self.recall_effort) = ([0; 2], 0);
                }
                self.stage = Stage::new(search, &graph, places)?;
                self.stage.graph = Some(*graph);
                Ok(false)
            }
        }
    }

    fn round(&mut self, search: &mut Search) -> Step {
        let steps = [
            Self::look_for_paths,
            Self::dig_moats,
            Self::bound_by_walks,
            Self::search_from_anchors,
            Self::remember,
        ];
        let is_early = WALK_PATIENCE.saturating_mul(self.effort) < self.walk_work(search)
            && search.query.tuning.heuristics;
        for step in &steps[..if is_early { 2 } else { steps.len() }] {
            if self.graph().score(0) * search.length() as f64 <= self.cut(search) {
                return Ok(Some(Turn::Solved));
            }
            if let Some(turn) = step(self, search)? {
                return Ok(Some(turn));
            }
        }
        self.effort = self.effort.saturating_mul(if is_early { 4 } else { 2 });
        self.smaller(search, self.stage.finished > 0, |_| true)
    }

    fn cut(&self, search: &Search) -> f64 {
        self.stage.lattice.cut(search)
    }

    fn walk_work(&self, search: &Search) -> u64 {
        (search.length() * (2 * self.graph().edge_count() + 4 * self.graph().node_count())) as u64
    }

    fn beam(&mut self, search: &mut Search, guided: bool) -> Result<()> {
        let is_due = std::mem::replace(&mut self.beam_efforts[usize::from(guided)], self.effort)
            < self.effort;
        // In a search that may run to its end, the exact methods soon outdo a wider beam.
        let is_needed = self.effort <= self.walk_work(search).max(search.query.tuning.hard_effort)
            || search.best().last_score().is_none()
            || search.control.deadline().is_some();
        let effort = self.effort.saturating_sub(listing_work(search));
        let width = (effort as usize / search.length() / (search.length() + 200)).max(4);
        if is_due && is_needed && beam::can_raise_cut(search, width) {
            let guide = self.stage.plain.as_ref().filter(|_| guided);
            if_it_fits(beam::run(search, self.graph(), &self.stage.places, width, guide))?;
        }
        Ok(())
    }

    fn look_for_paths(&mut self, search: &mut Search) -> Step {
        self.beam(search, false).map(|()| None)
    }

    fn dig_moats(&mut self, search: &mut Search) -> Step {
        let cut = self.cut(search);
        let are_cheaper = MOAT_WORK * (self.graph().edge_count() as u64) < self.walk_work(search)
            || !search.query.tuning.heuristics;
        if !are_cheaper
            || self.stage.plain.is_some()
            || self.stage.moat_cut.replace(cut) == Some(cut)
        {
            return Ok(None);
        }
        let regions =
            if_it_fits(Regions::find(search.control, self.graph(), search.length(), cut))?;
        regions.flatten().map_or(Ok(None), |regions| {
            self.drop_edges(search, |edge| regions.may_use(self.graph(), edge))
        })
    }

    fn bound_by_walks(&mut self, search: &mut Search) -> Step {
        if self.stage.plain.is_none() {
            self.stage.plain = if_it_fits(Guide::plain(search, self.graph(), &self.stage.places))?;
            let Some(guide) = &self.stage.plain else { return Ok(None) };
            let bounds = if_it_fits(guide.bound_edges(search.control, self.graph()))?;
            self.tighten(search, bounds)?;
        }
        self.beam(search, true)?;
        self.eliminate(search)
    }

    /// Takes in more bounds on the edges.
    fn tighten(&mut self, search: &mut Search, bounds: Option<Buf<f64>>) -> Result<()> {
        let Some(mut bounds) = bounds else { return Ok(()) };
        let mut top = self.cut(search);
        for block in search.control.blocks(bounds.len()) {
            for edge in block? {
                bounds[edge] = self
                    .stage
                    .bounds
                    .as_ref()
                    .map_or(bounds[edge], |old| old[edge].min(bounds[edge]));
                top = top.max(bounds[edge]);
            }
        }
        (self.stage.bounds, self.bound) = (Some(bounds), self.bound.min(top));
        search.lower_ceiling(top);
        Ok(())
    }

    fn eliminate(&self, search: &Search) -> Step {
        let (Some(bounds), cut) = (&self.stage.bounds, self.cut(search)) else { return Ok(None) };
        self.drop_edges(search, |edge| bounds[edge as usize] > cut)
    }

    fn search_from_anchors(&mut self, search: &mut Search) -> Step {
        let Stage { places, lattice, finished, plain, .. } = &self.stage;
        let mut tree =
            Anchored::new(self.graph(), places, search.length(), [plain.as_ref(), None], *finished);
        // Once anchors are finished, new walks without them are tighter.
        let renewal = if *finished > 0 {
            u64::MAX
        } else {
            (4 * self.walk_work(search)).max(search.query.tuning.first_effort)
        };
        let began = search.control.work();
        // Where plain walks have failed for this long, the tighter bounds are the better bet.
        let is_outdone = self.effort / 4 > search.query.tuning.hard_effort && self.is_remembering;
        let effort = if is_outdone { self.effort / 4 } else { self.effort };
        if tree.run(search, *lattice, renewal, effort)? {
            return Ok(Some(Turn::Solved));
        }
        self.stage.finished = tree.finished();
        let renews = search.control.work() - began < effort;
        match self.eliminate(search)? {
            None => self.smaller(search, renews, |_| true),
            reduced => Ok(reduced),
        }
    }

    fn remember(&mut self, search: &mut Search) -> Step {
        if self.effort.saturating_sub(8 * listing_work(search)) < search.query.tuning.hard_effort {
            return Ok(None);
        }
        let work = self.effort.saturating_mul(2);
        if std::mem::replace(&mut self.recall_effort, self.effort) < self.effort {
            if_it_fits(self.learn_on_core(search, work))?;
        }
        let Stage { places, lattice, .. } = &self.stage;
        let finding = if_it_fits(self.recall.apply(search, self.graph(), places, *lattice, work))?;
        self.is_remembering = matches!(finding, Some(Finding::EdgeBounds(_)));
        match finding {
            Some(Finding::Solved) => Ok(Some(Turn::Solved)),
            Some(Finding::EdgeBounds(bounds)) => {
                self.tighten(search, Some(bounds)).and_then(|()| self.eliminate(search))
            }
            Some(Finding::TooCostly) | None => Ok(None),
        }
    }

    /// The cycles that matter lie among the best edges and those of the best walks.
    fn learn_on_core(&mut self, search: &mut Search, work: u64) -> Result<()> {
        let (control, graph) = (search.control, self.graph());
        let Some(bounds) = &self.stage.bounds else { return Ok(()) };
        let size =
            ((work / WORK_PER_CORE_EDGE) as usize / search.length()).max(4 * search.length());
        let least = ranked(control, bounds)?.get(size).copied().unwrap_or(f64::NEG_INFINITY);
        let core = graph.subgraph(control, graph.edge_count(), |edge| {
            (edge as usize) < size || bounds[edge as usize] > least
        })?;
        let Some(places) = Places::new(search, &core)? else { return Ok(()) };
        self.recall.learn(search, &core, &places, self.stage.lattice, work)
    }

    fn drop_edges(&self, search: &Search, keep: impl Fn(Edge) -> bool) -> Step {
        let edges = self.graph().edge_count();
        let mut dropped = 0;
        for block in search.control.blocks(edges) {
            dropped += block?.filter(|&edge| !keep(edge as Edge)).count();
        }

        self.smaller(search, dropped > edges / WORTH_DROPPING, keep)
    }

    /// The graph of the unfinished edges that `keep` accepts, if it is wanted and fits.
    fn smaller(&self, search: &Search, is_wanted: bool, keep: impl Fn(Edge) -> bool) -> Step {
        let graph = self.graph();
        let build = || {
            graph.subgraph(search.control, graph.edge_count(), |edge| {
                edge >= self.stage.finished && keep(edge)
            })
        };
        let smaller = if is_wanted { if_it_fits(build())? } else { None };
        Ok(smaller.map(|graph| Turn::Reduced(Box::new(graph))))
    }
}

/// About the work that just collecting the answer takes. A search is not hard for taking that long.
pub fn listing_work(search: &Search) -> u64 {
    let paths = if search.query.tuning.heuristics { search.query.count as u64 } else { 0 };
    paths * (64 + 32 * search.length() as u64)
}

/// The bounds, best first.
pub fn ranked(control: &Control, bounds: &[f64]) -> Result<Buf<f64>> {
    let mut ranked = control.tabulate(bounds.len(), |edge| bounds[edge])?;
    sort_by(control, &mut ranked, &|a, b| b.total_cmp(a)).map(|()| ranked)
}

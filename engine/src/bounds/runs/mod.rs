//! Bounds a sparse graph by its *runs*: the simple paths that gain all the way.
//!
//! An edge gains what it scores above a level, and a path of `l` edges scores `l` levels plus its
//! gain. The most gainful path into a node is a run, or it would do better to begin later. That is
//! the gain criterion of Lin and Kernighan. At the level that a better path needs on average, nearly
//! all nodes have so few runs that they can be listed.
//!
//! The others are *crowded*, and a decomposition of the edges around them stands in for the list.
//! Where that is too wide they stay *open*, and the paths through them are bounded at a higher level.

mod gains;
mod lister;
mod zone;

use super::Bound;
use super::components::Components;
use crate::decomposition::Decomposition;
use crate::model::graph::{Edge, Graph, Node};
use crate::model::instance::Instance;
use crate::model::score::UNDERFLOW_MARGIN;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result};
use crate::tuning::{self, Technique};
use gains::Gains;
use lister::Lister;

pub struct Runs {
    length: usize,
    bounds: Buf<f64>,
}

impl Runs {
    /// Each level takes a few times `work`, and offers the best paths of its decompositions. `None` if
    /// those have outdated it, or much of the graph is crowded.
    pub fn find(search: &mut Search, instance: Instance, work: u64) -> Result<Option<Self>> {
        let (control, length, graph) = (search.control, search.length(), instance.graph);
        Technique::Runs.record(control);
        let cutoff = instance.granularity.cutoff(search);
        let mut runs = Self { length, bounds: control.buf() };
        // The nodes whose paths the levels so far have left to this one.
        let mut open: Option<Buf<Node>> = None;
        for share in tuning::RUN_LEVELS {
            let Some((gains, still_open)) =
                gains_at(search, instance, cutoff, share, work, open.is_none())?
            else {
                break;
            };
            let base = base(graph, length, gains.level);
            let losses = open.map(|open| gains.losses_from(control, graph, &open, cutoff - base));
            runs.cover(control, graph, (&gains, base), losses.transpose()?.as_deref())?;
            if still_open.is_empty() {
                return Ok(Some(runs));
            }
            open = Some(still_open);
        }
        Ok(None)
    }

    /// Looks for paths that outdate the cutoff, at ever lower levels, which have ever more runs.
    pub fn aim(search: &mut Search, instance: Instance, work: u64) -> Result<()> {
        let cutoff = instance.granularity.cutoff(search);
        for &share in tuning::RUN_LEVELS.iter().rev().filter(|&&share| 0.0 < share && share < 1.0) {
            if gains_at(search, instance, cutoff, share, work, true)?.is_none() {
                break;
            }
        }
        Ok(())
    }

    /// Whether the cutoff has risen so far above `old` that runs for the new one would be much fewer.
    pub fn are_outdated(search: &Search, instance: Instance, old: f64) -> bool {
        let gap = instance.graph.score(0) * search.length() as f64 - old;
        instance.granularity.cutoff(search) > old + gap.max(0.0) * tuning::RUN_RESTART
    }

    /// Raises the bounds to hold for one level's paths: all, or those that come with `losses`.
    fn cover(
        &mut self,
        control: &Control,
        graph: &Graph,
        (gains, base): (&Gains, f64),
        losses: Option<&[f64]>,
    ) -> Result<()> {
        for block in control.blocks(graph.edge_count()) {
            let block = block?;
            self.bounds.resize(self.bounds.len().max(block.end), f64::NEG_INFINITY)?;
            for edge in block {
                let [source, target] = graph.ends(edge as Edge).map(|node| node as usize);
                let loss = losses.map_or(0.0, |losses| losses[source].min(losses[target]));
                if loss < f64::INFINITY {
                    let [before, own, after] = gains.around(graph, edge as Edge);
                    self.bounds[edge] = self.bounds[edge].max(base + (before + own + after - loss));
                }
            }
        }
        Ok(())
    }
}

/// The score of a path that gains nothing, with room for rounding.
fn base(graph: &Graph, length: usize, level: f64) -> f64 {
    let size = graph.node_count() as f64 * length as f64 * level.abs().max(graph.score(0).abs());
    level * length as f64 + 8.0 * size * f64::EPSILON + UNDERFLOW_MARGIN
}

/// The gains at one of `RUN_LEVELS`, and the nodes that stay open. `None` if much of the graph is
/// crowded, or the paths of its zones have outdated `cutoff`.
fn gains_at(
    search: &mut Search,
    instance @ Instance { graph, rules, granularity }: Instance,
    cutoff: f64,
    share: f64,
    work: u64,
    may_thin: bool,
) -> Result<Option<(Gains, Buf<Node>)>> {
    let (control, length, top) = (search.control, search.length(), graph.score(0));
    let level = top - (top - cutoff / length as f64) * (1.0 - share);
    if !base(graph, length, level).is_finite() {
        return Ok(None);
    }
    let (mut lister, mut gains) =
        (Lister::new(control, graph, length)?, Gains::new(control, graph, level)?);
    let Some(mut open) = lister.list_all(&mut gains, work)? else { return Ok(None) };
    if search.query.tuning.uses(Technique::Decomposition) {
        let offer =
            &mut |paths: Decomposition| paths.offer_paths(search, rules, granularity).map(drop);
        let work = work.saturating_mul(tuning::ZONE_SHARE);
        open = zone::close_all(&mut lister, &mut gains, &open, (work, may_thin), offer)?;
    }
    Ok((!Runs::are_outdated(search, instance, cutoff)).then_some((gains, open)))
}

impl Bound for Runs {
    /// The edges that are left must also hold enough nodes together.
    fn bound_edges(&self, control: &Control, graph: &Graph, cutoff: f64) -> Result<Buf<f64>> {
        let components =
            Components::new(control, graph, |edge| self.bounds[edge as usize] > cutoff)?;
        control.tabulate(graph.edge_count(), |edge| {
            let has_room = components.size_at(graph.ends(edge as Edge)[0]) as usize > self.length;
            if has_room { self.bounds[edge] } else { f64::NEG_INFINITY }
        })
    }
}

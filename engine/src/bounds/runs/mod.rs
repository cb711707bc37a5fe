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
    /// those have outdated it, or much of the graph is crowded. If it `may_aim`, it has then looked
    /// for paths at the lowest level that is not.
    pub fn find(
        search: &mut Search,
        instance @ Instance { graph, rules, granularity }: Instance,
        work: u64,
        may_aim: bool,
    ) -> Result<Option<Self>> {
        let (control, length, top) = (search.control, search.length(), graph.score(0));
        Technique::Runs.record(control);
        let (cutoff, mut lister) =
            (granularity.cutoff(search), Lister::new(control, graph, length)?);
        let mut runs = Self { length, bounds: control.buf() };
        // The nodes whose paths the levels so far have left to this one.
        let mut open: Option<Buf<Node>> = None;
        for share in tuning::RUN_LEVELS {
            let level = top - (top - cutoff / length as f64) * (1.0 - share);
            let size = graph.node_count() as f64 * length as f64 * level.abs().max(top.abs());
            // The score of a path that gains nothing, with room for rounding.
            let base = level * length as f64 + 8.0 * size * f64::EPSILON + UNDERFLOW_MARGIN;
            if !base.is_finite() {
                break;
            }
            let (mut gains, is_first) = (Gains::new(control, graph, level)?, open.is_none());
            let Some(crowded) = lister.list_all(&mut gains, work)? else {
                if may_aim && is_first { continue } else { break }
            };
            let has_zones = search.query.tuning.uses(Technique::Decomposition);
            let offer =
                &mut |paths: Decomposition| paths.offer_paths(search, rules, granularity).map(drop);
            let zone_work = work.saturating_mul(tuning::ZONE_SHARE);
            let still_open = match has_zones {
                true => zone::close_all(
                    &mut lister,
                    &mut gains,
                    &crowded,
                    (zone_work, is_first),
                    offer,
                )?,
                false => crowded,
            };
            if (is_first && share > 0.0) || Self::are_outdated(search, instance, cutoff) {
                break;
            }
            let losses = open.map(|open| gains.losses_from(control, graph, &open, cutoff - base));
            runs.cover(control, graph, (&gains, base), losses.transpose()?.as_deref())?;
            if still_open.is_empty() {
                return Ok(Some(runs));
            }
            open = Some(still_open);
        }
        Ok(None)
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

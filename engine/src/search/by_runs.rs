//! When runs are worth listing, and for how long.

use crate::bounds::runs::Runs;
use crate::model::instance::Instance;
use crate::model::search::Search;
use crate::runtime::{Result, if_it_fits};
use crate::tuning::{self, Technique};

#[derive(Default)]
pub struct RunTurns {
    last_cutoff: Option<f64>,
    /// The edges of the last graph whose runs were listed or given up.
    last_edges: Option<usize>,
}

impl RunTurns {
    /// A turn is due whenever the cutoff has moved, unless runs have done little for a like graph.
    pub fn take_if_due(
        &mut self,
        search: &mut Search,
        instance @ Instance { graph, granularity, .. }: Instance,
        [effort, walk_work]: [u64; 2],
    ) -> Result<Option<Runs>> {
        let (control, edges) = (search.control, graph.edge_count());
        let cutoff = granularity.cutoff(search);
        if edges > tuning::RUN_EDGES_PER_NODE * graph.node_count()
            || self.last_edges.is_some_and(|last| edges > last / 2)
            || self.last_cutoff == Some(cutoff)
        {
            return Ok(None);
        }
        let is_first = self.last_cutoff.replace(cutoff).is_none();
        let may_aim = is_first && search.query.tuning.uses(Technique::Aspiration);
        let work = (effort / tuning::RUN_SHARE).max(tuning::RUN_WORK_PER_EDGE * edges as u64);
        let find = || loop {
            let cutoff = granularity.cutoff(search);
            let runs = Runs::find(search, instance, work)?;
            if may_aim && runs.is_none() && !Runs::are_outdated(search, instance, cutoff) {
                Runs::aim(search, instance, work)?;
            }
            if runs.is_some() || !Runs::are_outdated(search, instance, cutoff) {
                return Ok(runs);
            }
        };
        let most_work = effort.max(tuning::RUNS_PER_WALKS * walk_work);
        let runs = if_it_fits(control.within_work(most_work, find))?.flatten();
        // A graph that is too crowded is soon found to be, and may not be for the next cutoff.
        if !matches!(runs, Some(None)) {
            self.last_edges = Some(edges);
        }
        Ok(runs.flatten())
    }

    /// The last runs have shrunk the graph, so they are worth another turn.
    pub fn note_gain(&mut self) {
        self.last_edges = None;
    }
}

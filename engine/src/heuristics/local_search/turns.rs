//! Gives the local search its share of a long search's work.

use super::LocalSearch;
use crate::model::graph::Graph;
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Result, if_it_fits};
use crate::tuning::{self, Technique};

pub struct LocalTurns {
    /// The call's work when the search began, and when the last turn ended.
    began: u64,
    ended: u64,
}

impl LocalTurns {
    pub fn new(search: &Search) -> Self {
        Self { began: search.control.work(), ended: search.control.work() }
    }

    /// A turn is due when the work has grown by half since the last.
    pub fn take_if_due(
        &mut self,
        search: &mut Search,
        graph: &Graph,
        rules: &PathRules,
    ) -> Result<()> {
        let (all, since) = (search.control.work() - self.began, search.control.work() - self.ended);
        if search.query.tuning.uses(Technique::LocalSearch) && 3 * since >= all {
            if_it_fits(Self::take(search, graph, rules, since / tuning::ANNEALING_SHARE, all))?;
            self.ended = search.control.work();
        }
        Ok(())
    }

    fn take(
        search: &mut Search,
        graph: &Graph,
        rules: &PathRules,
        mut work: u64,
        most: u64,
    ) -> Result<()> {
        let mut local = LocalSearch::new(search, graph, rules, most)?;
        loop {
            let (path, old) =
                (graph.nodes_of(search.control, &search.top_path.0)?, search.top_path.1);
            local.improve(search, &path, Side::Target, work)?;
            let has_gained = search.top_path.1 - old
                > tuning::ANNEALING_GAIN * (search.ceiling() - old).max(0.0);
            work = 2 * work + 1;
            if !has_gained || 2 * work > most {
                return Ok(());
            }
        }
    }
}

//! Narrows to the surroundings of the given end nodes.

use super::Narrowing;
use super::frontier::{Frontier, Promise};
use super::sweep::Sweep;
use crate::model::rows::{Row, Side};
use crate::runtime::{Buf, Result};
use crate::tuning::{self, Technique};

impl Narrowing<'_, '_> {
    pub fn around_ends(&mut self) -> Result<Option<Buf<Row>>> {
        Technique::EndNarrowing.record(self.search.control);
        let query = self.search.query;
        if query.length > 2
            && query.tuning.uses(Technique::Beam)
            && query.start.and(query.end).is_none()
        {
            let Some(rows) = self.sweep_from_ends(f64::NEG_INFINITY, tuning::FIRST_SWEEP_WIDTH)?
            else {
                return Ok(None);
            };
            self.find_good_paths_in(rows)?;
        }
        let scoring = self.search.scoring;
        let best_case = scoring.join_many(scoring.empty(), query.length, scoring.top());
        if best_case <= self.search.cutoff() {
            return Ok(Some(self.search.control.buf()));
        }
        self.sweep_from_ends(self.search.cutoff(), usize::MAX)
    }

    /// With both ends given, each sweep goes half way.
    fn sweep_from_ends(&mut self, cutoff: f64, width: usize) -> Result<Option<Buf<Row>>> {
        let (control, query, scoring) =
            (self.search.control, self.search.query, self.search.scoring);
        let backwards = match (query.start, query.end) {
            (_, None) => 0,
            (None, _) => query.length,
            _ => query.length / 2,
        };
        let bound = scoring.join_many(scoring.empty(), query.length, scoring.top());
        let mut rows = control.buf();
        for (end, side, steps) in [
            (query.start, Side::Target, query.length - backwards),
            (query.end, Side::Source, backwards),
        ] {
            let Some(key) = end else { continue };
            let mut frontier = Frontier::new(control);
            frontier.raise(control, key, Promise { bound, cap: scoring.top() })?;
            let sweep = Sweep {
                side,
                steps,
                drops_dead_ends: query.length <= tuning::LONGEST_TRIMMED_SWEEP,
                cutoff,
                width,
            };
            if !self.sweep(frontier, sweep, &mut rows)? {
                return Ok(None);
            }
        }
        Ok(Some(rows))
    }
}

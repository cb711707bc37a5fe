//! Narrows to the surroundings of the given end nodes.

use super::frontier::{Frontier, Promise};
use super::sweep::Sweep;
use super::{Narrowing, settles};
use crate::model::rows::{Row, Side};
use crate::runtime::{Buf, Result};
use crate::sources::EdgeSource;
use crate::tuning::{self, MOST_LOOKUPS, Technique};

const ALL: usize = usize::MAX;
/// Paths up to this long leave enough lookups for a narrow sweep, every aim and two more sweeps.
const SHORT_PATH: usize = MOST_LOOKUPS / (tuning::SWEEP_AIMS.len() + 3);

impl<S: EdgeSource> Narrowing<'_, '_, S> {
    pub fn around_ends(&mut self) -> Result<Option<Buf<Row>>> {
        let query = self.search.query;
        if query.length > 2
            && query.tuning.uses(Technique::Beam)
            && query.start.and(query.end).is_none()
        {
            let Some(rows) =
                self.sweep_from_ends(f64::NEG_INFINITY, tuning::FIRST_SWEEP_WIDTH, ALL)?
            else {
                return Ok(None);
            };
            self.find_good_paths_in(rows)?;
        }
        let scoring = self.search.scoring;
        let best_case = scoring.join_many(scoring.empty(), query.length, scoring.top());
        let gap = best_case - self.search.cutoff();
        if gap > 0.0 && gap.is_finite() && query.length <= SHORT_PATH {
            // Small surroundings are searched at once, without aiming.
            let rows =
                self.sweep_from_ends(self.search.cutoff(), ALL, query.tuning.small_table / 8)?;
            if rows.is_some() {
                return Ok(rows);
            }
        }
        // The best path may begin with a poor edge, which the narrow sweep passed over. Aiming
        // high finds such paths among few rows.
        for aim in tuning::SWEEP_AIMS
            .map(|share| best_case - share * gap)
            .into_iter()
            .filter(|aim| aim.is_finite())
        {
            if self.search.cutoff() >= aim
                || query.length > SHORT_PATH
                || !query.tuning.uses(Technique::Aspiration)
            {
                break;
            }
            let Some(rows) = self.sweep_from_ends(aim, ALL, ALL)? else { return Ok(None) };
            if settles(self.search, rows, aim)? {
                return Ok(Some(self.search.control.buf()));
            }
        }
        if best_case <= self.search.cutoff() {
            return Ok(Some(self.search.control.buf()));
        }
        self.sweep_from_ends(self.search.cutoff(), ALL, ALL)
    }

    /// With both ends given, each sweep goes half way.
    fn sweep_from_ends(
        &mut self,
        cutoff: f64,
        width: usize,
        most_rows: usize,
    ) -> Result<Option<Buf<Row>>> {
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
                drops_dead_ends: query.length <= SHORT_PATH,
                cutoff,
                width,
                most_rows,
            };
            if !self.sweep(frontier, sweep, &mut rows)? {
                return Ok(None);
            }
        }
        Ok(Some(rows))
    }
}

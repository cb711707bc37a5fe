//! Narrows to the surroundings of the best rows.
//!
//! Sorted access reads a *band* of the best rows, and a heuristic finds paths in it. Once those
//! beat every path made of lesser rows, the answer must touch the band.

use super::Narrowing;
use super::frontier::{Frontier, Promise};
use super::sweep::Sweep;
use crate::model::query::Algorithm;
use crate::model::rows::{Row, Side};
use crate::model::search::Search;
use crate::runtime::{Buf, Result};
use crate::search::solve;
use crate::tuning::{self, Technique};

impl Narrowing<'_, '_> {
    pub fn around_best_rows(&mut self) -> Result<Option<Buf<Row>>> {
        let (control, scoring, length) =
            (self.search.control, self.search.scoring, self.search.length());
        Technique::Band.record(control);
        let mut depth = (self.search.query.tuning.small_table / 256).max(2);
        while self.quota.allows_band(self.search, self.source.in_memory(), depth)? {
            let rows = self.source.best_rows(control, depth + 1)?;
            let band = usable_rows(self.search, &rows[..depth.min(rows.len())], f64::NEG_INFINITY)?;
            let Some(next) = rows.get(depth).map(|row| scoring.score(row.signed_weight)) else {
                return Ok(Some(band));
            };
            self.search.counters.reach_depth(depth);
            let without_band = scoring.join_many(next, length - 1, next);
            self.find_good_paths_in(band)?;
            if self.search.cutoff() < without_band && self.has_outliers(next) {
                // Paths through an outlier may be the best though their other edges are ordinary.
                let Some(rows) = self.around_band(depth, without_band)? else { return Ok(None) };
                self.find_good_paths_in(control.tabulate(rows.len(), |row| rows[row])?)?;
                if self.search.cutoff() >= without_band {
                    return Ok(Some(rows));
                }
            } else if self.search.cutoff() >= without_band {
                if self.band_settles(depth, next)? {
                    return Ok(Some(control.buf()));
                }
                return self.around_band(depth, self.search.cutoff());
            }
            depth *= tuning::BAND_GROWTH;
        }
        Ok(None)
    }

    /// Where the paths found are nearly all made of the very best edges, even one edge of score
    /// `next` may be too poor for the answer. Then it pays to search the band thoroughly.
    fn band_settles(&mut self, depth: usize, next: f64) -> Result<bool> {
        let (scoring, cutoff) = (self.search.scoring, self.search.cutoff());
        let with_next = scoring.join_many(next, self.search.length() - 1, scoring.top());
        let shortfall = with_next - cutoff;
        let is_near =
            shortfall > 0.0 && shortfall <= tuning::BAND_NEAR_MISS * (scoring.top() - next);
        if !is_near || self.search.query.algorithm != Algorithm::Auto {
            return Ok(false);
        }
        let rows = self.source.best_rows(self.search.control, depth)?;
        let band = usable_rows(self.search, rows, f64::NEG_INFINITY)?;
        // Proving a lesser answer within the band would be of no use, and may take long.
        let graph = self.graph_of(band)?;
        self.search.outside = with_next;
        self.search.with_aim(with_next, |search| solve(search, &graph))?;
        Ok(self.search.cutoff() >= with_next)
    }

    /// Whether the best edge stands well above those of `score`.
    fn has_outliers(&self, score: f64) -> bool {
        let scoring = self.search.scoring;
        scoring.is_additive() && score > 0.0 && scoring.top() > 2.0 * score
    }

    /// The rows of all paths that beat `cutoff`, given that each has an edge in the band of
    /// `depth`.
    fn around_band(&mut self, depth: usize, cutoff: f64) -> Result<Option<Buf<Row>>> {
        let (control, scoring, length) =
            (self.search.control, self.search.scoring, self.search.length());
        let band = self.source.best_rows(control, depth + 1)?;
        let with_best_edges = |row: &Row| {
            scoring.join_many(scoring.score(row.signed_weight), length - 1, scoring.top())
        };
        if band.get(depth).is_none_or(|next| with_best_edges(next) <= cutoff) {
            let useful = band.partition_point(|row| with_best_edges(row) > cutoff);
            return usable_rows(self.search, &band[..useful], f64::NEG_INFINITY).map(Some);
        }
        let mut rows = usable_rows(self.search, band, cutoff)?;
        let anchors = rows.len();
        for &side in &[Side::Target, Side::Source][..1 + usize::from(self.search.query.directed)] {
            let mut frontier = Frontier::new(control);
            for anchor in &rows[..anchors] {
                control.tick(8)?;
                let cap = scoring.score(anchor.signed_weight);
                let promise = Promise { bound: scoring.join_many(cap, length - 1, cap), cap };
                frontier.raise(control, anchor.ends[side as usize], promise)?;
                if !self.search.query.directed {
                    frontier.raise(control, anchor.ends[side.opposite() as usize], promise)?;
                }
            }
            let sweep = Sweep {
                side,
                steps: length - 1,
                drops_dead_ends: false,
                cutoff,
                width: usize::MAX,
            };
            if !self.sweep(frontier, sweep, &mut rows)? {
                return Ok(None);
            }
        }
        Ok(Some(rows))
    }
}

/// The rows that touch no banned node and could be the best edge of a path that beats `cutoff`.
fn usable_rows(search: &Search, rows: &[Row], cutoff: f64) -> Result<Buf<Row>> {
    let mut usable = search.control.buf();
    for block in search.control.blocks(rows.len()) {
        usable.extend(rows[block?].iter().copied().filter(|row| {
            let score = search.scoring.score(row.signed_weight);
            search.scoring.join_many(score, search.length() - 1, score) > cutoff
                && !row.ends.iter().any(|&key| search.is_banned(key))
        }))?;
    }
    Ok(usable)
}

//! Cuts a large table down to the part that can hold the answer.
//!
//! Sorted access reads a *band* of the best rows, and a heuristic finds paths in it. Once those
//! beat every path made of lesser rows, the answer must touch the band's best edges or the given
//! end node, and random access gathers their surroundings. If that is much of the table, or the
//! table is small, the whole graph is built instead.

mod frontier;
mod sweep;

use crate::algorithms;
use crate::edges::{EdgeSource, Edges, Row, Side};
use crate::graph::Graph;
use crate::query::Algorithm;
use crate::search::Search;
use crate::support::{Buf, Result, if_it_fits};
use frontier::{Frontier, Promise};
use sweep::{MOST_LOOKUPS, Sweep};

const BAND_GROWTH: usize = 4;
/// Narrowing stops paying at about this share of the table.
const TABLE_SHARE: usize = 6;
/// RSA as published builds the whole graph. Only past this many rows does it narrow too.
const RSA_SMALL_TABLE: usize = 1 << 19;
/// Nodes per step that the search for a first path from a given node keeps.
const SCOUT_WIDTH: usize = 16;
/// Shares of the way from the best case down to the cut, at which paths are looked for first.
const AIMS: [f64; 3] = [0.4, 0.55, 0.7];
/// Paths up to this long leave enough lookups for the scout, every aim and the last sweep.
const SHORT_PATH: usize = MOST_LOOKUPS / (AIMS.len() + 2);

pub fn run(search: &mut Search, edges: &mut Edges<impl EdgeSource>) -> Result<()> {
    let query = search.query;
    if query.count == 0 || (query.start.is_some() && query.start == query.end) {
        return Ok(());
    }
    let small_table = match query.algorithm {
        Algorithm::Auto => query.tuning.small_table,
        Algorithm::Rsa => RSA_SMALL_TABLE,
        _ => usize::MAX,
    };
    let is_large = |len: Option<usize>| len.unwrap_or(usize::MAX) > small_table;
    if let Some(source) = edges.unread().filter(|source| is_large(source.known_len())) {
        let narrowed = Narrowing { search, source, lookups: 0 }.run();
        search.outside = f64::NEG_INFINITY;
        if let Some(graph) = if_it_fits(narrowed)?.flatten() {
            // The whole graph can replace the rows, so it may fit where this one has no room.
            if if_it_fits(algorithms::solve(search, &graph))?.is_some() {
                return Ok(());
            }
        }
    }
    algorithms::solve(search, edges.whole(search.control, search.layout())?)
}

struct Narrowing<'a, 'search, S> {
    search: &'a mut Search<'search>,
    source: &'a mut S,
    lookups: usize,
}

impl<S: EdgeSource> Narrowing<'_, '_, S> {
    /// A graph that holds every path which can still improve the answer, if a small one does.
    fn run(&mut self) -> Result<Option<Graph>> {
        let query = self.search.query;
        let rows = match (query.start, query.end) {
            (None, None) => self.around_best_rows()?,
            _ => self.around_ends()?,
        };
        rows.map(|rows| self.graph_of(rows)).transpose()
    }

    fn graph_of(&self, rows: Buf<Row>) -> Result<Graph> {
        Graph::from_rows(self.search.control, rows, self.search.layout())
    }

    fn most_rows(&self) -> usize {
        self.source.known_len().map_or(usize::MAX, |len| (len / TABLE_SHARE).max(16))
    }

    fn around_best_rows(&mut self) -> Result<Option<Buf<Row>>> {
        let (control, scoring, length) =
            (self.search.control, self.search.scoring, self.search.length());
        let mut depth = (self.search.query.tuning.small_table / 256).max(2);
        while depth <= self.most_rows() {
            let rows = self.source.best_rows(control, depth + 1)?;
            let band = usable_rows(self.search, &rows[..depth.min(rows.len())], f64::NEG_INFINITY)?;
            let Some(next) = rows.get(depth).map(|row| scoring.score(row.merit)) else {
                return Ok(Some(band));
            };
            self.search.counters.reach_depth(depth);
            let without_band = scoring.join_many(next, length - 1, next);
            self.scout(band)?;
            if self.search.cut() < without_band && self.has_outliers(next) {
                // Paths through an outlier may be the best though their other edges are ordinary.
                let Some(rows) = self.around_band(depth, without_band)? else { return Ok(None) };
                self.scout(control.tabulate(rows.len(), |row| rows[row])?)?;
                if self.search.cut() >= without_band {
                    return Ok(Some(rows));
                }
            } else if self.search.cut() >= without_band {
                return self.around_band(depth, self.search.cut());
            }
            depth *= BAND_GROWTH;
        }
        Ok(None)
    }

    /// Whether the best edge stands well above those of `score`.
    fn has_outliers(&self, score: f64) -> bool {
        let scoring = self.search.scoring;
        scoring.is_additive() && score > 0.0 && scoring.top() > 2.0 * score
    }

    fn scout(&mut self, rows: Buf<Row>) -> Result<()> {
        self.search.outside = f64::INFINITY;
        let graph = self.graph_of(rows)?;
        algorithms::scout(self.search, &graph)
    }

    /// The rows of all paths that beat `cut`, given that each has an edge in the band of `depth`.
    fn around_band(&mut self, depth: usize, cut: f64) -> Result<Option<Buf<Row>>> {
        let (control, scoring, length) =
            (self.search.control, self.search.scoring, self.search.length());
        let band = self.source.best_rows(control, depth + 1)?;
        let with_best_edges =
            |row: &Row| scoring.join_many(scoring.score(row.merit), length - 1, scoring.top());
        if band.get(depth).is_none_or(|next| with_best_edges(next) <= cut) {
            let useful = band.partition_point(|row| with_best_edges(row) > cut);
            return usable_rows(self.search, &band[..useful], f64::NEG_INFINITY).map(Some);
        }
        let mut rows = usable_rows(self.search, band, cut)?;
        let anchors = rows.len();
        let sides = [Side::Target, Side::Source];
        for side in &sides[..if self.search.query.directed { 2 } else { 1 }] {
            let mut frontier = Frontier::new(control);
            for anchor in &rows[..anchors] {
                control.tick(8)?;
                let cap = scoring.score(anchor.merit);
                let promise = Promise { bound: scoring.join_many(cap, length - 1, cap), cap };
                frontier.raise(control, anchor.ends[*side as usize], promise)?;
                if !self.search.query.directed {
                    frontier.raise(control, anchor.ends[side.opposite() as usize], promise)?;
                }
            }
            let (steps, most_rows) = (length - 1, self.most_rows());
            let sweep = Sweep {
                side: *side,
                steps,
                drops_dead_ends: false,
                cut,
                width: usize::MAX,
                most_rows,
            };
            if !self.sweep(frontier, sweep, &mut rows)? {
                return Ok(None);
            }
        }
        Ok(Some(rows))
    }

    fn around_ends(&mut self) -> Result<Option<Buf<Row>>> {
        let query = self.search.query;
        if query.length > 2 && query.tuning.heuristics && query.start.and(query.end).is_none() {
            let Some(rows) = self.sweep_from_ends(f64::NEG_INFINITY, SCOUT_WIDTH)? else {
                return Ok(None);
            };
            self.scout(rows)?;
        }
        let scoring = self.search.scoring;
        let best_case = scoring.join_many(scoring.empty(), query.length, scoring.top());
        let gap = best_case - self.search.cut();
        // The best path may begin with a poor edge, which the scout passed over. Aiming high
        // finds such paths among few rows.
        for aim in
            AIMS.map(|share| best_case - share * gap).into_iter().filter(|aim| aim.is_finite())
        {
            if self.search.cut() >= aim || query.length > SHORT_PATH {
                break;
            }
            let Some(rows) = self.sweep_from_ends(aim, usize::MAX)? else { return Ok(None) };
            self.search.outside = aim;
            let graph = self.graph_of(rows)?;
            algorithms::solve(self.search, &graph)?;
            if self.search.cut() >= aim {
                return Ok(Some(self.search.control.buf()));
            }
        }
        if best_case <= self.search.cut() {
            return Ok(Some(self.search.control.buf()));
        }
        self.sweep_from_ends(self.search.cut(), usize::MAX)
    }

    /// With both ends given, each sweep goes half way.
    fn sweep_from_ends(&mut self, cut: f64, width: usize) -> Result<Option<Buf<Row>>> {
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
                cut,
                width,
                most_rows: self.most_rows(),
            };
            if !self.sweep(frontier, sweep, &mut rows)? {
                return Ok(None);
            }
        }
        Ok(Some(rows))
    }

    fn sweep(&mut self, frontier: Frontier, sweep: Sweep, rows: &mut Buf<Row>) -> Result<bool> {
        sweep.run(self.search, self.source, frontier, &mut self.lookups, rows)
    }
}

/// The rows that touch no banned node and could be the best edge of a path that beats `cut`.
fn usable_rows(search: &Search, rows: &[Row], cut: f64) -> Result<Buf<Row>> {
    let mut usable = search.control.buf();
    for block in search.control.blocks(rows.len()) {
        usable.extend(rows[block?].iter().copied().filter(|row| {
            let score = search.scoring.score(row.merit);
            search.scoring.join_many(score, search.length() - 1, score) > cut
                && !row.ends.iter().any(|&key| search.is_banned(key))
        }))?;
    }
    Ok(usable)
}

//! Walk bounds for buckets of nodes, found by passes over a spill.
//!
//! A walk may leave a bucket by another node than it came to, which only makes it better. So the
//! tables can be of any size. Walks never turn straight back, and obey no other rule of a route
//! but its length and its ends.
//!
//! Reaching for a bucket is what takes the time. So every bucket may be granted the walks made of
//! edges of some *usual* score. Most then have no better ones, and their rows can be passed over.

use crate::model::request::Request;
use crate::model::rows::{Key, Row};
use crate::model::score::Scoring;
use crate::runtime::{Bits, Buf, Control, Result, mix};
use crate::sources::{Filter, Spill};
use crate::tuning;
use std::hint::{black_box, select_unpredictable};

const NO_WALK: f64 = f64::NEG_INFINITY;
/// The buckets of this many rows stay in the processor's first cache once they are fetched.
pub const BLOCK: usize = 128;
/// More buckets than this for each row would part few more nodes.
const BUCKETS_PER_ROW: usize = 4;

/// The best walk from a bucket, and the best that does not go the same way first. Each is the
/// upper half of an `f64`.
#[derive(Clone, Copy)]
struct Cell {
    values: [u32; 2],
    via: u64,
}

impl Cell {
    fn worth(value: f64) -> Self {
        Self { values: [round_up(value); 2], via: 0 }
    }

    #[inline]
    fn avoiding(&self, via: u64) -> f64 {
        widen(self.values[usize::from(self.via == via)])
    }

    #[inline]
    fn add(&mut self, value: f64, via: u64) {
        let ([best, second], new) = (self.values, round_up(value));
        let is_best = widen(new) > widen(best);
        let lesser = select_unpredictable(is_best, best, new);
        let is_second = (via != self.via) & (widen(lesser) > widen(second));
        self.values = [
            select_unpredictable(is_best, new, best),
            select_unpredictable(is_second, lesser, second),
        ];
        self.via = select_unpredictable(is_best, via, self.via);
    }
}

#[inline]
fn round_up(value: f64) -> u32 {
    ((value.to_bits() + if value > 0.0 { u32::MAX.into() } else { 0 }) >> 32) as u32
}

#[inline]
fn widen(half: u32) -> f64 {
    f64::from_bits(u64::from(half) << 32)
}

/// The walks from the first nodes of routes, or those to the last.
struct Half {
    /// `None` allows any node at that end.
    given: Option<Filter>,
    /// Where its cells begin among a bucket's.
    offset: usize,
    /// How many of a walk's edges may be missing.
    slack: usize,
    /// For each number of edges, the walk that every bucket is granted.
    granted: Vec<f64>,
}

/// One end of a row.
#[derive(Clone, Copy)]
struct End {
    key: Key,
    bucket: u32,
    /// What a walk at this end must not have come by, to take the row.
    via: u64,
}

pub struct BucketWalks {
    scoring: Scoring,
    length: usize,
    is_directed: bool,
    /// Whether both halves are the same, and share their cells.
    is_symmetric: bool,
    /// Whether walks avoid the node that they came from, and not only the row.
    avoids_nodes: bool,
    halves: [Half; 2],
    seed: u64,
    buckets: usize,
    width: usize,
    /// For each bucket, each half, and each number of edges from 1 to one less than the length.
    cells: Buf<Cell>,
    /// The buckets that have a given node, or any walk that is better than the one granted.
    notable: Bits,
}

/// Those rows of a block that have to be looked at.
struct Active {
    count: usize,
    /// Each one's place in the block, and its buckets.
    rows: [(u32, [u32; 2]); BLOCK],
}

impl BucketWalks {
    /// Takes about `bytes`. Each `seed` puts other nodes together. Rows whose signed weight is
    /// `usual` or less are passed over where they can be.
    pub fn new(
        control: &Control,
        spill: &mut Spill,
        (query, scoring): (&Request, Scoring),
        bytes: usize,
        (seed, usual): (u64, Option<f64>),
    ) -> Result<Self> {
        let (length, is_directed) = (query.paths.length, query.paths.directed);
        let sets = [query.starts, if query.cycle { query.starts } else { query.ends }];
        let slack = length - query.min_length;
        let is_symmetric = !is_directed && slack == 0 && sets[0] == sets[1];
        let half = |nodes: Option<&[Key]>, offset, slack| {
            let stop = if nodes.is_none() { scoring.empty() } else { NO_WALK };
            let mut granted = vec![stop];
            for edges in 1..length {
                let score = usual.map_or(NO_WALK, |usual| scoring.score(usual));
                let longer = widen(round_up(scoring.join(granted[edges - 1], score)));
                granted.push(if edges <= slack { longer.max(stop) } else { longer });
            }
            let given = nodes.map(|nodes| Filter::new(control, nodes)).transpose()?;
            Ok(Half { given, offset, slack, granted })
        };
        let offset = if is_symmetric { 0 } else { length - 1 };
        let halves = [half(sets[0], 0, 0)?, half(sets[1], offset, slack)?];
        let granted =
            halves[usize::from(is_symmetric)..].iter().flat_map(|half| &half.granted[1..]);
        let granted: Vec<_> = granted.map(|&value| Cell::worth(value)).collect();
        let affordable = bytes.min(control.budget().available()) / (size_of_val(&granted[..]) + 1);
        let for_unusual = (spill.len() / tuning::ROWS_PER_USUAL_BUCKET).max(tuning::CHEAP_BUCKETS);
        let wanted = (BUCKETS_PER_ROW * spill.len()).min(usual.map_or(usize::MAX, |_| for_unusual));
        let buckets = affordable.min(wanted).clamp(1, u32::MAX as usize);
        let mut cells = Buf::with_capacity(control.budget(), buckets * granted.len())?;
        for block in control.blocks(buckets) {
            block?.try_for_each(|_| cells.extend_from_slice(&granted))?;
        }
        let mut walks = Self {
            scoring,
            length,
            is_directed,
            is_symmetric,
            // A cycle of two edges does turn straight back.
            avoids_nodes: spill.has_exact_keys && !query.cycle,
            halves,
            seed: mix(seed),
            buckets,
            width: granted.len(),
            cells,
            notable: Bits::new(control, buckets)?,
        };
        walks.notable = walks.given_buckets(control, sets)?;
        // Where walks have a given node at both ends, no row begins one by its weight alone.
        let usual = if sets.contains(&None) { usual.unwrap_or(NO_WALK) } else { f64::INFINITY };
        let mut shorter = walks.given_buckets(control, sets)?;
        for edges in 1..length {
            let mut longer = walks.given_buckets(control, sets)?;
            spill.pass(control, BLOCK, None, |first, rows, _| {
                let cells = [edges.saturating_sub(2), offset + edges - 1];
                let active = walks.fetch(rows, &shorter, usual, cells);
                walks.lengthen(first, rows, &active, edges, &mut longer);
                control.tick(16 * rows.len())
            })?;
            shorter = longer;
        }
        Ok(walks)
    }

    #[inline]
    fn bucket(&self, key: Key) -> u32 {
        (((mix(key ^ self.seed) >> 32) * self.buckets as u64) >> 32) as u32
    }

    fn given_buckets(&self, control: &Control, sets: [Option<&[Key]>; 2]) -> Result<Bits> {
        let mut buckets = Bits::new(control, self.buckets)?;
        for &key in sets.into_iter().flatten().flatten() {
            control.tick(4)?;
            buckets.set(self.bucket(key));
        }
        Ok(buckets)
    }

    /// Picks the rows that are above `usual` or at one of `buckets`, and fetches some `cells` of
    /// theirs. A loop that does nothing else has many such fetches under way at once.
    #[inline]
    fn fetch(&self, rows: &[Row], buckets: &Bits, usual: f64, cells: [usize; 2]) -> Active {
        let mut active = Active { count: 0, rows: [(0, [0; 2]); BLOCK] };
        for (place, row) in (0..).zip(rows) {
            let [source, target] = row.ends.map(|key| self.bucket(key));
            active.rows[active.count] = (place, [source, target]);
            active.count += usize::from(
                (row.signed_weight > usual) | buckets.get(source) | buckets.get(target),
            );
        }
        if self.width > 0 {
            let fetch =
                |bucket: u32| cells.map(|cell| self.cells[bucket as usize * self.width + cell].via);
            let buckets = active.rows[..active.count].iter().flat_map(|row| row.1);
            black_box(buckets.map(fetch).fold(0, |all, [first, last]| all ^ first ^ last));
        }
        active
    }

    #[inline]
    fn ends(&self, row: &Row, position: u32, buckets: [u32; 2]) -> [End; 2] {
        [0, 1].map(|end| {
            let via = if self.avoids_nodes { row.ends[1 - end] } else { position.into() };
            End { key: row.ends[end], bucket: buckets[end], via }
        })
    }

    #[inline(always)]
    fn cell(&self, half: usize, edges: usize, end: End) -> usize {
        end.bucket as usize * self.width + self.halves[half].offset + edges - 1
    }

    /// The best walk of `half` that has `edges` edges and goes on by the row at its `end`.
    #[inline(always)]
    fn walk(&self, half: usize, edges: usize, end: End) -> f64 {
        let Half { given, slack, .. } = &self.halves[half];
        let longer = match edges {
            0 => NO_WALK,
            _ => self.cells[self.cell(half, edges, end)].avoiding(end.via),
        };
        let may_stop = edges <= *slack && given.as_ref().is_none_or(|nodes| nodes.passes(end.key));
        if may_stop { longer.max(self.scoring.empty()) } else { longer }
    }

    /// Adds to `better` the buckets that get a better walk than the one granted.
    fn lengthen(
        &mut self,
        first: u32,
        rows: &[Row],
        active: &Active,
        edges: usize,
        better: &mut Bits,
    ) {
        let Self { is_directed, is_symmetric, .. } = *self;
        for &(place, buckets) in &active.rows[..active.count] {
            let row = &rows[place as usize];
            let [source, target] = self.ends(row, first + place, buckets);
            let score = self.scoring.score(row.signed_weight);
            let mut step = |half: usize, from, to: End| {
                let value = self.scoring.join(self.walk(half, edges - 1, from), score);
                if value > self.halves[half].granted[edges] {
                    let cell = self.cell(half, edges, to);
                    self.cells[cell].add(value, to.via);
                    better.set(to.bucket);
                    self.notable.set(to.bucket);
                }
            };
            for &(from, to) in &[(source, target), (target, source)][..2 - usize::from(is_directed)]
            {
                step(0, from, to);
                if !is_symmetric {
                    step(1, to, from);
                }
            }
        }
    }

    /// The best pair of walks before and after a row, given each half's by its edges.
    #[inline(always)]
    fn around(&self, before: impl Fn(usize) -> f64, after: impl Fn(usize) -> f64) -> f64 {
        let mut best = NO_WALK;
        for edges in 0..self.length {
            let both = self.scoring.join(before(edges), after(self.length - 1 - edges));
            best = if both > best { both } else { best };
        }
        best
    }

    /// For each row of a block, the best walk that takes it.
    pub fn bounds(&self, first: u32, rows: &[Row]) -> [f64; BLOCK] {
        let [forwards, backwards] = self.halves.each_ref().map(|half| &half.granted);
        let mut bounds = [self.around(|edges| forwards[edges], |edges| backwards[edges]); BLOCK];
        let active =
            self.fetch(rows, &self.notable, f64::INFINITY, [0, self.width.saturating_sub(1)]);
        for &(place, buckets) in &active.rows[..active.count] {
            let [source, target] = self.ends(&rows[place as usize], first + place, buckets);
            let around = |from, to| {
                self.around(|edges| self.walk(0, edges, from), |edges| self.walk(1, edges, to))
            };
            let mut best = around(source, target);
            if !self.is_directed && !self.is_symmetric {
                best = best.max(around(target, source));
            }
            bounds[place as usize] = best;
        }
        for (bound, row) in bounds.iter_mut().zip(rows) {
            *bound = self.scoring.join(*bound, self.scoring.score(row.signed_weight));
        }
        bounds
    }

    /// Orders rows of equal bounds, so that the first are all the rows among some of the nodes,
    /// the given ones included. Those hold far more paths than a sample of rows does.
    #[inline]
    pub fn tie_break(&self, row: &Row) -> u32 {
        let is_given = |key| {
            self.halves.iter().filter_map(|half| half.given.as_ref()).any(|nodes| nodes.passes(key))
        };
        let [source, target] = row.ends.map(|key| if is_given(key) { 0 } else { mix(key) as u32 });
        source.max(target)
    }
}

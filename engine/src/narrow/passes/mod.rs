//! Narrows a table that does not fit in memory, in passes over its spill.
//!
//! Walks bound the routes through each row. The rows above a high floor are searched first, in
//! memory and under all the rules, and then those above lower ones, until the answer's last row has
//! reached the floor. If too many are above that row, they are copied to a shorter spill, where
//! fewer nodes share a bucket, and the next round begins.

mod buckets;
mod candidates;

use crate::model::query::Aggregate;
use crate::model::request::Request;
use crate::model::score::{Bar, Scoring};
use crate::runtime::{Control, Result, Stop};
use crate::sources::{Chosen, Spill};
use crate::tuning::{self, Technique};
use buckets::{BLOCK, BucketWalks};
use candidates::{Candidate, Candidates};

const NOTHING: f64 = f64::NEG_INFINITY;

/// What a search of some rows found.
pub trait Tried {
    fn is_complete(&self) -> bool;

    /// How many rows it has, and the score of the worst.
    fn extent(&self, scoring: Scoring) -> (usize, f64);
}

pub struct Passes<'a, T> {
    pub control: &'a Control<'a>,
    /// Only its lengths and ends bound anything. Its nodes have the spill's keys.
    pub query: Request<'a>,
    pub scoring: Scoring,
    /// How many rows a full answer has.
    pub full_count: usize,
    /// Whether each row of the answer depends on those above it. More rows to choose from can then
    /// make the last one worse, and it matters which ties there are.
    pub is_greedy: bool,
    /// About what a search takes for each row, besides its fields.
    pub bytes_per_row: usize,
    pub search: &'a mut dyn FnMut(Chosen) -> Result<T>,
}

pub struct Outcome<T> {
    pub found: T,
    /// If the deadline came first: a bound on the routes that were not searched.
    pub unsearched: Option<f64>,
}

/// What the searches so far have shown.
struct Known<T> {
    /// The answer to give if time runs out.
    best: Option<Outcome<T>>,
    is_over: bool,
    /// The score of the last row of the latest search, if that had a full answer.
    last: Option<f64>,
    /// So many rows do not fit, and the search stopped when it needed so many bytes.
    too_many: (usize, usize),
}

impl<T: Tried> Passes<'_, T> {
    /// `None` if the deadline came before anything was searched.
    pub fn run(mut self, spill: &mut Spill) -> Result<Option<Outcome<T>>> {
        let mut known = Known { best: None, is_over: false, last: None, too_many: (usize::MAX, 0) };
        match self.run_rounds(spill, &mut known) {
            Ok(()) | Err(Stop::TimeUp) => Ok(known.best),
            Err(stop) => Err(stop),
        }
    }

    fn run_rounds(&mut self, all: &mut Spill, known: &mut Known<T>) -> Result<()> {
        if self.query.paths.count == 0 {
            return self.attempt(all, Some(&[]), [NOTHING; 2], known).map(drop);
        }
        // A shorter spill, and a bound on the routes that it lacks.
        let (mut shorter, mut aim): (Option<Spill>, _) = (None, self.lowest());
        let mut left = all.len();
        for round in 0..tuning::MOST_ROUNDS_OF_PASSES {
            let spill = shorter.as_mut().unwrap_or(all);
            let is_rough = round == 0 && self.query.paths.tuning.uses(Technique::UsualWalks);
            let usual = is_rough.then(|| self.usual_signed_weight(spill)).transpose()?;
            let (before, may_shrink) = (spill.len(), aim > NOTHING || left < spill.len());
            let mut copy = may_shrink.then(|| spill.another());
            let candidates;
            (candidates, left) = self.select(spill, aim, (round, usual), copy.as_mut())?;
            self.search_candidates(spill, &candidates, aim, known)?;
            drop(candidates);
            let is_stuck = left >= before - before / tuning::LEAST_SHRINKAGE;
            let may_fit = left * size_of::<Candidate>() < self.control.budget().available();
            if !known.is_over && may_fit && left < known.too_many.0 && (is_stuck || may_shrink) {
                match &mut copy {
                    Some(copy) => self.attempt(copy, None, [aim; 2], known)?,
                    None => self.attempt(spill, None, [aim; 2], known)?,
                };
            }
            let next_aim = known.last.map_or(NOTHING, |last| self.scoring.cutoff(Bar::Reach(last)));
            let next_aim = next_aim.max(self.lowest());
            if known.is_over {
                return Ok(());
            } else if next_aim < aim && self.is_greedy {
                (shorter, aim) = (None, next_aim);
            } else if is_stuck && next_aim <= aim && !is_rough {
                break;
            } else {
                (shorter, aim) = (copy.or(shorter), next_aim.max(aim));
            }
        }
        let for_rows = left * (self.bytes_per_row + 2 * all.field_bytes_per_row());
        Err(Stop::MemoryLimit { needed: for_rows.max(2 * known.too_many.1) })
    }

    /// Routes that are bounded by this fall short of the threshold.
    fn lowest(&self) -> f64 {
        self.scoring.cutoff(self.query.least_score(self.scoring).map_or(Bar::Anything, Bar::Reach))
    }

    /// One that only a few rows are above.
    fn usual_signed_weight(&self, spill: &mut Spill) -> Result<f64> {
        let control = self.control;
        Technique::UsualWalks.record(control);
        let affordable = control.budget().available() / 2 / Candidates::BYTES_PER_ROW;
        let few = spill.len() / self.query.paths.tuning.unusual_share;
        let mut best = Candidates::new(control, few.min(affordable))?;
        spill.pass(control, BLOCK, None, |_, rows, _| {
            control.tick(4 * rows.len())?;
            rows.iter().try_for_each(|row| {
                best.offer(
                    control,
                    Candidate { bound: row.signed_weight + 0.0, tie_break: 0, position: 0 },
                )
            })
        })?;
        best.sort(control)?;
        let Request { paths, starts, ends, .. } = self.query;
        let mut usual = best.floor().max(spill.signed_weight_range().0);
        if paths.aggregate == Aggregate::Sum && starts.or(ends).is_none() {
            // In a long tail, the answer's worst path outweighs many edges far above that.
            let outlier = best.first(control, tuning::OUTLIERS_PER_PATH * paths.count)?.1;
            if outlier > 0.0 {
                usual = usual.max(outlier / (2 * paths.length) as f64);
            }
        }
        Ok(usual)
    }

    /// The best of the rows whose bounds are above `aim`, and how many those are.
    fn select(
        &self,
        spill: &mut Spill,
        aim: f64,
        (round, usual): (u64, Option<f64>),
        copy: Option<&mut Spill>,
    ) -> Result<(Candidates, usize)> {
        let (control, scoring, query) = (self.control, self.scoring, &self.query);
        let room = control.budget().available();
        let width = (room / tuning::CANDIDATE_SHARE / Candidates::BYTES_PER_ROW).min(spill.len());
        let mut candidates = Candidates::new(control, width)?;
        let bytes = room - room / tuning::CANDIDATE_SHARE - room / 16;
        let walks = BucketWalks::new(control, spill, (query, scoring), bytes, (round, usual))?;
        // Rounding must not lift a bound above paths whose edges are all the best there are.
        let ceiling = scoring.with_length(query.paths.length).ceiling(query.min_length);
        let mut count = 0;
        spill.pass(control, BLOCK, copy, |first, rows, kept| {
            control.tick(8 * query.paths.length * rows.len())?;
            for ((row, bound), position) in rows.iter().zip(walks.bounds(first, rows)).zip(first..)
            {
                // Adding zero makes the two zeros one.
                let bound = bound.min(ceiling) + 0.0;
                if bound > aim {
                    count += 1;
                    kept.push(position);
                    if bound >= candidates.floor() {
                        candidates.offer(
                            control,
                            Candidate { bound, tie_break: walks.tie_break(row), position },
                        )?;
                    }
                }
            }
            Ok(())
        })?;
        drop(walks);
        candidates.sort(control)?;
        Ok((candidates, count))
    }

    /// Searches more and more of the candidates, until that settles the search or they do not fit.
    fn search_candidates(
        &mut self,
        spill: &mut Spill,
        candidates: &Candidates,
        aim: f64,
        known: &mut Known<T>,
    ) -> Result<()> {
        let paths = self.query.paths;
        let least = 1 + paths.tuning.small_table / 4 + paths.count * paths.length;
        let (mut fitted, mut count) = (0, least.min(candidates.len()));
        loop {
            let (positions, floor) = candidates.first(self.control, count)?;
            let floors = [floor, candidates.floor()].map(|floor| floor.max(aim));
            if self.attempt(spill, Some(&positions), floors, known)? {
                fitted = count;
            }
            let reach = known.last.map(|last| self.scoring.cutoff(Bar::Reach(last)));
            let enough = reach.map_or(candidates.len(), |reach| candidates.count_above(reach));
            let most = enough.min(fitted.midpoint(known.too_many.0));
            let is_worth_it = most > fitted && (most == enough || most > fitted + fitted / 4);
            if known.is_over || fitted == 0 || !is_worth_it {
                return Ok(());
            }
            count = most.min(fitted * tuning::CANDIDATE_GROWTH);
        }
    }

    /// Searches rows that hold every route above `floor`. No search of this round can go below
    /// `lowest`. Returns whether they fitted.
    fn attempt(
        &mut self,
        spill: &mut Spill,
        positions: Option<&[u32]>,
        [floor, lowest]: [f64; 2],
        known: &mut Known<T>,
    ) -> Result<bool> {
        let (control, scoring) = (self.control, self.scoring);
        let chosen = spill.choose(positions);
        let count = chosen.count();
        let found = match (self.search)(chosen) {
            Err(Stop::MemoryLimit { needed }) => {
                known.too_many = (known.too_many.0.min(count), needed);
                return Ok(false);
            }
            found => found?,
        };
        let (is_complete, extent) = (found.is_complete(), found.extent(scoring));
        known.last = (extent.0 >= self.full_count).then_some(extent.1);
        let is_settled = floor <= self.lowest()
            || known.last.is_some_and(|last| {
                let [reach, beat] = [Bar::Reach, Bar::Beat].map(|bar| scoring.cutoff(bar(last)));
                // All ties are wanted, unless there are too many for that.
                floor <= if self.is_greedy && reach >= lowest { reach } else { beat }
            });
        known.is_over = is_settled || !is_complete;
        if is_complete && is_settled {
            known.best = Some(Outcome { found, unsearched: None });
        } else if (control.deadline().is_some() || !is_complete)
            && known.best.as_ref().is_none_or(|best| best.found.extent(scoring) <= extent)
        {
            known.best = Some(Outcome { found, unsearched: Some(floor) });
        }
        Ok(true)
    }
}

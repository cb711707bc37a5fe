//! What a caller asks for.

use super::query::Query;
use super::rows::Key;
use super::rule::Rule;
use super::score::Scoring;
use super::time::Timing;
use crate::tuning::Technique;

/// What each group of k routes has in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Per {
    Start,
    End,
    Pair,
    Length,
}

/// What routes have in common of which only the best counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Distinct {
    Nodes,
    Start,
    End,
    Pair,
}

/// As a length or a count: no limit.
pub const UNLIMITED: usize = i32::MAX as usize;

/// Searches know these only by what their rules say. `make lint` sees to that.
#[derive(Debug, Clone, Copy, Default)]
pub struct RuleOptions {
    pub max_shared: Option<usize>,
    /// For sums of weights that are not negative.
    pub max_overlap: Option<f64>,
    /// For rows that have costs.
    pub budget: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    /// Its `length` is the most edges. Its `start` and `end` are not used. Its `disjoint` is a
    /// `max_shared` of zero that counts every node, and takes the first of tied routes.
    pub paths: Query,
    pub min_length: usize,
    /// The nodes that may be first, and last: sorted, and each once. `None` allows any.
    pub starts: Option<&'a [Key]>,
    pub ends: Option<&'a [Key]>,
    /// With it, `ends` must be `None`.
    pub cycle: bool,
    /// For rows that have times.
    pub timing: Option<Timing>,
    pub per: Option<Per>,
    pub distinct_on: Option<Distinct>,
    /// Only routes of this weight or better.
    pub threshold: Option<f64>,
    pub options: RuleOptions,
    /// The caller's own.
    pub rules: &'a [&'a dyn Rule],
    /// Whether the caller can search fewer rows at a time. A search that has no room for its
    /// bounds then stops, where it would otherwise go on without them.
    pub can_spill: bool,
}

impl<'a> Request<'a> {
    /// The routes of the length of `paths`, between any nodes.
    pub fn new(paths: Query) -> Self {
        Self {
            paths,
            min_length: paths.length,
            starts: None,
            ends: None,
            cycle: false,
            timing: None,
            per: None,
            distinct_on: None,
            threshold: None,
            options: RuleOptions::default(),
            rules: &[],
            can_spill: false,
        }
    }

    /// With the end nodes of `paths`.
    pub fn of_paths(paths: &'a Query) -> Self {
        let [starts, ends] =
            [&paths.start, &paths.end].map(|end| end.as_ref().map(std::slice::from_ref));
        Self { starts, ends, ..Self::new(*paths) }
    }

    /// Whether it allows too many lengths to search for each.
    pub fn is_only_capped(&self) -> bool {
        self.paths.length.saturating_sub(self.min_length) >= self.paths.tuning.most_fixed_lengths
            && self.per != Some(Per::Length)
            && self.paths.tuning.uses(Technique::Ranked)
    }

    /// The same question, without the options that say nothing.
    pub(crate) fn simplified(mut self) -> Self {
        if self.cycle {
            self.min_length = self.min_length.max(2);
            self.per = self.per.map(|per| if per == Per::Length { per } else { Per::Start });
            self.distinct_on =
                self.distinct_on.map(|on| if on == Distinct::Nodes { on } else { Distinct::Start });
        }
        // An end that all of a group's routes share tells no kinds apart.
        let ([by_start, by_end], [has_start, has_end]) = (self.distinct_ends(), self.fixed_ends());
        match (by_start && !has_start, by_end && !has_end) {
            (false, false) if by_start || by_end => self.paths.count = self.paths.count.min(1),
            (true, false) => self.distinct_on = Some(Distinct::Start),
            (false, true) => self.distinct_on = Some(Distinct::End),
            _ => {}
        }
        // A node that is in every path allows one disjoint row only.
        if self.paths.disjoint && self.starts.or(self.ends).is_some() {
            self.paths.count = self.paths.count.min(1);
        }
        let fixed = self.fixed_ends().into_iter().filter(|&is_fixed| is_fixed).count();
        let counted_nodes = self.paths.length + usize::from(!self.cycle) - fixed;
        let (options, has_rows_above) = (&mut self.options, self.paths.count > 1);
        options.max_shared.take_if(|most| *most >= counted_nodes || !has_rows_above);
        options.max_shared = self.paths.disjoint.then_some(0).or(options.max_shared);
        options.max_overlap.take_if(|share| *share >= 1.0 || !has_rows_above);
        self
    }

    /// With no rule but its ends and times.
    pub(crate) fn without_rules(self) -> Self {
        Self { options: RuleOptions::default(), rules: &[], ..self }
    }

    /// Whether the answer can change if a set of ends loses a node that is in no route. A node that is
    /// the only one does not count as shared.
    pub fn depends_on_unused_ends(&self) -> bool {
        self.options.max_shared.is_some()
    }

    pub fn with_lengths(self, min_length: usize, length: usize) -> Self {
        Self { paths: Query { length, ..self.paths }, min_length, ..self }
    }

    /// How many groups there are by length, and the request of each.
    pub(crate) fn by_length(self) -> (usize, impl Fn(usize) -> Self) {
        let is_split = self.per == Some(Per::Length);
        let count =
            if is_split { (self.paths.length + 1).saturating_sub(self.min_length) } else { 1 };
        (count, move |group| match self.min_length + group {
            length if is_split => self.with_lengths(length, length),
            _ => self,
        })
    }

    /// How many rows an answer has if each group is full.
    pub fn full_count(&self) -> usize {
        let request = self.simplified();
        let groups = |is_per: bool, set: Option<&[Key]>| {
            if is_per { set.map_or(usize::MAX, <[Key]>::len) } else { 1 }
        };
        let [starts, ends] =
            [groups(request.is_per_start(), self.starts), groups(request.is_per_end(), self.ends)];
        starts
            .saturating_mul(ends)
            .saturating_mul(request.by_length().0)
            .saturating_mul(request.paths.count)
    }

    /// The score that the threshold asks for, unless that is any.
    pub(crate) fn least_score(&self, scoring: Scoring) -> Option<f64> {
        let least = scoring.score_of_threshold(self.threshold?);
        Some(least.min(f64::MAX)).filter(|&least| least > f64::MIN / 2.0)
    }

    pub(crate) fn is_per_start(&self) -> bool {
        matches!(self.per, Some(Per::Start | Per::Pair))
    }

    pub(crate) fn is_per_end(&self) -> bool {
        matches!(self.per, Some(Per::End | Per::Pair))
    }

    /// Whether `distinct_on` goes by the first node, and by the last.
    pub(crate) fn distinct_ends(&self) -> [bool; 2] {
        [Distinct::Start, Distinct::End]
            .map(|end| [Some(end), Some(Distinct::Pair)].contains(&self.distinct_on))
    }

    /// The same question about routes that are read from their ends.
    pub(crate) fn mirrored(self) -> Self {
        let per = self.per.map(|per| match per {
            Per::Start => Per::End,
            Per::End => Per::Start,
            _ => per,
        });
        let distinct_on = self.distinct_on.map(|on| match on {
            Distinct::Start => Distinct::End,
            Distinct::End => Distinct::Start,
            _ => on,
        });
        Self { starts: self.ends, ends: self.starts, per, distinct_on, ..self }
    }

    /// Whether the first node, and the last, is the same in all the routes of a group.
    pub(crate) fn fixed_ends(&self) -> [bool; 2] {
        let is_one = |set: Option<&[Key]>| set.is_some_and(|set| set.len() == 1);
        [is_one(self.starts) || self.is_per_start(), is_one(self.ends) || self.is_per_end()]
    }
}

//! What a caller of `heavy_routes` asks for.

use super::query::Query;
use super::rows::Key;
use super::time::Timing;

/// What each group of k routes has in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Per {
    Start,
    End,
    Length,
}

#[derive(Debug, Clone, Copy)]
pub struct RouteQuery<'a> {
    /// Its `length` is the most edges. Its `start`, `end` and `disjoint` are not used, and of the
    /// paper's algorithms only `Dfs` is.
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
    pub max_shared: Option<usize>,
    /// For rows that have costs.
    pub budget: Option<f64>,
}

impl RouteQuery<'_> {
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
            max_shared: None,
            budget: None,
        }
    }

    /// The query of each group, where `per` is neither `Start` nor `End`.
    pub(crate) fn groups_by_length(&self) -> Vec<Self> {
        let of_length =
            |length| Self { paths: Query { length, ..self.paths }, min_length: length, ..*self };
        match self.per {
            Some(Per::Length) => (self.min_length..=self.paths.length).map(of_length).collect(),
            _ => vec![*self],
        }
    }

    pub(crate) fn is_per_start(&self) -> bool {
        self.per == Some(Per::Start)
    }

    /// Whether the first node, and the last, is the same in all the routes of a group.
    pub fn fixed_ends(&self) -> [bool; 2] {
        let is_fixed = |set: Option<&[Key]>, per| {
            set.is_some_and(|set| set.len() == 1) || self.per == Some(per)
        };
        [is_fixed(self.starts, Per::Start), is_fixed(self.ends, Per::End)]
    }

    /// The most nodes of a route that `max_shared` counts.
    pub fn counted_nodes(&self) -> usize {
        let fixed = self.fixed_ends().into_iter().filter(|&is_fixed| is_fixed).count();
        self.paths.length + usize::from(!self.cycle) - fixed
    }
}

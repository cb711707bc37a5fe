//! A table as several searches share it.

use super::source::EdgeSource;
use crate::model::graph::{Graph, Layout};
use crate::model::query::Query;
use crate::model::score::Scoring;
use crate::runtime::{Control, Result};

/// A source, and the graph of all its rows once a search has needed that.
///
/// Searches that share one must agree on `directed`, `lightest` and `aggregate`.
pub struct Edges<S> {
    source: S,
    range: Option<(f64, f64)>,
    whole: Option<Result<Graph>>,
}

impl<S: EdgeSource> Edges<S> {
    pub fn new(source: S) -> Self {
        Self { source, range: None, whole: None }
    }

    pub fn source(&self) -> &S {
        &self.source
    }

    /// False once a search has lost the rows, by being cut short while it built their graph.
    pub fn is_usable(&self) -> bool {
        !matches!(self.whole, Some(Err(_)))
    }

    /// The source, unless its rows have been taken.
    pub(crate) fn unread(&mut self) -> Option<&mut S> {
        self.whole.is_none().then_some(&mut self.source)
    }

    pub(crate) fn scoring(&mut self, control: &Control, query: &Query) -> Result<Scoring> {
        let (worst, best) = match self.range {
            Some(range) => range,
            None => *self.range.insert(self.source.signed_weight_range(control)?),
        };
        Ok(Scoring::new(query, worst, best))
    }

    pub(crate) fn whole(&mut self, control: &Control, layout: Layout) -> Result<&Graph> {
        // A build that is cut short loses the rows, so a share of the time must not end it.
        let build = || Graph::from_rows(control, self.source.take_all(control)?, layout);
        self.whole
            .get_or_insert_with(|| control.without_share(build))
            .as_ref()
            .map_err(|&stop| stop)
    }
}

//! A table as several searches share it.

use super::source::EdgeSource;
use crate::model::graph::{Graph, Layout};
use crate::model::query::Query;
use crate::model::score::Scoring;
use crate::runtime::{Control, Phase, Result};
use std::any::Any;

/// A source, and the graph of all its rows once a search has needed that.
///
/// Searches that share one must agree on `directed`, `lightest` and `aggregate`.
pub struct Edges<S: ?Sized> {
    range: Option<(f64, f64)>,
    whole: Option<Result<Graph>>,
    /// Whether a search of this call has needed the whole graph, which then serves the rest.
    uses_whole: bool,
    /// Present while many calls are expected: what narrowing keeps from one to the next.
    notes: Option<Notes>,
    source: S,
}

/// Only narrowing knows its type.
pub(crate) type Notes = Option<Box<dyn Any>>;

impl<S: EdgeSource + ?Sized> Edges<S> {
    pub fn new(source: S) -> Self
    where
        S: Sized,
    {
        Self { source, range: None, whole: None, uses_whole: false, notes: None }
    }

    pub fn source(&self) -> &S {
        &self.source
    }

    pub fn source_mut(&mut self) -> &mut S {
        &mut self.source
    }

    /// Makes the next search take the steps that it would take on a table just opened, and so find
    /// the same ties. With `expects_more` all that is built from now on is kept, the rows included.
    /// Without it all that was built is dropped. The source must still be able to give its rows.
    pub fn begin_call(&mut self, expects_more: bool) {
        self.source.expect_many_searches(expects_more);
        self.notes = expects_more.then(|| self.notes.take().flatten());
        self.whole = self.whole.take().filter(|whole| expects_more && whole.is_ok());
        self.uses_whole = false;
    }

    /// False once a search has lost the rows, by being cut short while it built their graph.
    pub fn is_usable(&self) -> bool {
        !matches!(self.whole, Some(Err(_)))
    }

    /// The source, unless its rows have been taken.
    pub(crate) fn unread(&mut self) -> Option<(&mut S, Option<&mut Notes>)> {
        (!self.uses_whole).then_some((&mut self.source, self.notes.as_mut()))
    }

    pub(crate) fn scoring(&mut self, control: &Control, query: &Query) -> Result<Scoring> {
        let (worst, best) = match self.range {
            Some(range) => range,
            None => *self.range.insert(self.source.signed_weight_range(control)?),
        };
        Ok(Scoring::new(query, worst, best))
    }

    /// The graph of all the rows, if this call has built it.
    pub(crate) fn built(&self) -> Option<&Graph> {
        self.whole.as_ref().filter(|_| self.uses_whole)?.as_ref().ok()
    }

    pub(crate) fn whole(&mut self, control: &Control, layout: Layout) -> Result<&Graph> {
        self.uses_whole = true;
        // A build that is cut short loses the rows, so a share of the time must not end it.
        let build = || {
            let rows = self.source.take_all(control)?;
            control.timed(Phase::Building, || Graph::from_rows(control, rows, layout))
        };
        self.whole
            .get_or_insert_with(|| control.without_share(build))
            .as_ref()
            .map_err(|&stop| stop)
    }
}

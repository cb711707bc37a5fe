//! The rules of a request, and the routes that are above those to be found.

use super::distinct::{OneOfAKind, likeness};
use super::shared_weight::SharedWeight;
use super::{budget::CostBudget, ends::Ends, gaps::Gaps, overlap::Overlap, span::Span};
use crate::model::best_routes::hash_of;
use crate::model::graph::NONE;
use crate::model::request::Request;
use crate::model::rule::{Diversity, Relaxation, Rule, Shortcuts};
use crate::model::steps::View;
use crate::runtime::{Buf, Control, Lists, Result};

/// The rules that these make of a request, of those that it has.
macro_rules! boxed {
    ($($rule:expr),*) => {
        [$($rule.map(|rule| Box::new(rule) as _)),*].into_iter().flatten().collect()
    };
}

pub struct RuleSet<'a> {
    pub request: Request<'a>,
    built_in: Vec<Box<dyn Rule + 'a>>,
    between_rows: Vec<Box<dyn Diversity>>,
    /// The likenesses of the routes above, each followed by `NONE`, and their places by their hash.
    taken: Buf<u32>,
    places: Lists,
}

impl<'a> RuleSet<'a> {
    pub fn new(control: &Control, request: Request<'a>) -> Self {
        let built_in = boxed![
            Ends::of(&request),
            Gaps::of(&request),
            Span::of(&request),
            CostBudget::of(&request),
            OneOfAKind::of(&request)
        ];
        let between_rows =
            boxed![Overlap::of(control, &request), SharedWeight::of(control, &request)];
        Self { request, built_in, between_rows, taken: control.buf(), places: Lists::new(control) }
    }

    /// Those between rows come last: they may gain resources, and the others must keep their places.
    pub fn iter(&self) -> impl Iterator<Item = &dyn Rule> {
        let built_in = self.built_in.iter().map(|rule| &**rule as &dyn Rule);
        let own = self.request.rules.iter().map(|&rule| rule as &dyn Rule);
        built_in.chain(own).chain(self.between_rows.iter().map(|rule| &**rule as &dyn Rule))
    }

    pub fn relaxation(&self) -> Relaxation<'_> {
        let mut relaxation = Relaxation::default();
        self.iter().for_each(|rule| rule.relax(&mut relaxation));
        relaxation
    }

    /// Whether each row of a group depends on those above it.
    pub fn is_greedy(&self) -> bool {
        !self.between_rows.is_empty()
    }

    /// Whether tied rows may be put in another order than that in which they were chosen.
    pub fn is_symmetric(&self) -> bool {
        self.between_rows.iter().all(|rule| rule.is_symmetric())
    }

    /// The shortcuts that every rule bears.
    pub fn bears(&self) -> Shortcuts {
        self.iter().map(Rule::bears).fold(Shortcuts::ALL, Shortcuts::and)
    }

    /// Makes a route, in the traversal in which it is offered, one of those above.
    pub fn take(&mut self, control: &Control, view: View, arcs: &[u32]) -> Result<()> {
        self.between_rows.iter_mut().try_for_each(|rule| rule.take(control, view.steps(arcs)))?;
        let mut own = Vec::new();
        likeness(&self.request, view.steps(arcs), &mut own);
        self.places.push(control, hash_of(&own), self.taken.len() as u32)?;
        self.taken.extend(own.into_iter().chain([NONE]))
    }

    /// Whether one of the routes above is like this one.
    pub fn has_taken(&self, view: View, arcs: &[u32]) -> bool {
        if self.taken.is_empty() {
            return false;
        }
        let mut own = Vec::new();
        likeness(&self.request, view.steps(arcs), &mut own);
        let at = |place: u32| self.taken[place as usize..].split(|&arc| arc == NONE).next();
        self.places.of(hash_of(&own)).any(|place| at(place) == Some(&own))
    }
}

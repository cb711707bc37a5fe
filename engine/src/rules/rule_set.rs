//! The rules of a request, and the routes that are above those to be found.

use super::distinct::{OneOfAKind, likeness};
use super::shared_weight::SharedWeight;
use super::{budget::Budget, ends::Ends, gaps::Gaps, overlap::Overlap, span::Span};
use crate::model::best_routes::hash_of;
use crate::model::graph::NONE;
use crate::model::request::Request;
use crate::model::rule::{Rule, Shortcuts};
use crate::model::steps::View;
use crate::runtime::{Buf, Control, Lists, Result};

type Owned<'a> = Box<dyn Rule + 'a>;

/// Those that come before the caller's own rules, and after.
fn built_in<'a>(control: &Control, request: &Request<'a>) -> [Vec<Owned<'a>>; 2] {
    fn boxed<'a>(rule: Option<impl Rule + 'a>) -> Option<Owned<'a>> {
        Some(Box::new(rule?))
    }
    let rules = [
        boxed(Ends::of(request)),
        boxed(Gaps::of(request)),
        boxed(Span::of(request)),
        boxed(Budget::of(request)),
        boxed(Overlap::of(control, request)),
        boxed(OneOfAKind::of(request)),
    ];
    // It gains a resource with each row, and the others must keep their places.
    let last = boxed(SharedWeight::of(control, request));
    [rules.into_iter().flatten().collect(), last.into_iter().collect()]
}

pub struct RuleSet<'a> {
    pub request: Request<'a>,
    built_in: [Vec<Owned<'a>>; 2],
    /// The likenesses of the routes above, each followed by `NONE`, and their places by their hash.
    taken: Buf<u32>,
    places: Lists,
}

impl<'a> RuleSet<'a> {
    pub fn new(control: &Control, request: Request<'a>) -> Self {
        let built_in = built_in(control, &request);
        Self { request, built_in, taken: control.buf(), places: Lists::new(control) }
    }

    pub fn iter(&self) -> impl Iterator<Item = &dyn Rule> {
        let own = self.request.rules.iter().map(|&rule| rule as &dyn Rule);
        let built_in = |at: usize| self.built_in[at].iter().map(|rule| &**rule as &dyn Rule);
        built_in(0).chain(own).chain(built_in(1))
    }

    /// The shortcuts that every rule bears.
    pub fn bears(&self) -> Shortcuts {
        self.iter().map(Rule::bears).fold(Shortcuts::ALL, Shortcuts::and)
    }

    /// Makes a route, in the reading in which it is offered, one of those above.
    pub fn take(&mut self, control: &Control, view: View, arcs: &[u32]) -> Result<()> {
        self.built_in
            .iter_mut()
            .flatten()
            .try_for_each(|rule| rule.take(control, view.steps(arcs)))?;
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

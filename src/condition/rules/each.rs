//! A formula holds at each row of a route.

use super::known::{Known, ORDERLESS, casts, last_cast};
use crate::condition::formula::Formula;
use crate::pg::expression::Role::{First, Last, Previous, This};
use hpp_engine::{Control, Relaxation, Result, Rule, Shortcuts, Steps};

/// The rows that the formula reads, which decide how soon it can be tested.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Row,
    First,
    Last,
    Closing,
    Pair,
    SinceFirst,
    Prefix,
    Whole,
}

pub struct Each<'a> {
    known: Known<'a>,
    formula: &'a Formula,
    scope: Scope,
    skips_first: bool,
}

impl<'a> Each<'a> {
    pub fn new(known: Known<'a>, formula: &'a Formula, skips_first: bool) -> Self {
        let scopes: [(&[_], _); 7] = [
            (&[This], Scope::Row),
            (&[First], Scope::First),
            (&[Last], Scope::Last),
            (&[First, Last], Scope::Closing),
            (&[This, Previous], Scope::Pair),
            (&[This, First], Scope::SinceFirst),
            (&[This, Previous, First], Scope::Prefix),
        ];
        let is_it = |scope: &(&[_], Scope)| {
            formula.roles().are_among(scope.0) && (!skips_first || scope.0.contains(&Previous))
        };
        let scope = scopes.into_iter().find(is_it).map_or(Scope::Whole, |scope| scope.1);
        Self { known, formula, scope, skips_first }
    }
}

impl Rule for Each<'_> {
    #[inline]
    fn extends(&self, steps: Steps, _: &mut u64) -> bool {
        self.scope != Scope::Prefix
            || (self.skips_first && steps.previous().is_none())
            || self.known.holds(self.formula, last_cast(self.known.tuples, steps))
    }

    fn accepts(&self, _: &Control, route: Steps) -> Result<bool> {
        let mut casts = casts(self.known.tuples, route).skip(self.skips_first.into());
        Ok(self.scope != Scope::Whole || casts.all(|cast| self.known.holds(self.formula, cast)))
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        let Self { known, formula, .. } = self;
        let of_step = Box::new(move |step: hpp_engine::Step| {
            let own = known.tuples.number(step);
            known.holds(formula, [own, known.tuples.null, own, own])
        });
        let of_pair: hpp_engine::OfPair<bool> =
            Box::new(move |one, other| known.holds_for(formula, one, other));
        match self.scope {
            Scope::Row => relaxation.steps.push(of_step),
            Scope::First => relaxation.firsts.push(of_step),
            Scope::Last => relaxation.lasts.push(of_step),
            Scope::Closing => relaxation.closings.push(of_pair),
            Scope::SinceFirst => relaxation.since_first.push(of_pair),
            Scope::Pair => {
                relaxation.pairs.push(of_pair);
                relaxation.firsts.extend((!self.skips_first).then_some(of_step as _));
            }
            Scope::Prefix | Scope::Whole => {}
        }
    }

    fn bears(&self) -> Shortcuts {
        if self.scope == Scope::Row { ORDERLESS } else { Shortcuts::NONE }
    }
}

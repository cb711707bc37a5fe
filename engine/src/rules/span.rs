//! A route's last arrival is not too long after its first start.

use crate::model::request::Request;
use crate::model::rule::{Relaxation, Rule, Shortcuts};
use crate::model::time::Timing;

pub struct Span(Timing);

impl Span {
    pub fn of(request: &Request) -> Option<Self> {
        request.timing.filter(|timing| timing.max_span.is_some()).map(Self)
    }
}

impl Rule for Span {
    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        relaxation.span = Some(self.0);
    }

    fn bears(&self) -> Shortcuts {
        Shortcuts { mirroring: true, ..Shortcuts::NONE }
    }
}

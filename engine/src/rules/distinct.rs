//! Of routes that are alike, only the best counts. The answer itself sees to that.

use crate::model::request::{Distinct, Request};
use crate::model::rule::{Rule, Shortcuts};
use crate::model::steps::Steps;

pub struct OneOfAKind(Distinct);

impl OneOfAKind {
    pub fn of(request: &Request) -> Option<Self> {
        request.distinct_on.map(Self)
    }
}

impl Rule for OneOfAKind {
    fn bears(&self) -> Shortcuts {
        match self.0 {
            Distinct::Nodes => Shortcuts::ALL,
            _ => Shortcuts { mirroring: true, ..Shortcuts::NONE },
        }
    }
}

/// Sets `likeness` to what `route` has in common with those that are alike.
pub fn likeness(request: &Request, route: Steps, likeness: &mut Vec<u32>) {
    likeness.clear();
    match request.distinct_on {
        None => likeness.extend(route.arcs()),
        Some(Distinct::Nodes) => {
            likeness.extend(route.nodes().skip(request.cycle.into()));
            let lowest = (0..likeness.len()).min_by_key(|&place| likeness[place]);
            likeness.rotate_left(lowest.filter(|_| request.cycle).unwrap_or(0));
            let rest = &mut likeness[request.cycle.into()..];
            if !request.paths.directed && rest[0] > rest[rest.len() - 1] {
                rest.reverse();
            }
        }
        Some(_) => {
            let ends = [route.first().tail(), route.last().head()].into_iter();
            likeness.extend(ends.zip(request.distinct_ends()).filter(|end| end.1).map(|end| end.0));
        }
    }
}

//! Each step starts after the last has arrived, but not too long after.
//!
//! A network's windows keep to this already, so only other readings of a route can break it.

use crate::model::request::Request;
use crate::model::rule::{Rule, Shortcuts};
use crate::model::steps::Steps;
use crate::model::time::Timing;
use crate::runtime::{Control, Result};

pub struct Gaps(Timing);

impl Gaps {
    pub fn of(request: &Request) -> Option<Self> {
        request.timing.map(Self)
    }
}

impl Rule for Gaps {
    fn accepts(&self, _: &Control, route: Steps) -> Result<bool> {
        Ok(route.iter().zip(route.iter().skip(1)).all(|(previous, step)| {
            let (arrival, start) = (previous.arrival(), step.start());
            !self.0.is_too_soon(arrival, start) && !self.0.is_too_late(arrival, start)
        }))
    }

    fn bears(&self) -> Shortcuts {
        Shortcuts { mirroring: true, ..Shortcuts::NONE }
    }
}

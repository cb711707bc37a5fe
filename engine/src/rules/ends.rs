//! A route begins and ends at given nodes.

use crate::model::request::Request;
use crate::model::rows::Key;
use crate::model::rule::{Relaxation, Rule, Shortcuts};

pub struct Ends<'a> {
    sets: [Option<&'a [Key]>; 2],
    /// Whether each first node has routes of its own.
    is_per_start: bool,
}

impl<'a> Ends<'a> {
    pub fn of(request: &Request<'a>) -> Option<Self> {
        Some(Self { sets: [request.starts, request.ends], is_per_start: request.is_per_start() })
    }
}

impl Rule for Ends<'_> {
    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        relaxation.nodes = self.sets;
    }

    fn bears(&self) -> Shortcuts {
        let are_single = self.sets.iter().flatten().all(|set| set.len() == 1);
        Shortcuts { rotation: !self.is_per_start, any_rows: are_single, ..Shortcuts::ALL }
    }
}

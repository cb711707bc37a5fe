//! `heavy_paths`.

use super::disjoint;
use super::found::Found;
use super::ranking::rank;
use crate::model::answer::Answer;
use crate::model::best::Paths;
use crate::model::query::Query;
use crate::model::rows::KeyOrder;
use crate::model::search::Counters;
use crate::runtime::{Control, Result, Stop};
use crate::sources::{EdgeSource, Edges};

impl Answer {
    /// No paths, and nothing known.
    pub fn unfinished(control: &Control, query: &Query) -> Self {
        Self {
            paths: Paths::new(control, query.length),
            ranking: control.buf(),
            exact_rows: 0,
            upper_bound: None,
            complete: false,
            counters: Counters::default(),
        }
    }
}

/// Finds the best paths. At the control's deadline it returns those found so far.
///
/// `key_order` is asked only about keys that `edges` has given out.
pub fn heavy_paths(
    control: &Control,
    edges: &mut Edges<impl EdgeSource>,
    query: &Query,
    key_order: KeyOrder,
) -> Result<Answer> {
    let scoring = match edges.scoring(control, query) {
        // The rows not yet read could outweigh any that were, so there is no path to give.
        Err(Stop::TimeUp) => return Ok(Answer::unfinished(control, query)),
        scoring => scoring?,
    };
    let (found, proven_rows) = if query.disjoint {
        disjoint::find(control, edges, query, scoring, key_order)?
    } else {
        (Found::by(control, edges, *query, scoring, None, None)?, 0)
    };
    control.without_deadline(|| rank(control, found, proven_rows, query, scoring, key_order))
}

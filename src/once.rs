//! Keeps a statement that calls hpp for each of its rows from repeating a remark.

use crate::pg::backend;
use crate::pg::text::Text;
use std::cell::RefCell;
use std::collections::BTreeSet;

thread_local! {
    /// When the latest statement with a remark began, and the topics of its remarks.
    static SAID: RefCell<(i64, BTreeSet<Text>)> = const { RefCell::new((0, BTreeSet::new())) };
}

/// True the first time that the client's current statement brings up `topic`.
pub fn is_news(topic: &[u8]) -> bool {
    let statement = backend::statement_start();
    SAID.with_borrow_mut(|said| {
        if said.0 != statement {
            *said = (statement, BTreeSet::new());
        }
        said.1.insert(topic.to_vec())
    })
}

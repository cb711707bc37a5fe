//! Keeps a statement that calls hpp for each of its rows from repeating a remark.

use crate::pg::backend;
use crate::pg::report::{Code, Report};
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

pub fn is_said(topic: &str) -> bool {
    SAID.with_borrow(|said| {
        said.0 == backend::statement_start() && said.1.contains(topic.as_bytes())
    })
}

/// Sends a NOTICE, if `topic` is news.
pub fn remark(topic: &str, message: impl Into<Text>, hint: impl Into<Text>) {
    if is_news(topic.as_bytes()) {
        Report::new(Code::ERRCODE_SUCCESSFUL_COMPLETION, message).hint(hint).notice();
    }
}

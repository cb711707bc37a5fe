//! Keeps the readings of tables from one call to the next, until their statement ends.
//!
//! A call takes its reading off the shelf and puts it back when it is done. So one that fails
//! leaves nothing half built, and one that runs inside another finds nothing that is in use.

use crate::pg::call::Call;
use crate::pg::heap;
use crate::pg::outer_query::OuterQuery;
use crate::pg::text::Text;
use hpp_engine::runtime::Budget;
use std::any::Any;
use std::cell::RefCell;

/// A statement that names a new query for each row must not make the shelf long.
const MOST_READINGS: usize = 8;

/// Calls with equal labels would read the same rows in the same way.
#[derive(PartialEq)]
pub struct Label {
    pub query: OuterQuery,
    pub rows: Text,
}

pub struct Item {
    /// What `reading` is charged to.
    pub budget: Budget,
    /// Dropping it must not call PostgreSQL.
    pub reading: Option<Box<dyn Any>>,
    /// Whether memory has proved too short to keep more than the rows.
    pub is_cramped: bool,
}

#[derive(Default)]
struct Shelf {
    /// The least recently used first.
    items: Vec<(Label, Item)>,
    /// The queries that will tell of their end.
    watched: Vec<OuterQuery>,
}

thread_local! {
    // It is not dropped when the process ends.
    static SHELF: &'static RefCell<Shelf> = Box::leak(Box::default());
}

fn with_shelf<T>(work: impl FnOnce(&mut Shelf) -> T) -> T {
    SHELF.with(|shelf| work(&mut shelf.borrow_mut()))
}

pub fn take(label: &Label) -> Option<Item> {
    with_shelf(|shelf| {
        let place = shelf.items.iter().position(|item| item.0 == *label)?;
        Some(shelf.items.remove(place).1)
    })
}

pub fn put(call: &Call, label: Label, item: Item) {
    if !with_shelf(|shelf| shelf.watched.contains(&label.query)) {
        call.when_outer_query_ends(forget);
        with_shelf(|shelf| shelf.watched.push(label.query));
    }
    with_shelf(|shelf| {
        shelf.items.drain(..shelf.items.len().saturating_sub(MOST_READINGS - 1));
        shelf.items.push((label, item));
    });
}

/// Drops readings, the least recently used first, until at most `most` bytes are left. Returns
/// how many are.
pub fn clear_down_to(most: usize) -> usize {
    with_shelf(|shelf| {
        let mut bytes = shelf.items.iter().map(|item| item.1.budget.used()).sum();
        for (_, item) in &mut shelf.items {
            if bytes > most {
                bytes -= item.budget.used();
                item.reading = None;
            }
        }
        bytes
    })
}

fn forget(query: OuterQuery) {
    let freed = with_shelf(|shelf| {
        shelf.watched.retain(|&watched| watched != query);
        let items = shelf.items.extract_if(.., |item| item.0.query == query);
        items.map(|item| item.1.budget.peak()).sum()
    });
    heap::trim_after(freed);
}

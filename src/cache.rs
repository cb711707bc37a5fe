//! Keeps the readings of tables from one call to the next, until their statement ends.
//!
//! A call takes its reading out of the cache and puts it back when it is done. So one that fails
//! leaves nothing half built, and one that runs inside another finds nothing that is in use.

use crate::pg::call::Call;
use crate::pg::heap;
use crate::pg::outer_query::OuterQuery;
use crate::pg::text::Text;
use hpp_engine::runtime::Budget;
use std::any::Any;
use std::cell::RefCell;

/// A statement that names a new query for each row must not make the cache long.
const MOST_READINGS: usize = 8;

/// Calls with equal keys would read the same rows in the same way.
#[derive(PartialEq)]
pub struct CacheKey {
    pub query: OuterQuery,
    pub rows: Text,
}

pub struct Entry {
    /// What `reading` is charged to.
    pub budget: Budget,
    /// Dropping it must not call PostgreSQL.
    pub reading: Option<Box<dyn Any>>,
    /// Whether memory has proved too short to keep more than the rows.
    pub is_short_of_memory: bool,
}

#[derive(Default)]
struct Cache {
    /// The least recently used first.
    entries: Vec<(CacheKey, Entry)>,
    /// The queries that will tell of their end.
    watched: Vec<OuterQuery>,
}

thread_local! {
    // It is not dropped when the process ends.
    static CACHE: &'static RefCell<Cache> = Box::leak(Box::default());
}

fn with_cache<T>(work: impl FnOnce(&mut Cache) -> T) -> T {
    CACHE.with(|cache| work(&mut cache.borrow_mut()))
}

pub fn take(key: &CacheKey) -> Option<Entry> {
    with_cache(|cache| {
        let place = cache.entries.iter().position(|entry| entry.0 == *key)?;
        Some(cache.entries.remove(place).1)
    })
}

pub fn put(call: &Call, key: CacheKey, entry: Entry) {
    if !with_cache(|cache| cache.watched.contains(&key.query)) {
        call.when_outer_query_ends(forget);
        with_cache(|cache| cache.watched.push(key.query));
    }
    with_cache(|cache| {
        cache.entries.drain(..cache.entries.len().saturating_sub(MOST_READINGS - 1));
        cache.entries.push((key, entry));
    });
}

/// Drops readings, the least recently used first, until at most `most` bytes are left. Returns
/// how many are.
pub fn clear_down_to(most: usize) -> usize {
    with_cache(|cache| {
        let mut bytes = cache.entries.iter().map(|entry| entry.1.budget.used()).sum();
        for (_, entry) in &mut cache.entries {
            if bytes > most {
                bytes -= entry.budget.used();
                entry.reading = None;
            }
        }
        bytes
    })
}

fn forget(query: OuterQuery) {
    let freed = with_cache(|cache| {
        cache.watched.retain(|&watched| watched != query);
        let entries = cache.entries.extract_if(.., |entry| entry.0.query == query);
        entries.map(|entry| entry.1.budget.peak()).sum()
    });
    heap::trim_after(freed);
}

//! Lets the calls of one statement share a reading of their table.

use crate::cache::{self, CacheKey, Entry};
use crate::pg::call::Call;
use crate::pg::spi::Statement;
use crate::session::Session;
use crate::table::{Input, before};
use crate::{settings, text};
use hpp_engine::runtime::Budget;
use std::any::Any;
use std::cell::Cell;
use std::fmt::Debug;
use std::ops::Deref;
use std::time::Instant;

/// A session that may go on with the reading of an earlier call, and leave it for a later one.
pub struct Sharing {
    reading: Cell<Option<Box<dyn Any>>>,
    session: Session,
    /// `None` if the rows are not to be shared.
    key: Option<CacheKey>,
    expects_more: Cell<bool>,
    is_short_of_memory: Cell<bool>,
}

impl Sharing {
    /// `read_options` is all else that decides what is read from `input`, and built from that.
    pub fn new(
        call: &Call,
        input: &Input,
        read_options: &dyn Debug,
        deadline: Option<Instant>,
    ) -> Self {
        let key = || {
            let query = call.outer_query()?;
            let rows = Statement::prepare(&text!["SELECT FROM ", input.from], None);
            let rows = (!rows.may_vary()).then(|| rows.circumstances())?;
            Some(CacheKey { query, rows: text![format!("{read_options:?}"), rows] })
        };
        // This waits for the locks on a view's tables.
        let key = before(deadline, key).flatten();
        let entry = key.as_ref().and_then(cache::take);
        let expects_more = entry.is_some() || (key.is_some() && call.has_changing_arguments());
        let Entry { budget, reading, is_short_of_memory } = entry.unwrap_or_else(|| Entry {
            budget: Budget::new(settings::max_memory()),
            reading: None,
            is_short_of_memory: false,
        });
        Self {
            reading: Cell::new(reading),
            session: Session::with_budget(budget),
            key,
            expects_more: Cell::new(expects_more && !is_short_of_memory),
            is_short_of_memory: Cell::new(is_short_of_memory),
        }
    }

    /// For a call that shares nothing.
    pub fn none() -> Self {
        let (reading, expects_more, is_short_of_memory) = Default::default();
        Self { reading, session: Session::new(), key: None, expects_more, is_short_of_memory }
    }

    pub fn earlier_reading<T: Any>(&self) -> Option<T> {
        self.reading.take()?.downcast().ok().map(|reading| *reading)
    }

    /// Whether it pays to keep what is built from the rows.
    pub fn expects_more(&self) -> bool {
        self.expects_more.get()
    }

    /// Whether there is memory that only later calls need, and a search could be run again.
    pub fn can_make_room(&self) -> bool {
        self.key.is_some() && self.has_cached_readings()
    }

    /// Whether a search that has just ended may have lacked memory that a call alone would have had.
    /// The caller must then drop all that it kept for later calls, and search again.
    pub fn may_have_lacked_memory(&self, has_failed: bool) -> bool {
        // Under a time limit the rows are a matter of chance anyway.
        let matters = has_failed || self.deadline().is_none();
        let is_short_of_memory = matters
            && self.key.is_some()
            && self.budget().was_tight()
            && (self.clear_cache() | self.expects_more.take());
        self.is_short_of_memory.set(self.is_short_of_memory.get() | is_short_of_memory);
        is_short_of_memory
    }

    /// Ends the call. Dropping `reading` must not call PostgreSQL.
    pub fn leave(self, call: &Call, reading: Option<impl Any>) {
        let Some(key) = self.key else { return };
        let reading = reading.map(|reading| Box::new(reading) as Box<dyn Any>);
        let (budget, is_short_of_memory) =
            (self.session.budget().clone(), self.is_short_of_memory.get());
        drop(self.session);
        cache::put(call, key, Entry { budget, reading, is_short_of_memory });
    }
}

impl Deref for Sharing {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.session
    }
}

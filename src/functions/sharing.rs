//! Lets the calls of one statement share a reading of their table.

use crate::pg::call::Call;
use crate::pg::spi::Statement;
use crate::session::Session;
use crate::shelf::{self, Item, Label};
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
    label: Option<Label>,
    expects_more: Cell<bool>,
    is_cramped: Cell<bool>,
}

impl Sharing {
    /// `manner` is all else that decides what is read from `input`, and what is built from that.
    pub fn new(call: &Call, input: &Input, manner: &dyn Debug, deadline: Option<Instant>) -> Self {
        let label = || {
            let query = call.outer_query()?;
            let rows = Statement::prepare(&text!["SELECT FROM ", input.from], None);
            let rows = (!rows.may_vary()).then(|| rows.circumstances())?;
            Some(Label { query, rows: text![format!("{manner:?}"), rows] })
        };
        // This waits for the locks on a view's tables.
        let label = before(deadline, label).flatten();
        let item = label.as_ref().and_then(shelf::take);
        let expects_more = item.is_some() || (label.is_some() && call.has_changing_arguments());
        let Item { budget, reading, is_cramped } = item.unwrap_or_else(|| Item {
            budget: Budget::new(settings::max_memory()),
            reading: None,
            is_cramped: false,
        });
        Self {
            reading: Cell::new(reading),
            session: Session::with_budget(budget),
            label,
            expects_more: Cell::new(expects_more && !is_cramped),
            is_cramped: Cell::new(is_cramped),
        }
    }

    /// For a call that shares nothing.
    pub fn none() -> Self {
        let (reading, expects_more, is_cramped) = Default::default();
        Self { reading, session: Session::new(), label: None, expects_more, is_cramped }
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
        self.label.is_some() && self.has_shelf()
    }

    /// Whether a search that has just ended may have lacked memory that a call alone would have had.
    /// The caller must then drop all that it kept for later calls, and search again.
    pub fn has_cramped_search(&self, has_failed: bool) -> bool {
        // Under a time limit the rows are a matter of chance anyway.
        let matters = has_failed || self.deadline().is_none();
        let is_cramped = matters
            && self.label.is_some()
            && self.budget().was_tight()
            && (self.clear_shelf() | self.expects_more.take());
        self.is_cramped.set(self.is_cramped.get() | is_cramped);
        is_cramped
    }

    /// Ends the call. Dropping `reading` must not call PostgreSQL.
    pub fn leave(self, call: &Call, reading: Option<impl Any>) {
        let Some(label) = self.label else { return };
        let reading = reading.map(|reading| Box::new(reading) as Box<dyn Any>);
        let (budget, is_cramped) = (self.session.budget().clone(), self.is_cramped.get());
        drop(self.session);
        shelf::put(call, label, Item { budget, reading, is_cramped });
    }
}

impl Deref for Sharing {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.session
    }
}

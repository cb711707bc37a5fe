//! When a call, and the part of it that is now running, must end.

use super::Control;
use crate::runtime::{Result, Stop};
use std::cell::Cell;
use std::time::{Duration, Instant};

/// Set aside for each node of each route found, to rank it and to build its row.
const TIME_PER_NODE: Duration = Duration::from_nanos(900);
/// What a search that has been cut short may still take to make something of its findings.
const OVERTIME: Duration = Duration::from_millis(20);
/// A call is in a hurry once it has used one part in this many of its time.
const CALM_SHARE: u32 = 4;
/// Less work says little about the pace.
const LEAST_PACED_WORK: u64 = 1 << 24;
/// In seconds for each unit of work. A slower one comes of waiting for the table.
const SLOWEST_PACE: f64 = 1e-8;

#[derive(Default)]
pub struct Deadline {
    end: Cell<Option<Instant>>,
    /// An earlier one, for the part of the call that is now running.
    share: Cell<Option<Instant>>,
    /// What that part must leave of the time to the deadline.
    spared: Cell<Duration>,
    /// An end as an amount of work, which gives the same outcome on every run.
    most_work: Cell<Option<u64>>,
    /// When overtime began, which is late if freeing a large search took long.
    overtime: Cell<Option<Instant>>,
    held_nodes: Cell<usize>,
    is_patient: Cell<bool>,
    hurries: Cell<u64>,
}

impl Deadline {
    pub(super) fn note_hurry(&self) {
        self.hurries.set(self.hurries.get() + 1);
    }
}

impl Control<'_> {
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline.end.get()
    }

    pub fn set_deadline(&self, deadline: Option<Instant>) {
        self.deadline.end.set(deadline);
    }

    /// When the part that is now running must end.
    pub fn end_of_share(&self) -> Option<Instant> {
        let aside = TIME_PER_NODE * u32::try_from(self.held()).unwrap_or(u32::MAX);
        let aside = aside.saturating_add(self.deadline.spared.get());
        let end = self.deadline().map(|end| end.checked_sub(aside).unwrap_or(self.started));
        end.into_iter().chain(self.deadline.share.get()).min()
    }

    /// How many nodes the routes have that time is set aside for.
    pub fn held(&self) -> usize {
        self.deadline.held_nodes.get()
    }

    pub fn set_held(&self, nodes: usize) {
        self.deadline.held_nodes.set(nodes);
    }

    pub fn hold(&self, nodes: usize) {
        self.set_held(self.held() + nodes);
    }

    /// Runs `part` with an earlier deadline, if there is one.
    pub fn with_share<T>(&self, until: Option<Instant>, part: impl FnOnce() -> T) -> T {
        let share = &self.deadline.share;
        with(share, until.into_iter().chain(share.get()).min(), part)
    }

    /// Runs `part` so that `time` is left after it, however many routes it comes to hold.
    pub fn sparing<T>(&self, time: Duration, part: impl FnOnce() -> T) -> T {
        let until = self.deadline.share.get().and_then(|end| end.checked_sub(time));
        let spared = &self.deadline.spared;
        with(spared, spared.get() + time, || self.with_share(until, part))
    }

    /// Runs `part` with the call's own deadline only.
    pub fn without_share<T>(&self, part: impl FnOnce() -> T) -> T {
        let Deadline { most_work, share, spared, .. } = &self.deadline;
        let result =
            with(most_work, None, || with(share, None, || with(spared, Duration::ZERO, part)));
        self.most_work().inspect(|&limit| self.heed(limit));
        result
    }

    /// `None` if `part` takes more than about `work`. To that it seems that time is up.
    pub fn within_work<T>(&self, work: u64, part: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let (most, limit) = (&self.deadline.most_work, self.work().saturating_add(work));
        let limit = most.get().map_or(limit, |outer| outer.min(limit));
        self.heed(limit);
        match with(most, Some(limit), part) {
            Err(Stop::TimeUp) if self.work() > limit => self.poll().map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    fn heed(&self, limit: u64) {
        self.next_poll.set(self.next_poll.get().min(limit.saturating_add(1)));
    }

    pub(super) fn most_work(&self) -> Option<u64> {
        self.deadline.most_work.get()
    }

    /// Runs what must be done even when time is up.
    pub fn without_deadline<T>(&self, part: impl FnOnce() -> T) -> T {
        self.until(None, part)
    }

    /// Runs what may go on for a moment after time is up.
    pub fn in_overtime<T>(&self, part: impl FnOnce() -> T) -> T {
        let (now, overtime) = (Instant::now(), &self.deadline.overtime);
        overtime.set(overtime.get().or(self.deadline().filter(|&end| end < now).map(|_| now)));
        let end = self.deadline().map(|end| overtime.get().map_or(end, |late| late.max(end)));
        self.until(end.and_then(|end| end.checked_add(OVERTIME)), part)
    }

    fn until<T>(&self, end: Option<Instant>, part: impl FnOnce() -> T) -> T {
        let result = with(&self.deadline.end, end, || self.without_share(part));
        if self.end_of_share().is_some_and(|end| Instant::now() >= end) {
            // `part` may have used up the poll that would have seen the deadline.
            self.next_poll.set(0);
        }
        result
    }

    pub fn start_of_hurry(&self) -> Option<Instant> {
        let end = self.deadline().filter(|_| !self.deadline.is_patient.get())?;
        Some(self.started + end.saturating_duration_since(self.started) / CALM_SHARE)
    }

    /// Whether searches should see to it that every row is drafted before any more is proven.
    pub fn is_hurried(&self) -> bool {
        let is_hurried = self.start_of_hurry().is_some_and(|start| Instant::now() >= start);
        if is_hurried {
            self.deadline.note_hurry();
        }
        is_hurried
    }

    /// False if, at twice the pace so far, `work` would still not be done in time.
    pub fn has_time_for(&self, work: u64) -> bool {
        let Some(end) = self.deadline().filter(|_| !self.deadline.is_patient.get()) else {
            return true;
        };
        let pace = self.started.elapsed().as_secs_f64() / (self.work() + LEAST_PACED_WORK) as f64;
        let needed = work as f64 * pace.min(SLOWEST_PACE) / 2.0;
        let has_time = needed < end.saturating_duration_since(Instant::now()).as_secs_f64();
        if !has_time {
            self.deadline.note_hurry();
        }
        has_time
    }

    /// How often the time has changed what a search did.
    pub fn hurries(&self) -> u64 {
        self.deadline.hurries.get()
    }

    pub fn without_hurry<T>(&self, part: impl FnOnce() -> T) -> T {
        with(&self.deadline.is_patient, true, part)
    }
}

fn with<V, T>(cell: &Cell<V>, value: V, part: impl FnOnce() -> T) -> T {
    let outer = cell.replace(value);
    let result = part();
    cell.set(outer);
    result
}

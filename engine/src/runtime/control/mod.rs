//! One call's link to the program around it: its budget, deadline, threads and interrupts.

mod deadline;
mod progress;

use super::workers::Workers;
use super::{Budget, Buf, Result, Stop};
use deadline::Deadline;
pub use progress::{Phase, Progress, Spilling};
use std::cell::{Cell, RefCell, RefMut};
use std::ops::Range;
use std::time::{Duration, Instant};

/// Units of work between two looks at the clock and the host. A unit is a few nanoseconds.
const POLL_WORK: u64 = 1 << 14;
const BLOCK: usize = 1 << 12;
const CHUNK_WORK: usize = 1 << 13;
const CHUNKS_PER_POLL: usize = 64;
/// Work that a call does alone before threads are worth starting.
const THREAD_WORK: u64 = 2_000_000;

/// The program that runs the engine. It is called on the caller's thread only.
pub trait Host {
    fn interrupt_pending(&self) -> bool {
        false
    }

    /// Called with no other thread running. It cancels the call by unwinding, or never returning.
    fn handle_interrupt(&self) {}

    fn report(&self, _progress: Progress) {}

    /// May call `start`, which starts threads. They inherit the caller's signal mask.
    fn start_threads(&self, start: &mut dyn FnMut()) {
        start();
    }
}

/// A host that never interrupts.
pub struct Quiet;

impl Host for Quiet {}

pub struct Control<'host> {
    host: &'host dyn Host,
    budget: Budget,
    started: Instant,
    deadline: Deadline,
    work: Cell<u64>,
    flags: Cell<u64>,
    next_poll: Cell<u64>,
    report_interval: Option<Duration>,
    last_report: Cell<Duration>,
    progress: Cell<Progress>,
    threads: usize,
    thread_work: u64,
    threads_used: Cell<usize>,
    workers: RefCell<Option<Workers>>,
}

impl<'host> Control<'host> {
    /// One thread, no deadline and no progress reports.
    pub fn new(host: &'host dyn Host, max_memory: usize) -> Self {
        Self {
            host,
            budget: Budget::new(max_memory),
            started: Instant::now(),
            deadline: Deadline::default(),
            work: Cell::new(0),
            flags: Cell::new(0),
            next_poll: Cell::new(0),
            report_interval: None,
            last_report: Cell::new(Duration::ZERO),
            progress: Cell::default(),
            threads: 1,
            thread_work: THREAD_WORK,
            threads_used: Cell::new(1),
            workers: RefCell::new(None),
        }
    }

    /// Goes on with the account that an earlier call's buffers are charged to.
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Allows this many threads, the caller's included.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Starts threads even for the shortest search, so that tests can cover them.
    pub fn with_eager_threads(self) -> Self {
        Self { thread_work: 0, ..self }
    }

    /// For a call that began before this was made.
    pub fn started_at(self, started: Instant) -> Self {
        Self { started, ..self }
    }

    pub fn with_reports(self, report_interval: Option<Duration>) -> Self {
        Self { report_interval, ..self }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn threads_used(&self) -> usize {
        self.threads_used.get()
    }

    /// Work done so far. Unlike time it is the same on every run, so decisions may rest on it.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// Notes that the event with this number, below 64, has happened during the call.
    pub(crate) fn raise_flag(&self, flag: u32) {
        self.flags.set(self.flags.get() | 1 << flag);
    }

    pub(crate) fn has_flag(&self, flag: u32) -> bool {
        self.flags.get() >> flag & 1 == 1
    }

    /// Ends the other threads. They are started again when needed.
    pub fn join_threads(&self) {
        self.workers.take();
    }

    /// Records work, and now and then lets the host and the deadline stop the call.
    #[inline]
    pub fn tick(&self, work: usize) -> Result<()> {
        let total = self.work.get() + work as u64;
        self.work.set(total);
        if total < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    #[cold]
    pub fn poll(&self) -> Result<()> {
        // A limit on work is met at the same tick whatever else has been polled.
        let next = self.work.get() + POLL_WORK;
        self.next_poll.set(self.most_work().map_or(next, |most| next.min(most.saturating_add(1))));
        if self.host.interrupt_pending() {
            self.join_threads();
            self.host.handle_interrupt();
        }
        let now = Instant::now();
        let elapsed = now - self.started;
        if self.report_interval.is_some_and(|every| elapsed >= self.last_report.get() + every) {
            self.last_report.set(elapsed);
            // Writing to a client that has gone can end the process.
            self.join_threads();
            self.host.report(Progress { elapsed, ..self.progress.get() });
        }
        if self.end_of_share().is_some_and(|end| now >= end) {
            self.next_poll.set(0);
            self.deadline.note_hurry();
            return Err(Stop::TimeUp);
        }
        if self.most_work().is_some_and(|most| self.work.get() > most) {
            self.next_poll.set(0);
            return Err(Stop::TimeUp);
        }
        Ok(())
    }

    /// Splits `0..len` into ranges and ticks before each, for loops too tight to tick inside.
    pub fn blocks(&self, len: usize) -> impl Iterator<Item = Result<Range<usize>>> {
        (0..len).step_by(BLOCK).map(move |from| {
            let block = from..len.min(from + BLOCK);
            self.tick(block.len()).map(|()| block)
        })
    }

    pub fn buf<T>(&self) -> Buf<T> {
        Buf::new(&self.budget)
    }

    /// A buffer of `item(0)`, `item(1)` and so on.
    pub fn tabulate<T>(&self, len: usize, mut item: impl FnMut(usize) -> T) -> Result<Buf<T>> {
        let mut buf = Buf::with_capacity(&self.budget, len)?;
        for block in self.blocks(len) {
            buf.extend(block?.map(&mut item))?;
        }
        Ok(buf)
    }

    pub fn filled<T: Clone>(&self, len: usize, value: T) -> Result<Buf<T>> {
        let mut buf = Buf::with_capacity(&self.budget, len)?;
        for block in self.blocks(len) {
            buf.resize(block?.end, value.clone())?;
        }
        Ok(buf)
    }

    /// A table of `value`. Fresh memory is slow to touch, so the threads share the rows.
    pub fn filled_rows<T: Copy + Send + Sync>(
        &self,
        rows: usize,
        len: usize,
        value: T,
    ) -> Result<Vec<Buf<T>>> {
        let row = |_| Buf::with_capacity(&self.budget, len);
        let mut table = (0..rows).map(row).collect::<Result<Vec<_>>>()?;
        for from in (0..len).step_by(BLOCK) {
            let end = len.min(from + BLOCK);
            self.for_chunks(
                &mut table,
                |rows| rows * (end - from),
                |_, rows| rows.iter_mut().for_each(|row| row.resize_reserved(end, value)),
            )?;
        }
        Ok(table)
    }

    /// Runs `task` on every item, on several threads once the call has proved long.
    ///
    /// Nothing is polled meanwhile: all the tasks together must take a few milliseconds at most.
    pub fn for_each<T: Send>(
        &self,
        items: impl Iterator<Item = T> + Send,
        task: impl Fn(T) + Sync,
    ) {
        let single = items.size_hint().1.is_some_and(|most| most < 2);
        match (!single).then(|| self.workers()).flatten() {
            Some(workers) => workers.for_each(items, task),
            None => items.for_each(task),
        }
    }

    /// Starts the other threads if need be. `None` while the call is to do without.
    fn workers(&self) -> Option<RefMut<'_, Workers>> {
        if self.threads < 2 || self.work.get() < self.thread_work {
            return None;
        }
        let mut workers = self.workers.borrow_mut();
        if workers.is_none() {
            self.host.start_threads(&mut || *workers = Some(Workers::start(self.threads - 1)));
        }
        let workers =
            RefMut::map(workers, |workers| workers.get_or_insert_with(|| Workers::start(0)));
        self.threads_used.set(self.threads_used.get().max(workers.count() + 1));
        Some(workers)
    }

    /// Runs `task(offset, chunk)` over all of `items`. The first `n` take about `work_for(n)`.
    pub fn for_chunks<T: Send>(
        &self,
        mut items: &mut [T],
        work_for: impl Fn(usize) -> usize,
        task: impl Fn(usize, &mut [T]) + Sync,
    ) -> Result<()> {
        if work_for(items.len()) <= 2 * CHUNK_WORK {
            task(0, items);
            return self.tick(work_for(items.len()));
        }
        let (mut batch, mut offset) = (Vec::with_capacity(CHUNKS_PER_POLL), 0);
        while !items.is_empty() {
            let before = work_for(offset);
            while !items.is_empty() && work_for(offset) - before < CHUNKS_PER_POLL * CHUNK_WORK {
                let mut len = items.len().min(CHUNK_WORK);
                while len > 1 && work_for(offset + len) - work_for(offset) > CHUNK_WORK {
                    len -= len.div_ceil(4);
                }
                let (chunk, rest) = std::mem::take(&mut items).split_at_mut(len);
                batch.push((offset, chunk));
                (items, offset) = (rest, offset + len);
            }
            self.for_each(batch.drain(..), |(offset, chunk)| task(offset, chunk));
            self.tick(work_for(offset) - before)?;
        }
        Ok(())
    }
}

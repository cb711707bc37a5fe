//! A rayon pool that lives for one call, and whose threads are joined when it is dropped.

use super::errand::Lent;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Arc, Mutex};
use std::thread::{Builder, JoinHandle};

/// Tasks do not recurse, so a small stack does.
const STACK_BYTES: usize = 1 << 19;

pub struct Workers {
    pool: Option<ThreadPool>,
    threads: Vec<JoinHandle<()>>,
    errand: Option<Arc<Lent>>,
}

impl Workers {
    /// Starts `count` threads, or fewer if the system refuses that many.
    pub fn start(count: usize) -> Self {
        let mut workers = Self { pool: None, threads: Vec::new(), errand: None };
        let mut count = count;
        while count > 0 && workers.pool.is_none() {
            workers.join();
            workers.pool = ThreadPoolBuilder::new()
                .num_threads(count)
                // An errand's panic reaches the caller when that takes it back.
                .panic_handler(drop)
                .spawn_handler(|thread| {
                    let builder = Builder::new().name("hpp search".into()).stack_size(STACK_BYTES);
                    workers.threads.push(builder.spawn(|| thread.run())?);
                    Ok(())
                })
                .build()
                .ok();
            count /= 2;
        }
        workers
    }

    pub fn count(&self) -> usize {
        self.pool.as_ref().map_or(0, ThreadPool::current_num_threads)
    }

    /// Has a thread work on `errand`, until that has done `allowance` in all.
    pub fn run_errand(&mut self, errand: &Arc<Lent>, allowance: u64) {
        errand.allow(allowance);
        if let Some(pool) = &self.pool
            && errand.claim()
        {
            let errand = self.errand.insert(errand.clone()).clone();
            pool.spawn(move || errand.run());
        }
    }

    /// Runs `task` on every item. The calling thread takes its share.
    pub fn for_each<T: Send>(
        &self,
        items: impl Iterator<Item = T> + Send,
        task: impl Fn(T) + Sync,
    ) {
        let queue = Mutex::new(items);
        let next = || queue.lock().ok()?.next();
        let drain = || std::iter::from_fn(next).for_each(&task);
        let Some(pool) = &self.pool else { return drain() };
        let busy = self.errand.iter().filter(|errand| errand.is_running()).count();
        pool.in_place_scope(|scope| {
            for _ in busy..self.count() {
                scope.spawn(|_| drain());
            }
            drain();
        });
    }

    fn join(&mut self) {
        self.errand.take().inspect(|errand| errand.allow(0));
        self.pool = None;
        for thread in self.threads.drain(..) {
            // A task's panic has already reached the caller, through its scope.
            let _ = thread.join();
        }
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.join();
    }
}

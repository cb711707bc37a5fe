//! A rayon pool that lives for one call, and whose threads are joined when it is dropped.

use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::Mutex;
use std::thread::{Builder, JoinHandle};

/// Tasks do not recurse, so a small stack does.
const STACK_BYTES: usize = 1 << 19;

pub struct Workers {
    pool: Option<ThreadPool>,
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    /// Starts `count` threads, or fewer if the system refuses that many.
    pub fn start(count: usize) -> Self {
        let mut workers = Self { pool: None, threads: Vec::new() };
        let mut count = count;
        while count > 0 && workers.pool.is_none() {
            workers.join();
            workers.pool = ThreadPoolBuilder::new()
                .num_threads(count)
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
        pool.in_place_scope(|scope| {
            for _ in 0..self.count() {
                scope.spawn(|_| drain());
            }
            drain();
        });
    }

    fn join(&mut self) {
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

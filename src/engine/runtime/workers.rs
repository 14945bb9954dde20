//! The threads of one run. A job is shared out only while a thread is idle, so whole nodes go before their parts.

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::util::locked;

/// More would only cost their stacks.
const MAX_THREADS: usize = 256;

/// A worker that waits for one job takes up others meanwhile, on the same stack.
const STACK: usize = 16 << 20;

thread_local! {
    static WORKER_INDEX: Cell<usize> = const { Cell::new(0) };
}

pub(crate) struct WorkerPool {
    /// Absent where the calling thread does all.
    pool: Option<ThreadPool>,
    /// The jobs that are running or about to.
    jobs: AtomicUsize,
    /// Those among them that will ask for help again in a moment.
    parallel_labelings: AtomicUsize,
}

/// Counts as one more for as long as it lives.
pub(crate) struct BusyGuard<'a>(&'a AtomicUsize);

impl<'a> BusyGuard<'a> {
    fn new(count: &'a AtomicUsize) -> Self {
        count.fetch_add(1, Relaxed);
        Self(count)
    }
}

impl Drop for BusyGuard<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

impl WorkerPool {
    /// Where the system grants no threads, the calling one does all.
    pub fn new(threads: usize) -> Self {
        let builder = ThreadPoolBuilder::new()
            .num_threads(threads.min(MAX_THREADS))
            .stack_size(STACK)
            .thread_name(|index| format!("worker {index}"))
            .start_handler(|index| WORKER_INDEX.set(index + 1));
        let pool = if threads > 1 { builder.build().ok() } else { None };
        Self { pool, jobs: AtomicUsize::new(0), parallel_labelings: AtomicUsize::new(0) }
    }

    pub fn pool(&self) -> Option<&ThreadPool> {
        self.pool.as_ref()
    }

    pub fn size(&self) -> usize {
        self.pool.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// 0 on the calling thread, and from 1 on the workers.
    pub fn worker_index() -> usize {
        WORKER_INDEX.get()
    }

    /// How many workers have nothing to do.
    pub fn idle(&self) -> usize {
        self.pool.as_ref().map_or(0, |pool| pool.current_num_threads().saturating_sub(self.jobs.load(Relaxed)))
    }

    /// Whether a core is free, and not just between two parts of a shared job.
    pub fn has_spare_core(&self) -> bool {
        self.idle() > 0 && self.parallel_labelings.load(Relaxed) == 0
    }

    pub fn begin_job(&self) -> BusyGuard<'_> {
        BusyGuard::new(&self.jobs)
    }

    pub fn begin_parallel_labeling(&self) -> BusyGuard<'_> {
        BusyGuard::new(&self.parallel_labelings)
    }

    /// Runs both, side by side if a worker is idle.
    pub fn join<A: Send, B: Send>(&self, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
        let Some(pool) = self.pool.as_ref().filter(|_| self.idle() > 0) else { return (a(), b()) };
        // The half that ends first frees its worker, and the last one goes on as the job that forked.
        let forked = Mutex::new(Some(self.begin_job()));
        let end_half = || drop(locked(&forked).take());
        pool.join(|| (a(), end_half()).0, || (b(), end_half()).0)
    }

    /// Runs `job` on each item, on as many workers as are idle. The results keep their order.
    pub fn map<T: Send, R: Send>(&self, items: &mut [T], job: &(impl Fn(&mut T) -> R + Sync)) -> Vec<R> {
        if items.len() < 2 || self.idle() == 0 {
            return items.iter_mut().map(job).collect();
        }
        let (first, second) = items.split_at_mut(items.len() / 2);
        let (mut results, rest) = self.join(|| self.map(first, job), || self.map(second, job));
        results.extend(rest);
        results
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_thread_starts_no_worker() {
        let caller = std::thread::current().id();
        let workers = WorkerPool::new(1);
        assert!(workers.pool().is_none());
        assert_eq!(workers.map(&mut [(); 3], &|()| std::thread::current().id()), [caller; 3]);
    }

    #[test]
    fn results_keep_their_order_and_the_workers_are_idle_afterwards() {
        let workers = WorkerPool::new(4);
        let mut items: Vec<u32> = (0..100).collect();
        assert!(workers.map(&mut items, &|item| 2 * *item).into_iter().eq((0..200).step_by(2)));
        assert_eq!(workers.idle(), 4);
    }
}

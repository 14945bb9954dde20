//! The threads of one run. A job is shared out only while a thread is idle, so whole nodes go before their parts.

use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// More would only cost their stacks.
const MOST_THREADS: usize = 256;

/// A worker that waits for one job takes up others meanwhile, on the same stack.
const STACK: usize = 16 << 20;

thread_local! {
    static SEAT: Cell<usize> = const { Cell::new(0) };
}

pub(crate) struct Crew {
    /// Absent where the calling thread does all.
    pool: Option<ThreadPool>,
    /// The jobs that are running or about to.
    jobs: AtomicUsize,
    /// Those among them that will ask for help again in a moment.
    teams: AtomicUsize,
}

/// Counts as one more for as long as it lives.
pub(super) struct Ticket<'a>(&'a AtomicUsize);

impl<'a> Ticket<'a> {
    fn new(count: &'a AtomicUsize) -> Self {
        count.fetch_add(1, Relaxed);
        Self(count)
    }
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

impl Crew {
    /// Where the system grants no threads, the calling one does all.
    pub fn new(threads: usize) -> Self {
        let builder = ThreadPoolBuilder::new()
            .num_threads(threads.min(MOST_THREADS))
            .stack_size(STACK)
            .thread_name(|index| format!("worker {index}"))
            .start_handler(|index| SEAT.set(index + 1));
        let pool = if threads > 1 { builder.build().ok() } else { None };
        Self { pool, jobs: AtomicUsize::new(0), teams: AtomicUsize::new(0) }
    }

    pub fn pool(&self) -> Option<&ThreadPool> {
        self.pool.as_ref()
    }

    pub fn size(&self) -> usize {
        self.pool.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// 0 on the calling thread, and from 1 on the workers.
    pub fn seat() -> usize {
        SEAT.get()
    }

    /// How many workers have nothing to do.
    pub fn idle(&self) -> usize {
        self.pool.as_ref().map_or(0, |pool| pool.current_num_threads().saturating_sub(self.jobs.load(Relaxed)))
    }

    /// Whether a core is free, and not just between two parts of a shared job.
    pub fn has_spare_core(&self) -> bool {
        self.idle() > 0 && self.teams.load(Relaxed) == 0
    }

    pub(super) fn begin_job(&self) -> Ticket<'_> {
        Ticket::new(&self.jobs)
    }

    pub(super) fn begin_team(&self) -> Ticket<'_> {
        Ticket::new(&self.teams)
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

/// A panic on another thread reaches the caller by itself, and needs no second one here.
pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_thread_starts_no_worker() {
        let caller = std::thread::current().id();
        let crew = Crew::new(1);
        assert!(crew.pool().is_none());
        assert_eq!(crew.map(&mut [(); 3], &|()| std::thread::current().id()), [caller; 3]);
    }

    #[test]
    fn results_keep_their_order_and_the_workers_are_idle_afterwards() {
        let crew = Crew::new(4);
        let mut items: Vec<u32> = (0..100).collect();
        assert!(crew.map(&mut items, &|item| 2 * *item).into_iter().eq((0..200).step_by(2)));
        assert_eq!(crew.idle(), 4);
    }
}

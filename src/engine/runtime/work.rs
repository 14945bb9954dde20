//! Counts work, by which the engine decides, and time, which it only reports. So a run on one thread repeats exactly.

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::tally::Counters;
use super::workers::WorkerPool;
use crate::control::Work;
use crate::util::locked;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Lp,
    Pricing,
    Cuts,
    Enumeration,
    Branching,
    Heuristics,
    Certifying,
}

const NAMES: [&str; 7] = ["lp", "pricing", "cuts", "enumeration", "branching", "heuristics", "certifying"];

pub(crate) struct WorkCounter {
    total: AtomicU64,
    /// By `WorkerPool::worker_index`.
    threads: Vec<ThreadWork>,
    pub techniques: Counters,
}

/// Only its own thread writes to it, so it has cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct ThreadWork {
    work: AtomicU64,
    watch: Mutex<Stopwatch>,
}

#[derive(Default)]
struct Stopwatch {
    time: [Duration; NAMES.len()],
    current: Option<(Task, Instant)>,
}

impl WorkCounter {
    pub fn new(workers: &WorkerPool) -> Self {
        let threads = (0..=workers.size()).map(|_| ThreadWork::default()).collect();
        Self { total: AtomicU64::new(0), threads, techniques: Counters::default() }
    }

    fn thread(&self) -> &ThreadWork {
        // A separator may solve a problem of its own, on any thread.
        &self.threads[WorkerPool::worker_index() % self.threads.len()]
    }

    /// Runs `job` as a task. Within another task it counts as that one, as the LPs of strong branching do.
    pub fn during<T>(&self, task: Task, job: impl FnOnce() -> T) -> T {
        let is_within = locked(&self.thread().watch).current.is_some();
        if is_within { job() } else { self.timed_apart(task, job) }
    }

    /// Runs `job` as a task that interrupts the one at hand.
    pub fn timed_apart<T>(&self, task: Task, job: impl FnOnce() -> T) -> T {
        let interrupted = self.switch_to(Some(task));
        let result = job();
        self.switch_to(interrupted);
        result
    }

    fn switch_to(&self, task: Option<Task>) -> Option<Task> {
        let now = Instant::now();
        let mut watch = locked(&self.thread().watch);
        let (ended, since) = std::mem::replace(&mut watch.current, task.map(|task| (task, now)))?;
        watch.time[ended as usize] += now - since;
        Some(ended)
    }

    pub fn add(&self, work: Work) {
        self.total.fetch_add(work, Relaxed);
        self.thread().work.fetch_add(work, Relaxed);
    }

    /// Goes on from the work of earlier runs, since budgets are shares of all.
    pub fn resume(&self, total: Work) {
        self.total.fetch_max(total, Relaxed);
    }

    /// The work of all threads, of which budgets are shares.
    pub fn total(&self) -> Work {
        self.total.load(Relaxed)
    }

    /// The work of this thread, which measures a job and holds it to its budget.
    pub fn own(&self) -> Work {
        self.thread().work.load(Relaxed)
    }

    /// Summed over the threads.
    pub fn time_split(&self) -> Vec<(&'static str, f64)> {
        let time = |task: usize| self.threads.iter().map(|thread| locked(&thread.watch).time[task]).sum();
        let split = NAMES.into_iter().enumerate().map(|(task, name)| (name, Duration::as_secs_f64(&time(task))));
        split.filter(|&(name, seconds)| name != NAMES[Task::Certifying as usize] || seconds > 0.0).collect()
    }
}

//! Counts work, by which the engine decides, and time, which it only reports. So a run on one thread repeats exactly.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::crew::{Crew, locked};
use super::tally::Counters;

/// An estimate of nanoseconds, from counts of labels, pivots and the like.
pub(crate) type Work = u64;

pub(crate) const MILLISECOND: Work = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Lp,
    Pricing,
    Cuts,
    Enumeration,
    Branching,
    Heuristics,
}

const NAMES: [&str; 6] = ["lp", "pricing", "cuts", "enumeration", "branching", "heuristics"];

pub(crate) struct Effort {
    total: AtomicU64,
    /// By `Crew::seat`.
    accounts: Vec<Account>,
    /// Times that a benchmark has taken.
    notes: Mutex<BTreeMap<&'static str, Duration>>,
    pub techniques: Counters,
}

/// Only its own thread writes to it, so it has cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Account {
    work: AtomicU64,
    watch: Mutex<Stopwatch>,
}

#[derive(Default)]
struct Stopwatch {
    time: [Duration; NAMES.len()],
    current: Option<(Task, Instant)>,
}

impl Effort {
    pub fn new(crew: &Crew) -> Self {
        let accounts = (0..=crew.size()).map(|_| Account::default()).collect();
        Self { total: AtomicU64::new(0), accounts, notes: Mutex::default(), techniques: Counters::default() }
    }

    fn account(&self) -> &Account {
        // A separator may solve a problem of its own, from any seat.
        &self.accounts[Crew::seat() % self.accounts.len()]
    }

    /// Runs `job` as a task. Within another task it counts as that one, as the LPs of strong branching do.
    pub fn during<T>(&self, task: Task, job: impl FnOnce() -> T) -> T {
        let is_within = locked(&self.account().watch).current.is_some();
        if is_within { job() } else { self.aside(task, job) }
    }

    /// Runs `job` as a task that interrupts the one at hand.
    pub fn aside<T>(&self, task: Task, job: impl FnOnce() -> T) -> T {
        let interrupted = self.switch_to(Some(task));
        let result = job();
        self.switch_to(interrupted);
        result
    }

    fn switch_to(&self, task: Option<Task>) -> Option<Task> {
        let (now, mut watch) = (Instant::now(), locked(&self.account().watch));
        let (ended, since) = std::mem::replace(&mut watch.current, task.map(|task| (task, now)))?;
        watch.time[ended as usize] += now - since;
        Some(ended)
    }

    pub fn add(&self, work: Work) {
        self.total.fetch_add(work, Relaxed);
        self.account().work.fetch_add(work, Relaxed);
    }

    pub fn note(&self, name: &'static str, time: Duration) {
        *locked(&self.notes).entry(name).or_default() += time;
    }

    /// The work of all threads, of which budgets are shares.
    pub fn total(&self) -> Work {
        self.total.load(Relaxed)
    }

    /// The work of this thread, which measures a job and holds it to its budget.
    pub fn own(&self) -> Work {
        self.account().work.load(Relaxed)
    }

    /// Summed over the threads.
    pub fn time_split(&self) -> Vec<(&'static str, f64)> {
        let time = |task: usize| self.accounts.iter().map(|account| locked(&account.watch).time[task]).sum();
        let tasks = NAMES.into_iter().zip((0..NAMES.len()).map(time));
        tasks.chain(locked(&self.notes).clone()).map(|(name, time)| (name, Duration::as_secs_f64(&time))).collect()
    }
}

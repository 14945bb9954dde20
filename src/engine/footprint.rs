//! Watches how much memory the process holds.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::Stop;
use super::atomic::AtomicF64;
use super::crew::locked;

/// A look takes tens of microseconds, and labeling fills a few megabytes in this time.
const INTERVAL: Duration = Duration::from_millis(5);

pub(super) struct Footprint {
    limit: Option<u64>,
    system: Mutex<System>,
    created: Instant,
    /// The seconds from then to the last look, and what it saw.
    looked: AtomicF64,
    share: AtomicF64,
}

impl Footprint {
    pub fn new(limit: Option<u64>) -> Self {
        let (looked, share) = (AtomicF64::new(0.0), AtomicF64::new(0.0));
        let footprint = Self { limit, system: Mutex::new(System::new()), created: Instant::now(), looked, share };
        footprint.measure();
        footprint
    }

    /// The share of the limit that was in use a moment ago.
    pub fn share(&self) -> f64 {
        let is_stale = || self.created.elapsed().as_secs_f64() >= self.looked.get() + INTERVAL.as_secs_f64();
        if self.limit.is_some() && is_stale() { self.measure() } else { self.share.get() }
    }

    /// Whether the run must end now, which it also must once it is over the limit.
    pub fn is_due(&self, stop: &Stop) -> bool {
        if self.share() > 1.0 {
            stop.run_out_of_memory();
        }
        stop.is_due()
    }

    /// The share that is in use now, or 0 where the system does not tell.
    pub fn measure(&self) -> f64 {
        let (Some(limit), Ok(own)) = (self.limit, sysinfo::get_current_pid()) else { return 0.0 };
        self.looked.set(self.created.elapsed().as_secs_f64());
        let (mut system, wanted) = (locked(&self.system), ProcessRefreshKind::nothing().without_tasks().with_memory());
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
        let share = system.process(own).map_or(0.0, |process| process.memory() as f64 / limit as f64);
        self.share.set(share);
        share
    }
}

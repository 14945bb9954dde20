//! Watches how much memory the process holds.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use atomic_float::AtomicF64;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::Stop;
use super::memory_limit::AddressSpace;
use crate::util::locked;

/// A look takes tens of microseconds, and labeling fills a few megabytes in this time.
const INTERVAL: Duration = Duration::from_millis(5);

/// Until the next look, this share of the limit may be reserved unseen.
const UNSEEN_SHARE: f64 = 0.01;

/// The bytes that this process holds now, for [`Options::host_memory`](crate::Options::host_memory). It is 0 where the
/// system does not tell.
pub fn memory_in_use() -> u64 {
    resident_memory(&mut System::new())
}

fn resident_memory(system: &mut System) -> u64 {
    let Ok(own) = sysinfo::get_current_pid() else { return 0 };
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
    system.process(own).map_or(0, |process| process.memory())
}

pub(crate) struct MemoryMonitor {
    limit: Option<u64>,
    /// What the process holds for other purposes.
    host: u64,
    system: Mutex<System>,
    /// What it was at first, if it has a limit.
    address_space: Option<AddressSpace>,
    created: Instant,
    /// The seconds from then to the last look, and what it saw.
    looked: AtomicF64,
    share: AtomicF64,
    /// The share that has been reserved since.
    unseen: AtomicF64,
}

impl MemoryMonitor {
    pub fn new(limit: Option<u64>, host: u64) -> Self {
        let monitor = Self {
            limit,
            host,
            system: Mutex::new(System::new()),
            address_space: limit.and_then(|_| AddressSpace::measure()),
            created: Instant::now(),
            looked: AtomicF64::new(0.0),
            share: AtomicF64::new(0.0),
            unseen: AtomicF64::new(0.0),
        };
        monitor.measure();
        monitor
    }

    /// The share of the limit that was in use a moment ago.
    pub fn share(&self) -> f64 {
        let is_stale = || self.created.elapsed().as_secs_f64() >= self.looked.load(Relaxed) + INTERVAL.as_secs_f64();
        if self.limit.is_some() && is_stale() { self.measure() } else { self.share.load(Relaxed) }
    }

    /// Whether the run must end now, which it also must once it is over the limit.
    pub fn should_stop(&self, stop: &Stop) -> bool {
        if self.share() > 1.0 {
            stop.run_out_of_memory();
        }
        stop.should_stop()
    }

    /// Whether this many more bytes would stay within the limit.
    pub fn has_room(&self, bytes: usize) -> bool {
        let Some(limit) = self.limit else { return true };
        self.unseen.store(self.unseen.load(Relaxed) + bytes as f64 / limit as f64, Relaxed);
        1.0 >= if self.unseen.load(Relaxed) > UNSEEN_SHARE { self.share_with(bytes) } else { self.share() }
    }

    /// Whether the run may go on and allocate this much. If it has no room, it ends.
    pub fn allows(&self, bytes: usize, stop: &Stop) -> bool {
        if !self.has_room(bytes) {
            stop.run_out_of_memory();
        }
        !stop.should_stop()
    }

    /// The share that is in use now, or 0 where the system does not tell.
    pub fn measure(&self) -> f64 {
        self.share_with(0)
    }

    /// Takes a look, and gives the share that would be in use with this many more bytes.
    fn share_with(&self, bytes: usize) -> f64 {
        let Some(limit) = self.limit else { return 0.0 };
        self.looked.store(self.created.elapsed().as_secs_f64(), Relaxed);
        let resident = resident_memory(&mut locked(&self.system)).saturating_sub(self.host);
        let address_spaces = self.address_space.and_then(|first| Some((first, AddressSpace::measure()?)));
        let share = |bytes: u64| {
            // Any array of the run may double next, which takes address space at once and memory only by degrees.
            let of_addresses = address_spaces.map_or(0.0, |(first, now)| {
                let grown = now.allocated.saturating_sub(first.allocated);
                2.0 * grown.saturating_add(bytes) as f64 / (grown + now.free + 1) as f64
            });
            of_addresses.max(resident.saturating_add(bytes) as f64 / limit as f64)
        };
        self.share.store(share(0), Relaxed);
        self.unseen.store(0.0, Relaxed);
        share(bytes as u64)
    }
}

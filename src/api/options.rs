//! What is asked of a run.

use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Error, ErrorKind};
use crate::control::{Stop, default_memory_limit};
use crate::engine::{Checkpoint, Pause, Settings, Switches};
use crate::ir::Problem;
use crate::replan::Replan;
use crate::report::{OldPlan, Solution};
use crate::separator::Separator;
use crate::verify;

/// Gets the checkpoints of a run, on any of its threads. The next comes after 40 times as long as a call has taken.
#[derive(Clone)]
pub struct CheckpointSink(pub(super) Arc<dyn Fn(&Checkpoint) + Send + Sync>);

impl CheckpointSink {
    /// `save` will often call [`Checkpoint::save`].
    pub fn new(save: impl Fn(&Checkpoint) + Send + Sync + 'static) -> Self {
        Self(Arc::new(save))
    }
}

impl fmt::Debug for CheckpointSink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CheckpointSink")
    }
}

/// What is asked of a run. The default is a proof of optimality with no limit but that on memory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Counted from the call that solves.
    pub time_limit: Option<Duration>,
    /// The most memory that the process may hold, in bytes. `None` is 80% of what the process may have, and
    /// `Some(u64::MAX)` is no limit.
    pub memory_limit: Option<u64>,
    /// The bytes that the process holds for other purposes, which do not count. See [`memory_in_use`](crate::memory_in_use).
    pub host_memory: u64,
    /// Stop once this many nodes are solved.
    pub node_limit: Option<NonZeroU64>,
    /// Stop once the bound is within this fraction of the objective.
    pub gap: f64,
    /// Admit only solutions at least this good.
    pub cutoff: Option<f64>,
    /// A solution of the same instance to start from.
    pub start: Option<Solution>,
    /// A plan for other data to start from, in place of `start`. What still holds of it is kept, and the rest is inserted.
    pub old_plan: Option<OldPlan>,
    /// What the last objective pays for each packing set that leaves its path in `old_plan`. It cannot go with `certify`.
    pub change_cost: f64,
    /// Seeds the run's random choices.
    pub seed: u64,
    /// The most threads to use; `None` allows all cores. Only a run on one thread repeats exactly.
    pub threads: Option<NonZeroUsize>,
    /// Stop before branching.
    pub root_only: bool,
    /// Solve only the LP relaxation as written: no cuts, no branching.
    pub relax: bool,
    /// Write a [certificate](Outcome::certificate) of the status and the bound. It cannot go with `relax`.
    pub certify: bool,
    /// Report each round of each node in [`Progress::rounds`](crate::Progress::rounds).
    pub log_rounds: bool,
    /// Keep the [last master](crate::Outcome::master).
    pub keep_master: bool,
    /// The search to go on from. It must be of the same instance, and of a run with the same `gap`, `cutoff`, `certify` and
    /// separator.
    pub resume: Option<Checkpoint>,
    /// Saves the search now and then, and when it ends for any reason.
    pub on_checkpoint: Option<CheckpointSink>,
    /// Ends the run between two nodes.
    pub pause: Pause,
    /// Keep a clone of it to end the run early.
    pub stop: Stop,
    /// Adds constraints during the search.
    pub separator: Option<Separator>,
    pub(crate) switches: Switches,
}

impl Options {
    /// The token for one run, with its time limit.
    pub(super) fn stop_from(&self, started: Instant) -> Stop {
        match self.time_limit {
            Some(limit) => self.stop.with_deadline(started.checked_add(limit)),
            None => self.stop.clone(),
        }
        .for_one_run()
    }

    pub(super) fn memory_limit(&self) -> Option<u64> {
        self.memory_limit.or_else(|| default_memory_limit(self.host_memory))
    }

    pub(super) fn replan(&self, problem: &Problem) -> Result<Option<Replan>, Error> {
        let (price, refuse) = (self.change_cost, |message: &str| Err(ErrorKind::Usage.says(message)));
        match &self.old_plan {
            _ if !(0.0..f64::INFINITY).contains(&price) => refuse("the cost of a change must be finite and at least 0"),
            _ if price > 0.0 && self.certify => {
                refuse("a certificate is for the model as written, with no cost for changes")
            }
            None if price > 0.0 => refuse("a cost for changes needs an old plan to start from"),
            None => Ok(None),
            Some(_) if self.start.is_some() => {
                refuse("a run starts from a solution or from an old plan, not from both")
            }
            Some(plan) => {
                let remains = plan.remains_in(problem).map_err(|error| ErrorKind::Solution.of(error))?;
                Replan::new(problem, remains, price).map(Some).map_err(|fault| ErrorKind::Usage.says(fault))
            }
        }
    }

    pub(super) fn settings(&self, problem: &Problem) -> Result<Settings, Error> {
        if !(0.0..f64::INFINITY).contains(&self.gap) {
            return Err(ErrorKind::Usage.says(format!("the gap is {}, but must be finite and at least 0", self.gap)));
        }
        if let Some(cutoff) = self.cutoff.filter(|cutoff| !cutoff.is_finite()) {
            return Err(ErrorKind::Usage.says(format!("the cutoff is {cutoff}, but must be finite")));
        }
        if self.certify && self.relax {
            return Err(ErrorKind::Usage.says("a run that only solves the relaxation has no certificate"));
        }
        if self.relax && (self.resume.is_some() || self.on_checkpoint.is_some()) {
            return Err(ErrorKind::Usage.says("a run that only solves the relaxation has no checkpoint"));
        }
        let start = self.start.as_ref().map(|start| start.raw.clone());
        if let Some(Err(violation)) = start.as_ref().map(|start| verify::check(problem, start)) {
            return Err(ErrorKind::Solution.says(format!("the start is not a solution of this instance: {violation}")));
        }
        let &Self { gap, cutoff, seed, root_only, relax, certify, switches, .. } = self;

        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        Ok(Settings {
            gap,
            cutoff,
            start,
            seed,
            threads,
            memory_limit: self.memory_limit(),
            host_memory: self.host_memory,
            node_limit: self.node_limit.map(NonZeroU64::get),
            logs_rounds: self.log_rounds,
            keeps_master: self.keep_master,
            user_cuts: None,
            root_only,
            relax,
            certify,
            switches,
        })
    }
}

const SMALLEST_LIMIT: f64 = (1 << 20) as f64;

/// Reads a size such as `500M` or `1.5 GiB`, in bytes. Each unit is 1,024 of the one before.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match &text[number.len()..] {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(1),
        "m" | "mb" | "mib" => Some(2),
        "g" | "gb" | "gib" => Some(3),
        "t" | "tb" | "tib" => Some(4),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024_f64.powi(power));
    match bytes {
        Some(bytes) if bytes >= SMALLEST_LIMIT => Ok(bytes as u64),
        Some(_) => Err("expected at least 1M; a number without a unit counts bytes"),
        None => Err("expected a size such as 500M or 2G"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        for (text, bytes) in [("500M", 500 << 20), ("1.5 GiB", 3 << 29), ("2gb", 2 << 30), ("2048k", 2 << 20)] {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        assert_eq!(parse_size("2000000000"), Ok(2_000_000_000));
        for text in ["", "500", "0G", "-1G", "G", "inf", "nanM", "5 apples", "1,5G"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}

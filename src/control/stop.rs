//! The one token through which limits and Ctrl-C reach every long loop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::Termination;

/// Ends a run early, with its best solution and a valid bound. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    interrupted: Arc<AtomicBool>,
    deadline: Option<Instant>,
    /// Why one run has ended itself.
    own_reason: Arc<OnceLock<Termination>>,
}

impl Stop {
    /// Asks the run to end. It may be called from any thread.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// The same token, which also fires at `deadline`.
    pub fn with_deadline(&self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self.clone() }
    }

    /// The same token, but a run that ends itself through it does not end the next.
    pub(crate) fn for_one_run(&self) -> Self {
        Self { own_reason: Arc::default(), ..self.clone() }
    }

    pub(crate) fn run_out_of_memory(&self) {
        self.own_reason.get_or_init(|| Termination::MemoryLimit);
    }

    pub(crate) fn abandon(&self) {
        self.own_reason.get_or_init(|| Termination::Interrupted);
    }

    /// Why the run must end now, if it must.
    pub fn reason(&self) -> Option<Termination> {
        if self.interrupted.load(Ordering::Relaxed) {
            Some(Termination::Interrupted)
        } else if let Some(&reason) = self.own_reason.get() {
            Some(reason)
        } else {
            self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Termination::TimeLimit)
        }
    }

    pub(crate) fn should_stop(&self) -> bool {
        self.reason().is_some()
    }
}

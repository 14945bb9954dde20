//! Ways to find good solutions early. None of them proves anything.

mod dive;
mod neighbourhood;
mod scheduler;

pub(crate) use dive::dive;
pub(crate) use neighbourhood::neighbourhood;
pub(crate) use scheduler::{BackgroundHeuristic, LocalSearchScheduler};

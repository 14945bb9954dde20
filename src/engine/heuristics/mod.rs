//! Ways to find good solutions early. None of them proves anything.

mod dive;
mod neighbourhood;
mod regions;
mod restriction;
mod scheduler;

pub(crate) use dive::dive;
pub(crate) use neighbourhood::neighbourhood;
pub(crate) use regions::solve_by_regions;
pub(crate) use restriction::Restriction;
pub(crate) use scheduler::{BackgroundHeuristic, LONG_WORK, LocalSearchScheduler};

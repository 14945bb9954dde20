//! What a run is asked and what it reports, its threads, and the count of its work.

mod callback;
mod context;
mod journal;
mod meter;
mod outcome;
mod settings;
mod tally;
mod work;
mod workers;

pub(crate) use callback::{Inequality, UserCuts};
pub(crate) use context::{Context, Runtime, SHORT_OF_MEMORY};
pub(crate) use journal::CutFamily;
pub use journal::{FractionalPath, Relaxation, Round, Statistics};
pub(crate) use meter::{Abort, WorkMeter};
pub(crate) use outcome::{Certificate, Event, Outcome};
pub(crate) use settings::{Settings, Switch, Switches};
pub(crate) use tally::Technique;
pub(crate) use work::{Task, WorkCounter};

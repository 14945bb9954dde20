//! A modelling language and an exact solver for vehicle routing.
//!
//! Compile a [`Model`], read its [`Data`], make an [`Instance`] of the two, solve it with some [`Options`], and read
//! the [`Outcome`]. The library does no input or output of its own.
//!
//! ```
//! use vrpmc::{BUNDLED, Data, Model, Options, Status};
//!
//! let cvrp = BUNDLED.iter().find(|model| model.name == "cvrp").unwrap();
//! let model = Model::compile("cvrp.vrpm", cvrp.text)?;
//!
//! let mut data = Data::default();
//! let town = r#"{"depot": "yard", "sites": [
//!     {"id": "yard", "x": 0, "y": 0, "demand": 0},
//!     {"id": "mill", "x": 3, "y": 4, "demand": 5},
//!     {"id": "farm", "x": 6, "y": 8, "demand": 5},
//!     {"id": "shop", "x": 0, "y": -2, "demand": 5}]}"#;
//! model.read_data(&mut data, "town.json", town.as_bytes(), None)?;
//! data.set("capacity", "10");
//! let instance = model.instantiate(&data)?;
//!
//! let mut options = Options::default();
//! options.time_limit = Some(std::time::Duration::from_secs(60));
//! let outcome = instance.solve_with(&options, |progress| {
//!     if let Some(solution) = progress.new_solution() {
//!         println!("found {}", solution.objective());
//!     }
//! })?;
//!
//! assert_eq!((outcome.status, outcome.objective()), (Status::Optimal, Some(24.0)));
//! let verified = instance.verify("result.json", outcome.to_json().as_bytes())?;
//! assert_eq!(verified.paths().len(), 2);
//! # Ok::<(), vrpmc::Error>(())
//! ```

#![deny(unsafe_code)]
// What only the command line and the language server call is checked in the build that has them.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Nothing names this crate, but its archives must be linked.
extern crate cbc_src;

use vrpmc_ir::{self as ir, number, rounded, tolerance, verify};

mod api;
mod bind;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod conflict;
mod control;
mod data;
mod diagnostic;
mod engine;
mod formulation;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod limits;
mod local_search;
mod lower;
mod lp;
#[cfg(feature = "cli")]
mod lsp;
mod models;
mod presolve;
mod replan;
mod report;
mod separator;
mod suggest;
mod syntax;
#[cfg(test)]
mod testing;
mod text;
mod unit;
mod util;

pub use api::{CheckpointFiles, CheckpointSink, Error, ErrorKind, Instance, Model, Options, Progress, parse_size};
pub use bind::{ClockUnit, Data, DecimalMark, Reading};
#[cfg(feature = "cli")]
pub use cli::{run_command_line, run_command_line_as};
pub use control::{Status, Stop, Termination, memory_in_use};
pub use data::{Format, Input, MAX_FILE_BYTES};
pub use diagnostic::{Diagnostic, Place};
pub use engine::{Checkpoint, FractionalPath, Pause, Relaxation, Round, Statistics};
pub use models::{BUNDLED, BundledModel};
pub use replan::Changes;
pub use report::{Choice, ChoiceKind, OldPlan, Outcome, Path, Solution, StopTable, Unserved, Variable, Visit};
pub use separator::{Cut, Separator};
pub use vrpmc_check::{Proof, Rejection};

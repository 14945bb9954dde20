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

// Nothing names this crate, but its archives must be linked.
extern crate cbc_src;

mod api;
mod bind;
mod budget;
mod check;
mod cli;
mod coin;
mod conflict;
mod data;
mod diagnostic;
mod engine;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod ir;
mod limits;
mod lists;
mod lower;
mod lsp;
mod memory_limit;
mod models;
mod number;
mod ordered;
mod presolve;
mod report;
mod rounded;
mod separator;
mod signature;
mod sparse;
mod suggest;
mod syntax;
#[cfg(test)]
mod testing;
mod text;
mod tolerance;
mod unit;
mod verify;

pub use api::{Error, Instance, Model, Options, Progress};
pub use bind::Data;
#[doc(hidden)]
pub use cli::run_command_line;
pub use data::Format;
pub use diagnostic::Diagnostic;
pub use engine::{Status, Stop};
pub use models::{BUNDLED, BundledModel};
pub use report::{Outcome, Path, Solution, Variable, Visit};
pub use separator::{Cut, Separator};

//! Tests of the engine's parts, each against a list of all paths or all solutions of a small model.

mod branching;
mod cuts;
mod paths;
mod pricing;
mod requests;

use crate::control::Stop;
use crate::engine::incumbent::IncumbentStore;
use crate::engine::runtime::{Context, Runtime, Settings, Switches};
use crate::formulation::LexicographicStage;
use crate::ir::Problem;
use crate::presolve::presolve;

/// Three customers, of which a vehicle serves two. The relaxation takes half of each pair.
pub(super) const TRIANGLE: &str = "
    packing customer[1..3];
    graph route {
      resource load in 0..2;
      source sink vertex home;
      vertex visit[i in 1..3] { load += 1; packs customer[i]; }
      for i in 1..3 { arc home -> visit[i] { cost += 10; } arc visit[i] -> home { cost += 10; } }
      for i in 1..3, j in 1..3 if i != j { arc visit[i] -> visit[j] { cost += 1; } }
    }
    minimize cost;
    constraint serve[i in 1..3]: visits(customer[i]) == 1;";

/// Runs a test where a search would begin.
pub(super) fn with_search(problem: &Problem, switches: Switches, test: impl FnOnce(&Context<'_>, &IncumbentStore<'_>)) {
    let settings = Settings { switches, ..Settings::default() };
    let stop = Stop::default();
    let stage = LexicographicStage::default();
    let formulation = presolve(problem, &stage, settings.presolve_techniques());
    let runtime = Runtime::new(problem, &settings, &stop);
    let context = runtime.context(problem, &formulation, &stage);
    test(&context, &IncumbentStore::new(&context, &|_| {}));
}

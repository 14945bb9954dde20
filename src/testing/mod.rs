//! What the tests share: a generator of small models, and a brute-force solver to hold the engine against.

mod agreement;
mod audit;
pub(crate) mod brute_force;
mod case;
mod census;
mod checkpoints;
mod choices;
mod damage;
pub(crate) mod generator;
mod header;
mod interpreter;
mod invariance;
mod periodic;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod pinned;
mod precision;
mod rational;
mod regressions;
mod soak;
mod trial;
mod verification;
mod warm_starts;

use crate::Data;
use crate::check;
use crate::control::Stop;
use crate::diagnostic::{Diagnostic, Source};
use crate::ir::Problem;
use crate::lower::lower;

/// The IR of a model that needs no data. Panics if the model has an error.
pub(crate) fn problem(text: &str) -> Problem {
    try_problem(text).unwrap_or_else(|errors| panic!("{errors}\n{text}"))
}

/// The IR of a model that needs no data, or its errors with their lines.
fn try_problem(text: &str) -> Result<Problem, String> {
    let describe = |diagnostics: Vec<Diagnostic>| {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(|error| {
            let start = error.0.labels.first().map_or(0, |(span, _)| span.range().start);
            format!("line {}: {error}", text[..start].matches('\n').count() + 1)
        });
        errors.collect::<Vec<_>>().join("\n")
    };
    let (model, diagnostics) = check::compile(&Source::new("test.vrpm", text.to_owned()));
    let model = model.ok_or_else(|| describe(diagnostics))?;
    lower(&model, &Data::default(), &Stop::default()).map(|lowered| lowered.problem).map_err(describe)
}

//! Tests of how data reaches a model.

mod sheets;
mod strays;
mod units;
mod writing;

use super::{Data, File, Reading, wanted};
use crate::check::compile;
use crate::check::tests::source;
use crate::control::Stop;
use crate::diagnostic::Diagnostic;
use crate::ir::Problem;
use crate::lower::{Lowered, lower};

/// An argument of the command line, and the content of the file that it names. `!NAME` is `--ignore NAME`.
type Input<'a> = (&'a str, &'a [u8]);

const SITES: Input = ("sites.csv", b"id\nA\nB\n7");

fn read(inputs: &[Input], wanted: &[super::Wanted], choices: Reading) -> Result<Data, Diagnostic> {
    let mut data = Data::default();
    inputs.iter().filter_map(|(argument, _)| argument.strip_prefix('!')).for_each(|name| data.ignore(name));
    for &(argument, bytes) in inputs.iter().filter(|(argument, _)| !argument.starts_with('!')) {
        let (fills, name) = argument.split_once('=').map_or((None, argument), |(fills, name)| (Some(fills), name));
        data.read(&File { name, bytes, fills, choices }, wanted)?;
    }
    Ok(data)
}

/// The coefficients in `objective`, or each error with its cell. What `vrpmc data` writes must give the same problem.
fn outcome_with(declarations: &str, objective: &str, inputs: &[Input], choices: Reading) -> Vec<String> {
    let model = compile(&source(&format!("{declarations} minimize {objective};"))).0.unwrap();
    let run = |inputs: &[Input]| {
        let data = read(inputs, &wanted(&model), choices).map_err(|error| vec![error])?;
        lower(&model, &data, &Stop::default())
    };
    let direct = run(inputs);
    if let (Ok(Lowered { problem, .. }), Ok(json)) =
        (&direct, read(inputs, &[], choices).and_then(|data| data.to_clear_json()))
    {
        let ignored = inputs.iter().copied().filter(|(argument, _)| argument.starts_with('!'));
        let again = run(&ignored.chain([("all.json", json.as_bytes())]).collect::<Vec<_>>());
        let again = again.unwrap_or_else(|errors| panic!("{}\n{json}", errors[0]));
        // JSON has plain numbers for times of day, which changes only how results show them.
        let plain = |problem: &Problem| {
            let mut problem = problem.clone();
            problem.graphs.iter_mut().flat_map(|graph| &mut graph.resources).for_each(|own| own.time_of_day = None);
            format!("{problem:?}")
        };
        assert_eq!(plain(&again.problem), plain(problem), "{json}");
    }
    let show = |found: &Diagnostic| match found.0.labels.first() {
        Some((_, label)) if label.starts_with("cell") => format!("{label}: {found}"),
        _ => found.to_string(),
    };
    match direct {
        Ok(Lowered { problem, .. }) => {
            vec![problem.terms.iter().map(|term| term.coefficient.to_string()).collect::<Vec<_>>().join(" ")]
        }
        Err(errors) => errors.iter().map(show).collect(),
    }
}

/// The same for files of text.
fn outcome(declarations: &str, objective: &str, inputs: &[(&str, &str)]) -> Vec<String> {
    let inputs: Vec<Input> = inputs.iter().map(|&(argument, text)| (argument, text.as_bytes())).collect();
    outcome_with(declarations, objective, &inputs, Reading::default())
}

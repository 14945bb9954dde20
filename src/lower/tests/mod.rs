//! Tests of lowering.

mod binding;
mod choices;
mod errors;
mod expressions;
mod graphs;
mod limits;
mod master;

use super::{Lowered, lower};
use crate::bind::{Data, File};
use crate::check::compile;
use crate::check::tests::{messages, render, source};
use crate::control::Stop;
use crate::diagnostic::Diagnostic;
use crate::ir::{Problem, Quantity, Sum};

/// Each input is a JSON file, or a `name=value` setting.
fn read(inputs: &[&str]) -> Data {
    let mut data = Data::default();
    for (position, input) in inputs.iter().enumerate() {
        match input.split_once('=').filter(|_| !input.starts_with('{')) {
            Some((name, value)) => data.set(name, value),
            None => data.read(&File::new(&format!("data{}.json", position + 1), input.as_bytes(), None), &[]).unwrap(),
        }
    }
    data
}

fn lower_data(model: &str, data: &Data) -> Result<Lowered, Vec<Diagnostic>> {
    let (checked, diagnostics) = compile(&source(model));
    lower(&checked.unwrap_or_else(|| panic!("{}", render(&[], &diagnostics))), data, &Stop::default())
}

fn lowered(model: &str, inputs: &[&str]) -> Lowered {
    lower_data(model, &read(inputs)).unwrap_or_else(|errors| panic!("{}", render(&[], &errors)))
}

fn problem(model: &str, inputs: &[&str]) -> Problem {
    lowered(model, inputs).problem
}

/// The messages of the errors, if there are any.
fn refusal(model: &str, inputs: &[&str]) -> Vec<String> {
    lower_data(model, &read(inputs)).err().map_or(Vec::new(), |errors| messages(&errors))
}

fn variable_names(problem: &Problem) -> Vec<&str> {
    problem.variables.iter().map(|variable| &problem.names[variable.name]).collect()
}

/// A sum as `2 x[1] -1 y`.
fn spell(problem: &Problem, sum: Sum) -> String {
    let terms = problem.terms(sum).iter().map(|term| {
        let name = match term.quantity {
            Quantity::Variable(variable) => problem.variables[variable.index()].name,
            Quantity::Visits(set) => problem.packing_sets[set.index()].name,
            Quantity::Paths(graph) => problem.graph(graph).name,
        };
        format!("{} {}", term.coefficient, &problem.names[name])
    });
    terms.collect::<Vec<_>>().join(" ")
}

//! The command line: arguments, files, signals, progress and exit status. Nothing else does input or output.

mod arguments;
mod batch;
mod draw;
mod format;
mod input;
mod interruptible;
mod lsp;

mod output;
mod overwrite;
mod progress;
mod results;
mod signals;
mod solve;
mod table;
mod terminal;
mod verify;

use std::ffi::OsString;
use std::fmt::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser};

use crate::diagnostic::Diagnostic;
use crate::models::{BUNDLED, BundledModel};
use crate::report::Form;
use crate::{Error, ErrorKind, Instance, Model};
use arguments::{Command, Inputs, Reading};
use output::Output;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Success = 0,
    Fault = 1,
    Usage = 2,
    InfeasibleOrUnbounded = 3,
    /// A limit came before a solution, or before the end of a check.
    Unfinished = 4,
}

/// What ends a command early.
struct Failure(Exit, Error);

impl Failure {
    fn usage(diagnostic: Diagnostic) -> Self {
        Self(Exit::Usage, ErrorKind::Usage.of(diagnostic))
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(Exit::Fault, error.into())
    }
}

/// Runs the `vrpmc` program on the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let mut arguments = std::env::args_os();
    let own = arguments.next().unwrap_or_default();
    let program = std::env::current_exe().map_or(own, PathBuf::into_os_string);
    ExitCode::from(run_command_line_as(&[program], arguments))
}

/// The same within another program, which `program` starts as `vrpmc` again. It gives the exit status. It takes over the
/// process's signals, and the process should end after it.
pub fn run_command_line_as(program: &[OsString], arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let started = Instant::now();
    let result = match Command::parse_from(["vrpmc".into()].into_iter().chain(arguments)) {
        Command::Batch(arguments) => batch::run(&arguments, program),
        Command::Check { inputs, explain, ir } => check(&inputs, explain, ir.as_deref()),
        Command::Solve(arguments) => solve::run(&arguments, started),
        Command::Verify(arguments) => verify::run(&arguments, started),
        Command::Data { data, reading } => print_data(&data, &reading),
        Command::Models { name } => print_models(name.as_deref()),
        Command::Fmt { models, check } => Ok(format::run(&models, check)),
        Command::Lsp { .. } => lsp::run(),
        Command::Completions { shell } => print_completions(shell),
    };
    let exit = result.unwrap_or_else(|Failure(exit, error)| {
        draw::diagnostics(error.diagnostics());
        exit
    });
    exit as u8
}

/// The instance is never freed: the process is about to end, and that would only take time.
fn instantiate(model: &Model, inputs: &Inputs) -> Result<ManuallyDrop<Instance>, Error> {
    let instance = model.instantiate(&input::data(model, inputs)?)?;
    draw::diagnostics(instance.warnings());
    Ok(ManuallyDrop::new(instance))
}

fn check(inputs: &Inputs, explain: bool, ir: Option<&Path>) -> Result<Exit, Failure> {
    let ir = ir.map(|path| overwrite::prepare(inputs, None, Form::Ir, path)).transpose().map_err(Failure::usage)?;
    let model = input::model(&inputs.model)?;
    let name = inputs.model.display();
    if inputs.data.is_empty() && inputs.settings.is_empty() && !explain && ir.is_none() {
        terminal::print(&format!("{name} has no errors that can be found without data.\n"))?;
        return Ok(Exit::Success);
    }
    let instance = instantiate(&model, inputs)?;
    let mut text = format!("{name} has no errors: {}.\n", instance.size());
    text += &defaults_line(&instance);
    if explain {
        let _ = writeln!(text, "\n{}", instance.explain().trim_end());
    }
    if let Some(output) = &ir {
        let mut json = Vec::new();
        instance.write_ir(&mut json).expect("memory takes any text");
        output.write(&String::from_utf8_lossy(&json))?;
    }
    match ir {
        Some(Output::Stdout) => terminal::note(&text),
        _ => terminal::print(&text)?,
    }
    Ok(Exit::Success)
}

fn defaults_line(instance: &Instance) -> String {
    match instance.defaults_used() {
        [] => String::new(),
        names => format!("Defaults used: {}\n", names.join(", ")),
    }
}

fn print_data(paths: &[PathBuf], reading: &Reading) -> Result<Exit, Failure> {
    let data = ManuallyDrop::new(input::data_files(paths, reading, None)?);
    terminal::print(&data.to_clear_json()?)?;
    Ok(Exit::Success)
}

fn print_models(name: Option<&str>) -> Result<Exit, Failure> {
    let mut text = String::new();
    if let Some(name) = name {
        text += BundledModel::named(name, format!("there is no bundled model `{name}`"))?.text;
    } else {
        let width = BUNDLED.iter().map(|model| model.name.len()).max().unwrap_or(0);
        for model in BUNDLED {
            let _ = writeln!(text, "{:width$}  {}", model.name, model.summary());
        }
    }
    terminal::print(&text)?;
    Ok(Exit::Success)
}

fn print_completions(shell: clap_complete::Shell) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "vrpmc", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))?;
    Ok(Exit::Success)
}

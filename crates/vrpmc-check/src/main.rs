//! The checker as a program of its own.

use std::fs::{self, File};
use std::io::{BufReader, Write, stderr, stdout};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use vrpmc_check::{Limits, check};

const WRONG: u8 = 1;
const UNFINISHED: u8 = 4;

/// Checks a certificate from `vrpmc solve --certificate`, and says what it proves.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 valid; 1 wrong or damaged; 2 wrong usage; 4 a limit was reached.")]
struct Arguments {
    /// The problem, from `vrpmc check --ir`
    ir: PathBuf,
    certificate: PathBuf,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// Give up if one step needs more labels, at about 100 bytes each
    #[arg(long, value_name = "N", default_value_t = Limits::MAX_LABELS)]
    max_labels: usize,
}

fn main() -> ExitCode {
    // With nobody to read the message, the exit status still tells.
    match run(&Arguments::parse()) {
        Ok(message) => writeln!(stdout(), "{message}").map_or(ExitCode::SUCCESS, |()| ExitCode::SUCCESS),
        Err((status, message)) => writeln!(stderr(), "error: {message}").map_or(status.into(), |()| status.into()),
    }
}

fn run(arguments: &Arguments) -> Result<String, (u8, String)> {
    let started = Instant::now();
    let unreadable = |path: &Path, cause: String| (WRONG, format!("cannot read {}: {cause}", path.display()));
    let problem = fs::read(&arguments.ir).map_err(|error| error.to_string()).and_then(|own| vrpmc_ir::file::read(&own));
    let problem = problem.map_err(|cause| unreadable(&arguments.ir, cause))?;
    let file =
        File::open(&arguments.certificate).map_err(|error| unreadable(&arguments.certificate, error.to_string()))?;
    let is_late = || arguments.time_limit.is_some_and(|limit| started.elapsed().as_secs_f64() > limit);
    let poll = || is_late().then_some("the time limit was reached");
    let name = arguments.certificate.display();
    match check(&problem, BufReader::new(file), &Limits::new(arguments.max_labels, &poll)) {
        Ok(proof) => Ok(format!("The certificate in {name} is valid. It proves that {proof}.")),
        Err(own) => Err((if own.is_unfinished() { UNFINISHED } else { WRONG }, format!("in {name}, {own}"))),
    }
}

//! The commands and their options.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser};

use crate::api::parse_size;
use crate::bind::{self, ClockUnit, DecimalMark};
use crate::data::Format;
use crate::engine::{Switch, Switches};

const EXIT_STATUS: &str = "Exit status: 0 success; 1 a fault in the model or the data; 2 wrong usage; \
                           3 infeasible or unbounded; 4 stopped with no solution.";

/// Compiles routing models and solves them exactly.
#[derive(Debug, Parser)]
#[command(name = "vrpmc", version, after_help = EXIT_STATUS)]
pub(super) enum Command {
    /// Find the errors in a model, and in its data if there is any
    Check {
        #[command(flatten)]
        inputs: Inputs,
        /// Print what the compiler works out from the model and the data
        #[arg(long)]
        explain: bool,
        /// Write the model with its data, as the program vrpmc-check reads them (- is standard output)
        #[arg(long, value_name = "FILE")]
        ir: Option<PathBuf>,
    },
    /// Search for the best solution and prove it
    #[command(after_help = EXIT_STATUS)]
    Solve(Box<Solve>),
    /// Solve each file by itself, several at a time, and write a table with a row for each
    #[command(
        after_help = "Exit status: 0 each file has a result; 1 some file has an error; 2 wrong usage; 4 interrupted."
    )]
    Batch(Batch),
    /// Replay a result on the model and check the figures that it states, or check a certificate
    #[command(after_help = "Exit status: 0 valid; 1 wrong or damaged; 2 wrong usage; 4 a limit was reached.")]
    Verify(Verify),
    /// Print what data files hold, as JSON that `solve` also reads
    Data {
        /// Data files; a later one beats an earlier one. NAME=FILE fills NAME from a spreadsheet
        #[arg(required = true)]
        data: Vec<PathBuf>,
        #[command(flatten)]
        reading: Reading,
    },
    /// List the bundled models, or print one
    Models {
        /// The model to print
        name: Option<String>,
    },
    /// Rewrite models in the one style
    Fmt {
        /// .vrpm files (- is standard input, formatted to standard output)
        #[arg(required = true, value_name = "MODEL")]
        models: Vec<PathBuf>,
        /// Change nothing, and fail if a model is not formatted
        #[arg(long)]
        check: bool,
    },
    /// Run the language server for an editor, on standard input and output
    Lsp {
        /// Some editors pass this; there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
        /// Some editors pass this; the server ends with its input
        #[arg(long = "clientProcessId", hide = true)]
        client_process_id: Option<u32>,
    },
    /// Print the script that completes vrpmc's arguments in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Debug, Args)]
pub(super) struct Inputs {
    /// A .vrpm file, or the name of a bundled model
    pub model: PathBuf,
    /// Data files; a later one beats an earlier one. NAME=FILE fills NAME from a spreadsheet
    pub data: Vec<PathBuf>,
    /// Give a param, or the cell TABLE.ID.COLUMN, this value, whatever the files say
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    pub settings: Vec<(String, String)>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Debug, Args)]
pub(super) struct Reading {
    /// The format of the data files, where their content does not settle it
    #[arg(long, value_name = "NAME", value_parser = format_parser())]
    format: Option<Format>,
    /// Whether a spreadsheet's decimal mark is a `point` or a `comma`, where a number like 1.234 leaves it open
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// Read a spreadsheet's clock times, such as 08:30, as `hours`, `minutes` or `seconds` from midnight
    #[arg(long, value_name = "UNIT")]
    clock: Option<ClockUnit>,
    /// Leave out this column, scalar, sheet or file of the data, on purpose
    #[arg(long = "ignore", value_name = "NAME")]
    pub ignored: Vec<String>,
}

impl From<&Reading> for bind::Reading {
    fn from(&Reading { format, decimal, clock, .. }: &Reading) -> Self {
        Self { format, decimal_mark: decimal, clock_unit: clock }
    }
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Solve {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub search: Search,
    /// Admit only solutions at least this good
    #[arg(long, value_name = "VALUE", value_parser = finite)]
    pub cutoff: Option<f64>,
    /// Start from the solution in a result JSON or a CVRPLIB .sol file
    #[arg(long, value_name = "RESULT")]
    pub start: Option<PathBuf>,
    /// Keep what still holds of the start, drop what is gone from the data, and insert what is new
    #[arg(long, requires = "start")]
    pub repair: bool,
    /// Repair the start, and pay this much for each customer that leaves its route there
    #[arg(long, value_name = "PRICE", requires = "start", conflicts_with = "certificate", value_parser = not_negative)]
    pub change_cost: Option<f64>,
    /// Write a row for each stop: as a workbook with a sheet for each route if FILE ends in .xlsx, and else as CSV
    #[arg(long, value_name = "FILE")]
    pub stops: Option<PathBuf>,
    /// Write the routes and the stops as GeoJSON (- is standard output)
    #[arg(long, value_name = "FILE")]
    pub geojson: Option<PathBuf>,
    /// Write the result as JSON (- is standard output)
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write a page that draws the result and works offline (- is standard output)
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write the routes as a CVRPLIB .sol file (- is standard output)
    #[arg(long, value_name = "FILE")]
    pub sol: Option<PathBuf>,
    /// Write a proof of the status and the bound, which `verify` checks (- is standard output)
    #[arg(long, value_name = "FILE", conflicts_with = "relax")]
    pub certificate: Option<PathBuf>,
    /// Save the search now and then, and when it stops
    #[arg(long, value_name = "FILE", conflicts_with = "relax")]
    pub checkpoint: Option<PathBuf>,
    /// Go on from a checkpoint. If it is the file of --checkpoint, it need not exist yet
    #[arg(long, value_name = "FILE", conflicts_with = "relax")]
    pub resume: Option<PathBuf>,
    /// Write the LP of the last node as an MPS file (- is standard output)
    #[arg(long, value_name = "FILE")]
    pub mps: Option<PathBuf>,
    /// Show a line for each round of each node
    #[arg(long)]
    pub log_rounds: bool,
    /// Show no progress
    #[arg(long, short)]
    pub quiet: bool,
    /// Change how the engine works, for tests and profiling
    #[arg(long = "switch", value_name = "NAME", hide = true, value_parser = switch_parser())]
    pub switches: Vec<Switch>,
}

#[derive(Debug, Args)]
pub(super) struct Search {
    /// Stop this long after the program's start, with the best solution so far
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    pub time_limit: Option<Duration>,
    /// Stop once the bound is within this fraction of the objective (0.01 is 1%)
    #[arg(long, value_name = "FRACTION", default_value = "0", value_parser = not_negative)]
    pub gap: f64,
    /// Use at most this many threads [default: all cores, or 1 in a batch]
    #[arg(long, value_name = "N", value_parser = thread_count)]
    pub threads: Option<NonZeroUsize>,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value = "0")]
    pub seed: u64,
    /// Stay within this much memory, such as 500M or 2G [default: 80% of what the process may have]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<u64>,
    /// Stop once this many nodes are solved
    #[arg(long, value_name = "N")]
    pub node_limit: Option<NonZeroU64>,
    /// Stop before branching
    #[arg(long)]
    pub root_only: bool,
    /// Solve only the LP relaxation as written: no cuts, no branching
    #[arg(long)]
    pub relax: bool,
}

#[derive(Debug, Args)]
pub(super) struct Batch {
    /// A .vrpm file, or the name of a bundled model
    pub model: PathBuf,
    /// The instances, one to a file
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// The table. Rows that it has for the same model, data and options are not solved again
    #[arg(long, value_name = "FILE")]
    pub csv: PathBuf,
    /// Solve this many files at a time [default: as many as the cores allow]
    #[arg(long, short, value_name = "N", value_parser = thread_count)]
    pub jobs: Option<NonZeroUsize>,
    /// Give a param, or the cell TABLE.ID.COLUMN, this value, whatever the files say
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    pub settings: Vec<(String, String)>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub search: Search,
    /// Show no progress
    #[arg(long, short)]
    pub quiet: bool,
}

impl Batch {
    /// What each `vrpmc solve` gets besides the model and its file.
    pub fn options(&self) -> Vec<String> {
        let Search { time_limit, gap, threads, seed, memory_limit, node_limit, root_only, relax } = self.search;
        let Reading { format, decimal, clock, ref ignored } = self.reading;
        let values = [
            ("time-limit", time_limit.map(|limit| limit.as_secs_f64().to_string())),
            ("gap", (gap != 0.0).then(|| gap.to_string())),
            ("threads", Some(threads.map_or(1, NonZeroUsize::get).to_string())),
            ("seed", (seed != 0).then(|| seed.to_string())),
            ("memory-limit", memory_limit.map(|bytes| bytes.to_string())),
            ("node-limit", node_limit.map(|nodes| nodes.to_string())),
            ("format", format.map(|format| format.name().to_owned())),
            ("decimal", decimal.map(|mark| format!("{mark:?}").to_lowercase())),
            ("clock", clock.map(|unit| unit.to_string())),
        ];
        let settings = self.settings.iter().map(|(name, value)| ("set", Some(format!("{name}={value}"))));
        let values =
            values.into_iter().chain(settings).chain(ignored.iter().map(|name| ("ignore", Some(name.clone()))));
        let flags = [root_only.then_some("--root-only"), relax.then_some("--relax")].into_iter().flatten();
        values.filter_map(|(name, value)| Some(format!("--{name}={}", value?))).chain(flags.map(String::from)).collect()
    }
}

#[derive(Clone, Debug, Args)]
#[command(group = ArgGroup::new("files").required(true).multiple(true))]
pub(super) struct Verify {
    #[command(flatten)]
    pub inputs: Inputs,
    /// A result JSON or a CVRPLIB .sol file
    #[arg(long, value_name = "FILE", group = "files")]
    pub result: Option<PathBuf>,
    /// A certificate, which must prove the status and the bound of the result if there is one
    #[arg(long, value_name = "FILE", group = "files")]
    pub certificate: Option<PathBuf>,
    /// Give up on the certificate this long after the program's start
    #[arg(long, value_name = "SECONDS", value_parser = duration, requires = "certificate")]
    pub time_limit: Option<Duration>,
    /// Give up on the certificate beyond this much memory [default: 80% of what the process may have]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, requires = "certificate")]
    pub memory_limit: Option<u64>,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(|name| name.parse::<Format>())
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim().to_owned(), value.to_owned())),
        _ => Err("expected a name and a value, as in `capacity=100`"),
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a finite number")
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|&number| number >= 0.0).ok_or("expected a finite number that is not negative")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    not_negative(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn thread_count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1")
}

fn switch_parser() -> impl clap::builder::TypedValueParser<Value = Switch> {
    let names = PossibleValuesParser::new(Switches::all().iter().map(Switch::name));
    clap::builder::TypedValueParser::try_map(names, |name| name.parse::<Switch>())
}

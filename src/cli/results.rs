//! The outputs of `solve`, kept as a set: those of its files that exist tell of the same solution, or of none.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::arguments::Solve;
use super::output::{self, Draft, Output};
use super::{input, overwrite};
use crate::diagnostic::Diagnostic;
use crate::ir::Problem;
use crate::report::{Form, SolNumbers, write_html, write_sol};
use crate::{Outcome, Solution, Status, StopTable};

/// Where the solution to start from comes from.
#[derive(Clone)]
pub(super) struct Start {
    path: PathBuf,
    /// Only its content tells which file a pipe was fed from.
    piped: Arc<OnceLock<Vec<u8>>>,
}

impl Start {
    /// Its name and its content.
    pub fn read(&self) -> Result<(String, Vec<u8>), Diagnostic> {
        let (name, bytes) = input::file(&self.path)?;
        if self.path == Path::new("-") || !self.path.is_file() {
            self.piped.get_or_init(|| bytes.clone());
        }
        Ok((name, bytes))
    }

    fn is_in(&self, output: &Output) -> bool {
        let has = |(path, piped): (&Path, &Vec<u8>)| input::file(path).is_ok_and(|(_, bytes)| bytes == *piped);
        output.replaces(&self.path) || output.file().zip(self.piped.get()).is_some_and(has)
    }
}

pub(super) struct Results<'a> {
    outputs: Vec<(Form, Output)>,
    /// Of the page.
    title: String,
    pub start: Option<Start>,
    problem: Option<&'a Problem>,
    numbers: Option<SolNumbers>,
    /// The file that holds the start, which must not be left without a solution.
    start_file: Option<PathBuf>,
    /// The solution that was saved last, or else the start.
    fallback: Option<Solution>,
    has_saved: bool,
}

impl<'a> Results<'a> {
    /// Makes sure that each output can be written, and leaves it as it is.
    pub fn prepare(arguments: &Solve) -> Result<Self, Diagnostic> {
        let Solve { inputs, start, json, html, sol, stops, geojson, certificate, mps, .. } = arguments;
        if arguments.checkpoint.as_deref().is_some_and(output::is_stdout) {
            return Err(Diagnostic::error("a checkpoint needs a file, which is replaced again and again"));
        }
        let mut outputs: Vec<(Form, Output)> = Vec::new();
        for (form, path) in [
            (Form::Json, json),
            (Form::Html, html),
            (Form::Sol, sol),
            (form_of_stops(stops.as_deref())?, stops),
            (Form::GeoJson, geojson),
            (Form::Certificate, certificate),
            (Form::Master, mps),
        ] {
            let Some(path) = path else { continue };
            let output = overwrite::prepare(inputs, start.as_deref(), form, path)?;
            if let Some(&(other, _)) = outputs.iter().find(|(_, other)| other.is_same_as(&output)) {
                let [first, second] = [other, form].map(overwrite::option);
                return Err(Diagnostic::error(format!("`{first}` and `{second}` cannot write to the same place")));
            }
            if [&arguments.checkpoint, &arguments.resume]
                .into_iter()
                .flatten()
                .any(|own| Output::prepare(own).is_ok_and(|own| own.is_same_as(&output)))
            {
                return Err(Diagnostic::error(format!("`{}` cannot write to the checkpoint", overwrite::option(form))));
            }
            outputs.push((form, output));
        }
        // A page gets passed on, so it names no folders.
        let files = [&arguments.inputs.model].into_iter().chain(&arguments.inputs.data);
        let names = files.filter_map(|path| path.file_name()).map(|name| name.to_string_lossy().into_owned());
        let settings = arguments.inputs.settings.iter().map(|(name, value)| format!("{name}={value}"));
        Ok(Self {
            outputs,
            title: names.chain(settings).collect::<Vec<_>>().join(" · "),
            start: arguments.start.clone().map(|path| Start { path, piped: Arc::default() }),
            problem: None,
            numbers: None,
            start_file: None,
            fallback: None,
            has_saved: false,
        })
    }

    /// Fails if some output cannot hold the problem's solutions.
    pub fn set_problem(&mut self, problem: &'a Problem, start: Option<Solution>) -> Result<(), Diagnostic> {
        let has_sol = self.outputs.iter().any(|(form, _)| *form == Form::Sol);
        self.numbers = has_sol.then(|| SolNumbers::new(problem)).transpose()?;
        let has = |wanted: &[Form]| self.outputs.iter().any(|(form, _)| wanted.contains(form));
        if has(&[Form::GeoJson]) && problem.places.iter().all(|place| place.coordinates.is_none()) {
            let error =
                Diagnostic::error("`--geojson` needs coordinates, and the rows that the routes visit have none");
            return Err(error.with_help("give their table the columns `lat` and `lon`"));
        }
        if has(&[Form::Stops, Form::Workbook]) && problem.graphs.is_empty() {
            return Err(Diagnostic::error("`--stops` lists the stops of paths, and this model has no graph"));
        }
        self.problem = Some(problem);
        self.fallback = start;
        Ok(())
    }

    pub fn has_file(&self) -> bool {
        self.files().next().is_some()
    }

    pub fn has_stdout(&self) -> bool {
        self.outputs.iter().any(|(_, output)| matches!(output, Output::Stdout))
    }

    /// Saves a solution while the run goes on.
    pub fn save(&mut self, outcome: Outcome) {
        self.find_start_file();
        // The last write reports a failure that lasts; one that passes should not end the search.
        let _ = self.write_files(Some(&outcome), None);
        self.fallback = outcome.solution;
        self.has_saved = true;
    }

    /// Writes the final result. An output that fails does not keep the others from being written.
    pub fn finish(&mut self, outcome: &Outcome) -> Result<(), Diagnostic> {
        self.find_start_file();
        // Files go first, since a stream may block.
        let files = match &self.start_file {
            Some(start_file) if outcome.solution.is_none() => {
                let spared = Some(start_file.as_path()).filter(|_| !self.has_saved);
                self.write_files(self.with_fallback(outcome).as_ref(), spared)
            }
            _ => self.write_files(Some(outcome), None),
        };
        let streams = self.outputs.iter().filter(|(_, output)| output.file().is_none());
        let written = streams
            .filter_map(|(form, output)| Some(self.content(*form, outcome)?.and_then(|own| output.write_bytes(&own))));
        written.fold(files, Result::and)
    }

    fn find_start_file(&mut self) {
        if let Some(start) = self.start.take() {
            let holder = self.outputs.iter().find(|(_, output)| start.is_in(output));
            self.start_file = holder.and_then(|(_, output)| output.file()).map(Path::to_owned);
        }
    }

    /// What is known, with the solution that the start's file holds. `None` if the run ended before it checked that.
    fn with_fallback(&self, outcome: &Outcome) -> Option<Outcome> {
        let status = if outcome.status == Status::Unbounded { Status::Unbounded } else { Status::Feasible };
        let solution = Some(self.fallback.clone()?);
        Some(Outcome { status, solution, cutoff: None, reason: None, ..outcome.clone() })
    }

    fn files(&self) -> impl Iterator<Item = (Form, &Path)> {
        self.outputs.iter().filter_map(|(form, output)| Some((*form, output.file()?)))
    }

    /// Replaces each file but the `spared` one, and removes those that have nothing to hold.
    fn write_files(&self, outcome: Option<&Outcome>, spared: Option<&Path>) -> Result<(), Diagnostic> {
        let mut drafts = Vec::new();
        let mut stale = Vec::new();
        let mut result = Ok(());
        // All that takes time comes before the first change, so that a kill finds the files all old or all new.
        for (form, path) in self.files().filter(|&(_, path)| Some(path) != spared) {
            match outcome.and_then(|outcome| self.content(form, outcome)).map(|own| Draft::new(path, &own?)) {
                Some(Ok(draft)) => drafts.push(draft),
                Some(Err(error)) => result = result.and(Err(error)),
                None => stale.push(path),
            }
        }
        // Renames cannot be made one step. No old solution may outlast the first file that says there is none.
        if outcome.is_some_and(|outcome| outcome.solution.is_none()) {
            stale.extend(drafts.iter().skip(1).map(|draft| draft.target));
        }
        let result = stale.into_iter().map(output::remove).fold(result, Result::and);
        drafts.into_iter().map(Draft::publish).fold(result, Result::and)
    }

    /// `None` if there is nothing for it to hold.
    fn content(&self, form: Form, outcome: &Outcome) -> Option<Result<Vec<u8>, Diagnostic>> {
        let table = || StopTable::new(outcome, self.problem?.is_geographic());
        let text = match form {
            Form::Workbook => return Some(table()?.to_xlsx()),
            Form::Stops => table()?.to_csv(),
            Form::GeoJson => table()?.to_geojson(),
            Form::Json => outcome.to_json(),
            Form::Html => write_html(&self.title, self.problem, outcome),
            Form::Sol => write_sol(self.problem?, self.numbers.as_ref()?, outcome.solution.as_ref()?),
            Form::Certificate => outcome.certificate()?.to_owned(),
            Form::Master => outcome.master.clone()?,
            Form::Ir => return None,
        };
        Some(Ok(text.into_bytes()))
    }
}

fn form_of_stops(path: Option<&Path>) -> Result<Form, Diagnostic> {
    match path.and_then(Path::extension).map(|own| own.to_string_lossy().to_lowercase()).as_deref() {
        Some("xlsx") => Ok(Form::Workbook),
        Some(other @ ("xls" | "xlsm" | "ods" | "tsv" | "json" | "pdf")) => {
            Err(Diagnostic::error(format!("`--stops` writes .csv or .xlsx, and not .{other}")))
        }
        _ => Ok(Form::Stops),
    }
}

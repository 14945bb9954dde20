//! The CSV file of `vrpmc batch`, which is also its memory of what is done.

use std::path::Path;

use serde_json::Value;

use super::input;
use super::output::Output;
use crate::diagnostic::Diagnostic;
use crate::report::{self, gap};

const HEADINGS: [&str; 18] = [
    "instance",
    "status",
    "objective",
    "bound",
    "root_bound",
    "gap",
    "nodes",
    "seconds",
    "root_seconds",
    "columns",
    "cuts",
    "ending",
    "objectives",
    "error",
    "file",
    "model",
    "options",
    "fingerprint",
];
const STATUS: usize = 1;
/// The columns from here to the fingerprint say which run a row is of.
const FILE: usize = 14;
const FINGERPRINT: usize = 17;

/// One solve of a batch.
pub(super) struct Job<'a> {
    pub file: &'a Path,
    pub model: &'a str,
    pub options: &'a str,
    /// A hash of the model's text and the file's content.
    pub fingerprint: String,
}

fn inert(text: &str) -> String {
    report::inert(&super::terminal::printable(text))
}

impl Job<'_> {
    fn key(&self) -> [String; 3] {
        [&self.file.to_string_lossy(), self.model, self.options].map(inert)
    }

    /// `result` is what `solve --json -` has printed.
    fn row(&self, result: &Value) -> Vec<String> {
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => inert(text),
            other => other.to_string(),
        };
        let field = |name: &str| cell(&result[name]);
        let list = |name: &str| result[name].as_array().into_iter().flatten();
        let statistics = &result["statistics"];
        let cuts = statistics["cuts"].as_object().map(|cuts| cuts.values().filter_map(Value::as_u64).sum::<u64>());
        let ranked: Vec<_> = list("objectives").map(cell).collect();
        let errors: Vec<_> = list("errors").filter_map(|error| error["message"].as_str()).collect();
        let figures = [
            inert(&self.file.file_stem().unwrap_or_default().to_string_lossy()),
            field("status"),
            field("objective"),
            field("bound"),
            field("root_bound"),
            cell(&gap(result["objective"].as_f64(), result["bound"].as_f64()).into()),
            field("nodes"),
            field("seconds"),
            cell(&statistics["root_seconds"]),
            cell(&statistics["columns"]),
            cell(&cuts.into()),
            field("ending"),
            if ranked.len() > 1 { inert(&ranked.join(" then ")) } else { String::new() },
            inert(&errors.join("; ")),
        ];
        figures.into_iter().chain(self.key()).chain([self.fingerprint.clone()]).collect()
    }
}

pub(super) struct Table {
    output: Output,
    /// An empty one keeps the place of a job that has not ended.
    rows: Vec<Vec<String>>,
}

impl Table {
    /// Reads the rows of earlier runs. A file that holds anything else is refused and left as it is.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let output = Output::prepare(path)?;
        let (name, bytes) =
            output.file().filter(|file| file.exists()).map(input::file).transpose()?.unwrap_or_default();
        let foreign = || {
            Diagnostic::error(format!("{} holds something other than a table of `vrpmc batch`", path.display()))
                .with_help("delete it, or choose another name for the table")
        };
        let text = crate::text::decode(&name, &bytes).map_err(|_| foreign())?;
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        if !text.trim().is_empty() && !reader.headers().is_ok_and(|own| own.iter().eq(HEADINGS)) {
            return Err(foreign());
        }
        let rows = reader.records().map(|row| row.map(|row| row.iter().map(String::from).collect()));
        Ok(Self { output, rows: rows.collect::<Result<_, _>>().map_err(|_| foreign())? })
    }

    /// The place for a job's row, or `None` if it is done. Rows for other files, models or options stay.
    pub fn reserve(&mut self, job: &Job<'_>) -> Option<usize> {
        let key = job.key();
        match self.rows.iter().position(|row| row.get(FILE..FINGERPRINT) == Some(&key)) {
            Some(old) => Some(old)
                .filter(|&old| self.rows[old][STATUS] == "error" || self.rows[old][FINGERPRINT] != job.fingerprint),
            None => {
                self.rows.push(Vec::new());
                Some(self.rows.len() - 1)
            }
        }
    }

    /// A file is saved after each row, so that a killed batch loses only the runs that were under way.
    pub fn put(&mut self, place: usize, job: &Job<'_>, result: &Value) -> Result<(), Diagnostic> {
        self.rows[place] = job.row(result);
        if self.output.file().is_some() { self.save() } else { Ok(()) }
    }

    pub fn save(&self) -> Result<(), Diagnostic> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut rows = self.rows.iter().filter(|row| !row.is_empty());
        let written = writer.write_record(HEADINGS).and_then(|()| rows.try_for_each(|row| writer.write_record(row)));
        let bytes = written.ok().and_then(|()| writer.into_inner().ok()).expect("memory takes rows of one length");
        self.output.write(&String::from_utf8_lossy(&bytes))
    }
}

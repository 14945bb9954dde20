//! Results in the model's names: as plain data, as text, and in the files that are written and read back.

mod arcs;
mod claims;
mod geojson;
mod history;
mod html;
mod json;
mod json_reader;
mod names;
mod old_plan;
mod outcome;
mod reason;
mod schedule;
mod sol;
mod solution;
mod spreadsheet;
mod stops;
mod text;
mod verdict;

pub(crate) use history::{History, HistoryPoint};
pub(crate) use html::write_html;
pub use old_plan::OldPlan;
pub use outcome::Outcome;
pub(crate) use outcome::gap;
pub(crate) use sol::{SolNumbers, write_sol};
pub use solution::{Choice, ChoiceKind, Path, Solution, Unserved, Variable, Visit};
pub(crate) use spreadsheet::inert;
pub use stops::StopTable;
pub(crate) use text::{describe_size, percent, ranked};
pub(crate) use verdict::read_verdict;

use crate::diagnostic::{Diagnostic, Source};
use crate::ir::Problem;
pub(crate) use claims::Claims;

/// The kinds of file that are written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Json,
    Html,
    Sol,
    Stops,
    Workbook,
    GeoJson,
    Certificate,
    Ir,
    Master,
}

impl Form {
    /// Whether a file holds nothing, or a result in this form.
    pub fn may_replace(self, bytes: &[u8]) -> bool {
        let is_own = |text: &str| text.trim().is_empty() || self.is_form_of(text);
        self == Self::Workbook && spreadsheet::is_workbook(bytes)
            || crate::text::decode("", bytes).is_ok_and(|text| is_own(&text))
    }

    /// Whether `text` is a result in this form, for whatever problem.
    fn is_form_of(self, text: &str) -> bool {
        match self {
            Self::Json => json_reader::is_result(text),
            Self::Stops => spreadsheet::is_csv(text),
            Self::Workbook => false,
            Self::GeoJson => geojson::is_own(text),
            Self::Html => html::is_page(text),
            Self::Sol => sol::is_sol(text),
            Self::Master => text.starts_with("NAME vrpmc_master\n"),
            Self::Ir => text.starts_with("{\"vrpmc_ir\":"),
            Self::Certificate => text.starts_with("{\"vrpmc_certificate\":"),
        }
    }
}

/// Reads the result JSON or a CVRPLIB `.sol`, and replays its solution. The file's own figures come back unchecked.
/// A path that states no choices gets the best ones, and with `chooses_anew` each path does.
pub(crate) fn read(
    problem: &Problem,
    name: &str,
    bytes: &[u8],
    chooses_anew: bool,
) -> Result<(Solution, Claims), Diagnostic> {
    let source = Source::new(name, crate::text::decode(name, bytes)?.into_owned());
    let (mut solution, claims) = match source.text().trim_start().chars().next() {
        None => return Err(Diagnostic::error(format!("{name} is empty"))),
        Some('{') => json_reader::read(problem, &source)?,
        Some(_) => sol::read(problem, &source)?,
    };
    solution
        .paths
        .iter_mut()
        .filter(|path| chooses_anew || path.choices.is_empty())
        .for_each(|path| crate::formulation::schedule(problem, path));
    let solution = Solution::new(problem, solution)
        .map_err(|violation| Diagnostic::error(format!("the solution in {name} is not valid: {violation}")))?;
    Ok((solution, claims))
}

//! Spreadsheets: which sheet fills what.

mod header;
mod scalars;
mod table;
mod totals;

use std::sync::Arc;

use super::layers::Found;
use super::likeness::closest;
use super::names::{find, plain_name, unit_in};
use super::schema::Shape;
use super::unread::SpareSheet;
use super::{Data, Entry, File, Reading, Result, Wanted, ignore_option};
use crate::data::{Origin, Sheet, Value, Workbook, printable, quoted};
use crate::diagnostic::Diagnostic;
use crate::suggest::list_names;

/// The names of a sheet that lists scalars.
const SCALAR_SHEETS: [&str; 4] = ["params", "parameters", "settings", "scalars"];

/// What a sheet fills.
enum Target<'w> {
    Scalars,
    Declared(&'w Wanted),
    /// There is no model.
    Undeclared(String),
}

/// What a sheet of this name fills. `None` if the model has no use for it.
fn target<'w>(name: &str, wanted: &'w [Wanted]) -> Option<Target<'w>> {
    match find(name, wanted.iter(), |wanted| &wanted.name) {
        Some(wanted) => Some(Target::Declared(wanted)),
        None if SCALAR_SHEETS.contains(&plain_name(name).as_str()) => Some(Target::Scalars),
        None => wanted.is_empty().then(|| Target::Undeclared(printable(&plain_name(name)))),
    }
}

/// Whether a file is called after something that is known to take a sheet.
pub(super) fn is_named(stem: &str, wanted: &[Wanted]) -> bool {
    matches!(target(stem, wanted), Some(Target::Declared(_) | Target::Scalars))
}

/// The same for a file that is one sheet. A name that the user gave it must be the model's.
fn target_of_file<'w>(file: &File, wanted: &'w [Wanted]) -> Result<Option<Target<'w>>> {
    let Some(name) = file.fills else { return Ok(target(file.stem_and_extension().0, wanted)) };
    target(name, wanted).map(Some).ok_or_else(|| {
        let help = match closest(name, sheet_names(wanted)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("a sheet can fill {}", list_names(sheet_names(wanted))),
        };
        let (file, name) = (printable(file.name), quoted(name));
        Diagnostic::error(format!("`{file}` is to fill {name}, but the model has no such table or param"))
            .with_help(help)
    })
}

/// The names that a sheet can have for this model.
fn sheet_names(wanted: &[Wanted]) -> impl Iterator<Item = &str> + Clone {
    let declared = wanted.iter().filter(|wanted| wanted.shape != Shape::Scalar);
    declared.map(|wanted| wanted.name.as_str()).chain([SCALAR_SHEETS[0]])
}

/// A CSV file. `data` says what is ignored.
pub(super) fn read_lone(sheet: Sheet, file: &File, wanted: &[Wanted], data: &Data) -> Result<Found> {
    let (name, stem) = (printable(file.name), file.stem_and_extension().0);
    let mut found = Found::default();
    match target_of_file(file, wanted)?.filter(|_| !data.ignores(stem) || file.fills.is_some()) {
        Some(target) => add(&mut found, sheet, stem, target, wanted, file.choices)?,
        None => found.idle.push(idle(&name, stem, wanted)),
    }
    note_file(&mut found, file);
    Ok(found)
}

/// One that the model has no use for is kept under its name, which may look meant for another.
pub(super) fn read_frame(
    found: &mut Found,
    sheet: Sheet,
    name: &str,
    wanted: &[Wanted],
    choices: Reading,
) -> Result<()> {
    add(
        found,
        sheet,
        name,
        target(name, wanted).unwrap_or_else(|| Target::Undeclared(printable(name))),
        wanted,
        choices,
    )
}

/// The error for a sheet that fills nothing, under the name of its file.
pub(super) fn idle(file: &str, stem: &str, wanted: &[Wanted]) -> (String, Diagnostic) {
    let help = match closest(stem, sheet_names(wanted)) {
        Some(near) => format!("if it holds `{near}`, pass it as `{near}={file}`"),
        None => format!("pass it as `NAME={file}`; a sheet can fill {}", list_names(sheet_names(wanted))),
    };
    let message = format!("`{file}` fills nothing: the model has no table or param {}", quoted(stem));
    (stem.to_owned(), Diagnostic::error(message).with_help(or_ignore(help, stem)))
}

/// If a file is one sheet, its name may decide what that fills.
fn note_file(found: &mut Found, file: &File) {
    if found.entries.len() == 1 && file.fills.is_none() {
        let entry = &mut found.entries[0];
        let (stem, extension) = file.stem_and_extension();
        entry.file = matches!(entry.item.value, Value::Table(_)).then(|| printable(&format!("{stem}.{extension}")));
    }
}

pub(super) fn read_workbook(workbook: &mut Workbook, file: &File, wanted: &[Wanted], data: &Data) -> Result<Found> {
    let (stem, sheets) = (file.stem_and_extension().0, workbook.sheets.clone());
    let heeded: Vec<&String> = sheets.iter().filter(|sheet| !data.ignores(sheet)).collect();
    let named: Vec<(&String, Target)> = match file.fills {
        Some(name) => find(name, sheets.iter(), |sheet| sheet).zip(target(name, wanted)).into_iter().collect(),
        None => heeded.iter().filter_map(|&sheet| Some((sheet, target(sheet, wanted)?))).collect(),
    };
    let listing = format!("it has {}", list_names(sheets.iter().map(String::as_str)));
    let mut found = Found::default();

    // A lone sheet with a name like `Sheet1` goes by the file's.
    let is_numbered = |sheet: &String| sheet.ends_with(|character: char| character.is_ascii_digit());
    if let Some(own_target) = target_of_file(file, wanted)?
        && (named.is_empty() || (wanted.is_empty() && sheets.iter().all(is_numbered)))
    {
        let mut filled = heeded.iter().filter_map(|sheet| workbook.sheet(sheet).transpose());
        match (filled.next().transpose()?, filled.next().transpose()?) {
            (Some(sheet), None) => {
                add(&mut found, sheet, stem, own_target, wanted, file.choices)?;
                note_file(&mut found, file);
                return Ok(found);
            }
            (None, _) => return Err(Diagnostic::error(format!("`{}` is empty", workbook.name))),
            _ if named.is_empty() => {
                let (book, name) = (&workbook.name, quoted(file.fills.unwrap_or(stem)));
                let error = Diagnostic::error(format!("`{book}` has several sheets, and none is called {name}"));
                return Err(error.with_help(listing));
            }
            _ => {}
        }
    }
    for (name, target) in named {
        if let Some(sheet) = workbook.sheet(name)? {
            add(&mut found, sheet, name, target, wanted, file.choices)?;
        }
    }
    if found.entries.is_empty() {
        let help = or_ignore(format!("{listing}; a sheet can fill {}", list_names(sheet_names(wanted))), stem);
        let message = format!("`{}` fills nothing: no sheet has a name that the model knows", workbook.name);
        found.idle.push((stem.to_owned(), Diagnostic::error(message).with_help(help)));
    } else if file.fills.is_none() {
        let spare = heeded.into_iter().filter(|sheet| target(sheet, wanted).is_none());
        found.spare_sheets.extend(spare.filter_map(|name| SpareSheet::new(name, workbook.glimpse(name)?)));
    }
    note_file(&mut found, file);
    Ok(found)
}

fn or_ignore(help: String, name: &str) -> String {
    format!("{help}\n`{}` says that it is meant to be left out", ignore_option(name))
}

/// `title` is the name of the sheet or of its file, which may state a unit.
fn add(
    found: &mut Found,
    sheet: Sheet,
    title: &str,
    target: Target,
    wanted: &[Wanted],
    choices: Reading,
) -> Result<()> {
    let sheet = Arc::new(sheet);
    let (origin, unit) = (Origin::Sheet(sheet.clone()), unit_in(title));
    let (name, item) = match target {
        Target::Scalars => {
            let mut scalars = scalars::read(&sheet, wanted, choices)?.into_iter();
            return scalars.try_for_each(|(name, item, unit)| found.add(name, Entry::new(item, origin.clone(), unit)));
        }
        Target::Declared(Wanted { name, shape: Shape::Table(columns), .. }) => {
            (name.clone(), table::read_table(&sheet, columns, choices)?)
        }
        Target::Declared(Wanted { name, .. }) => (name.clone(), table::read_indexed(&sheet, unit, choices)?),
        Target::Undeclared(name) => (name, table::read_either(&sheet, unit, choices)?),
    };
    found.spare_sheets.extend(SpareSheet::of_titles(&sheet, item.place));
    found.add(name, Entry::new(item, origin, unit))
}

//! Tells a file's format from its content.

use super::decode::{printable, source_of};
use super::formats::{json, stations};
use super::keywords::key_of;
use super::scanner::{Scanner, is_number, width};
use super::workbook::is_workbook;
use super::{BENCHMARK, Contents, Format, MAX_FILE_BYTES, Result, Sheet, Value, Workbook, delimited};
use crate::diagnostic::{Diagnostic, Source};

/// A format that holds nothing but numbers.
struct Bare {
    format: Format,
    /// A name that a model for this format wants.
    hint: &'static str,
    /// Whether the first three lines have the format's usual numbers of fields. A missing line has 0.
    is_usual: fn([usize; 3]) -> bool,
}

const BARE: &[Bare] = &[
    Bare { format: Format::Cordeau, hint: "sites.kind", is_usual: |widths| matches!(widths, [4, 0 | 2, _]) },
    Bare { format: Format::Gap, hint: "machines", is_usual: |widths| widths[0] == 2 },
    Bare { format: Format::Hfvrp, hint: "vehicle_types", is_usual: |widths| matches!(widths, [1, 4, 0 | 2..=4]) },
    Bare { format: Format::LiLim, hint: "requests", is_usual: |widths| matches!(widths, [3, 9, _]) },
    Bare { format: Format::RopkeCordeau, hint: "requests", is_usual: |widths| matches!(widths, [5, 7, _]) },
    Bare { format: Format::Carp, hint: "edges", is_usual: |widths| widths == [1, 1, 4] },
    Bare { format: Format::Lrp, hint: "sites.opening_cost", is_usual: |widths| widths == [1, 1, 2] },
    Bare { format: Format::Bpp, hint: "items.weight", is_usual: |widths| widths == [1, 1, 1] },
    Bare { format: Format::Vpp, hint: "dimensions", is_usual: |[a, b, c]| a == 1 && b > 1 && c == b + 1 },
    Bare { format: Format::Vbp, hint: "dimensions", is_usual: |widths| matches!(widths, [1, (2..), 1]) },
];

/// What a file holds.
pub(crate) enum Content<'a> {
    /// JSON, or a benchmark format.
    Named {
        contents: Contents,
        source: Source,
        format: Format,
    },
    Sheet(Sheet),
    Workbook(Box<Workbook<'a>>),
}

/// What helps where the content alone does not tell the format.
pub(crate) struct Hints<'a> {
    pub format: Option<Format>,
    /// Whether the user said what the file fills, as only a sheet needs.
    pub is_assigned: bool,
    /// Whether the file is called after something that a sheet can fill.
    pub is_named: bool,
    pub extension: &'a str,
    /// Whether the model declares a name or a `table.column`.
    pub is_wanted: &'a dyn Fn(&str) -> bool,
}

pub(crate) fn read<'a>(name: &str, bytes: &'a [u8], hints: &Hints) -> Result<Content<'a>> {
    let name = printable(name);
    if bytes.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Diagnostic::error(format!("`{name}` is larger than {limit} MiB, the limit for a data file")));
    }
    if is_workbook(bytes) || hints.format == Some(Format::Xlsx) {
        return Ok(Content::Workbook(Box::new(Workbook::open(name, bytes)?)));
    }
    let source = json::with_plain_spaces(source_of(&name, bytes)?);
    let text = Scanner::new(&source);
    let named = match hints.format {
        _ if hints.is_assigned && text.rest().starts_with('{') => {
            return Err(
                text.error(&text.rest()[..1], "only a CSV file or a workbook can follow `NAME=`, but this is JSON")
            );
        }
        _ if hints.is_assigned => None,
        Some(Format::Csv | Format::Tsv) => None,
        Some(format) => Some((format, format.read(&source)?)),
        None => read_unless_sheet(text, hints)?,
    };
    let Some((format, mut contents)) = named else {
        return delimited::read(&source, (hints.format == Some(Format::Tsv)).then_some(b'\t')).map(Content::Sheet);
    };
    if format != Format::Json {
        contents.insert(BENCHMARK.to_owned(), text.item(text.peek().unwrap_or_default(), Value::Bool(true)));
    }
    Ok(Content::Named { contents, source, format })
}

/// A sheet may hold any words, so one whose name announces it is another format only if it reads as that one.
fn read_unless_sheet(text: Scanner, hints: &Hints) -> Result<Option<(Format, Contents)>> {
    let has_extension = ["csv", "tsv"].iter().any(|known| known.eq_ignore_ascii_case(hints.extension));
    let is_announced = has_extension || (hints.is_named && delimited::delimiter(text.source()).is_some());
    let read_as = |format: Format| format.read(text.source()).map(|contents| (format, contents));
    match by_keyword(text) {
        Some(format) if is_announced && !text.rest().starts_with('{') => Ok(read_as(format).ok()),
        Some(format) => read_as(format).map(Some),
        // A grid of numbers can have the right count for some format by chance.
        None if hints.is_named && has_extension => Ok(None),
        None if text.words().next().is_some_and(is_number) => match read_bare(text, hints) {
            Err(_) if is_announced => Ok(None),
            outcome => outcome.map(Some),
        },
        None if is_announced || delimited::is_regular(text.source()) => Ok(None),
        None => Err(unknown(text)),
    }
}

fn by_keyword(text: Scanner) -> Option<Format> {
    let first = text.peek()?;
    if first.starts_with('[') {
        return Some(Format::Json);
    }
    let has_keys = |keys: [&str; 2]| keys.iter().all(|key| text.rest().contains(&format!("\"{key}\"")));
    match first.chars().next() {
        Some('<') if text.rest().contains("<instance") => return Some(Format::Evrpnl),
        Some('{') if has_keys(["cluster_speeds", "end_depot"]) && !has_keys(["sites", "depot"]) => {
            return Some(Format::Tdvrptw);
        }
        Some('{')
            if ["planningHorizon", "intermediateFacility"].iter().any(|own| has_keys(["FeatureCollection", own])) =>
        {
            return Some(Format::Pvrpif);
        }
        _ => {}
    }
    let mut has_header = false;
    for line in text.lines() {
        // Even after a comment or a code fence, since the JSON reader can say what is wrong with it.
        if line.starts_with('{') {
            return Some(Format::Json);
        }
        if stations::is_site(line) {
            return Some(if width(line) > 5 {
                Format::Evrptw
            } else if width(first) > 5 && first.split_whitespace().skip(1).all(is_number) {
                Format::GvrpAb
            } else {
                Format::GvrpEmh
            });
        }
        let Some(key) = key_of(line) else { continue };
        match key.as_str() {
            "DIMENSION" | "EDGE_WEIGHT_TYPE" => return Some(Format::Vrplib),
            key if key.ends_with("_SECTION") => return Some(Format::Vrplib),
            "REQ_EDGES" | "LIST_REQ_EDGES" | "DUMPING_SITES" => return Some(Format::Clarpif),
            "MAXVEHICLES" | "MAXCAPACITY" | "CUSTOMERDATA" => return Some(Format::Ctop),
            "VEHICLE" | "CUSTOMER" | "CUST" => return Some(Format::Solomon),
            "CUSTNUM" => return Some(Format::Drones),
            "TMAX" => return Some(Format::Top),
            "NAME" | "COMMENT" | "TYPE" => has_header |= line.contains(':'),
            _ => {}
        }
    }
    has_header.then_some(Format::Vrplib)
}

/// Every format counts its own numbers, so few files pass as two. The hint and the layout decide between those, and
/// decide whose error is reported if the file passes as none.
fn read_bare(text: Scanner, hints: &Hints) -> Result<(Format, Contents)> {
    let mut lines = text.lines();
    let widths = std::array::from_fn(|_| lines.next().map_or(0, width));
    let mut attempts: Vec<_> = BARE
        .iter()
        .map(|bare| {
            let result = bare.format.read(text.source());
            let is_hinted = (hints.is_wanted)(bare.hint);
            let is_usual = (bare.is_usual)(widths);
            let rank = [is_hinted && (is_usual || result.is_ok()), is_usual, result.is_ok(), is_hinted];
            (rank, bare.format, result)
        })
        .collect();
    let best = attempts.iter().map(|(rank, ..)| *rank).max().unwrap_or_default();
    attempts.retain(|(rank, ..)| *rank == best);
    let formats: Vec<Format> = attempts.iter().map(|&(_, format, _)| format).collect();
    // A damaged file can have the right count for another format by chance, so the count alone is not enough.
    let is_certain = best[0] || best[1];
    match (attempts.swap_remove(0).2, formats.as_slice()) {
        (Ok(contents), &[format]) if is_certain => Ok((format, contents)),
        (Ok(_), _) => {
            let message = format!("the format of this file is not certain; it could be {}", Format::list(&formats));
            Err(text.error(text.peek().unwrap_or_default(), message).with_help("choose one with `--format NAME`"))
        }
        (Err(error), [format]) if error.0.help.is_none() => {
            Err(error.with_help(format!("the file was read as `{}`; `--format NAME` chooses another", format.name())))
        }
        (Err(error), [_]) => Err(error),
        (Err(_), _) => Err(unknown(text)),
    }
}

fn unknown(text: Scanner) -> Diagnostic {
    let message = format!("`{}` is not in a known data format, or is cut short", text.source().name());
    let help = format!("`--format NAME` reads it as one of {}", Format::list(Format::ALL));
    text.error(text.peek().unwrap_or_default(), message).with_help(help)
}

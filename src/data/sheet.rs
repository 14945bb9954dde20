//! Rows of typed cells: what a CSV file, a worksheet or a data frame is before anything is known of its layout.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::Place;
use super::delimited::unquote;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::number::Exact;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Number(f64),
    Bool(bool),
    /// A time of day or a duration, in seconds.
    Time(f64),
    /// Not empty, and without blanks around it. Every cell of a CSV file is one.
    Text(Cow<'a, str>),
    /// A formula that no program has worked out.
    Formula(Cow<'a, str>),
}

#[derive(Debug)]
pub(crate) struct Sheet {
    name: String,
    /// By row: where its cells end.
    ends: Vec<u32>,
    cells: Cells,
}

#[derive(Debug)]
enum Cells {
    Delimited(u8, Picture),
    /// The picture is drawn only if there is an error.
    Typed(Vec<Option<Cell<'static>>>, OnceLock<Picture>),
}

/// A sheet as a text that errors can show, with the span of each cell.
#[derive(Debug)]
struct Picture {
    source: Source,
    spans: Vec<Span>,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'s> {
    sheet: &'s Sheet,
    index: u32,
}

impl Cell<'_> {
    /// As a spreadsheet program shows it.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Number(number) => Exact(*number).to_string().into(),
            Self::Bool(truth) => truth.to_string().into(),
            Self::Time(seconds) => spell_time(*seconds).into(),
            Self::Text(text) | Self::Formula(text) => text.as_ref().into(),
        }
    }
}

impl Sheet {
    /// `cells` are row by row, and `ends` says where each row's end.
    pub fn typed(name: String, cells: Vec<Option<Cell<'static>>>, ends: Vec<u32>) -> Self {
        Self { name, ends, cells: Cells::Typed(cells, OnceLock::new()) }
    }

    /// `spans` have the cells' quotes, and not the blanks around them.
    pub(super) fn delimited(source: &Source, delimiter: u8, spans: Vec<Span>, ends: Vec<u32>) -> Self {
        let picture = Picture { source: source.clone(), spans };
        Self { name: source.name().to_owned(), ends, cells: Cells::Delimited(delimiter, picture) }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// What parts its cells, if it is a text.
    pub fn delimiter(&self) -> Option<u8> {
        if let Cells::Delimited(delimiter, _) = self.cells { Some(delimiter) } else { None }
    }

    /// The rows that hold something.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.ends.len() as u32).map(|index| Row { sheet: self, index }).filter(|row| row.filled().next().is_some())
    }

    fn range(&self, row: u32) -> std::ops::Range<usize> {
        let start = row.checked_sub(1).map_or(0, |above| self.ends[above as usize]);
        start as usize..self.ends[row as usize] as usize
    }

    pub fn error(&self, place: Place, message: impl Into<String>) -> Diagnostic {
        self.point(Diagnostic::error(message), place, "")
    }

    /// Without a label, a cell gets the name that a spreadsheet program gives it.
    pub fn point(&self, mut diagnostic: Diagnostic, place: Place, label: &str) -> Diagnostic {
        let Picture { source, spans } = match &self.cells {
            Cells::Delimited(_, picture) => picture,
            Cells::Typed(cells, picture) => picture.get_or_init(|| self.draw(cells)),
        };
        let (span, name) = match place {
            Place::Text(span) => (span, String::new()),
            Place::Row(row) => {
                let cells = &spans[self.range(row)];
                (
                    cells.first().zip(cells.last()).map(|(first, &last)| first.to(last)).unwrap_or_default(),
                    String::new(),
                )
            }
            Place::Cell { row, column } => {
                let cells = &spans[self.range(row)];
                let end = cells.last().map(|last| Span { start: last.end, ..*last });
                let span = cells.get(column as usize).copied().or(end).unwrap_or_default();
                (span, format!("cell {}{}", column_letters(column), row + 1))
            }
        };
        if diagnostic.0.labels.is_empty() {
            diagnostic.0.cell = match place {
                Place::Text(_) => None,
                Place::Row(row) => Some((row, None)),
                Place::Cell { row, column } => Some((row, Some(column))),
            };
        }
        diagnostic.at(source, span, if label.is_empty() { &name } else { label })
    }

    /// Each row is a line, so that their numbers agree.
    fn draw(&self, cells: &[Option<Cell>]) -> Picture {
        let (mut text, mut spans) = (String::new(), Vec::with_capacity(cells.len()));
        for row in 0..self.ends.len() as u32 {
            for (column, cell) in cells[self.range(row)].iter().enumerate() {
                text += if column > 0 { " | " } else { "" };
                let start = text.len();
                text.extend(cell.as_ref().map(Cell::text));
                spans.push(Span::new(start, text.len()));
            }
            text.push('\n');
        }
        Picture { source: Source::new(&self.name, text), spans }
    }
}

impl<'s> Row<'s> {
    /// With the empty cells that the file spells out.
    pub fn width(self) -> usize {
        self.sheet.range(self.index).len()
    }

    /// `None` if it is empty.
    pub fn get(self, column: usize) -> Option<Cell<'s>> {
        let position = self.sheet.range(self.index).nth(column)?;
        match &self.sheet.cells {
            Cells::Delimited(_, Picture { source, spans }) => {
                Some(unquote(&source.text()[spans[position].range()])).filter(|text| !text.is_empty()).map(Cell::Text)
            }
            Cells::Typed(cells, _) => Some(match cells[position].as_ref()? {
                Cell::Text(text) => Cell::Text(Cow::Borrowed(text)),
                other => other.clone(),
            }),
        }
    }

    /// The cells that hold something, each with its column.
    pub fn filled(self) -> impl DoubleEndedIterator<Item = (usize, Cell<'s>)> {
        (0..self.width()).filter_map(move |column| Some((column, self.get(column)?)))
    }

    pub fn place(self) -> Place {
        Place::Row(self.index)
    }

    pub fn place_of(self, column: usize) -> Place {
        Place::Cell { row: self.index, column: column as u32 }
    }
}

fn spell_time(seconds: f64) -> String {
    let milliseconds = (seconds * 1000.0).round() as u64;
    let minutes = format!("{:02}:{:02}", milliseconds / 3_600_000, milliseconds / 60_000 % 60);
    match (milliseconds / 1000 % 60, milliseconds % 1000) {
        (0, 0) => minutes,
        (seconds, 0) => format!("{minutes}:{seconds:02}"),
        (seconds, rest) => format!("{minutes}:{seconds:02}.{rest:03}"),
    }
}

fn column_letters(column: u32) -> String {
    let before = (column / 26).checked_sub(1).map(column_letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

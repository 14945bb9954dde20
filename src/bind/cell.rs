//! Gives cells their values. A doubt about one counts only if the model reads it, so it is kept and not reported.

use super::Reading;
use super::names::{split_unit, unit_in};
use super::number::{DecimalMark, Spelling, plain_number};
use crate::data::{Cell, Doubt, Value};
use crate::unit::Unit;

/// What some cells show of their decimal mark.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    point: bool,
    comma: bool,
    /// A number with no mark, such as the `850` that makes a `1.200` beside it look like thousands.
    bare: bool,
    /// A doubtful number that ends in 0. What writes `1.200` for a fraction would write `850.000` too.
    padded: bool,
    /// A cell that is no number.
    words: bool,
}

impl Evidence {
    pub fn of<'c>(cells: impl Iterator<Item = Cell<'c>>) -> Self {
        let mut evidence = Self::default();
        for cell in cells {
            let spelling = match &cell {
                Cell::Text(text) => Spelling::with_unit(text, "").0,
                other => Spelling::of_cell(other),
            };
            match spelling {
                Spelling::Certain(_, Some(DecimalMark::Point)) => evidence.point = true,
                Spelling::Certain(_, Some(DecimalMark::Comma)) => evidence.comma = true,
                Spelling::Certain(number, None) => evidence.bare |= number != 0.0 && number.fract() == 0.0,
                Spelling::Ambiguous(point, comma) => evidence.padded |= point.abs().max(comma.abs()) % 10.0 == 0.0,
                Spelling::Other => evidence.words = true,
                Spelling::Clock(_) | Spelling::ClockOrNumber => {}
            }
        }
        evidence
    }

    /// What several columns show of their sheet. A `2.5` among remarks proves nothing.
    pub fn of_columns(columns: impl Iterator<Item = Self>) -> Self {
        columns.filter(|column| !column.words).fold(Self::default(), |sheet, column| Self {
            point: sheet.point || column.point,
            comma: sheet.comma || column.comma,
            ..sheet
        })
    }

    fn mark(self) -> Option<DecimalMark> {
        (self.point != self.comma).then_some(if self.point { DecimalMark::Point } else { DecimalMark::Comma })
    }
}

/// How the cells of one column are written.
#[derive(Clone, Copy)]
pub(super) struct Notation<'h> {
    chosen_mark: Option<DecimalMark>,
    delimiter: Option<u8>,
    column: Evidence,
    sheet: Evidence,
    clock_unit: Option<Unit>,
    /// What the heading has in brackets.
    remark: &'h str,
}

impl<'h> Notation<'h> {
    pub fn new(delimiter: Option<u8>, column: Evidence, sheet: Evidence, choices: Reading) -> Self {
        let clock_unit = choices.clock_unit.map(|unit| unit.0);
        Self { chosen_mark: choices.decimal_mark, delimiter, column, sheet, clock_unit, remark: "" }
    }

    pub fn under(self, heading: &'h str) -> Self {
        Self { remark: split_unit(heading).1, ..self }.in_unit(unit_in(heading))
    }

    pub fn in_unit(self, unit: Option<Unit>) -> Self {
        Self { clock_unit: unit.filter(|unit| unit.seconds().is_some()).or(self.clock_unit), ..self }
    }

    pub fn value(&self, cell: &Cell) -> Value {
        let (spelling, mut unit) = match cell {
            Cell::Text(text) => Spelling::with_unit(text, self.remark),
            Cell::Time(seconds) => (Spelling::Clock(*seconds), None),
            _ => return word(cell),
        };
        let text = cell.text();
        let number = match spelling {
            Spelling::Certain(number, _) => Ok(number),
            Spelling::Ambiguous(point, comma) => {
                match self.mark(if point.abs() < comma.abs() { DecimalMark::Point } else { DecimalMark::Comma }) {
                    Some(DecimalMark::Point) => Ok(point),
                    Some(DecimalMark::Comma) => Ok(comma),
                    None => Err(Doubt::DecimalMark(point, comma)),
                }
            }
            Spelling::Clock(seconds) => {
                unit = self.clock_unit;
                unit.and_then(Unit::seconds).map(|size| seconds / size).ok_or(Doubt::ClockUnit)
            }
            Spelling::ClockOrNumber => Err(Doubt::ClockOrNumber),
            Spelling::Other => return word(cell),
        };
        match number {
            Ok(number) if plain_number(&text) == Some(number) => Value::Number(number),
            _ => Value::written(&text, number, unit),
        }
    }

    /// The decimal mark, for a number such as `1.234` whose one mark is `written`. `None` if it is in doubt.
    fn mark(&self, written: DecimalMark) -> Option<DecimalMark> {
        let Self { delimiter, column, sheet, .. } = *self;
        let is_point = written == DecimalMark::Point;
        // Spreadsheet programs switch to semicolons where the comma is the decimal mark, but keep their tabs.
        let (has_commas, has_semicolons) = (delimiter == Some(b','), delimiter == Some(b';'));
        self.chosen_mark.or(column.mark()).or(match sheet.mark() {
            Some(other) if other != written => (!(is_point && has_commas)).then_some(other),
            _ if column.bare && column.padded => None,
            Some(_) => (!(is_point && has_semicolons && column.bare)).then_some(written),
            None => {
                let is_usual = has_commas || !(has_semicolons || column.bare);
                (is_point && is_usual && !sheet.comma && !column.comma).then_some(written)
            }
        })
    }
}

/// A cell that is taken as it is written, such as an id.
pub(super) fn word(cell: &Cell) -> Value {
    let text = match cell {
        Cell::Number(number) => return Value::Number(*number),
        Cell::Bool(truth) => return Value::Bool(*truth),
        _ => cell.text(),
    };
    match text.as_bytes() {
        _ if matches!(cell, Cell::Formula(_)) => Value::written(&text, Err(Doubt::Formula), None),
        [b'=', _, ..] => Value::written(&text, Err(Doubt::FormulaText), None),
        b"#N/A" | b"#NV" | [b'#', b'A'..=b'Z', .., b'!' | b'?'] => Value::written(&text, Err(Doubt::Failure), None),
        _ => plain_number(&text).map_or_else(|| Value::Text(text.as_ref().into()), Value::Number),
    }
}

/// The value in `--set NAME=VALUE`, where a point is always a decimal point.
pub(super) fn setting(text: &str) -> Value {
    let number = match Spelling::with_unit(text.trim(), "") {
        (Spelling::Clock(_), _) => return Value::written(text.trim(), Err(Doubt::ClockUnit), None),
        (Spelling::Certain(number, _), unit) => Some((number, unit)),
        (Spelling::Ambiguous(point, _), unit) if text.contains('.') => Some((point, unit)),
        _ => None,
    };
    match (plain_number(text), number) {
        (Some(number), _) => Value::Number(number),
        (None, Some((number, unit))) => Value::written(text, Ok(number), unit),
        (None, None) => Value::Text(text.into()),
    }
}

//! Single values as the types of a model.

use std::borrow::Cow;

use super::number::Spelling;
use crate::check::Type;
use crate::data::{Doubt, Value, Written};
use crate::limits::MAX_INT;
use crate::number::Exact;
use crate::suggest::excerpt;
use crate::unit::Unit;

pub(crate) fn number_of(value: &Value) -> Option<f64> {
    match value {
        Value::Number(number) => Some(*number),
        Value::Written(written) => written.number.ok(),
        Value::Text(text) => {
            let text = text.trim().replace('∞', "inf");
            // Digits that overflow are not a way to write infinity.
            let is_infinity = |value: &f64| value.is_infinite() && !text.contains(|c: char| c.is_ascii_digit());
            match Spelling::of(&text) {
                Spelling::Certain(number, _) => Some(number),
                _ => text.parse().ok().filter(|value: &f64| value.is_finite() || is_infinity(value)),
            }
        }
        _ => None,
    }
}

/// As an `int` or a `real`.
pub(crate) fn number_as(ty: &Type, value: &Value) -> Option<f64> {
    let is_whole = |number: &f64| number.is_infinite() || (number.fract() == 0.0 && number.abs() <= MAX_INT);
    number_of(value).filter(|number| *ty == Type::Real || is_whole(number))
}

/// A spreadsheet program writes truth values in its user's language.
pub(crate) fn truth_of(value: &Value) -> Option<bool> {
    let word = match value {
        Value::Bool(truth) => return Some(*truth),
        Value::Text(text) => text.trim().to_ascii_lowercase(),
        _ => String::new(),
    };
    match word.as_str() {
        "true" | "yes" | "wahr" | "vrai" | "verdadero" | "verdadeiro" | "vero" | "waar" => Some(true),
        "false" | "no" | "falsch" | "faux" | "falso" | "onwaar" => Some(false),
        _ => number_of(value).filter(|number| [0.0, 1.0].contains(number)).map(|number| number == 1.0),
    }
}

/// As a text or an id.
pub(crate) fn text_of(value: &Value) -> Option<Cow<'_, str>> {
    match value {
        Value::Text(text) => Some(Cow::Borrowed(text)),
        Value::Written(written) if !matches!(written.number, Err(Doubt::Formula | Doubt::Failure)) => {
            Some(Cow::Borrowed(&written.text))
        }
        Value::Number(number) => Some(Exact(*number).to_string().into()),
        Value::Bool(truth) => Some(truth.to_string().into()),
        _ => None,
    }
}

/// What people write on a matrix's diagonal in place of a number.
pub(crate) fn is_struck_out(value: &Value) -> bool {
    matches!(value, Value::Text(text) if ["-", "–", "—", "x", "X"].contains(&&**text))
}

/// What a value is, for an error.
pub(crate) fn describe(value: &Value) -> String {
    match value {
        Value::Absent => "nothing".to_owned(),
        Value::Number(number) => Exact(*number).to_string(),
        Value::Bool(truth) => truth.to_string(),
        Value::Text(text) => format!("\"{}\"", excerpt(text)),
        Value::Written(written) => format!("\"{}\"", excerpt(&written.text)),
        Value::Table(_) => "a table".to_owned(),
        Value::Array(_) | Value::Numbers(_) => "an array".to_owned(),
        Value::Keyed(_) => "an object".to_owned(),
        Value::Matrix(_) => "a matrix".to_owned(),
    }
}

/// What a type takes, and any advice on a value that does not fit it. `name` is that of the column or the param.
pub(crate) fn misfit(name: &str, ty: &Type, value: &Value) -> (&'static str, Option<String>) {
    let takes = match ty {
        Type::Int => "a whole number",
        Type::Real => "a number",
        Type::Bool => "true or false",
        _ => "a text",
    };
    let advice = match (value, number_of(value)) {
        (Value::Written(written), None) if ty.is_number() || text_of(value).is_none() => advice(written),
        (_, Some(number)) if *ty == Type::Int && number.abs() > MAX_INT => {
            Some(format!("an `int` goes up to {MAX_INT}"))
        }
        (_, Some(_)) if *ty == Type::Int => {
            Some(format!("the model declares `{name}` as an `int`; a `real` takes fractions"))
        }
        _ => None,
    };
    (takes, advice)
}

pub(super) fn advice(written: &Written) -> Option<String> {
    Some(match written.number.err()? {
        Doubt::DecimalMark(point, comma) => format!(
            "it is {point} with a decimal point and {comma} with a decimal comma: \
             pass `--decimal point` or `--decimal comma`"
        ),
        Doubt::ClockUnit => "a clock time needs the model's unit: end its heading in `(h)`, `(min)` or `(s)`, \
                             or pass `--clock hours`, `minutes` or `seconds`"
            .to_owned(),
        Doubt::ClockOrNumber => "it may be a time of day: write times with a colon, as in `08:30`, \
                                 and other numbers without a zero in front"
            .to_owned(),
        Doubt::Formula | Doubt::FormulaText => {
            "the formula was never calculated: open the file in a spreadsheet program, recalculate it and save it"
                .to_owned()
        }
        Doubt::Failure => "the cell's formula failed in the spreadsheet".to_owned(),
    })
}

/// The seconds from midnight, if a value is written as a time of day.
pub(crate) fn seconds_of_clock(value: &Value) -> Option<f64> {
    let Value::Written(written) = value else { return None };
    if let Spelling::Clock(seconds) = Spelling::with_unit(&written.text, "").0 { Some(seconds) } else { None }
}

/// The one unit of a column or a param: its heading's, or else its cells'.
#[derive(Default)]
pub(crate) struct CellUnits {
    pub unit: Option<Unit>,
    is_stated: bool,
    /// Whether some number has a unit after it, and whether one other than 0 has none.
    has_named: bool,
    has_bare: bool,
    /// Whether some number is written as a time of day.
    pub has_clock: bool,
}

impl CellUnits {
    pub fn under(stated: Option<Unit>) -> Self {
        Self { unit: stated, is_stated: stated.is_some(), ..Self::default() }
    }

    /// A value in the unit that the model declares. `None` if it is no number.
    pub fn convert(&mut self, value: &Value, target: Unit) -> Result<Option<f64>, String> {
        let own = if let Value::Written(written) = value { written.unit } else { None };
        let (number, unit) = match (seconds_of_clock(value), number_of(value)) {
            (Some(seconds), _) => {
                self.has_clock = true;
                (seconds, Unit::parse("s"))
            }
            (None, Some(number)) => (number, own),
            (None, None) => return Ok(None),
        };
        self.has_named |= unit.is_some();
        self.has_bare |= unit.is_none() && number != 0.0 && number.is_finite();
        if self.has_named && self.has_bare && !self.is_stated {
            return Err("may or may not be in the others' unit: only some have a unit or are times of day".to_owned());
        }
        let unit = unit.or(self.unit).unwrap_or(target);
        unit.convert(number, target).map(Some).ok_or_else(|| format!("is in {unit}, but the model needs {target}"))
    }

    /// Whether some unit has been named.
    pub fn is_known(&self) -> bool {
        self.has_named || self.unit.is_some()
    }

    /// The error is how the value differs from the others, as in `is in t, but ...`.
    #[inline]
    pub fn admit(&mut self, value: &Value) -> Result<(), String> {
        match value {
            Value::Written(written) if written.unit.is_some() => {
                let own = written.unit.expect("it has one");
                if let Some(other) = self.unit.replace(own).filter(|&other| other != own) {
                    let whose = if self.is_stated { "its heading says" } else { "an earlier one is in" };
                    return Err(format!("is in {own}, but {whose} {other}"));
                }
                self.has_named |= !written.text.contains(':');
                self.has_clock |= written.text.contains(':');
            }
            _ => self.has_bare |= number_of(value).is_some_and(|number| number != 0.0 && number.is_finite()),
        }
        match self.unit.filter(|_| self.has_named && self.has_bare && !self.is_stated) {
            Some(unit) => Err(format!("may or may not be in the others' unit: only some numbers are marked as {unit}")),
            None => Ok(()),
        }
    }
}

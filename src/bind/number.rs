//! Numbers and clock times as people write them.

use std::str::FromStr;

use crate::data::{Cell, Row};
use crate::unit::Unit;

/// What parts a whole number from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// As in `1.5`.
    Point,
    /// As in `1,5`.
    Comma,
}

/// What a clock time is counted in, from midnight. It is parsed from `hours`, `minutes` or `seconds`.
#[derive(Clone, Copy, Debug)]
pub struct ClockUnit(pub(super) Unit);

impl std::fmt::Display for ClockUnit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for ClockUnit {
    type Err = &'static str;

    fn from_str(unit: &str) -> Result<Self, Self::Err> {
        Unit::parse(unit).filter(|unit| unit.seconds().is_some()).map(Self).ok_or("expected hours, minutes or seconds")
    }
}

impl FromStr for DecimalMark {
    type Err = &'static str;

    fn from_str(mark: &str) -> Result<Self, Self::Err> {
        match mark {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err("expected point or comma"),
        }
    }
}

/// What a text says as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spelling {
    /// With the decimal mark that it proves, if any.
    Certain(f64, Option<DecimalMark>),
    /// Its value with a decimal point, and with a decimal comma.
    Ambiguous(f64, f64),
    /// In seconds.
    Clock(f64),
    /// Such as `0830`.
    ClockOrNumber,
    Other,
}

impl Spelling {
    pub fn of(text: &str) -> Self {
        if let [b'0', b'1'..=b'9', b'0'..=b'5', b'0'..=b'9'] = text.as_bytes() {
            return Self::ClockOrNumber;
        }
        if let Ok(whole) = text.parse::<i32>() {
            return Self::Certain(whole.into(), None);
        }
        if text.contains(|character| narrow(character) != character) {
            return Self::of(&text.chars().map(narrow).collect::<String>());
        }
        match (decimal(text, '.', ','), decimal(text, ',', '.')) {
            (Some(point), Some(comma)) if point == comma => Self::Certain(point, None),
            (Some(point), Some(comma)) => Self::Ambiguous(point, comma),
            (Some(point), None) => Self::Certain(point, Some(DecimalMark::Point)),
            (None, Some(comma)) => Self::Certain(comma, Some(DecimalMark::Comma)),
            (None, None) => clock(text).map_or(Self::Other, Self::Clock),
        }
    }

    /// Also of `5 kg` and `€5`, with the unit. `remark` is what the heading has in brackets, which may follow too.
    pub fn with_unit(text: &str, remark: &str) -> (Self, Option<Unit>) {
        let spelling = Self::of(text);
        if spelling != Self::Other || !text.contains(char::is_numeric) {
            return (spelling, None);
        }
        let (number, word) = split_off_unit(text);
        let unit = Unit::parse(word);
        match Self::of(number) {
            _ if unit.is_none() && (word.is_empty() || !word.eq_ignore_ascii_case(remark)) => (Self::Other, None),
            // `8:30 h` is a clock time in any unit.
            Self::Clock(seconds) if unit.and_then(Unit::seconds) == Some(3600.0) => (Self::Clock(seconds), None),
            Self::Clock(_) | Self::Other => (Self::Other, None),
            spelling => (spelling, unit),
        }
    }

    pub fn of_cell(cell: &Cell) -> Self {
        match cell {
            Cell::Number(number) => Self::Certain(*number, None),
            Cell::Time(seconds) => Self::Clock(*seconds),
            Cell::Text(text) => Self::of(text),
            Cell::Bool(_) | Cell::Formula(_) => Self::Other,
        }
    }
}

/// The number, and the word after it or the currency sign before it.
pub(super) fn split_off_unit(text: &str) -> (&str, &str) {
    const SIGNS: [char; 3] = ['€', '$', '£'];
    if let Some(number) = text.strip_prefix(SIGNS) {
        return (number.trim_start(), &text[..text.len() - number.len()]);
    }
    let start = text.find(|character: char| character.is_alphabetic() || SIGNS.contains(&character));
    let (number, word) = text.split_at(start.unwrap_or(text.len()));
    (number.trim_end(), word)
}

/// The value of a text that is a number's shortest spelling, so that nothing is lost with the text.
pub(super) fn plain_number(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "1"));
    let is_shortest = matches!(whole.as_bytes(), [b'0'] | [b'1'..=b'9', ..])
        && matches!(fraction.as_bytes(), [.., b'1'..=b'9'])
        && is_digits(whole)
        && is_digits(fraction);
    text.parse().ok().filter(|_| is_shortest && unsigned.len() <= 15 && text != "-0")
}

pub(super) fn is_number(cell: &Cell) -> bool {
    Spelling::of_cell(cell) != Spelling::Other
}

pub(super) fn count_numbers(row: Row) -> usize {
    row.filled().filter(|(_, cell)| is_number(cell)).count()
}

/// The ASCII character for a full-width one, as East Asian keyboards type them.
fn narrow(character: char) -> char {
    if ('！'..='～').contains(&character) { char::from((character as u32 - 0xfee0) as u8) } else { character }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value if `mark` is the decimal mark. `other`, a space or an apostrophe may stand between thousands.
fn decimal(text: &str, mark: char, other: char) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    let sign = if text.starts_with(['-', '−']) { -1.0 } else { 1.0 };
    let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    if !is_digits(fraction) {
        return None;
    }
    let value: f64 = match whole.chars().find(|character| !character.is_ascii_digit()) {
        None if mark == '.' => unsigned.parse().ok()?,
        None => unsigned.replace(mark, ".").parse().ok()?,
        Some(separator) => {
            let is_separator = [other, ' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'].contains(&separator);
            let mut groups = whole.split(separator);
            let is_grouped =
                groups.next().is_some_and(|first| matches!(first.as_bytes(), [b'1'..=b'9', ..] if first.len() <= 3))
                    && groups.all(|group| group.len() == 3 && is_digits(group));
            if !(is_separator && is_grouped && exponent.is_empty()) {
                return None;
            }
            format!("{}.{fraction}", whole.replace(separator, "")).parse().ok()?
        }
    };
    value.is_finite().then_some(sign * value)
}

/// `8:30`, `08:30:15`, `26:00` or `8:30 PM`, in seconds.
fn clock(text: &str) -> Option<f64> {
    let (hours, rest) = text.split_once(':')?;
    let time = rest.trim_end_matches(|character: char| !character.is_ascii_digit());
    let (minutes, seconds) = time.split_once(':').unwrap_or((time, "00"));
    let sixtieths = |text: &str| {
        let is_padded = matches!(text.as_bytes(), [b'0'..=b'5', b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9', b'.', ..]);
        decimal(text, '.', '.').filter(|_| is_padded && !text.contains(['e', 'E']))
    };
    let hours = hours.parse::<u32>().ok().filter(|_| is_digits(hours) && is_digits(minutes))?;
    let hours = match rest[time.len()..].trim().to_ascii_lowercase().as_str() {
        "" => hours,
        "am" | "a.m." if (1..=12).contains(&hours) => hours % 12,
        "pm" | "p.m." if (1..=12).contains(&hours) => hours % 12 + 12,
        _ => return None,
    };
    Some(f64::from(hours) * 3600.0 + sixtieths(minutes)? * 60.0 + sixtieths(seconds)?)
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::Spelling::{self, Ambiguous, Certain, Clock, ClockOrNumber, Other};

    #[test]
    fn each_spelling_has_its_value() {
        for (text, spelling) in [
            ("12", Certain(12.0, None)),
            ("−1 200", Certain(-1200.0, None)),
            ("1e3", Certain(1000.0, None)),
            ("0.125", Certain(0.125, Some(Point))),
            ("1234.567", Certain(1234.567, Some(Point))),
            ("1,234.5", Certain(1234.5, Some(Point))),
            ("1,234,567", Certain(1234567.0, Some(Point))),
            ("1'234.5", Certain(1234.5, Some(Point))),
            ("-,5", Certain(-0.5, Some(Comma))),
            ("1.234,5", Certain(1234.5, Some(Comma))),
            ("1\u{202f}234,567", Certain(1234.567, Some(Comma))),
            ("1,250E+03", Certain(1250.0, Some(Comma))),
            ("1.234", Ambiguous(1.234, 1234.0)),
            ("-12,500", Ambiguous(-12500.0, -12.5)),
            ("１２．５", Certain(12.5, Some(Point))),
            ("007", Certain(7.0, None)),
            ("0830", ClockOrNumber),
            ("08:30", Clock(30600.0)),
            ("26:00:01.5", Clock(93601.5)),
            ("12:15 AM", Clock(900.0)),
            ("1:00:00\u{202f}pm", Clock(46800.0)),
        ] {
            assert_eq!(Spelling::of(text), spelling, "{text}");
        }
        for text in
            "|-|.|e5|--1|1,2,3|12 34|1.23.456|1 234.567,8|5-|(5)|5%|NaN|1e999|8:5|8:60|13:00 pm|-1:30|1:30h".split('|')
        {
            assert_eq!(Spelling::of(text), Other, "{text}");
        }
    }
}

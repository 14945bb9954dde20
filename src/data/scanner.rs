//! Lines, words and numbers of a text file. Each is a slice of the source, which gives it its span.

use super::decode::quoted;
use super::limits::{MAX_ROWS, MAX_VALUES};
use super::{Item, Place, Result, Value};
use crate::diagnostic::{Diagnostic, Source, Span};

/// The unread part of a file, or of one block in it. It skips blank lines and those that start with `#`.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    source: &'a Source,
    rest: &'a str,
}

/// A size that a header states.
#[derive(Clone, Copy)]
pub(super) struct Count<'a> {
    pub value: usize,
    pub word: &'a str,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: source.text().trim_end() }
    }

    /// A scanner of another part of the same file.
    pub fn over(self, part: &'a str) -> Self {
        Self { source: self.source, rest: part }
    }

    pub fn source(self) -> &'a Source {
        self.source
    }

    /// The unread text.
    pub fn rest(self) -> &'a str {
        self.rest.trim()
    }

    pub fn span(self, part: &str) -> Span {
        let text = self.source.text();
        let start = (part.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize);
        if start > text.len() { Span::default() } else { Span::new(start, start + part.len()) }
    }

    pub fn place(self, part: &str) -> Place {
        self.span(part).into()
    }

    pub fn error(self, part: &str, message: impl Into<String>) -> Diagnostic {
        self.error_at(self.span(part), message)
    }

    pub fn error_at(self, place: impl Into<Place>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, place.into().span(), "here")
    }

    /// The last word up to the end of this part.
    pub fn end(self) -> Span {
        let before = &self.source.text()[..self.span(self.rest).end as usize];
        self.span(before.split_whitespace().next_back().unwrap_or_default())
    }

    /// The error for a part that ends too early.
    pub fn missing(self, what: &str) -> Diagnostic {
        let is_end_of_file = self.source.text()[self.end().end as usize..].trim().is_empty();
        let message = if is_end_of_file { format!("the file ends without {what}") } else { format!("expected {what}") };
        Diagnostic::error(message).at(self.source, self.end(), "after this")
    }

    /// Takes the text up to the next separator.
    fn take_until(&mut self, is_separator: impl Fn(char) -> bool) -> Option<&'a str> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..].trim_start();
        }
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(is_separator).unwrap_or(self.rest.len()));
        (!taken.is_empty()).then(|| taken.trim_end())
    }

    pub fn next_line(&mut self) -> Option<&'a str> {
        self.take_until(|character| character == '\n')
    }

    pub fn next_word(&mut self) -> Option<&'a str> {
        self.take_until(char::is_whitespace)
    }

    pub fn peek(mut self) -> Option<&'a str> {
        self.next_line()
    }

    pub fn lines(mut self) -> impl Iterator<Item = &'a str> {
        std::iter::from_fn(move || self.next_line())
    }

    pub fn words(mut self) -> impl Iterator<Item = &'a str> {
        std::iter::from_fn(move || self.next_word())
    }

    pub fn line(&mut self, what: &str) -> Result<&'a str> {
        self.next_line().ok_or_else(|| self.missing(what))
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        self.next_word().ok_or_else(|| self.missing(what))
    }

    /// Takes the lines before the first one that does not belong.
    pub fn block(&mut self, belongs: impl Fn(&str) -> bool) -> Self {
        let start = self.rest;
        while self.peek().is_some_and(&belongs) {
            self.next_line();
        }
        self.over(&start[..start.len() - self.rest.len()])
    }

    /// The next line, which has one field for each name.
    pub fn fields<const N: usize>(&mut self, names: [&str; N]) -> Result<[&'a str; N]> {
        let line = self.line(&format!("the line `{}`", names.join(" ")))?;
        if width(line) != N {
            return Err(self.wrong_width(line, &names));
        }
        let mut words = line.split_whitespace();
        Ok(names.map(|_| words.next().unwrap_or_default()))
    }

    pub fn wrong_width(self, line: &str, names: &[&str]) -> Diagnostic {
        let (expected, names) = (plural(names.len(), "field"), names.join(" "));
        self.error(line, format!("expected {expected} (`{names}`), but this line has {}", width(line)))
    }

    /// Fails if anything is left.
    pub fn finish(self, last: &str) -> Result<()> {
        match self.peek() {
            Some(line) => Err(self.error(line, format!("unexpected {} after {last}", quoted(line)))),
            None => Ok(()),
        }
    }

    pub fn real(self, word: &str) -> Result<f64> {
        match word.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            Ok(_) => Err(self.error(word, format!("expected a finite number, found {}", quoted(word)))),
            Err(_) => {
                let error = self.error(word, format!("expected a number, found {}", quoted(word)));
                let has_comma = word.contains(',') && is_number(&word.replace(',', ""));
                Err(if has_comma { error.with_help("write numbers with a decimal point and no commas") } else { error })
            }
        }
    }

    pub fn item(self, word: &str, value: Value) -> Item {
        Item { place: self.place(word), value }
    }

    pub fn number(self, word: &str) -> Result<Item> {
        Ok(self.item(word, Value::Number(self.real(word)?)))
    }

    /// A whole number from 0 that a float holds exactly.
    pub fn natural(self, word: &str) -> Result<u64> {
        let number = self.real(word)?;
        if number < 0.0 || number.fract() != 0.0 {
            return Err(self.error(word, format!("expected a whole number from 0, found {}", quoted(word))));
        }
        if number > 1e15 {
            return Err(self.error(word, format!("{} is too large for an id or a count", quoted(word))));
        }
        Ok(number as u64)
    }

    /// A stated number of rows. `noun` names one of them.
    pub fn count(self, word: &'a str, noun: &str) -> Result<Count<'a>> {
        match self.natural(word)? {
            value if value <= MAX_ROWS as u64 => Ok(Count { value: value as usize, word }),
            value => Err(self.error(word, format!("the file claims {value} {noun}s; the limit is {MAX_ROWS}"))),
        }
    }

    /// Takes the next word as a count.
    pub fn next_count(&mut self, noun: &str) -> Result<Count<'a>> {
        let word = self.word(&format!("the number of {noun}s"))?;
        self.count(word, noun)
    }

    /// The size of a matrix, if it is within the limit.
    pub fn area(self, rows: Count<'a>, columns: usize) -> Result<usize> {
        rows.value.checked_mul(columns).filter(|&area| area <= MAX_VALUES).ok_or_else(|| {
            let message = format!("a matrix of {} by {columns} is past the limit of {MAX_VALUES} values", rows.value);
            self.error(rows.word, message)
        })
    }

    /// Fails unless there are `count` places, which are this part's rows or numbers.
    pub fn check_count(self, mut places: impl Iterator<Item = Place>, count: Count, noun: &str) -> Result<()> {
        let within = places.by_ref().take(count.value).count();
        let (place, label, found) = match places.next() {
            None if within == count.value => return Ok(()),
            None => (self.end(), "they end here", within),
            Some(surplus) => (surplus.span(), "the first one too many", within + 1 + places.count()),
        };
        let error = Diagnostic::error(format!("expected {}, found {found}", plural(count.value, noun)));
        Err(error.at(self.source, place, label).at(self.source, self.span(count.word), "the size is given here"))
    }

    /// Fails unless this part is `count` numbers, however they are wrapped.
    pub fn check_numbers(self, count: Count, noun: &str) -> Result<()> {
        self.words().try_for_each(|word| self.real(word).map(drop))?;
        self.check_count(self.words().map(|word| self.place(word)), count, noun)
    }

    /// Takes the next numbers, which `check_numbers` has counted.
    pub fn numbers(&mut self, count: usize) -> Result<Vec<Item>> {
        (0..count).map(|_| self.word("a number").and_then(|word| self.number(word))).collect()
    }

    /// The same without their places, and the place of them all.
    pub fn reals(&mut self, count: usize) -> Result<(Place, Vec<f64>)> {
        let start = self.rest.trim_start();
        let values = (0..count).map(|_| self.word("a number").and_then(|word| self.real(word)));
        let values = values.collect::<Result<_>>()?;
        Ok((self.place(&start[..start.len().saturating_sub(self.rest.len())]), values))
    }
}

impl Count<'_> {
    /// A size that follows from this one.
    pub fn derive(self, value: usize) -> Self {
        Self { value, ..self }
    }
}

pub(super) fn width(line: &str) -> usize {
    line.split_whitespace().count()
}

/// True for `NaN` and `inf` too, so that they are reported as bad numbers and not taken for keywords.
pub(super) fn is_number(word: &str) -> bool {
    word.parse::<f64>().is_ok()
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

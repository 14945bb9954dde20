//! JSON. serde_json hands each value over as a slice of the source, which gives it its span.

use std::fmt;

use indexmap::IndexMap;
use serde::de::{self, Deserializer as _, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::prelude::*;
use crate::data::decode::{compose, is_forbidden};
use crate::data::limits::{MAX_DEPTH, MAX_VALUES};
use crate::diagnostic::{Diagnostic, Source, Span};

pub fn read(text: Scanner) -> Result<Contents> {
    let whole = text.source().text();
    let root: &RawValue = serde_json::from_str(whole).map_err(|error| syntax_error(text, &error))?;
    if !root.get().starts_with('{') {
        let error = text.error_at(head(text.span(root.get())), "a JSON data file is one object of named values");
        return Err(error.with_help(r#"write it as `{"sites": [...], "capacity": 10}`"#));
    }
    let mut reader = Reader { text, values_left: MAX_VALUES };
    if whole.len() > MAX_VALUES && commas(whole) > MAX_VALUES {
        return Err(reader.too_many(root.get()));
    }
    reader.object(root.get(), 1)
}

/// JSON that was copied from a web page is indented with no-break spaces. Any other text stays as it is.
pub fn with_plain_spaces(source: Source) -> Source {
    const NO_BREAK_SPACE: char = '\u{a0}';
    if !source.text().trim_start().starts_with('{') || !source.text().contains(NO_BREAK_SPACE) {
        return source;
    }
    let (mut is_in_string, mut is_escaped) = (false, false);
    let plain = source.text().chars().map(|character| {
        is_in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        if character == NO_BREAK_SPACE && !is_in_string { ' ' } else { character }
    });
    Source::new(source.name(), plain.collect())
}

/// Those outside strings. Each stands for a value, so they show an oversized file before it takes time and memory.
fn commas(json: &str) -> usize {
    let (mut bytes, mut is_in_string, mut commas) = (json.bytes(), false, 0);
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'"' => is_in_string = !is_in_string,
            b',' if !is_in_string => commas += 1,
            _ => {}
        }
    }
    commas
}

struct Reader<'a> {
    text: Scanner<'a>,
    values_left: usize,
}

impl<'a> Reader<'a> {
    /// `raw` is valid JSON.
    fn item(&mut self, raw: &'a str, depth: usize) -> Result<Item> {
        let value = match raw.as_bytes().first() {
            Some(b'{') => Value::Keyed(Box::new(self.object(raw, depth + 1)?)),
            Some(b'[') => self.array(raw, depth + 1)?,
            Some(b'"') => Value::Text(self.string(raw)?.into()),
            Some(b't' | b'f') => Value::Bool(raw == "true"),
            Some(b'n') => Value::Absent,
            _ => self.number(raw)?,
        };
        Ok(self.text.item(raw, value))
    }

    fn number(&self, raw: &str) -> Result<Value> {
        let number = self.text.real(raw)?;
        // A float would round a long id, perhaps to another row's.
        let is_long_integer = number.abs() >= 2f64.powi(53) && !raw.contains(['.', 'e', 'E']);
        Ok(if is_long_integer { Value::written(raw, Ok(number), None) } else { Value::Number(number) })
    }

    fn string(&self, raw: &str) -> Result<String> {
        let string: String =
            serde_json::from_str(raw).map_err(|_| self.text.error(raw, "this string has an invalid `\\u` escape"))?;
        let string = if string.contains('\r') { string.replace("\r\n", "\n") } else { string };
        if string.contains(is_forbidden) {
            return Err(self.text.error(raw, format!("the text {} holds a control character", quoted(&string))));
        }
        Ok(if string.is_ascii() { string } else { compose(&string).into_owned() })
    }

    fn object(&mut self, raw: &'a str, depth: usize) -> Result<IndexMap<String, Item>> {
        let parts = self.parts(raw, depth)?;
        let mut members = IndexMap::with_capacity(parts.len() / 2);
        for pair in parts.chunks_exact(2) {
            let key = self.string(pair[0])?;
            if let Some(first) = members.get_index_of(&key) {
                let error = self.text.error(pair[0], format!("the key {} is given twice", quoted(&key)));
                return Err(error.at(self.text.source(), self.text.span(parts[2 * first]), "first here"));
            }
            members.insert(key, self.item(pair[1], depth)?);
        }
        Ok(members)
    }

    fn array(&mut self, raw: &'a str, depth: usize) -> Result<Value> {
        let parts = self.parts(raw, depth)?;
        if !parts.is_empty() && parts.iter().all(|part| part.starts_with('{')) {
            return Ok(Value::Table(Box::new(self.table(&parts, depth)?)));
        }
        Ok(Value::Array(parts.iter().map(|part| self.item(part, depth)).collect::<Result<_>>()?))
    }

    fn table(&mut self, rows: &[&'a str], depth: usize) -> Result<Table> {
        let mut table = Table { rows: rows.iter().map(|row| self.text.place(row)).collect(), ..Table::default() };
        for (position, row) in rows.iter().enumerate() {
            // Cells are counted when their column is made, which counts the absent ones too.
            let cells = self.object(row, depth + 1)?;
            self.values_left += cells.len();
            for (name, cell) in cells {
                if !table.columns.contains_key(&name) {
                    self.spend(rows.len(), row)?;
                    table.derive(&name, |_| Value::Absent);
                }
                table.columns[&name][position] = cell;
            }
        }
        self.text.check_distinct(&table)?;
        Ok(table)
    }

    /// An array's elements, or an object's keys and values in turn.
    fn parts(&mut self, raw: &'a str, depth: usize) -> Result<Vec<&'a str>> {
        if depth > MAX_DEPTH {
            let message = format!("arrays and objects may be nested {MAX_DEPTH} deep at most");
            return Err(self.text.error_at(head(self.text.span(raw)), message));
        }
        let parts_per_value = if raw.starts_with('{') { 2 } else { 1 };
        let visitor = Parts { limit: self.values_left * parts_per_value };
        let parts = serde_json::Deserializer::from_str(raw).deserialize_any(visitor).map_err(|_| self.too_many(raw))?;
        self.spend(parts.len() / parts_per_value, raw)?;
        Ok(parts)
    }

    fn spend(&mut self, values: usize, raw: &str) -> Result<()> {
        self.values_left = self.values_left.checked_sub(values).ok_or_else(|| self.too_many(raw))?;
        Ok(())
    }

    fn too_many(&self, raw: &str) -> Diagnostic {
        self.text.error_at(head(self.text.span(raw)), format!("a JSON file may hold {MAX_VALUES} values at most"))
    }
}

/// Splits a valid array or object. It fails only if there are more parts than the limit.
struct Parts {
    limit: usize,
}

impl Parts {
    fn push<'a, E: de::Error>(&self, parts: &mut Vec<&'a str>, part: &'a RawValue) -> std::result::Result<(), E> {
        parts.push(part.get());
        if parts.len() > self.limit { Err(E::custom("too many values")) } else { Ok(()) }
    }
}

impl<'a> Visitor<'a> for Parts {
    type Value = Vec<&'a str>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut elements: A) -> std::result::Result<Self::Value, A::Error> {
        let mut parts = Vec::new();
        while let Some(element) = elements.next_element()? {
            self.push::<A::Error>(&mut parts, element)?;
        }
        Ok(parts)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut members: A) -> std::result::Result<Self::Value, A::Error> {
        let mut parts = Vec::new();
        while let Some((key, value)) = members.next_entry()? {
            self.push::<A::Error>(&mut parts, key)?;
            self.push::<A::Error>(&mut parts, value)?;
        }
        Ok(parts)
    }
}

/// The first character of a value, which is ASCII.
fn head(span: Span) -> Span {
    Span { start: span.start, end: span.start + 1 }
}

fn syntax_error(text: Scanner, error: &serde_json::Error) -> Diagnostic {
    if error.is_eof() {
        return text.missing("closing its JSON object").with_help("it may have been cut short");
    }
    let whole = text.source().text();
    let line_start: usize = whole.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = (line_start + error.column()).saturating_sub(1).min(whole.len());
    let (before, after) = whole.split_at((0..=offset).rfind(|&at| whole.is_char_boundary(at)).unwrap_or(0));
    let culprit = &after[..after.chars().next().map_or(0, char::len_utf8)];
    let cause = error.to_string();
    let diagnostic = text.error(culprit, format!("invalid JSON: {}", cause.split(" at line ").next().unwrap_or("")));
    let help = match culprit {
        "]" | "}" if before.trim_end().ends_with(',') => "remove the comma before the closing bracket",
        "`" => "remove the code fence around the JSON",
        "/" | "#" => "JSON has no comments",
        "'" | "“" | "”" => "JSON puts names and text in straight double quotes",
        "N" | "I" => "JSON has no `NaN`, `None` or `Infinity`; `null` marks a value as absent",
        "T" | "F" => "JSON writes `true` and `false` in lower case, and text in double quotes",
        _ => return diagnostic,
    };
    diagnostic.with_help(help)
}

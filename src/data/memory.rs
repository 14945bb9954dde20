//! Values that a program holds, as the named values and the sheets that files give.

use std::fmt::Write;

use super::decode::{compose, forbidden_message, is_forbidden};
use super::limits::{MAX_CELLS, MAX_COLUMNS, MAX_DEPTH, MAX_VALUES};
use super::{Cell, Contents, Item, Place, Result, Sheet, Table, Value, printable, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};

/// Of a row of an array, errors show this many numbers.
const SHOWN_NUMBERS: usize = 6;

/// A value for [`Model::read_values`](crate::Model::read_values). A NaN is empty wherever it stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// It asks for the default.
    Empty,
    /// A number, or an id.
    Number(f64),
    /// True or false.
    Bool(bool),
    /// It is read as a cell is, so `"08:30"` may be a number.
    Text(String),
    /// A time of day or a duration, in seconds.
    Time(f64),
    /// One level of an indexed value, in the order of its set. A list of maps is a table.
    List(Vec<Input>),
    /// One level of an indexed value by id, or a table's row by column.
    Map(Vec<(String, Input)>),
    /// Numbers with one axis for each index, in the order of its set. The last axis runs fastest.
    Array {
        /// The length of each axis.
        shape: Vec<usize>,
        /// As many as the product of those.
        values: Vec<f64>,
    },
    /// Columns of single values under their headings, which are read as a sheet. It stands directly under a name.
    Frame(Vec<(String, Vec<Input>)>),
}

/// The named values, and a text with a line for each row of them, which errors show.
pub(crate) fn contents_of(name: &str, values: Vec<(String, Input)>) -> Result<(Contents, Source)> {
    let mut writer = Writer { text: String::new(), values: 0 };
    let mut contents = Contents::new();
    for (key, input) in values {
        let refuse = |cause: String| Diagnostic::error(format!("{} in {name} {cause}", quoted(&key)));
        let _ = write!(writer.text, "{} = ", printable(&key));
        let item = writer.item(input, 0).map_err(refuse)?;
        writer.text.push('\n');
        if contents.insert(printable(&compose(&key)), item).is_some() {
            return Err(refuse("is given twice".into()));
        }
    }
    Ok((contents, Source::new(name, writer.text)))
}

struct Writer {
    text: String,
    values: usize,
}

/// The error ends a sentence about the value.
type Converted<T> = std::result::Result<T, String>;

fn clean(text: &str) -> Converted<String> {
    let text = compose(text).replace("\r\n", " ").replace(['\r', '\n'], " ");
    let control = text.chars().find(|&character| is_forbidden(character));
    control.map_or(Ok(text), |character| Err(format!("cannot be read: {}", forbidden_message(character))))
}

impl Writer {
    fn spend(&mut self, values: usize, depth: usize) -> Converted<()> {
        self.values = self.values.saturating_add(values);
        match (self.values > MAX_VALUES, depth > MAX_DEPTH) {
            (true, _) => Err(format!("passes the limit of {MAX_VALUES} values")),
            (_, true) => Err(format!("is nested more than {MAX_DEPTH} deep")),
            _ => Ok(()),
        }
    }

    fn placed(&mut self, write: impl FnOnce(&mut Self) -> Converted<Value>) -> Converted<Item> {
        let start = self.text.len();
        let value = write(self)?;
        Ok(Item { place: Span::new(start, self.text.len()).into(), value })
    }

    fn item(&mut self, input: Input, depth: usize) -> Converted<Item> {
        self.spend(1, depth)?;
        match input {
            Input::Array { shape, values } => {
                let size = shape.iter().try_fold(1_usize, |size, &length| size.checked_mul(length));
                if size != Some(values.len()) || shape.is_empty() {
                    return Err("has a shape that does not fit its values".into());
                }
                self.spend(values.len(), depth + shape.len())?;
                self.array(&shape, &values)
            }
            Input::Frame(_) => Err("holds a frame, which can only stand directly under a name".into()),
            Input::List(items) => self.placed(|this| this.list(items, depth)),
            Input::Map(members) => self.placed(|this| Ok(Value::Keyed(Box::new(this.map(members, depth)?)))),
            Input::Text(text) => self.placed(|this| {
                let text = clean(&text)?;
                let _ = write!(this.text, "{text:?}");
                Ok(Value::Text(text.into()))
            }),
            single => self.placed(|this| {
                let cell = cell_of(single)?;
                this.text += &cell.as_ref().map_or("None".into(), Cell::text);
                Ok(match cell {
                    None => Value::Absent,
                    Some(Cell::Number(number)) => Value::Number(number),
                    Some(Cell::Bool(truth)) => Value::Bool(truth),
                    Some(other) => Value::Text(other.text().into()),
                })
            }),
        }
    }

    fn array(&mut self, shape: &[usize], values: &[f64]) -> Converted<Item> {
        self.placed(|this| match *shape {
            [length, _, ..] => {
                this.spend(length, 0)?;
                let size = values.len() / length.max(1);
                let row = |row: usize| {
                    this.text += "\n  ";
                    this.array(&shape[1..], &values[row * size..][..size])
                };
                (0..length).map(row).collect::<Converted<_>>().map(Value::Array)
            }
            _ => {
                let more = if values.len() > SHOWN_NUMBERS { " ..." } else { "" };
                let _ = write!(this.text, "{:?}{more}", &values[..values.len().min(SHOWN_NUMBERS)]);
                Ok(Value::Numbers(values.into()))
            }
        })
    }

    fn list(&mut self, inputs: Vec<Input>, depth: usize) -> Converted<Value> {
        self.text.push('[');
        let mut items = Vec::with_capacity(inputs.len());
        for input in inputs {
            self.text += if items.is_empty() { "" } else { ", " };
            self.text +=
                if matches!(input, Input::List(_) | Input::Map(_) | Input::Array { .. }) { "\n  " } else { "" };
            items.push(self.item(input, depth + 1)?);
        }
        self.text.push(']');
        if items.is_empty() || !items.iter().all(|item| matches!(item.value, Value::Keyed(_))) {
            return Ok(Value::Array(items));
        }
        let rows: Vec<Place> = items.iter().map(|item| item.place).collect();
        let mut table = Table { rows, ..Table::default() };
        for (position, row) in items.into_iter().enumerate() {
            let Value::Keyed(cells) = row.value else { continue };
            self.values -= cells.len();
            for (name, cell) in *cells {
                if !table.columns.contains_key(&name) {
                    self.spend(table.rows.len(), 0)?;
                    table.derive(&name, |_| Value::Absent);
                }
                table.columns[&name][position] = cell;
            }
        }
        Ok(Value::Table(Box::new(table)))
    }

    fn map(&mut self, members: Vec<(String, Input)>, depth: usize) -> Converted<Contents> {
        self.text.push('{');
        let mut items = Contents::new();
        for (key, input) in members {
            let key = clean(&key)?;
            let _ = write!(self.text, "{}{key:?}: ", if items.is_empty() { "" } else { ", " });
            if let (position, Some(_)) = items.insert_full(key, self.item(input, depth + 1)?) {
                return Err(format!("has the key {} twice", quoted(items.get_index(position).map_or("", |own| own.0))));
            }
        }
        self.text.push('}');
        Ok(items)
    }
}

fn cell_of(input: Input) -> Converted<Option<Cell<'static>>> {
    Ok(match input {
        Input::Empty => None,
        Input::Number(number) | Input::Time(number) if number.is_nan() => None,
        Input::Number(number) => Some(Cell::Number(number)),
        Input::Time(seconds) if (0.0..1e15).contains(&seconds) => Some(Cell::Time(seconds)),
        Input::Time(_) => return Err("has a duration that is negative or endless".into()),
        Input::Bool(truth) => Some(Cell::Bool(truth)),
        Input::Text(text) => {
            Some(clean(text.trim())?).filter(|text| !text.is_empty()).map(|text| Cell::Text(text.into()))
        }
        // No model can take it for a number, and it is harmless where none reads it.
        Input::List(_) | Input::Map(_) | Input::Array { .. } | Input::Frame(_) => Some(Cell::Text("[...]".into())),
    })
}

/// The headings are its first row.
pub(crate) fn sheet_of(name: &str, columns: Vec<(String, Vec<Input>)>) -> Result<Sheet> {
    let refuse = |cause: String| Diagnostic::error(format!("{} {cause}", quoted(name)));
    let (width, height) = (columns.len(), 1 + columns.first().map_or(0, |(_, cells)| cells.len()));
    if width > MAX_COLUMNS || width * height > MAX_CELLS {
        return Err(refuse(format!("may have {MAX_COLUMNS} columns and {MAX_CELLS} cells at most")));
    }
    let mut cells = vec![None; width * height];
    for (column, (heading, inputs)) in columns.into_iter().enumerate() {
        if 1 + inputs.len() != height {
            return Err(refuse(format!("has {} rows, but {} in {}", height - 1, inputs.len(), quoted(&heading))));
        }
        for (row, input) in [Input::Text(heading)].into_iter().chain(inputs).enumerate() {
            cells[row * width + column] = cell_of(input).map_err(refuse)?;
        }
    }
    Ok(Sheet::typed(printable(name), cells, (1..=height).map(|row| (row * width) as u32).collect()))
}

//! Scalars, tables and indexed values, each with its place in its file.

use indexmap::IndexMap;

use super::Place;
use crate::unit::Unit;

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub place: Place,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// JSON's `null`, or an empty cell.
    Absent,
    /// Never NaN.
    Number(f64),
    Bool(bool),
    Text(Box<str>),
    Written(Box<Written>),
    Table(Box<Table>),
    /// One level of an indexed value, in the order of its index set. An empty one is also an empty table.
    Array(Vec<Item>),
    /// The same for the last level, stored densely. A NaN is absent.
    Numbers(Box<[f64]>),
    /// One level of an indexed value, by id.
    Keyed(Box<IndexMap<String, Item>>),
    Matrix(Box<Matrix>),
}

/// A number whose spelling matters, such as `007`, `1,5`, `08:30` or `5 kg`. As a text or an id it is as written.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub text: Box<str>,
    pub number: Result<f64, Doubt>,
    /// The one after the number, or the one that a clock time is counted in.
    pub unit: Option<Unit>,
}

/// Why a cell has no number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    /// It has one value with a decimal point, and another with a decimal comma.
    DecimalMark(f64, f64),
    ClockUnit,
    /// Such as `0830`.
    ClockOrNumber,
    /// A formula that was never worked out.
    Formula,
    /// A text that begins as a formula does. It serves as a text, but as no number.
    FormulaText,
    /// What a spreadsheet shows for a formula that failed.
    Failure,
}

impl Value {
    pub fn written(text: &str, number: Result<f64, Doubt>, unit: Option<Unit>) -> Self {
        Self::Written(Box::new(Written { text: text.into(), number, unit }))
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// The place of each row.
    pub rows: Vec<Place>,
    /// By heading. Each column has one item for each row; only JSON can make it more than a scalar.
    pub columns: IndexMap<String, Vec<Item>>,
}

/// A value with two indices, stored densely: the same as two levels of `Keyed`.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    pub row_ids: Vec<String>,
    pub column_ids: Vec<String>,
    /// Row by row.
    pub values: Vec<f64>,
}

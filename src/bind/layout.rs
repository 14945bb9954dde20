//! How a table gives an indexed value: as a grid with ids on both edges, or with one row for each entry.

use super::likeness::looks_meant;
use super::names::{split_unit, squash, unit_of_values, words};
use super::{Column, Data, number_of};
use crate::data::{Table, Value};
use crate::suggest::{counted, excerpt, list_names};
use crate::unit::Unit;

/// What people call the two ends of a leg.
const ENDS: [&[&str]; 2] = [
    &["from", "origin", "orig", "source", "src", "tail", "start", "departure", "von", "origen", "origine"],
    &["to", "destination", "dest", "dst", "target", "sink", "head", "end", "arrival", "nach", "ziel", "destino"],
];

/// What a param is indexed by.
pub(crate) struct Axes<'a> {
    pub param: &'a str,
    /// For each index, the names that the model has for it.
    pub names: Vec<Vec<&'a str>>,
    /// Whether some member has this value at this place of its key.
    pub has: &'a dyn Fn(usize, &Value) -> bool,
}

pub(crate) enum Layout<'d> {
    Grid {
        /// The column that names the rows, under the corner.
        edge: Column<'d>,
        columns: Vec<Column<'d>>,
        /// Which index the rows are.
        row_axis: usize,
        /// Whether the corner leaves in doubt which way it runs.
        is_doubtful: bool,
    },
    List {
        keys: Vec<Column<'d>>,
        values: Column<'d>,
        spare: Vec<Column<'d>>,
    },
}

impl<'d> Layout<'d> {
    pub const HELP: &'static str =
        "a matrix has ids on both edges; or else, under a header, each row has the indices and the value";

    /// The error is a message.
    pub fn of(table: &'d Table, axes: &Axes, data: &Data) -> Result<Self, String> {
        let mut columns: Vec<_> = table.columns.iter().map(|(heading, cells)| Column { heading, cells }).collect();
        let is_called = |column: &Column, name: &str| squash(split_unit(column.heading).0) == squash(name);
        let named = [axes.param, "value"].iter().find_map(|name| columns.iter().position(|own| is_called(own, name)));
        // A matrix may have the param's name in its corner.
        if axes.names.len() == 2 && named.is_none_or(|column| column == 0) && !columns.is_empty() {
            let (row_axis, is_doubtful) = axes.of_rows(&columns);
            if columns[1..].iter().any(|column| axes.heads(1 - row_axis, column)) {
                return Ok(Self::Grid { edge: columns.remove(0), columns, row_axis, is_doubtful });
            }
        }
        let headings = list_names(columns.iter().map(|column| column.heading));
        let values = named.map(|position| columns.remove(position));
        columns.retain(|column| !data.ignores_column(axes.param, column.heading));
        axes.list(columns, values).ok_or_else(|| {
            let indices = counted(axes.names.len(), "index", "indices");
            format!("`{}` needs columns for {indices} and a value, but the data has {headings}", axes.param)
        })?
    }

    /// The one that the corner or the heading of the values states.
    pub fn unit(&self) -> Option<Unit> {
        let (Self::Grid { edge: column, .. } | Self::List { values: column, .. }) = self;
        unit_of_values(column.heading)
    }
}

/// The ends that a heading speaks of, in its order.
fn ends_in(heading: &str) -> Vec<usize> {
    let end = |word: &String| ENDS.iter().position(|end| end.contains(&word.strip_suffix("id").unwrap_or(word)));
    words(heading).iter().filter_map(end).collect()
}

/// Whether a grid's corner says that its rows are where a leg starts, or says nothing of that.
pub(super) fn runs_as_usual(corner: &str) -> bool {
    ends_in(corner).first() != Some(&1)
}

impl Axes<'_> {
    fn heads(&self, axis: usize, column: &Column) -> bool {
        (self.has)(axis, &Value::Text(column.heading.into()))
    }

    /// Which index a grid's rows are, and whether that is in doubt. A corner names the rows first, as in `from\to`.
    fn of_rows(&self, columns: &[Column]) -> (usize, bool) {
        let fits = |axis| columns[1..].iter().all(|column| self.heads(axis, column));
        match ends_in(columns[0].heading)[..] {
            _ if fits(0) && !columns[1..].iter().any(|column| self.heads(1, column)) => (1, false),
            [1, 0, ..] => (1, false),
            [1] => (0, fits(0) && fits(1)),
            _ => (0, false),
        }
    }

    /// Columns that their headings do not settle go from left to right. `None` if there are too many or too few.
    fn list<'d>(
        &self,
        mut free: Vec<Column<'d>>,
        mut values: Option<Column<'d>>,
    ) -> Option<Result<Layout<'d>, String>> {
        let mut keys = Vec::new();
        for axis in 0..self.names.len() {
            let is_index = |column: &Column| column.cells.iter().any(|cell| (self.has)(axis, &cell.value));
            let is_named = |column: &Column| {
                self.names[axis].iter().any(|name| squash(name) == squash(split_unit(column.heading).0))
            };
            let is_end = |column: &Column| self.names.len() == 2 && ends_in(column.heading) == [axis];
            // Of `Origin name` and `Origin ID`, it is the one that holds ids.
            let ends = || free.iter().enumerate().filter(|(_, column)| is_end(column));
            let end = || ends().find(|(_, column)| is_index(column)).or_else(|| ends().next()).map(|(at, _)| at);
            keys.push(free.iter().position(is_named).or_else(end).map(|position| free.remove(position)));
        }
        let open = keys.iter().chain([&values]).filter(|column| column.is_none()).count();
        if free.len() > open {
            // The row numbers that pandas writes.
            free.retain(|column| !column.heading.is_empty());
        }
        if values.is_none() && free.len() > 1 && open == 1 {
            free.retain(|column| column.cells.iter().any(|cell| number_of(&cell.value).is_some()));
            let mut meant = free.iter().enumerate().filter(|(_, column)| looks_meant(column.heading, self.param));
            if let (Some((position, _)), None) = (meant.next(), meant.next()) {
                values = Some(free.remove(position));
            }
        }
        let open = keys.iter().chain([&values]).filter(|column| column.is_none()).count();
        if open > 0 && open != free.len() {
            return None;
        }
        let mut free = free.into_iter();
        let keys: Vec<_> = keys.into_iter().filter_map(|column| column.or_else(|| free.next())).collect();
        let values = values.or_else(|| free.next())?;
        if self.heads(0, &keys[0]) {
            return Some(Err(format!("the rows of `{}` have no header", excerpt(self.param))));
        }
        Some(Ok(Layout::List { keys, values, spare: free.collect() }))
    }
}

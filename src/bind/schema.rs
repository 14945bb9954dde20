//! What a model asks of the data.

use crate::check::{Model, Symbol, SymbolKind};

/// A table or a param of the model.
#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    pub name: String,
    pub shape: Shape,
    pub has_default: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Scalar,
    Indexed,
    /// With the names of its columns.
    Table(Vec<String>),
}

impl Wanted {
    /// Whether it is `name`, or has the column that `name` gives as `table.column`.
    pub(super) fn covers(&self, name: &str) -> bool {
        match (name.split_once('.'), &self.shape) {
            (Some((table, column)), Shape::Table(columns)) => {
                table == self.name && columns.iter().any(|name| name == column)
            }
            _ => name == self.name,
        }
    }
}

/// The tables and params.
pub(crate) fn declared(model: &Model) -> impl Iterator<Item = &Symbol> {
    model.symbols.iter().filter(|symbol| matches!(symbol.kind, SymbolKind::Table | SymbolKind::Param))
}

pub(crate) fn wanted(model: &Model) -> Vec<Wanted> {
    let want = |symbol: &Symbol| {
        let shape = match symbol.kind {
            SymbolKind::Table => {
                Shape::Table(symbol.parts.iter().map(|&part| model.symbol(part).name.clone()).collect())
            }
            _ if symbol.index_types.is_empty() => Shape::Scalar,
            _ => Shape::Indexed,
        };
        Wanted { name: symbol.name.clone(), shape, has_default: symbol.has_default() }
    };
    declared(model).map(want).collect()
}

/// Whether data of this name would fill a table.
pub(crate) fn is_table(model: &Model, name: &str) -> bool {
    super::names::find(name, declared(model), |symbol| &symbol.name).is_some_and(|own| own.kind == SymbolKind::Table)
}

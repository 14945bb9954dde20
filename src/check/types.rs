//! The types of expressions.

use std::sync::Arc;

use super::{Symbol, SymbolId};
use crate::suggest::list;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Int,
    Real,
    Bool,
    Text,
    /// A row of this table.
    Row(SymbolId),
    /// A vertex of one of these families, which are in ascending order.
    Vertex(Arc<[SymbolId]>),
    Tuple(Arc<[Type]>),
    /// Its elements are single values or tuples.
    Set(Arc<Type>),
    /// With nodes of this type.
    Network(Arc<Type>),
    Curve,
    /// A number that reads variables, `cost`, `visits` or `paths`.
    Linear,
    /// A number that reads resources.
    Dependent,
    /// The elements of `{}`, and what has no value, such as a graph.
    Nothing,
    /// Of something with an error.
    Error,
}

impl Type {
    pub fn set_of(element: Type) -> Type {
        if element == Type::Error { element } else { Type::Set(Arc::new(element)) }
    }

    /// A number that is data.
    pub fn is_number(&self) -> bool {
        matches!(self, Type::Int | Type::Real | Type::Nothing)
    }

    pub fn is_data(&self) -> bool {
        !matches!(self, Type::Linear | Type::Dependent)
    }

    /// Whether it can be an element of a set, and so an index.
    pub fn is_element(&self) -> bool {
        self.is_data() && !matches!(self, Type::Set(_) | Type::Network(_) | Type::Curve)
    }

    /// Whether `<` works on it.
    pub fn is_ordered(&self) -> bool {
        match self {
            Type::Tuple(parts) => parts.iter().all(Type::is_ordered),
            _ => self.is_number() || matches!(self, Type::Row(_) | Type::Text | Type::Error),
        }
    }

    /// The element type of a set, and `Error` for anything else.
    pub fn element(&self) -> &Type {
        match self {
            Type::Set(element) => element,
            _ => &Type::Error,
        }
    }

    /// How many single values it holds, with tuples flattened.
    pub fn width(&self) -> usize {
        match self {
            Type::Tuple(parts) => parts.iter().map(Type::width).sum(),
            _ => 1,
        }
    }

    /// The types of those single values.
    pub fn leaves(&self) -> Vec<&Type> {
        match self {
            Type::Tuple(parts) => parts.iter().flat_map(Type::leaves).collect(),
            _ => vec![self],
        }
    }

    /// The narrowest type that holds the values of both.
    pub fn unite(&self, other: &Type) -> Option<Type> {
        use Type::*;
        Some(match (self, other) {
            (Error, _) | (_, Error) => Error,
            (Nothing, ty) | (ty, Nothing) => ty.clone(),
            (Int, Real) | (Real, Int) => Real,
            (Int | Real, ty @ (Linear | Dependent)) | (ty @ (Linear | Dependent), Int | Real) => ty.clone(),
            (Vertex(a), Vertex(b)) if a != b => {
                let mut families = [&a[..], &b[..]].concat();
                families.sort();
                families.dedup();
                Vertex(families.into())
            }
            (Tuple(a), Tuple(b)) if a.len() == b.len() => {
                Tuple(a.iter().zip(b.iter()).map(|(a, b)| a.unite(b)).collect::<Option<_>>()?)
            }
            (Set(a), Set(b)) => Type::set_of(a.unite(b)?),
            _ if self == other => self.clone(),
            _ => return None,
        })
    }

    /// Whether a value of this type serves where `wanted` is.
    pub fn fits(&self, wanted: &Type) -> bool {
        self.unite(wanted).is_some_and(|both| both == Type::Error || both == *wanted || matches!(both, Type::Vertex(_)))
    }

    /// In a modeller's words, with its article.
    pub fn describe(&self, symbols: &[Symbol]) -> String {
        match self {
            Type::Int => "an `int`".to_owned(),
            Type::Real => "a `real`".to_owned(),
            Type::Bool => "a `bool`".to_owned(),
            Type::Text => "a `text`".to_owned(),
            Type::Row(table) => format!("a row of `{}`", symbols[table.index()].name),
            Type::Vertex(_) => "a vertex".to_owned(),
            Type::Tuple(parts) => {
                format!("a tuple of {}", list(parts.iter().map(|part| part.describe(symbols)), "and"))
            }
            Type::Set(element) => match &**element {
                Type::Int | Type::Real => "a set of numbers".to_owned(),
                Type::Bool => "a set of `bool`s".to_owned(),
                Type::Text => "a set of texts".to_owned(),
                Type::Row(table) => format!("a set of rows of `{}`", symbols[table.index()].name),
                Type::Vertex(_) => "a set of vertices".to_owned(),
                Type::Tuple(_) => element.describe(symbols).replacen("a tuple", "a set of tuples", 1),
                _ => "an empty set".to_owned(),
            },
            Type::Network(_) => "a network".to_owned(),
            Type::Curve => "a curve".to_owned(),
            Type::Linear => "an expression in variables".to_owned(),
            Type::Dependent => "an expression in resources".to_owned(),
            Type::Nothing | Type::Error => "nothing".to_owned(),
        }
    }
}

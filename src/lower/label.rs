//! Spells values and members, for results and for errors.

use std::fmt::Write;

use super::Lowerer;
use super::value::Atom;
use crate::check::{Family, SymbolId, Type};
use crate::ir::NameId;
use crate::number::Exact;
use crate::suggest::excerpt;

/// An id as it is, or quoted as in JSON if it has other characters than `A-Za-z0-9_.-`.
fn write_id(out: &mut String, id: &str) {
    if !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-')) {
        out.push_str(id);
    } else {
        out.push_str(&serde_json::Value::from(id).to_string());
    }
}

impl Lowerer<'_> {
    /// Writes the values at the start of `key` that make up one of this type, each followed by a comma.
    fn write_values(&self, out: &mut String, key: &mut std::slice::Iter<Atom>, ty: &Type) {
        if let Type::Tuple(parts) = ty {
            return parts.iter().for_each(|part| self.write_values(out, key, part));
        }
        let Some(atom) = key.next() else { return };
        match ty {
            Type::Row(table) => write_id(out, self.row_id(*table, atom.position())),
            Type::Text => write_id(out, &self.texts[atom.position()]),
            Type::Vertex(_) => write_id(out, self.vertex_name(atom.position())),
            Type::Bool => out.push_str(if atom.truth() { "true" } else { "false" }),
            _ => write!(out, "{}", Exact(atom.number())).expect("writing to a string cannot fail"),
        }
        out.push(',');
    }

    fn write_member(&self, out: &mut String, symbol: SymbolId, key: &[Atom]) {
        let symbol = self.model.symbol(symbol);
        out.push_str(&symbol.name);
        if !key.is_empty() {
            out.push('[');
            let mut key = key.iter();
            symbol.index_types.iter().for_each(|ty| self.write_values(out, &mut key, ty));
            out.pop();
            out.push(']');
        }
    }

    /// Adds a member's name to the problem.
    pub(super) fn name_member(&mut self, symbol: SymbolId, key: &[Atom]) -> NameId {
        let mut spelling = std::mem::take(&mut self.spelling);
        spelling.clear();
        self.write_member(&mut spelling, symbol, key);
        self.budget.kept += spelling.len() + size_of::<usize>();
        self.budget.steps += 10 + spelling.len() as u64;
        let name = self.problem.names.add(&spelling);
        self.spelling = spelling;
        name
    }

    /// The heading and the value of each index of a member, as they were typed.
    pub(super) fn indices(&self, family: &Family, key: &[Atom]) -> Vec<(String, String)> {
        let types: Vec<_> = self.model.symbol(family.symbol).index_types.iter().flat_map(Type::leaves).collect();
        let names: Vec<_> = family.header.parts().map(|part| self.name(part.symbol)).collect();
        let index = |(at, (&ty, &atom)): (usize, (&&Type, &Atom))| {
            let heading = match ty {
                Type::Row(table) if types.iter().filter(|&&own| own == ty).count() == 1 => self.name(*table).to_owned(),
                _ if names.len() == types.len() && !["", "_"].contains(&names[at]) => names[at].to_owned(),
                _ => format!("index {}", at + 1),
            };
            let value = match ty {
                Type::Row(table) => self.row_id(*table, atom.position()).to_owned(),
                Type::Text => self.texts[atom.position()].to_string(),
                _ => self.show(atom, ty),
            };
            (heading, value)
        };
        types.iter().zip(key).enumerate().map(index).collect()
    }

    /// A member, or the start of its key, for an error.
    pub(super) fn show_member(&self, symbol: SymbolId, key: &[Atom]) -> String {
        let mut spelling = String::new();
        self.write_member(&mut spelling, symbol, key);
        excerpt(&spelling)
    }

    /// A value for an error.
    pub(super) fn show(&self, atom: Atom, ty: &Type) -> String {
        let mut spelling = String::new();
        match ty {
            Type::Vertex(_) => return excerpt(self.vertex_name(atom.position())),
            Type::Tuple(_) => self.write_values(&mut spelling, &mut self.tuples[atom.position()].iter(), ty),
            _ => self.write_values(&mut spelling, &mut [atom].iter(), ty),
        }
        spelling.pop();
        if let Type::Tuple(_) = ty { format!("({})", excerpt(&spelling)) } else { excerpt(&spelling) }
    }
}

//! Takes apart a benchmark format that is written in JSON.

use super::prelude::*;

/// A value of the file, with the name by which errors call it.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    text: Scanner<'a>,
    name: &'a str,
    pub item: &'a Item,
}

impl<'a> Member<'a> {
    pub fn of(text: Scanner<'a>, contents: &'a Contents, name: &'a str) -> Result<Self> {
        let item = contents.get(name).ok_or_else(|| text.missing(&format!("`{name}`")))?;
        Ok(Self { text, name, item })
    }

    pub fn must_be(self, what: &str) -> crate::diagnostic::Diagnostic {
        self.text.error_at(self.item.place, format!("`{}` must be {what}", self.name))
    }

    pub fn field(self, name: &'a str) -> Result<Self> {
        let found = if let Value::Keyed(members) = &self.item.value { members.get(name) } else { None };
        Ok(Self { name, item: found.ok_or_else(|| self.must_be(&format!("an object with `{name}`")))?, ..self })
    }

    /// One field of each object in a list.
    pub fn column(self, name: &'a str) -> Result<Vec<Self>> {
        let found = if let Value::Table(table) = &self.item.value { table.columns.get(name) } else { None };
        let items = found.ok_or_else(|| self.must_be(&format!("a list of objects with `{name}`")))?;
        Ok(items.iter().map(|item| Self { name, item, ..self }).collect())
    }

    /// With `count`, it must have that many.
    pub fn list(self, count: Option<usize>) -> Result<Vec<Self>> {
        match &self.item.value {
            Value::Array(items) if count.is_none_or(|count| count == items.len()) && !items.is_empty() => {
                Ok(items.iter().map(|item| Self { item, ..self }).collect())
            }
            _ => Err(self.must_be(&count.map_or("a list".to_owned(), |count| format!("a list of {count} here")))),
        }
    }

    pub fn number(self) -> Result<Item> {
        if let Value::Number(_) = self.item.value { Ok(self.item.clone()) } else { Err(self.must_be("a number here")) }
    }

    pub fn numbers(self, count: usize) -> Result<Vec<Item>> {
        self.list(Some(count))?.into_iter().map(Self::number).collect()
    }

    /// A square matrix, row by row.
    pub fn square(self, size: usize) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        for row in self.list(Some(size))? {
            values.extend(row.numbers(size)?.iter().map(Item::real));
        }
        Ok(values)
    }
}

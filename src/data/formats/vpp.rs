//! The Bologna library's format for vector packing: a numbered row for each item.

use super::prelude::*;

/// More than any instance has. A longer line is some other file's.
const MAX_DIMENSIONS: usize = 1000;

pub fn read(mut text: Scanner) -> Result<Contents> {
    let [count] = text.fields(["items"])?;
    let count = text.count(count, "item")?;
    let dimensions = read_dimensions(&mut text)?;
    let (mut items, weights) = read_items(text, &dimensions, count, Extra::IdFirst)?;
    items.columns.truncate(1);
    Ok(assemble(text, items, dimensions, weights.concat()))
}

/// The one field of an item's row that is not a weight.
pub enum Extra {
    IdFirst,
    CopiesLast,
}

/// Reads the line of capacities.
pub fn read_dimensions(text: &mut Scanner) -> Result<Table> {
    let line = text.line("the capacities")?;
    if width(line) > MAX_DIMENSIONS {
        return Err(text.error(line, format!("a bin may have {MAX_DIMENSIONS} dimensions at most")));
    }
    Ok(Table::of_column("capacity", text.over(line).numbers(width(line))?))
}

/// Reads the rows of items, and gives each one's weights.
pub fn read_items(text: Scanner, dimensions: &Table, count: Count, extra: Extra) -> Result<(Table, Vec<Vec<f64>>)> {
    text.area(count, dimensions.rows.len())?;
    let names: Vec<String> = dimensions.ids().iter().map(|id| format!("weight_{id}")).collect();
    let mut fields: Vec<Field> = names.iter().map(|name| Number(name)).collect();
    match extra {
        Extra::IdFirst => fields.insert(0, Id),
        Extra::CopiesLast => fields.push(Number("copies")),
    }
    let items = text.counted_table(&fields, count, "item")?;
    let weights = (0..count.value).map(|row| names.iter().map(|name| items.column(name)[row].real()).collect());
    let weights = weights.collect();
    Ok((items, weights))
}

pub fn assemble(rows: Scanner, items: Table, dimensions: Table, weights: Vec<f64>) -> Contents {
    let weight = matrix(&items, &dimensions, (rows.place(rows.rest()), weights));
    contents([("dimensions", dimensions.into_item()), ("items", items.into_item()), ("weight", weight)])
}

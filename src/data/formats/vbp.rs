//! The VBP format for vector packing: a row for each type of item, with its number of copies.

use super::prelude::*;
use super::vpp::{self, Extra};

pub fn read(mut text: Scanner) -> Result<Contents> {
    let [size] = text.fields(["dimensions"])?;
    let size = text.count(size, "dimension")?;
    let dimensions = vpp::read_dimensions(&mut text)?;
    text.check_count(dimensions.rows.iter().copied(), size, "dimension")?;
    let [count] = text.fields(["item_types"])?;
    let (types, type_weights) = vpp::read_items(text, &dimensions, text.count(count, "item")?, Extra::CopiesLast)?;

    let (mut rows, mut weights) = (Vec::new(), Vec::new());
    for ((copies, &row), weight) in types.column("copies").iter().zip(&types.rows).zip(type_weights) {
        let copies = text.count(&text.source().text()[copies.place.span().range()], "item")?;
        text.check_row_limit(rows.len() + copies.value, copies.word)?;
        text.area(copies.derive(rows.len() + copies.value), size.value)?;
        rows.extend(std::iter::repeat_n(row, copies.value));
        weights.extend(weight.repeat(copies.value));
    }
    Ok(vpp::assemble(text, Table::numbered(rows, 1), dimensions, weights))
}

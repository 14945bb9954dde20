//! A list of edges for capacitated arc routing. Node 0 is the depot.

use super::prelude::*;

pub fn read(mut text: Scanner) -> Result<Contents> {
    let (nodes, count) = (text.next_count("node")?, text.next_count("edge")?);
    let fields = [Number("tail"), Number("head"), Number("length"), Number("demand")];
    let mut edges = text.block(|line| width(line) > 1).counted_table(&fields, count, "edge")?;
    text.check_nodes(edges.column("tail"), 0..nodes.value)?;
    text.check_nodes(edges.column("head"), 0..nodes.value)?;
    edges.columns.insert("service".to_owned(), edges.column("length").to_vec());

    let mut scalar = |what| text.word(what).and_then(|word| text.number(word));
    let (vehicles, capacity) = (scalar("the number of vehicles")?, scalar("the capacity")?);
    scalar("the lower bound")?;
    scalar("the upper bound")?;
    text.finish("the upper bound")?;
    Ok(contents([
        ("vehicles", vehicles),
        ("capacity", capacity),
        ("depot", text.item(nodes.word, Value::Number(0.0))),
        ("sites", Table::numbered(vec![text.place(nodes.word); nodes.value], 0).into_item()),
        ("edges", edges.into_item()),
    ]))
}

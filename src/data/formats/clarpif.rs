//! The format of Willemse and Joubert for arc routing with intermediate facilities.

use super::prelude::*;

const LABELS: [&str; 3] = ["serv_cost", "trave_cost", "demand"];
const COLUMNS: [&str; 5] = ["tail", "head", "service", "length", "demand"];

pub fn read(text: Scanner) -> Result<Contents> {
    let mut keywords = Keywords::read(text)?;
    let nodes = keywords.require("NODES")?.count("node")?;
    let known = 1..nodes.value + 1;
    for section in ["REQ_ARCS", "NOREQ_ARCS"].into_iter().filter_map(|key| keywords.take(key)) {
        if section.count("arc")?.value > 0 {
            return Err(text.error(section.key, "one-way arcs cannot be read, only edges"));
        }
    }

    let required = keywords.require("REQ_EDGES")?.count("edge")?;
    let mut edges = read_edges(keywords.require("LIST_REQ_EDGES")?.body, required, true)?;
    if let Some(section) = keywords.take("NOREQ_EDGES") {
        let count = section.count("edge")?;
        let key = "LIST_NOREQ_EDGES";
        if let Some(list) = if count.value > 0 { Some(keywords.require(key)?) } else { keywords.take(key) } {
            edges.append(read_edges(list.body, count, false)?, &Value::Absent);
        }
    }
    text.check_nodes(edges.column("tail"), known.clone())?;
    text.check_nodes(edges.column("head"), known.clone())?;

    let depot = keywords.require("DEPOT")?.number()?;
    text.check_nodes(std::slice::from_ref(&depot), known.clone())?;
    let list = keywords.require("DUMPING_SITES")?.body;
    let mut is_facility = vec![false; nodes.value];
    for word in words(list.rest()) {
        let facility = text.number(word)?;
        text.check_nodes(std::slice::from_ref(&facility), known.clone())?;
        is_facility[facility.real() as usize - 1] = true;
    }
    if !is_facility.contains(&true) || list.rest().ends_with(',') {
        return Err(list.missing("the number of a dumping site"));
    }
    let mut sites = Table::numbered(vec![text.place(nodes.word); nodes.value], 1);
    sites.derive("facility", |row| Value::Bool(is_facility[row]));

    let mut scalars = contents([("capacity", keywords.require("CAPACITY")?.number()?)]);
    for (key, name) in [("MAX_TRIP", "max_duration"), ("DUMPING_COST", "dump_time")] {
        if let Some(section) = keywords.take(key) {
            scalars.insert(name.to_owned(), section.number()?);
        }
    }
    // The fleet is unlimited; the figure is left from the instances without facilities.
    keywords.take("VEHICLES").map(Section::number).transpose()?;
    keywords.finish()?;
    scalars.extend(contents([("depot", depot), ("sites", sites.into_item()), ("edges", edges.into_item())]));
    Ok(scalars)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| character.is_whitespace() || "(),".contains(character)).filter(|word| !word.is_empty())
}

fn read_edges(text: Scanner, count: Count, are_required: bool) -> Result<Table> {
    let mut edges = Table { rows: Vec::new(), columns: COLUMNS.map(|name| (name.to_owned(), Vec::new())).into() };
    for line in text.lines() {
        let parts: Vec<&str> = words(line).take(9).collect();
        let is_labelled = |(label, at): (&&str, usize)| parts[at].eq_ignore_ascii_case(label);
        if parts.len() != 8 || !LABELS.iter().zip([2, 4, 6]).all(is_labelled) {
            return Err(text.error(line, "expected an edge, such as `(1,2) serv_cost 3 trave_cost 3 demand 1`"));
        }
        // Models tell the required edges by their demand.
        if (text.real(parts[7])? > 0.0) != are_required {
            return Err(text.error(parts[7], "a required edge needs a positive demand, and any other edge none"));
        }
        edges.rows.push(text.place(line));
        text.check_row_limit(edges.rows.len(), line)?;
        for (column, at) in edges.columns.values_mut().zip([0, 1, 3, 5, 7]) {
            column.push(text.number(parts[at])?);
        }
    }
    text.check_count(edges.rows.iter().copied(), count, "edge")?;
    Ok(edges)
}

//! The XML of Montoya, Guéret, Mendoza and Villegas for electric routing with nonlinear charging, after VRP-REP.

use roxmltree::{Document, Node, ParsingOptions};

use super::prelude::*;
use crate::data::limits::{MAX_DEPTH, MAX_ROWS};

/// Any other element could hold a rule that would be lost.
const KNOWN: &str = "instance info dataset name network nodes node cx cy custom cs_type euclidean decimals fleet \
    vehicle_profile departure_node arrival_node max_travel_time speed_factor consumption_rate battery_capacity \
    charging_functions function breakpoint battery_level charging_time requests request service_time";

const SCALARS: [(&str, &str); 5] = [
    ("departure_node", "depot"),
    ("max_travel_time", "max_duration"),
    ("speed_factor", "speed"),
    ("consumption_rate", "consumption"),
    ("battery_capacity", "fuel_capacity"),
];

/// Fewer decimals would mean that the distances are rounded.
const UNROUNDED: f64 = 12.0;

#[derive(Clone, Copy)]
struct Element<'a> {
    text: Scanner<'a>,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    fn tag(self) -> &'a str {
        let whole = &self.text.source().text()[self.node.range()];
        &whole[..whole.find('>').map_or(whole.len(), |end| end + 1)]
    }

    fn all(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.node.descendants().filter(move |node| node.has_tag_name(name)).map(move |node| Self { node, ..self })
    }

    fn one(self, name: &'a str) -> Result<Self> {
        let mut all = self.all(name);
        match (all.next(), all.next()) {
            (Some(only), None) => Ok(only),
            (None, _) => Err(self.text.error(self.tag(), format!("this has no `{name}`"))),
            (_, Some(second)) => Err(self.text.error(second.tag(), format!("`{name}` is given twice"))),
        }
    }

    /// The text in the element of this name.
    fn word(self, name: &'a str) -> Result<&'a str> {
        let element = self.one(name)?;
        match element.node.first_child().filter(|child| child.is_text() && child.next_sibling().is_none()) {
            Some(child) => Ok(self.text.source().text()[child.range()].trim()),
            None => Err(self.text.error(element.tag(), format!("`{name}` must hold one value"))),
        }
    }

    fn number(self, name: &'a str) -> Result<Item> {
        self.text.number(self.word(name)?)
    }

    fn attribute(self, name: &str) -> Result<&'a str> {
        let found = self
            .node
            .attribute_node(name)
            .ok_or_else(|| self.text.error(self.tag(), format!("this has no `{name}`")))?;
        Ok(self.text.source().text()[found.range_value()].trim())
    }

    fn label(self, word: &str) -> Item {
        self.text.item(word, Value::Text(word.into()))
    }
}

pub fn read(text: Scanner) -> Result<Contents> {
    // XML allows nothing before its declaration. Blanks in its place keep all offsets.
    let whole = text.source().text();
    let start = whole.len() - whole.trim_start().len();
    let declaration = whole[start..].strip_prefix("<?xml").and_then(|_| whole.find("?>")).map_or(0, |end| end + 2);
    let blanked: String = whole[..declaration]
        .bytes()
        .map(|byte| if byte == b'\n' { '\n' } else { ' ' })
        .chain(whole[declaration..].chars())
        .collect();
    check_depth(text)?;
    let options = ParsingOptions { nodes_limit: 20 * MAX_ROWS as u32, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&blanked, options).map_err(|error| {
        let line = whole.lines().nth(error.pos().row as usize - 1).unwrap_or(&whole[..0]);
        text.error(line.trim(), format!("invalid XML: {}", crate::data::printable(&error.to_string())))
    })?;
    let root = Element { text, node: document.root_element() };
    let is_unknown = |node: &Node| node.is_element() && !KNOWN.split(' ').any(|known| node.has_tag_name(known));
    if let Some(node) = root.node.descendants().find(is_unknown) {
        let message = format!("the element {} is not read", quoted(node.tag_name().name()));
        return Err(text
            .error(Element { text, node }.tag(), message)
            .with_help("this reader knows only the instances with nonlinear charging"));
    }
    root.one("euclidean")?;
    if root.all("decimals").next().is_some() && root.number("decimals")?.real() < UNROUNDED {
        return Err(text.error(root.word("decimals")?, "rounded distances cannot be read"));
    }
    let vehicle = root.one("vehicle_profile")?;
    let mut all = Contents::new();
    for (key, name) in SCALARS {
        all.insert(name.into(), vehicle.number(key)?);
    }
    if vehicle.number("arrival_node")?.real() != all["depot"].real() {
        return Err(text.error(vehicle.word("arrival_node")?, "a route must end where it starts"));
    }
    all.extend(contents([("sites", sites(root)?.into_item()), ("charging", charging(vehicle)?.into_item())]));
    Ok(all)
}

/// The parser recurses on each open element.
fn check_depth(text: Scanner) -> Result<()> {
    let mut depth = 0_usize;
    for tag in text.rest().split('<').skip(1) {
        match tag.split('>').next().unwrap_or_default() {
            inside if inside.starts_with('/') => depth = depth.saturating_sub(1),
            inside => depth += usize::from(!inside.starts_with(['?', '!']) && !inside.ends_with('/')),
        }
        if depth > MAX_DEPTH {
            return Err(text.error(&tag[..0], format!("elements may be nested {MAX_DEPTH} deep at most")));
        }
    }
    Ok(())
}

fn table<const N: usize>(names: [&str; N], rows: Vec<[Item; N]>) -> Table {
    let column = |at: usize| rows.iter().map(|row| row[at].clone()).collect();
    let columns = names.into_iter().enumerate().map(|(at, name)| (name.to_owned(), column(at))).collect();
    Table { rows: rows.iter().map(|row| row[0].place).collect(), columns }
}

fn sites(root: Element) -> Result<Table> {
    let text = root.text;
    let mut rows = Vec::new();
    for node in root.all("node") {
        text.check_row_limit(rows.len() + 1, node.tag())?;
        let absent = text.item(node.tag(), Value::Absent);
        let (kind, charger) = match node.attribute("type")? {
            "0" => ("depot", absent.clone()),
            "1" => ("customer", absent.clone()),
            "2" => ("station", node.label(node.word("cs_type")?)),
            other => return Err(text.error(other, "a node's type is 0, 1 or 2")),
        };
        let kind = text.item(node.attribute("type")?, Value::Text(kind.into()));
        rows.push([text.number(node.attribute("id")?)?, kind, node.number("cx")?, node.number("cy")?, absent, charger]);
    }
    let mut sites = table(["id", "kind", "x", "y", "service", "charger"], rows);
    text.check_consecutive(&sites, 0)?;
    let is_waiting = |sites: &Table, row: usize| {
        sites.column("kind").get(row).is_some_and(|kind| kind.word() == "customer")
            && sites.column("service")[row].value.is_absent()
    };
    for request in root.all("request") {
        let row = text.natural(request.attribute("node")?)? as usize;
        if !is_waiting(&sites, row) {
            return Err(text.error(request.attribute("node")?, "a request must name a customer that has no other"));
        }
        sites.columns["service"][row] = request.number("service_time")?;
    }
    match (0..sites.rows.len()).find(|&row| is_waiting(&sites, row)) {
        Some(row) => Err(text.error_at(sites.rows[row], "this customer has no request")),
        None => Ok(sites),
    }
}

fn charging(vehicle: Element) -> Result<Table> {
    let mut rows = Vec::new();
    for function in vehicle.all("function") {
        let mut below = f64::NEG_INFINITY;
        for point in function.all("breakpoint") {
            let level = point.number("battery_level")?.real();
            if level <= std::mem::replace(&mut below, level) {
                return Err(vehicle.text.error(point.tag(), "the levels of a charging function must rise"));
            }
            vehicle.text.check_row_limit(rows.len() + 1, point.tag())?;
            rows.push([
                function.label(function.attribute("cs_type")?),
                point.number("battery_level")?,
                point.number("charging_time")?,
            ]);
        }
    }
    Ok(table(["charger", "level", "time"], rows))
}

//! TSPLIB, with the extensions of CVRPLIB, LKH-3 and PyVRP.

mod fleet;
mod nodes;

use self::nodes::Nodes;
use super::distances::{self, Metric};
use super::prelude::*;
use super::requests;

const SCALARS: &[(&str, &str)] =
    &[("CAPACITY", "capacity"), ("VEHICLES", "vehicles"), ("SALESMEN", "vehicles"), ("DISTANCE", "max_duration")];

/// The types whose rules all stand in the file's sections.
const PLAIN_TYPES: &str = "TSP ATSP TSPTW VRP CVRP ACVRP DVRP DCVRP ADCVRP VRPTW CVRPTW HVRP HFVRP HFVRPTW FSMVRP \
                           MDVRP MDCVRP MDVRPTW PDP PDPTW CPTP PCVRP PCVRPTW TOP CTOP";

/// The types in which a customer both receives and hands over goods, in any order.
const MIXED_TYPES: [&str; 5] = ["VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "MVRPB"];

pub fn read(text: Scanner) -> Result<Contents> {
    let mut keywords = Keywords::read(text)?;
    let dimension = keywords.require("DIMENSION")?.count("node")?;
    if dimension.value == 0 {
        return Err(text.error(dimension.word, "a file needs at least one node"));
    }
    let type_word = keywords.take("TYPE").and_then(|section| section.body.words().next());
    let problem = type_word.unwrap_or_default().trim_matches('"').to_ascii_uppercase();
    for key in ["NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"] {
        keywords.take(key).map(Section::word).transpose()?;
    }
    let (kind, layout) = (keywords.take("EDGE_WEIGHT_TYPE"), keywords.take("EDGE_WEIGHT_FORMAT"));
    let weights = Weights::choose(&mut keywords, kind, layout)?;

    let mut nodes = Nodes::new(dimension);
    nodes.add_coordinates(&mut keywords, &weights)?;
    let explicit = match weights {
        Weights::Explicit { layout, section } => Some(distances::read_matrix(section.body, layout, dimension)?),
        Weights::Metric(_) => None,
    };
    let has_requests = nodes.add_sections(&mut keywords, &problem)?;

    let mut contents = read_scalars(&mut keywords)?;
    contents.extend(type_word.and_then(|word| rule_of_type(text, word, &problem)));
    let fleet = fleet::read(&mut keywords, &mut contents)?;
    let service = keywords.take("SERVICE_TIME");
    // With no `EOF` either, the file may have been cut before its depots.
    let is_whole = keywords.take("EOF").is_some() || problem.ends_with("TSP");
    let depots = if is_whole { keywords.take("DEPOT_SECTION") } else { Some(keywords.require("DEPOT_SECTION")?) };
    read_extras(keywords, &mut nodes, &mut contents)?;

    let mut sites = nodes.finish(text);
    let depots = match depots {
        Some(section) => nodes::read_list(section, &sites, "depot")?,
        None => vec![sites.column("id")[0].clone()],
    };
    let is_depot = nodes::flags(&sites, &depots);
    sites.mark_depots(|row| is_depot[row]);
    if let Some(section) = service {
        if sites.column("service").iter().any(|time| time.real() != 0.0) {
            return Err(text.error(section.key, "service times are given both here and in a section"));
        }
        let time = section.number()?.real();
        sites.derive("service", |row| Value::Number(if is_depot[row] { 0.0 } else { time }));
    }
    if has_requests {
        text.check_consecutive(&sites, 1)?;
        let requests = requests::from_partners(text, &mut sites, 1, |row| is_depot[row])?;
        contents.insert("requests".to_owned(), requests.into_item());
    }
    fleet.add_to(text, &mut contents, &mut sites, &depots)?;
    if let [depot] = depots.as_slice() {
        contents.insert("depot".to_owned(), depot.clone());
    }

    let scale = contents.get("scale").map(Item::real);
    let distances = match weights {
        Weights::Metric(metric) if scale.is_some() || !metric.is_left_to_the_model() => {
            Some(distances::measure(text, metric, scale.unwrap_or(1.0), &sites, dimension)?)
        }
        // LKH-3 multiplies the times by the scale, and takes a matrix to be scaled already.
        _ => explicit
            .map(|(place, values)| (place, values.into_iter().map(|value| value / scale.unwrap_or(1.0)).collect())),
    };
    let distance = distances.map(|distances| matrix(&sites, &sites, distances));
    contents.insert("sites".to_owned(), sites.into_item());
    contents.extend(distance.map(|item| ("distance".to_owned(), item)));
    Ok(contents)
}

/// What the type says and no section does.
fn rule_of_type(text: Scanner, word: &str, problem: &str) -> Option<(String, Item)> {
    let (name, value) = match problem {
        "OVRP" | "COVRP" | "OVRPTW" => ("open_routes", Value::Bool(true)),
        "VRPB" | "VRPBTW" => ("linehauls_first", Value::Bool(true)),
        "MTVRP" | "MTVRPTW" | "MTVRPTWR" => ("reloads", Value::Bool(true)),
        _ if MIXED_TYPES.contains(&problem) || PLAIN_TYPES.split(' ').any(|plain| plain == problem) => return None,
        _ => ("type", Value::Text(problem.into())),
    };
    Some((name.to_owned(), text.item(word, value)))
}

#[derive(Clone, Copy)]
enum Weights<'a> {
    Explicit { layout: &'a str, section: Section<'a> },
    Metric(&'static Metric),
}

impl<'a> Weights<'a> {
    fn choose(keywords: &mut Keywords<'a>, kind: Option<Section<'a>>, layout: Option<Section<'a>>) -> Result<Self> {
        if let (None, Some(error)) = (kind, keywords.misspelling_of("EDGE_WEIGHT_TYPE")) {
            return Err(error);
        }
        let name = kind.map(Section::word).transpose()?;
        let is_explicit = name.is_some_and(|name| name.eq_ignore_ascii_case("EXPLICIT"));
        let key = "EDGE_WEIGHT_SECTION";
        let section = if is_explicit { Some(keywords.require(key)?) } else { keywords.take(key) };
        match (section, kind.zip(name)) {
            (Some(section), Some((_, name))) if !is_explicit => Err(section
                .body
                .error(section.key, format!("a matrix needs the type `EXPLICIT`, not {}", quoted(name)))),
            (Some(section), _) => {
                let layout =
                    layout.ok_or_else(|| section.body.error(section.key, "a matrix needs `EDGE_WEIGHT_FORMAT`"));
                Ok(Self::Explicit { layout: layout?.word()?, section })
            }
            (None, Some((kind, name))) => Ok(Self::Metric(distances::metric(kind.body, name)?)),
            (None, None) => Ok(Self::Metric(&distances::EUCLIDEAN)),
        }
    }
}

fn read_scalars(keywords: &mut Keywords) -> Result<Contents> {
    let mut contents = Contents::new();
    for &(key, name) in SCALARS {
        let Some(section) = keywords.take(key) else { continue };
        add_scalar(&mut contents, section, name, section.number()?)?;
    }
    if let Some(section) = keywords.take("SCALE") {
        let scale = section.number()?;
        if scale.real() < 1.0 {
            return Err(section.body.error_at(scale.place, "the scale must be at least 1"));
        }
        contents.insert("scale".to_owned(), scale);
    }
    Ok(contents)
}

fn add_scalar(contents: &mut Contents, section: Section, name: &str, item: Item) -> Result<()> {
    let is_no_limit = ["max_duration", "max_distance"].contains(&name) && item.real() == 0.0;
    if !is_no_limit && contents.insert(name.to_owned(), item).is_some() {
        return Err(section.body.error(section.key, format!("`{name}` is given twice")));
    }
    Ok(())
}

/// Keeps what the user added: `NAME : value` is the scalar `name`, and `NAME_SECTION` the column `name` of `sites`.
fn read_extras(keywords: Keywords, nodes: &mut Nodes, contents: &mut Contents) -> Result<()> {
    for (key, section) in keywords.rest() {
        let (name, text) = (key.to_ascii_lowercase(), section.body);
        if let Some(column) = name.strip_suffix("_section") {
            if column == "id" || text.peek().is_none_or(|row| width(row) != 2) {
                return Err(section.unknown().with_help("a section of your own has a row `id value` for each node"));
            }
            nodes.add(section, &[column])?;
            continue;
        }
        let is_taken = contents.contains_key(&name) || ["sites", "distance", "depot"].contains(&name.as_str());
        if is_taken || text.lines().count() != 1 {
            return Err(section.unknown());
        }
        let value = text.rest();
        let item = if is_number(value) { text.number(value)? } else { text.item(value, Value::Text(value.into())) };
        contents.insert(name, item);
    }
    Ok(())
}

//! What a file says of its vehicles: by type, for each vehicle, or for all at once.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::add_scalar;
use super::nodes::row_of;
use crate::data::formats::prelude::*;

/// Under `VEHICLE_KINDS`, each lists a number for each type.
const TYPE_SECTIONS: &[(&str, &str)] = &[
    ("CAPACITIES", "capacity"),
    ("FIXED_COSTS", "fixed_cost"),
    ("VARIABLE_COSTS", "distance_cost"),
    ("NUMBER_OF_VEHICLES", "vehicles"),
];

/// A key, its column of `vehicle_types`, and its scalar. The key has one value, and its section one for each vehicle.
const TRAITS: &[(&str, &str, &str)] = &[
    ("CAPACITY", "capacity", "capacity"),
    ("VEHICLES_FIXED_COST", "fixed_cost", "vehicle_cost"),
    ("VEHICLES_UNIT_DISTANCE_COST", "distance_cost", "distance_cost"),
    ("VEHICLES_MAX_DISTANCE", "max_distance", "max_distance"),
    ("VEHICLES_MAX_DURATION", "max_duration", "max_duration"),
    ("VEHICLES_MAX_RELOADS", "max_reloads", "max_reloads"),
];

/// The sections whose rows are a number and a list of nodes, with the table that they give and its first column.
const LISTS: &[(&str, &str, &str)] = &[
    ("VEHICLES_RELOAD_DEPOT_SECTION", "reload_depots", "vehicle"),
    ("VEHICLES_ALLOWED_CLIENTS_SECTION", "allowed_clients", "vehicle"),
    ("MUTUALLY_EXCLUSIVE_GROUP_SECTION", "exclusive_groups", "group"),
];

/// What can be added only once the nodes are known.
#[derive(Default)]
pub struct Fleet {
    /// By column of `vehicle_types`: the value of each vehicle.
    columns: IndexMap<&'static str, Vec<Item>>,
    /// By vehicle.
    depots: Vec<Item>,
    /// Whether some key or section speaks of capacities or costs by vehicle.
    has_types: bool,
    lists: Vec<(&'static str, Table)>,
}

pub fn read(keywords: &mut Keywords, contents: &mut Contents) -> Result<Fleet> {
    if let Some(kinds) = keywords.take("VEHICLE_KINDS") {
        let count = kinds.count("vehicle type")?;
        let mut types = Table::numbered(vec![kinds.body.place(count.word); count.value], 1);
        for &(key, name) in TYPE_SECTIONS {
            let mut body = keywords.require(key)?.body;
            body.check_numbers(count, "number")?;
            types.columns.insert(name.to_owned(), body.numbers(count.value)?);
        }
        contents.insert("vehicle_types".to_owned(), types.into_item());
    }

    let mut fleet = Fleet::default();
    for &(key, column, scalar) in TRAITS {
        let (common, section) = (keywords.take(key), keywords.take(&format!("{key}_SECTION")));
        fleet.has_types |= !column.starts_with("max_") && common.or(section).is_some();
        if let Some(common) = common {
            add_scalar(contents, common, scalar, common.number()?)?;
        }
        let Some(section) = section else { continue };
        let values = of_each_vehicle(section, contents)?;
        if values.iter().all(|value| value.real() == values[0].real()) {
            add_scalar(contents, section, scalar, values[0].clone())?;
        } else if contents.contains_key(scalar) {
            return Err(section.body.error(section.key, format!("`{scalar}` is given twice")));
        } else {
            fleet.columns.insert(column, values);
        }
    }
    if let Some(section) = keywords.take("VEHICLES_DEPOT_SECTION") {
        fleet.depots = of_each_vehicle(section, contents)?;
    }
    for &(key, name, owner) in LISTS {
        fleet
            .lists
            .extend(keywords.take(key).map(|section| pairs(section, owner)).transpose()?.map(|list| (name, list)));
    }
    Ok(fleet)
}

/// The rows `vehicle value`. The first such section sets `vehicles` if the file does not.
fn of_each_vehicle(section: Section, contents: &mut Contents) -> Result<Vec<Item>> {
    let text = section.body;
    let mut rows = text.table(&[Id, Number("value")])?;
    if rows.rows.is_empty() {
        return Err(text.missing("a row for each vehicle"));
    }
    text.check_consecutive(&rows, 1)?;
    let counted = text.item(section.key, Value::Number(rows.rows.len() as f64));
    let stated = contents.entry("vehicles".to_owned()).or_insert(counted);
    let count = Count { value: stated.real() as usize, word: &text.source().text()[stated.place.span().range()] };
    text.check_count(rows.rows.iter().copied(), count, "vehicle")?;
    Ok(rows.remove("value"))
}

/// A row for each node of each list.
fn pairs(section: Section, owner: &str) -> Result<Table> {
    let text = section.body;
    let (mut owners, mut nodes) = (Vec::new(), Vec::new());
    for line in text.lines() {
        let mut numbers = line.split_whitespace().map(|word| text.number(word));
        let Some(first) = numbers.next().transpose()? else { continue };
        for node in numbers {
            owners.push(first.clone());
            nodes.push(node?);
            text.check_row_limit(nodes.len(), line)?;
        }
    }
    let mut table = Table::of_column(owner, owners);
    table.columns.insert("site".to_owned(), nodes);
    Ok(table)
}

impl Fleet {
    pub fn add_to(mut self, text: Scanner, contents: &mut Contents, sites: &mut Table, depots: &[Item]) -> Result<()> {
        let mut stationed = vec![0.0; sites.rows.len()];
        for depot in &self.depots {
            let row = row_of(text, sites, depot)?;
            if sites.column("kind")[row].word() != "depot" {
                return Err(text.error_at(depot.place, format!("the node {} is not a depot", depot.real())));
            }
            stationed[row] += 1.0;
        }
        if depots.len() > 1 && !self.depots.is_empty() {
            sites.derive("vehicles", |row| Value::Number(stationed[row]));
            if !self.columns.is_empty() {
                self.columns.insert("depot", self.depots.clone());
            }
        }

        let vehicles = contents.get("vehicles").map(Item::real);
        for (name, list) in std::mem::take(&mut self.lists) {
            list.column("site").iter().try_for_each(|site| row_of(text, sites, site).map(drop))?;
            let pair = |row: usize| (list.columns[1][row].id(), list.columns[2][row].id());
            let distinct = (0..list.rows.len()).map(pair).collect::<FxHashSet<_>>().len() as f64;
            let is_every_pair = |nodes: usize| vehicles.is_some_and(|vehicles| distinct == vehicles * nodes as f64);
            match name {
                "reload_depots" if is_every_pair(depots.len()) => {
                    contents.insert("reloads".to_owned(), Item { place: list.rows[0], value: Value::Bool(true) });
                }
                "allowed_clients" if is_every_pair(sites.rows.len() - depots.len()) => {}
                _ => drop(contents.insert(name.to_owned(), list.into_item())),
            }
        }
        if self.has_types || !self.columns.is_empty() {
            let types = self.types(contents).into_item();
            if contents.insert("vehicle_types".to_owned(), types).is_some() {
                let first = contents["vehicle_types"].place;
                return Err(text.error_at(first, "the vehicles are given both by type and one by one"));
            }
        }
        Ok(())
    }

    /// Vehicles that are alike make one type.
    fn types(&self, contents: &Contents) -> Table {
        let mut groups = IndexMap::<Vec<u64>, (usize, f64)>::new();
        for vehicle in 0..self.columns.first().map_or(1, |(_, values)| values.len()) {
            let traits = self.columns.values().map(|values| values[vehicle].real().to_bits());
            groups.entry(traits.collect()).or_insert((vehicle, 0.0)).1 += 1.0;
        }
        let common = TRAITS.iter().find_map(|(.., scalar)| contents.get(*scalar)).map(|item| item.place);
        let place = |vehicle: usize| self.columns.first().map(|(_, values)| values[vehicle].place).or(common);
        let mut types =
            Table::numbered(groups.values().map(|&(first, _)| place(first).unwrap_or_default()).collect(), 1);
        for (column, scalar, usual) in [
            ("capacity", "capacity", f64::INFINITY),
            ("fixed_cost", "vehicle_cost", 0.0),
            ("distance_cost", "distance_cost", 1.0),
        ] {
            types.derive(column, |_| Value::Number(contents.get(scalar).map_or(usual, Item::real)));
        }
        for (&column, values) in &self.columns {
            types.columns.insert(column.to_owned(), groups.values().map(|&(first, _)| values[first].clone()).collect());
        }
        match contents.get("vehicles") {
            Some(all) if self.columns.is_empty() => types.derive("vehicles", |_| all.value.clone()),
            Some(_) => types.derive("vehicles", |row| Value::Number(groups[row].1)),
            None => {}
        }
        types
    }
}

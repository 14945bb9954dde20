//! The sections that have a row for each node, or that list nodes.

use super::{MIXED_TYPES, Weights};
use crate::data::formats::prelude::*;

/// Each with the columns that follow the id.
const SECTIONS: &[(&str, &[&str])] = &[
    ("DEMAND_SECTION", &["demand"]),
    ("TIME_WINDOW_SECTION", &["ready", "due"]),
    ("SERVICE_TIME_SECTION", &["service"]),
    ("RELEASE_TIME_SECTION", &["release"]),
    ("PRIZE_SECTION", &["prize"]),
];

/// The table of nodes, in the order of their ids, as its sections are joined.
pub struct Nodes<'a> {
    dimension: Count<'a>,
    table: Option<Table>,
}

impl<'a> Nodes<'a> {
    pub fn new(dimension: Count<'a>) -> Self {
        Self { dimension, table: None }
    }

    pub fn finish(self, text: Scanner) -> Table {
        self.table.unwrap_or_else(|| Table::numbered(vec![text.place(self.dimension.word); self.dimension.value], 1))
    }

    /// Says whether the columns `pickup` and `delivery` pair the nodes.
    pub fn add_sections(&mut self, keywords: &mut Keywords, problem: &str) -> Result<bool> {
        let paired = keywords.take("PICKUP_AND_DELIVERY_SECTION");
        let has_amounts = MIXED_TYPES.contains(&problem);
        match paired {
            // Here the last two fields are amounts, and the first is not used.
            Some(section) if has_amounts => {
                self.add(section, &["unused", "ready", "due", "service", "backhaul", "demand"])?;
                self.table.iter_mut().for_each(|table| drop(table.remove("unused")));
            }
            Some(section) => self.add(section, &["demand", "ready", "due", "service", "pickup", "delivery"])?,
            None => {}
        }
        match keywords.take("LINEHAUL_SECTION") {
            Some(section) => self.add(section, &["demand"])?,
            None if problem.contains("CVRP") && paired.is_none() => {
                self.add(keywords.require("DEMAND_SECTION")?, &["demand"])?;
            }
            None => {}
        }
        for (key, columns) in SECTIONS {
            keywords.take(key).map_or(Ok(()), |section| self.add(section, columns))?;
        }
        keywords.take("BACKHAUL_SECTION").map_or(Ok(()), |section| self.add_backhauls(section))?;
        Ok(paired.is_some() && !has_amounts)
    }

    /// PyVRP gives each node's amount. LKH-3 lists the nodes whose demand is to be fetched, and ends with `-1`.
    fn add_backhauls(&mut self, section: Section) -> Result<()> {
        let is_list = section.body.words().last() == Some("-1");
        let Some(sites) = self.table.as_mut().filter(|sites| is_list && sites.columns.contains_key("demand")) else {
            return self.add(section, &["backhaul"]);
        };
        let is_backhaul = flags(sites, &read_list(section, sites, "backhaul")?);
        let amounts: Vec<f64> = sites.column("demand").iter().map(Item::real).collect();
        sites.derive("backhaul", |row| Value::Number(if is_backhaul[row] { amounts[row] } else { 0.0 }));
        sites.derive("demand", |row| Value::Number(if is_backhaul[row] { 0.0 } else { amounts[row] }));
        Ok(())
    }

    pub(super) fn add_coordinates(&mut self, keywords: &mut Keywords, weights: &Weights) -> Result<()> {
        let display = keywords.take("DISPLAY_DATA_SECTION");
        let (section, axes) = match weights {
            Weights::Metric(metric) => (Some(keywords.require("NODE_COORD_SECTION")?), metric.axes),
            Weights::Explicit { .. } => {
                let section = keywords.take("NODE_COORD_SECTION").or(display);
                let has_height = section.and_then(|section| section.body.peek()).is_some_and(|row| width(row) == 4);
                (section, if has_height { 3 } else { 2 })
            }
        };
        section.map_or(Ok(()), |section| self.add(section, &["x", "y", "z"][..axes]))
    }

    pub fn add(&mut self, section: Section, columns: &[&str]) -> Result<()> {
        let text = section.body;
        let fields: Vec<Field> = [Id].into_iter().chain(columns.iter().map(|name| Number(name))).collect();
        let mut part = text.counted_table(&fields, self.dimension, "row")?;
        let mut order: Vec<usize> = (0..part.rows.len()).collect();
        let ids = part.column("id");
        order.sort_by(|&a, &b| ids[a].real().total_cmp(&ids[b].real()));
        part.select(&order);
        let Some(table) = &mut self.table else {
            self.table = Some(part);
            return Ok(());
        };
        part.remove("id").iter().try_for_each(|id| row_of(text, table, id).map(drop))?;
        for (name, column) in part.columns {
            if table.columns.insert(name.clone(), column).is_some() || name == "kind" {
                return Err(text.error(section.key, format!("the nodes already have a column {}", quoted(&name))));
            }
        }
        Ok(())
    }
}

pub fn row_of(text: Scanner, sites: &Table, id: &Item) -> Result<usize> {
    let found = sites.column("id").binary_search_by(|known| known.real().total_cmp(&id.real()));
    found.map_err(|_| text.error_at(id.place, format!("there is no node {} in the first section of nodes", id.real())))
}

/// The ids of some nodes, up to a `-1`. `noun` names one of them.
pub fn read_list(section: Section, sites: &Table, noun: &str) -> Result<Vec<Item>> {
    let mut text = section.body;
    let mut ids = Vec::new();
    while let Some(word) = text.next_word() {
        let id = text.number(word)?;
        if id.real() == -1.0 {
            break;
        }
        row_of(text, sites, &id)?;
        ids.push(id);
        text.check_row_limit(ids.len(), word)?;
    }
    text.finish(&format!("the `-1` that ends the {noun}s"))?;
    if ids.is_empty() {
        return Err(text.missing(&format!("the id of a {noun}")));
    }
    text.check_distinct(&Table::of_column("id", ids.clone()))?;
    Ok(ids)
}

/// By row: whether its id is listed.
pub fn flags(sites: &Table, listed: &[Item]) -> Vec<bool> {
    let listed: rustc_hash::FxHashSet<_> = listed.iter().filter_map(Item::id).collect();
    sites.ids().iter().map(|id| listed.contains(id)).collect()
}

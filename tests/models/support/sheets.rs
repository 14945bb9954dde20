//! An instance as the CSV files that a user would have, and the ways in which those go wrong.

use vrpmc::{BUNDLED, Data, Model, Options};

use super::*;

/// Lengths, times and costs. They shrink together, so that the same rules bind.
const SHRINKING: &str = "x y distance duration length ready due service release max_duration max_distance max_trip \
                         max_ride_time max_length docking dump_time prize fixed_cost opening_cost vehicle_cost link_cost flow_cost \
                         shift_start shift_end penalty";

/// Most distances are then below 1, and sums of them are still exact.
const SHRINK: f64 = 1.0 / 32.0;

const TIMES: [&str; 9] =
    ["max_ride_time", "ready", "due", "release", "max_duration", "max_trip", "docking", "dump_time", "duration"];

#[derive(Clone)]
struct Sheet {
    name: String,
    layout: Layout,
    rows: Vec<Vec<String>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Table,
    Params,
    Grid,
}

#[derive(Clone)]
pub struct Sheets(Vec<Sheet>);

impl Instance {
    /// The same problem on short and fractional distances. With a speed, the times stay as they are.
    pub fn shrunk(&self) -> Self {
        fn scale(json: &mut Json, name: &str, factor: &dyn Fn(&str) -> f64) {
            match json {
                Json::Object(members) => members.iter_mut().for_each(|(name, value)| scale(value, name, factor)),
                Json::Array(items) => items.iter_mut().for_each(|item| scale(item, name, factor)),
                Json::Number(number) if factor(name) != 1.0 => *json = (number.as_f64().unwrap() * factor(name)).into(),
                _ => {}
            }
        }
        let has_speed = self.0.get("speed").or(self.0.get("speeds")).is_some();
        let factor = |name: &str| match name {
            "distance" | "speed" | "earth_radius" => SHRINK,
            "consumption" => 1.0 / SHRINK,
            _ if !has_speed && SHRINKING.split(' ').any(|own| own == name) => SHRINK,
            _ => 1.0,
        };
        let mut json = self.0.clone();
        scale(&mut json, "", &factor);
        Self(json)
    }

    /// The ids on the two edges of a matrix.
    fn edges_of(&self, matrix: &str) -> [Vec<String>; 2] {
        let tables = match matrix {
            "price" | "weight" if self.0.get("machines").is_some() => ["machines", "tasks"],
            "weight" => ["items", "dimensions"],
            _ => ["sites"; 2],
        };
        let is_listed = |row: &&Json| !matrix.starts_with("link_") || row["kind"] == "udc";
        tables.map(|table| self.rows(table).iter().filter(is_listed).map(|row| cell(&row["id"])).collect())
    }
}

fn cell(value: &Json) -> String {
    match value {
        Json::Null => String::new(),
        Json::Number(number) => number.as_f64().unwrap().to_string(),
        other => other.as_str().map_or_else(|| other.to_string(), capitalised),
    }
}

fn capitalised(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..].replace('_', " ")
}

impl Sheets {
    pub fn of(instance: &Instance) -> Self {
        let (mut sheets, mut params) = (Vec::new(), Vec::new());
        for (name, value) in instance.0.as_object().unwrap() {
            let Some(items) = value.as_array() else {
                params.push(vec![capitalised(name), cell(value)]);
                continue;
            };
            let (layout, rows) = if items[0].is_array() {
                let [row_ids, column_ids] = instance.edges_of(name);
                let row = |(id, values): (String, &Json)| {
                    [id].into_iter().chain(values.as_array().unwrap().iter().map(cell)).collect()
                };
                let header = [String::new()].into_iter().chain(column_ids).collect();
                (Layout::Grid, [header].into_iter().chain(row_ids.into_iter().zip(items).map(row)).collect())
            } else {
                let mut keys: Vec<&String> = Vec::new();
                for key in items.iter().flat_map(|row| row.as_object().unwrap().keys()) {
                    keys.extend((!keys.contains(&key)).then_some(key));
                }
                let rows = items.iter().map(|row| keys.iter().map(|key| cell(&row[key])).collect());
                (Layout::Table, [keys.iter().map(|key| capitalised(key)).collect()].into_iter().chain(rows).collect())
            };
            sheets.push(Sheet { name: name.clone(), layout, rows });
        }
        sheets.extend((!params.is_empty()).then(|| Sheet {
            name: "params".into(),
            layout: Layout::Params,
            rows: params,
        }));
        Self(sheets)
    }

    /// The optimum, or the refusal.
    pub fn solve(&self, model: &str) -> Result<f64, vrpmc::Error> {
        let model = Model::compile(model, BUNDLED.iter().find(|bundled| bundled.name == model).unwrap().text)?;
        let mut data = Data::default();
        for sheet in &self.0 {
            model.read_data(&mut data, &format!("{}.csv", sheet.name), sheet.to_string().as_bytes(), None)?;
        }
        let mut options = Options::default();
        options.threads = Some(std::num::NonZeroUsize::MIN);
        let outcome = model.instantiate(&data)?.solve(&options).unwrap();
        Ok(objective(&serde_json::from_str(&outcome.to_json()).unwrap()))
    }

    /// The same data with each matrix over sites as a list whose headings say that it runs backwards.
    pub fn with_lists(&self) -> Self {
        let mut sheets = self.clone();
        for sheet in sheets.0.iter_mut().filter(|sheet| ["distance", "duration"].contains(&sheet.name.as_str())) {
            let (header, rows) = sheet.rows.split_first().unwrap();
            let legs = rows
                .iter()
                .flat_map(|row| (1..row.len()).map(|to| vec![header[to].clone(), row[0].clone(), row[to].clone()]));
            let header = ["Destination ID", "Origin ID", "Value"].map(String::from).to_vec();
            sheet.rows = [header].into_iter().chain(legs.filter(|leg| leg[0] != leg[1])).collect();
        }
        sheets
    }

    /// Copies that each differ in one name, in one unit or in one cell of a matrix, and still mean the same problem.
    /// A model that `converts` times has its own unit for them, so other units would state another problem.
    pub fn altered(&self, random: &mut Random, converts: bool) -> Vec<Self> {
        let mut copies = Vec::new();
        let mut alter = |position: usize, change: &mut dyn FnMut(&mut Sheet)| {
            let mut copy = self.clone();
            change(&mut copy.0[position]);
            copies.push(copy);
        };
        for (position, sheet) in self.0.iter().enumerate() {
            alter(position, &mut |sheet| misname(&mut sheet.name, random));
            for (row, column) in sheet.names() {
                alter(position, &mut |sheet| misname(&mut sheet.rows[row][column], random));
            }
            if ["distance", "duration"].contains(&sheet.name.as_str()) {
                for gap in ["", "-1", "n/a"] {
                    let [row, column] = [(); 2].map(|()| random.size(1..=sheet.rows.len() as i32 - 1));
                    alter(position, &mut |sheet| sheet.rows[row][column] = gap.to_owned());
                }
            }
        }
        let in_units = |changed: &str, unit: &str, factor: f64, others: &[&str], their_unit: &str| {
            let mut copy = self.clone();
            copy.0.iter_mut().for_each(|sheet| sheet.restate(changed, unit, factor));
            others.iter().for_each(|name| copy.0.iter_mut().for_each(|sheet| sheet.restate(name, their_unit, 1.0)));
            copy
        };
        copies.push(in_units("capacity", "kg", 1000.0, &["demand", "weight"], "t"));
        copies.extend((!converts).then(|| in_units("service", "min", 60.0, &TIMES, "h")));
        copies
    }
}

fn misname(name: &mut String, random: &mut Random) {
    *name = match random.int(0..=3) {
        0 if name.len() > 5 => format!("{}{}", &name[..3], &name[4..]),
        1 => name.strip_suffix('s').map_or_else(|| format!("{name}s"), String::from),
        2 => format!("Our {name}"),
        _ => format!("{name} data"),
    };
}

impl Sheet {
    /// The row and the column of each cell that holds a name.
    fn names(&self) -> Vec<(usize, usize)> {
        match self.layout {
            Layout::Table => (0..self.rows[0].len()).map(|column| (0, column)).collect(),
            Layout::Params => (0..self.rows.len()).map(|row| (row, 0)).collect(),
            Layout::Grid => Vec::new(),
        }
    }

    /// Gives what is called `name` in a unit.
    fn restate(&mut self, name: &str, unit: &str, factor: f64) {
        if self.layout == Layout::Grid && self.name == name {
            self.rows[0][0] = format!("{name} ({unit})");
        }
        for (row, column) in self.names() {
            if self.rows[row][column] != capitalised(name) {
                continue;
            }
            self.rows[row][column] += &format!(" ({unit})");
            let cells = match self.layout {
                Layout::Table => self.rows[1..].iter_mut().map(|row| &mut row[column]).collect(),
                _ => vec![&mut self.rows[row][1]],
            };
            for cell in cells {
                *cell = cell.parse::<f64>().map_or_else(|_| cell.clone(), |number| (number * factor).to_string());
            }
        }
    }
}

impl std::fmt::Display for Sheet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.rows.iter().try_for_each(|row| writeln!(f, "{}", row.join(",")))
    }
}

impl std::fmt::Display for Sheets {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|sheet| write!(f, "== {}.csv\n{sheet}", sheet.name))
    }
}

//! An instance as the brute forces read it. Rows are named by their positions.

use super::*;

#[derive(Clone)]
pub struct Instance(pub Json);

impl Instance {
    pub fn number(&self, name: &str) -> f64 {
        self.0[name].as_f64().unwrap_or_else(|| panic!("no number `{name}`"))
    }

    pub fn number_or(&self, name: &str, default: f64) -> f64 {
        self.0[name].as_f64().unwrap_or(default)
    }

    pub fn rows(&self, table: &str) -> &[Json] {
        self.0[table].as_array().unwrap()
    }

    /// An absent cell is 0.
    pub fn column(&self, table: &str, name: &str) -> Vec<f64> {
        self.rows(table).iter().map(|row| number(&row[name])).collect()
    }

    pub fn sites(&self, name: &str) -> Vec<f64> {
        self.column("sites", name)
    }

    pub fn site(&self, id: &Json) -> usize {
        self.rows("sites").iter().position(|row| row["id"] == *id).unwrap()
    }

    pub fn depot(&self) -> usize {
        self.site(&self.0["depot"])
    }

    /// The sites that a column names.
    pub fn sites_in(&self, table: &str, name: &str) -> Vec<usize> {
        self.rows(table).iter().map(|row| self.site(&row[name])).collect()
    }

    pub fn sites_where(&self, name: &str, value: impl Into<Json>) -> Vec<usize> {
        let value = value.into();
        (0..self.rows("sites").len()).filter(|&row| self.rows("sites")[row][name] == value).collect()
    }

    /// The sites but the depot or, if they have kinds, the customers. `first_customers` cuts the list short.
    pub fn customers(&self) -> Vec<usize> {
        let mut customers = match self.rows("sites")[0].get("kind") {
            Some(_) => self.sites_where("kind", "customer"),
            None => (0..self.rows("sites").len()).filter(|&row| row != self.depot()).collect(),
        };
        customers.truncate(self.number_or("first_customers", AMPLE) as usize);
        customers
    }

    pub fn matrix(&self, name: &str) -> Vec<Vec<f64>> {
        self.rows(name).iter().map(|row| row.as_array().unwrap().iter().map(number).collect()).collect()
    }

    /// The given distances, or else the measure of the sites' coordinates.
    pub fn distances_by(&self, measure: impl Fn([f64; 2], [f64; 2]) -> f64) -> Distances {
        if self.0.get("distance").is_some() {
            return Distances(self.matrix("distance"));
        }
        let points: Vec<[f64; 2]> = self.sites("x").into_iter().zip(self.sites("y")).map(Into::into).collect();
        Distances(points.iter().map(|&from| points.iter().map(|&to| measure(from, to)).collect()).collect())
    }

    /// The given travel times, or else these.
    pub fn durations(&self, otherwise: &Distances) -> Distances {
        let mut durations =
            if self.0.get("duration").is_some() { self.matrix("duration") } else { otherwise.0.clone() };
        let pairs = durations.iter_mut().flatten().zip(otherwise.0.iter().flatten());
        pairs.filter(|(_, distance)| distance.is_infinite()).for_each(|(duration, distance)| *duration = *distance);
        Distances(durations)
    }

    /// The given distances, or else straight lines, which only a benchmark rounds.
    pub fn distances(&self, round: fn(f64) -> f64) -> Distances {
        let round = if self.0["benchmark"] == true { round } else { unrounded };
        self.distances_by(|from, to| round((from[0] - to[0]).hypot(from[1] - to[1])))
    }

    /// A copy with one value for a scalar, for every entry of a matrix, or for every cell of a `table.column`.
    pub fn with(&self, name: &str, value: f64) -> Self {
        fn fill(json: &mut Json, value: f64) {
            match json.as_array_mut() {
                Some(items) => items.iter_mut().for_each(|item| fill(item, value)),
                None => *json = value.into(),
            }
        }
        let mut json = self.0.clone();
        match name.split_once('.') {
            Some((table, name)) => {
                json[table].as_array_mut().unwrap().iter_mut().for_each(|row| row[name] = value.into())
            }
            None => fill(&mut json[name], value),
        }
        Self(json)
    }
}

fn number(cell: &Json) -> f64 {
    if cell == "inf" { f64::INFINITY } else { cell.as_f64().unwrap_or(0.0) }
}

pub fn unrounded(distance: f64) -> f64 {
    distance
}

pub fn to_tenths(distance: f64) -> f64 {
    (10.0 * distance).floor() / 10.0
}

pub struct Distances(pub Vec<Vec<f64>>);

impl Distances {
    pub fn between(&self, from: usize, to: usize) -> f64 {
        if from == to { 0.0 } else { self.0[from][to] }
    }

    pub fn over(&self, speed: f64) -> Self {
        Self(self.0.iter().map(|row| row.iter().map(|distance| distance / speed).collect()).collect())
    }

    pub fn path(&self, from: usize, stops: &[usize], to: usize) -> f64 {
        let (tails, heads) = ([from].into_iter().chain(stops.iter().copied()), stops.iter().copied().chain([to]));
        tails.zip(heads).map(|(tail, head)| self.between(tail, head)).sum()
    }

    pub fn tour(&self, depot: usize, stops: &[usize]) -> f64 {
        self.path(depot, stops, depot)
    }
}

/// Time windows and service times.
pub struct Timetable {
    pub ready: Vec<f64>,
    pub due: Vec<f64>,
    pub service: Vec<f64>,
}

impl Timetable {
    pub fn new(instance: &Instance) -> Self {
        let due = instance.rows("sites").iter().map(|site| site["due"].as_f64().unwrap_or(AMPLE)).collect();
        Self { ready: instance.sites("ready"), due, service: instance.sites("service") }
    }

    /// The same as `drive` for a vehicle that is first served at the depot.
    pub fn tour(&self, durations: &Distances, depot: usize, stops: &[usize], time: f64) -> Option<f64> {
        self.drive(durations, depot, stops, time + self.service[depot])
    }

    /// When a vehicle that leaves the depot at `time` is back, if it meets every window.
    pub fn drive(&self, durations: &Distances, depot: usize, stops: &[usize], mut time: f64) -> Option<f64> {
        let mut at = depot;
        for &stop in stops {
            time = self.ready[stop].max(time + durations.between(at, stop));
            if !fits(time, self.due[stop]) {
                return None;
            }
            time += self.service[stop];
            at = stop;
        }
        Some(time + durations.between(at, depot)).filter(|&back| fits(back, self.due[depot]))
    }
}

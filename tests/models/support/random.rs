//! Seeded parts of instances.

use std::ops::RangeInclusive;

use rand::prelude::*;

use super::*;

pub struct Random(SmallRng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(SmallRng::seed_from_u64(seed))
    }

    pub fn int(&mut self, range: RangeInclusive<i32>) -> i32 {
        self.0.random_range(range)
    }

    pub fn size(&mut self, range: RangeInclusive<i32>) -> usize {
        self.int(range) as usize
    }

    pub fn one_in(&mut self, cases: i32) -> bool {
        self.int(1..=cases) == 1
    }

    /// Rows with ids from 0, and a whole number from each column's range.
    pub fn table(&mut self, rows: usize, columns: &[(&str, RangeInclusive<i32>)]) -> Vec<Json> {
        let mut table: Vec<Json> = (0..rows).map(|id| json!({"id": id})).collect();
        for row in &mut table {
            for (name, range) in columns {
                row[name] = self.int(range.clone()).into();
            }
        }
        table
    }

    /// Sites in a square of side 20, with a demand and a service time. The first, the depot, has no demand.
    pub fn sites(&mut self, count: RangeInclusive<i32>) -> Vec<Json> {
        let count = self.size(count);
        let mut sites = self.table(count, &[("x", 0..=20), ("y", 0..=20), ("demand", 1..=6), ("service", 0..=6)]);
        (sites[0]["demand"], sites[0]["service"]) = (0.into(), self.int(0..=3).into());
        sites
    }

    /// The same, of which the first ones have the given kinds and no demand, and the rest are customers.
    pub fn sites_of(&mut self, kinds: &[&str], customers: RangeInclusive<i32>) -> Vec<Json> {
        let count = kinds.len() as i32 + self.int(customers);
        let mut sites = self.sites(count..=count);
        for (row, site) in sites.iter_mut().enumerate() {
            site["kind"] = kinds.get(row).copied().unwrap_or("customer").into();
            if row < kinds.len() {
                site["demand"] = 0.into();
            }
        }
        sites
    }

    /// Adds windows to the sites. The depot's is the horizon, which opens a little after 0.
    pub fn windows(&mut self, mut sites: Vec<Json>, horizon: i32) -> Vec<Json> {
        for site in &mut sites {
            let ready = self.int(0..=horizon * 2 / 3);
            (site["ready"], site["due"]) = (ready.into(), (ready + self.int(horizon / 5..=horizon * 2 / 3)).into());
        }
        (sites[0]["ready"], sites[0]["due"]) = (self.int(0..=horizon / 8).into(), horizon.into());
        sites
    }

    pub fn matrix(&mut self, rows: usize, columns: usize, range: RangeInclusive<i32>) -> Json {
        (0..rows).map(|_| (0..columns).map(|_| self.int(range.clone())).collect::<Json>()).collect()
    }

    /// Gives one instance in three a matrix that is neither symmetric nor metric, and has no road here and there.
    pub fn with_odd_distances(&mut self, mut instance: Json) -> Json {
        if self.one_in(3) {
            instance["distance"] = self.roads(&instance, 1..=20);
        }
        instance
    }

    /// The same, and gives one in three its own travel times.
    pub fn with_odd_roads(&mut self, instance: Json) -> Json {
        let mut instance = self.with_odd_distances(instance);
        if self.one_in(3) {
            instance["duration"] = self.roads(&instance, 1..=16);
        }
        instance
    }

    pub fn roads(&mut self, instance: &Json, range: RangeInclusive<i32>) -> Json {
        let sites = instance["sites"].as_array().unwrap().len();
        let mut matrix = self.matrix(sites, sites, range);
        for _ in 0..3 {
            let [from, to] = [(); 2].map(|()| self.size(0..=sites as i32 - 1));
            matrix[from][to] = "inf".into();
        }
        matrix
    }
}

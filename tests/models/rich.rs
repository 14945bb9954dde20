//! Each type of vehicle walks through customers, refills and a charger in every order. Customers with a penalty may stay out.

use crate::support::*;

crate::test_problem!(Problem {
    model: "rich",
    generate,
    optimum,
    rules: &[
        ("vehicles", AMPLE),
        ("vehicle_types.vehicles", AMPLE),
        ("vehicle_types.capacity", AMPLE),
        ("vehicle_types.volume_capacity", AMPLE),
        ("vehicle_types.shift_start", 0.0),
        ("vehicle_types.shift_end", AMPLE),
        ("vehicle_types.max_duration", AMPLE),
        ("vehicle_types.max_distance", AMPLE),
        ("vehicle_types.fixed_cost", 0.0),
        ("vehicle_types.distance_cost", 1.0),
        ("vehicle_types.duration_cost", 0.0),
        ("vehicle_types.battery_capacity", AMPLE),
        ("vehicle_types.reloads", 0.0),
        ("sites.ready", 0.0),
        ("sites.due", AMPLE),
        ("sites.service", 0.0),
        ("sites.power", AMPLE),
        ("sites.penalty", 0.0),
    ],
});

fn generate(random: &mut Random) -> Json {
    let refill = ["reload", "unload", "depot"][random.size(0..=2)];
    let mut sites = random.sites_of(&["depot", "depot", refill, "charger"], 4..=4);
    let (is_electric, has_volume) = (random.one_in(2), random.one_in(2));
    // How much to charge is settled by a formula here, which holds only with no waiting.
    let has_power = is_electric && random.one_in(2);
    if has_power {
        sites[3]["power"] = 30.into();
    } else if !random.one_in(4) {
        sites = random.windows(sites, 110);
    }
    for site in &mut sites[4..] {
        site["volume"] = if has_volume { random.int(1..=6).into() } else { Json::Null };
        site["penalty"] = if random.one_in(4) { Json::Null } else { random.int(20..=150).into() };
    }
    let columns = [
        ("vehicles", 1..=2),
        ("depot", 0..=1),
        ("capacity", 6..=13),
        ("shift_start", 0..=25),
        ("shift_end", 70..=120),
        ("fixed_cost", 0..=30),
        ("distance_cost", 1..=2),
    ];
    let mut kinds = random.table(2, &columns);
    for kind in &mut kinds {
        let options = [
            ("end_depot", random.one_in(3), 0..=1),
            ("volume_capacity", has_volume, 6..=10),
            ("max_duration", random.one_in(2), 35..=70),
            ("max_distance", random.one_in(3), 25..=50),
            ("duration_cost", !has_power && random.one_in(2), 15..=90),
            ("battery_capacity", is_electric, 18..=30),
            ("reloads", refill == "depot", 1..=1),
        ];
        options.into_iter().filter(|own| own.1).for_each(|(name, _, range)| kind[name] = random.int(range).into());
    }
    let instance = json!({"sites": sites, "vehicle_types": kinds, "vehicles": random.int(1..=3), "consumption": 1});
    random.with_odd_roads(instance)
}

/// A route so far.
#[derive(Clone, Copy, Default)]
struct Walk {
    at: usize,
    served: usize,
    /// The stations since the last customer. To come back to one gains nothing.
    stations: usize,
    may_refill: bool,
    loads: [f64; 2],
    length: f64,
    /// The energy used since the last charger.
    used: f64,
    /// The earliest time now, the least duration so far, and the latest start that has it.
    time: f64,
    busy: f64,
    latest_start: f64,
}

struct Vehicle<'a> {
    kind: Instance,
    sites: &'a [Json],
    customers: &'a [usize],
    distances: &'a Distances,
    durations: &'a Distances,
    times: &'a Timetable,
    demands: [Vec<f64>; 2],
    consumption: f64,
    depot: usize,
    goal: usize,
}

impl Vehicle<'_> {
    fn limit(&self, name: &str) -> f64 {
        self.kind.number_or(name, INFEASIBLE)
    }

    /// Drives to a site and waits for its window.
    fn go(&self, walk: Walk, site: usize, [ready, due]: [f64; 2]) -> Option<Walk> {
        let (way, drive) = (self.distances.between(walk.at, site), self.durations.between(walk.at, site));
        let drive = if walk.at == site { 0.0 } else { drive };
        let latest_start = walk.latest_start.min(due - walk.busy - drive);
        let walk = Walk {
            at: site,
            length: walk.length + way,
            used: walk.used + self.consumption * way,
            time: ready.max(walk.time + drive),
            busy: (walk.busy + drive).max(ready - latest_start),
            latest_start,
            ..walk
        };
        let limits =
            [(walk.time, due), (walk.length, self.limit("max_distance")), (walk.used, self.limit("battery_capacity"))];
        ((way + drive).is_finite() && limits.iter().all(|&(value, limit)| fits(value, limit))).then_some(walk)
    }

    fn serve(&self, walk: Walk, site: usize) -> Option<Walk> {
        let (walk, service) =
            (self.go(walk, site, [self.times.ready[site], self.times.due[site]])?, self.times.service[site]);
        Some(Walk { time: walk.time + service, busy: walk.busy + service, ..walk })
    }

    fn cost_of_ending(&self, walk: Walk) -> f64 {
        let closes = self.limit("shift_end").min(self.times.due[self.goal]);
        let Some(walk) = self.go(walk, self.goal, [0.0, closes]) else { return INFEASIBLE };
        let lack = (self.consumption * walk.length - self.limit("battery_capacity")).max(0.0);
        let charger = self.sites.iter().find(|site| site["kind"] == "charger");
        let charging = charger.and_then(|site| site["power"].as_f64()).map_or(0.0, |power| 60.0 * lack / power);
        let is_empty = walk.loads == [0.0; 2] || self.sites.iter().all(|site| site["kind"] != "unload");
        let is_in_time = fits(walk.time + charging, closes) && fits(walk.busy + charging, self.limit("max_duration"));
        let costs =
            [("fixed_cost", 0.0, 1.0), ("distance_cost", 1.0, walk.length), ("duration_cost", 0.0, walk.busy / 60.0)];
        cost_if(
            is_empty && is_in_time,
            costs.iter().map(|&(name, default, amount)| self.kind.number_or(name, default) * amount).sum(),
        )
    }

    fn explore(&self, walk: Walk, routes: &mut Covers) {
        if walk.served > 0 {
            routes.offer(walk.served, self.cost_of_ending(walk));
        }
        for (bit, &site) in self.customers.iter().enumerate().filter(|(bit, _)| walk.served >> bit & 1 == 0) {
            let loads = [0, 1].map(|own| walk.loads[own] + self.demands[own][site]);
            let has_room = fits(loads[0], self.limit("capacity")) && fits(loads[1], self.limit("volume_capacity"));
            if let Some(next) = self.serve(walk, site).filter(|_| has_room) {
                self.explore(
                    Walk { served: walk.served | 1 << bit, stations: 0, may_refill: true, loads, ..next },
                    routes,
                );
            }
        }
        for (site, row) in self.sites.iter().enumerate().filter(|(site, _)| walk.stations >> site & 1 == 0) {
            let is_home = site == self.depot && self.kind.number_or("reloads", 0.0) > 0.0;
            let refills = walk.may_refill && (row["kind"] == "reload" || row["kind"] == "unload" || is_home);
            let charges = row["kind"] == "charger" && self.limit("battery_capacity").is_finite();
            if let Some(next) = self.serve(walk, site).filter(|_| refills || charges) {
                let next = Walk { stations: walk.stations | 1 << site, may_refill: charges, ..next };
                self.explore(
                    if charges { Walk { used: 0.0, ..next } } else { Walk { loads: [0.0; 2], ..next } },
                    routes,
                );
            }
        }
    }
}

fn optimum(data: &Instance) -> f64 {
    let (distances, customers, times) = (data.distances(unrounded), data.customers(), Timetable::new(data));
    let (durations, sites) = (data.durations(&distances), data.rows("sites"));
    let fleets = data.rows("vehicle_types").iter().map(|kind| {
        let depot = kind.get("depot").map_or(0, |id| data.site(id));
        let vehicle = Vehicle {
            kind: Instance(kind.clone()),
            sites,
            customers: &customers,
            distances: &distances,
            durations: &durations,
            times: &times,
            demands: ["demand", "volume"].map(|name| data.sites(name)),
            consumption: data.number_or("consumption", 0.0),
            depot,
            goal: kind.get("end_depot").map_or(depot, |id| data.site(id)),
        };
        let (opens, setup) = (vehicle.kind.number_or("shift_start", 0.0).max(times.ready[depot]), times.service[depot]);
        let mut routes = Covers::none(customers.len());
        vehicle.explore(
            Walk { at: depot, time: opens + setup, busy: setup, latest_start: AMPLE, ..Walk::default() },
            &mut routes,
        );
        move |count: f64| routes.up_to(count.min(vehicle.kind.number("vehicles")))
    });
    let penalty = |bit: usize| sites[customers[bit]]["penalty"].as_f64().unwrap_or(INFEASIBLE);
    let skipping = Covers(
        (0..1 << customers.len())
            .map(|set| (0..customers.len()).filter(|bit| set >> bit & 1 == 1).map(penalty).sum())
            .collect(),
    );
    let fleets: Vec<_> = fleets.collect();
    let with_skips = fleets.iter().enumerate().map(|(position, fleet)| {
        let skipping = &skipping;
        move |count| if position == 0 { fleet(count).and(skipping) } else { fleet(count) }
    });
    Covers::of_fleets(customers.len(), with_skips, data.number_or("vehicles", AMPLE))
}

#[test]
fn the_data_of_simpler_models_has_the_same_optimum() {
    for model in ["cvrp", "vrptw", "hfvrp"] {
        for benchmark in [false, true] {
            let mut data = example(model);
            data.0["benchmark"] = benchmark.into();
            assert!(agree(objective(&solve("rich", &data)), objective(&solve(model, &data))), "{model}");
        }
    }
}

//! A station charges any amount along its curve. The least time spent driving and charging.

use std::collections::HashMap;

use crate::support::*;

crate::test_problem!(Problem {
    model: "evrpnl",
    generate,
    optimum,
    rules: &[
        ("max_duration", AMPLE),
        ("consumption", 0.0),
        ("speed", 4.0),
        ("charging.time", 0.0),
        ("sites.service", 0.0)
    ],
});

/// All energies and the levels of all bends are whole, so that some best plan charges to whole levels.
fn generate(random: &mut Random) -> Json {
    let mut sites = random.sites_of(&["depot", "station", "station"], 4..=5);
    sites.iter_mut().for_each(|site| drop(site.as_object_mut().unwrap().remove("demand")));
    let capacity = random.int(12..=18);
    let mut charging = Vec::new();
    for (station, charger) in [(1, "fast"), (2, "slow")] {
        (sites[station]["charger"], sites[station]["service"]) = (charger.into(), 0.into());
        let mut time = 0;
        for level in [0, random.int(3..=6), random.int(8..=11), capacity] {
            charging.push(json!({"charger": charger, "level": level, "time": time}));
            time += random.int(1..=3 * station as i32);
        }
    }
    let mut instance = json!({"depot": 0, "sites": sites, "charging": charging, "fuel_capacity": capacity,
        "consumption": 1, "speed": 2, "max_duration": random.int(20..=36)});
    instance["distance"] = random.roads(&instance, 3..=11);
    instance
}

fn optimum(data: &Instance) -> f64 {
    let (distances, service, depot) = (data.distances(unrounded), data.sites("service"), data.depot());
    let (stations, customers) = (data.sites_where("kind", "station"), data.customers());
    let [full, consumption, speed, longest] =
        ["fuel_capacity", "consumption", "speed", "max_duration"].map(|name| data.number(name));
    let [levels, times] = ["level", "time"].map(|name| data.column("charging", name));
    let time_to = |station: usize, level: f64| {
        let is_own = |&row: &usize| data.rows("charging")[row]["charger"] == data.rows("sites")[station]["charger"];
        let above = (1..levels.len()).filter(is_own).find(|&row| levels[row] >= level.max(0.5)).unwrap();
        let share = (level - levels[above - 1]) / (levels[above] - levels[above - 1]);
        times[above - 1] + share * (times[above] - times[above - 1])
    };
    let mut routes = Covers::none(customers.len());
    // By site, customers served and level: the least time of driving and charging.
    let mut least: HashMap<(usize, usize, u32), f64> = HashMap::new();
    let mut open = std::collections::VecDeque::from([(depot, 0_usize, full, 0.0)]);
    while let Some((at, served, level, time)) = open.pop_front() {
        let stays = service[depot]
            + (0..customers.len()).filter(|bit| served >> bit & 1 == 1).map(|bit| service[customers[bit]]).sum::<f64>();
        let known = least.entry((at, served, level as u32)).or_insert(INFEASIBLE);
        if level < 0.0 || time >= *known - 1e-9 || !fits(time + stays, longest) {
            continue;
        }
        *known = time;
        if at == depot && served != 0 {
            routes.offer(served, time);
            continue;
        }
        if stations.contains(&at) && level < full {
            open.push_back((at, served, level + 1.0, time + time_to(at, level + 1.0) - time_to(at, level)));
        }
        let unserved = (0..customers.len()).filter(|bit| served >> bit & 1 == 0).map(|bit| (customers[bit], 1 << bit));
        for (to, bit) in unserved.chain(stations.iter().chain([&depot]).map(|&stop| (stop, 0))) {
            let distance = distances.between(at, to);
            open.extend(
                distance
                    .is_finite()
                    .then(|| (to, served | bit, level - consumption * distance, time + distance / speed)),
            );
        }
    }
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

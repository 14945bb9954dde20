//! A vehicle has a range, and may refuel at stations. Refuelling takes time, at the start too.

use crate::support::*;

crate::test_problem!(Problem {
    model: "gvrp",
    generate,
    optimum,
    rules: &[
        ("fuel_capacity", AMPLE),
        ("consumption", 1.0),
        ("max_duration", AMPLE),
        ("speed", 1.0),
        ("vehicles", AMPLE),
        ("sites.service", 0.0),
        ("drop_unreachable", 0.0),
    ],
});

/// The sites are about ten miles apart.
fn generate(random: &mut Random) -> Json {
    let mut sites = random.sites_of(&["depot", "station", "station", "station"], 4..=5);
    for site in &mut sites {
        site["x"] = (f64::from(random.int(0..=30)) / 100.0).into();
        site["y"] = (45.0 + f64::from(random.int(0..=30)) / 100.0).into();
        site["service"] = random.int(1..=4).into();
    }
    let instance = json!({"depot": 0, "sites": sites, "fuel_capacity": random.int(9..=14), "consumption": 0.5,
        "speed": 2, "max_duration": random.int(22..=40), "drop_unreachable": random.one_in(2),
        "earth_radius": 3958.8, "vehicles": random.int(2..=4)});
    random.with_odd_roads(instance)
}

/// From the chord between the two points on the unit sphere.
fn great_circle(radius: f64, from: [f64; 2], to: [f64; 2]) -> f64 {
    let in_space = |point: [f64; 2]| {
        let [longitude, latitude] = point.map(f64::to_radians);
        [latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()]
    };
    let chord = in_space(from).iter().zip(in_space(to)).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
    2.0 * radius * (chord / 2.0).asin()
}

#[derive(Clone, Copy)]
struct Vehicle {
    at: usize,
    length: f64,
    time: f64,
    fuel: f64,
}

fn optimum(data: &Instance) -> f64 {
    let radius = data.number_or("earth_radius", 4182.44949);
    let distances = data.distances_by(|from, to| great_circle(radius, from, to));
    let (depot, stations, service) = (data.depot(), data.sites_where("kind", "station"), data.sites("service"));
    let [tank, consumption, speed, max_duration] =
        ["fuel_capacity", "consumption", "speed", "max_duration"].map(|name| data.number(name));

    let durations = data.durations(&distances.over(speed));
    let start = Vehicle { at: depot, length: 0.0, time: service[depot], fuel: tank };
    let drive = |vehicle: Vehicle, to: usize| {
        let distance = distances.between(vehicle.at, to);
        let time = vehicle.time + durations.between(vehicle.at, to) + if to == depot { 0.0 } else { service[to] };
        let fuel = vehicle.fuel - consumption * distance;
        let is_feasible = fits(0.0, fuel) && fits(time, max_duration);
        let fuel = if stations.contains(&to) { tank } else { fuel };
        is_feasible.then_some(Vehicle { at: to, length: vehicle.length + distance, time, fuel })
    };

    let mut customers = data.customers();
    if data.0["drop_unreachable"] == true {
        let can_drive = |stops: &[usize]| stops.iter().try_fold(start, |vehicle, &to| drive(vehicle, to)).is_some();
        customers.retain(|&i| {
            can_drive(&[i, depot]) || stations.iter().any(|&s| can_drive(&[s, i, depot]) || can_drive(&[i, s, depot]))
        });
    }

    let mut routes = Covers::none(customers.len());
    // The customers served, and the stations used since the last of them: to use one again would be a detour.
    let mut open = vec![(start, 0_usize, 0_usize)];
    while let Some((vehicle, served, used)) = open.pop() {
        if let Some(home) = drive(vehicle, depot).filter(|_| served != 0) {
            routes.offer(served, home.length);
        }
        for (bit, &station) in stations.iter().enumerate().filter(|(bit, _)| used >> bit & 1 == 0) {
            open.extend(drive(vehicle, station).map(|next| (next, served, used | 1 << bit)));
        }
        for (bit, &customer) in customers.iter().enumerate().filter(|(bit, _)| served >> bit & 1 == 0) {
            open.extend(drive(vehicle, customer).map(|next| (next, served | 1 << bit, 0)));
        }
    }
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

#[test]
fn refuelling_matters_in_the_example() {
    let mut data = example("gvrp");
    assert!(optimum(&data.with("fuel_capacity", AMPLE)) < optimum(&data));
    data.0["sites"].as_array_mut().unwrap().retain(|site| site["kind"] != "station");
    assert_eq!(optimum(&data), INFEASIBLE);
}

//! A route ends at the depot that it left and may refill at any. It docks at its start and at each refill.

use crate::support::*;

crate::test_problem!(Problem {
    model: "mdvrpi",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("max_duration", AMPLE),
        ("docking", 0.0),
        ("sites.service", 0.0),
        ("first_customers", AMPLE),
    ],
});

fn generate(random: &mut Random) -> Json {
    let instance = json!({"sites": random.sites_of(&["depot"; 2], 4..=6), "capacity": random.int(6..=10),
        "vehicles": random.int(1..=3), "max_duration": random.int(60..=110), "docking": random.int(2..=10),
        "first_customers": random.int(4..=6), "reloads": !random.one_in(8)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (depots, docking) = (data.sites_where("kind", "depot"), data.number("docking"));
    let facilities = if data.0["reloads"] == false { &[] } else { &depots[..] };
    let routes = depots.iter().map(|&home| rotations(data, home, facilities, docking));
    routes.reduce(|a, b| a.or(&b)).unwrap().up_to(data.number("vehicles")).all()
}

/// The routes from `home` that take one of the `facilities` between each two trips. Each trip starts with `docking`
/// and with the service of the site that it leaves.
pub fn rotations(data: &Instance, home: usize, facilities: &[usize], docking: f64) -> Covers {
    let (distances, demand, service) = (data.distances(unrounded), data.sites("demand"), data.sites("service"));
    let (capacity, max_duration) = (data.number("capacity"), data.number("max_duration"));
    let durations = data.durations(&distances);
    Covers::of_orders(&data.customers(), |order| {
        let mut best = INFEASIBLE;
        for trips in splits(order).filter(|trips| trips.iter().all(|trip| total(&demand, trip) <= capacity)) {
            for choice in choices(trips.len() - 1, facilities.len()) {
                let refills: Vec<usize> = choice.iter().map(|&facility| facilities[facility]).collect();
                let ends = [&[home], &refills[..], &[home]].concat();
                let along = |legs: &Distances| -> f64 {
                    trips.iter().zip(ends.windows(2)).map(|(trip, ends)| legs.path(ends[0], trip, ends[1])).sum()
                };
                let stays = docking * trips.len() as f64 + service[home] + total(&service, &refills);
                let (length, duration) = (along(&distances), along(&durations) + total(&service, order) + stays);
                best = best.min(cost_if(fits(duration, max_duration), length));
            }
        }
        best
    })
}

//! A journey is a sequence of trips from the depot that do not overlap in time.

use crate::support::*;

crate::test_problem!(Problem {
    model: "cmtvrptw",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("sites.ready", 0.0),
        ("sites.due", AMPLE),
        ("sites.service", 0.0),
        ("first_customers", AMPLE),
    ],
});

pub fn generate(random: &mut Random) -> Json {
    let sites = random.sites(5..=7);
    let instance = json!({"depot": 0, "sites": random.windows(sites, 120), "capacity": random.int(6..=12),
        "vehicles": random.int(1..=2), "first_customers": random.int(5..=7), "reloads": !random.one_in(8)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, timetable) = (data.distances(to_tenths), Timetable::new(data));
    let durations = data.durations(&distances);
    best_journeys(data, &distances, |trip, free| timetable.tour(&durations, data.depot(), trip, free))
}

/// `drive` takes a trip and the time from which the vehicle is free, and gives the earliest time of its return.
pub fn best_journeys(data: &Instance, distances: &Distances, drive: impl Fn(&[usize], f64) -> Option<f64>) -> f64 {
    let (demand, capacity, depot) = (data.sites("demand"), data.number("capacity"), data.depot());
    let opening = data.sites("ready")[depot];
    let journeys = Covers::of_orders(&data.customers(), |order| {
        least(splits(order).filter(|trips| trips.len() == 1 || data.0["reloads"] != false).map(|trips| {
            let is_feasible = trips.iter().all(|trip| total(&demand, trip) <= capacity)
                && trips.iter().try_fold(opening, |free, trip| drive(trip, free)).is_some();
            cost_if(is_feasible, trips.iter().map(|trip| distances.tour(depot, trip)).sum())
        }))
    });
    journeys.up_to(data.number("vehicles")).all()
}

#[test]
fn the_example_needs_more_trips_than_vehicles() {
    let data = example("cmtvrptw");
    assert!(data.sites("demand").iter().sum::<f64>() > data.number("vehicles") * data.number("capacity"));
}

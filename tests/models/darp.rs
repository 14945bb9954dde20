//! Pickup and delivery in which some starts of service keep the windows, each ride's limit and the route's.

use crate::pdptw::{self, best_routes};
use crate::support::*;

crate::test_problem!(Problem {
    model: "darp",
    generate,
    optimum,
    rules: &[
        ("max_ride_time", AMPLE),
        ("max_duration", AMPLE),
        ("capacity", AMPLE),
        ("sites.ready", 0.0),
        ("sites.service", 0.0)
    ],
});

fn generate(random: &mut Random) -> Json {
    let mut instance = pdptw::generate(random);
    instance.as_object_mut().unwrap().remove("vehicle_cost");
    (instance["max_ride_time"], instance["vehicles"]) = (random.int(16..=30).into(), random.int(2..=3).into());
    instance["max_duration"] = random.int(55..=100).into();
    instance
}

fn optimum(data: &Instance) -> f64 {
    let (distances, timetable, depot) = (data.distances(unrounded), Timetable::new(data), data.depot());
    let (durations, requests) = (data.durations(&distances), data.rows("requests").len());
    best_routes(data, |jobs, stops| {
        let sites = [&[depot], stops, &[depot]].concat();
        // Each says that the start at one position is at least that at another plus a number.
        let mut gaps = vec![(0, sites.len() - 1, -data.number_or("max_duration", AMPLE))];
        gaps.extend(
            (1..sites.len())
                .map(|at| (at, at - 1, timetable.service[sites[at - 1]] + durations.between(sites[at - 1], sites[at]))),
        );
        for (pickup, job) in (1..).zip(jobs).filter(|(_, job)| **job < requests) {
            let delivery = 1 + jobs.iter().position(|&other| other == job + requests).unwrap();
            gaps.push((pickup, delivery, -data.number("max_ride_time") - timetable.service[sites[pickup]]));
        }
        let mut starts: Vec<f64> = sites.iter().map(|&site| timetable.ready[site]).collect();
        for _ in 0..2 * sites.len() {
            gaps.iter().for_each(|&(own, other, gap)| starts[own] = starts[own].max(starts[other] + gap));
        }
        let is_settled = gaps.iter().all(|&(own, other, gap)| fits(starts[other] + gap, starts[own]));
        let is_on_time = sites.iter().zip(&starts).all(|(&site, &start)| fits(start, timetable.due[site]));
        cost_if(is_settled && is_on_time, distances.tour(depot, stops))
    })
}

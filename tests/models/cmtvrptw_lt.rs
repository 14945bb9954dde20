//! Before each trip the vehicle loads, for a share of the service times of the trip's customers.

use crate::support::*;

use crate::cmtvrptw::{self, best_journeys};

crate::test_problem!(Problem {
    model: "cmtvrptw_lt",
    generate,
    optimum,
    rules: &[
        ("loading_factor", 0.0),
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("sites.ready", 0.0),
        ("sites.due", AMPLE)
    ],
});

pub fn generate(random: &mut Random) -> Json {
    let mut instance = cmtvrptw::generate(random);
    instance["loading_factor"] = (f64::from(random.int(1..=8)) / 4.0).into();
    instance["vehicles"] = random.int(1..=4).into();
    instance
}

fn optimum(data: &Instance) -> f64 {
    let (distances, timetable) = (data.distances(to_tenths), Timetable::new(data));
    let durations = data.durations(&distances);
    best_journeys(data, &distances, |trip, free| {
        let loaded = free + data.number_or("loading_factor", 0.2) * total(&timetable.service, trip);
        timetable.tour(&durations, data.depot(), trip, loaded)
    })
}

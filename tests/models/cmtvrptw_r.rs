//! A trip leaves no earlier than the latest release date of its customers.

use crate::support::*;

use crate::cmtvrptw::{self, best_journeys};

crate::test_problem!(Problem {
    model: "cmtvrptw_r",
    generate,
    optimum,
    rules: &[
        ("sites.release", 0.0),
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("sites.ready", 0.0),
        ("sites.due", AMPLE)
    ],
});

fn generate(random: &mut Random) -> Json {
    let mut instance = cmtvrptw::generate(random);
    for site in instance["sites"].as_array_mut().unwrap() {
        site["release"] = random.int(0..=site["ready"].as_i64().unwrap() as i32).into();
    }
    instance
}

fn optimum(data: &Instance) -> f64 {
    let (distances, timetable, release) = (data.distances(to_tenths), Timetable::new(data), data.sites("release"));
    let durations = data.durations(&distances);
    best_journeys(data, &distances, |trip, free| {
        timetable.tour(&durations, data.depot(), trip, trip.iter().map(|&stop| release[stop]).fold(free, f64::max))
    })
}

//! With loading times, and a limit on the time from a trip's departure to the start of its last service.

use crate::support::*;

use crate::{cmtvrptw::best_journeys, cmtvrptw_lt};

crate::test_problem!(Problem {
    model: "cmtvrptw_ld",
    generate,
    optimum,
    rules: &[
        ("max_trip", AMPLE),
        ("loading_factor", 0.0),
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("sites.ready", 0.0)
    ],
});

fn generate(random: &mut Random) -> Json {
    let mut instance = cmtvrptw_lt::generate(random);
    instance["max_trip"] = random.int(24..=40).into();
    instance
}

fn optimum(data: &Instance) -> f64 {
    let (distances, timetable) = (data.distances(|distance| (100.0 * distance).floor() / 100.0), Timetable::new(data));
    let (depot, max_trip) = (data.depot(), data.number("max_trip"));
    let durations = data.durations(&distances);
    best_journeys(data, &distances, |trip, free| {
        let last = trip[trip.len() - 1];
        let way_back = timetable.service[last] + durations.between(last, depot);
        let loaded =
            free + timetable.service[depot] + data.number_or("loading_factor", 0.2) * total(&timetable.service, trip);
        // No departure starts the last service sooner than the earliest does, so none before this one is allowed.
        let departure = loaded.max(timetable.drive(&durations, depot, trip, loaded)? - way_back - max_trip);
        timetable.drive(&durations, depot, trip, departure).filter(|back| fits(back - way_back - departure, max_trip))
    })
}

//! A route pays for the time from its departure to its return, and may leave at any time.

use crate::support::*;

crate::test_problem!(Problem {
    model: "vrptw_duration",
    generate,
    optimum,
    rules: &[
        ("max_duration", AMPLE),
        ("duration_cost", 0.0),
        ("distance_cost", 3.0),
        ("capacity", AMPLE),
        ("sites.ready", 0.0)
    ],
});

fn generate(random: &mut Random) -> Json {
    let sites = random.sites(6..=6);
    let instance = json!({"depot": 0, "sites": random.windows(sites, 90), "capacity": random.int(8..=16),
        "max_duration": random.int(42..=70), "duration_cost": random.int(0..=2), "distance_cost": random.int(0..=1)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, depot) = (data.distances(to_tenths), data.sites("demand"), data.depot());
    let (durations, timetable) = (data.durations(&distances), Timetable::new(data));
    let routes = Covers::of_orders(&data.customers(), |order| {
        // A later departure never makes the route longer, so the last that works is best.
        let back = |departure| timetable.tour(&durations, depot, order, departure);
        let [mut works, mut fails] = [timetable.ready[depot], timetable.due[depot] + 1.0];
        for _ in 0..if back(works).is_some() { 60 } else { 0 } {
            let middle = works.midpoint(fails);
            *if back(middle).is_some() { &mut works } else { &mut fails } = middle;
        }
        let Some(duration) = back(works).map(|back| back - works) else { return INFEASIBLE };
        let cost = data.number_or("duration_cost", 1.0) * duration
            + data.number_or("distance_cost", 0.0) * distances.tour(depot, order);
        cost_if(
            fits(duration, data.number_or("max_duration", AMPLE)) && total(&demand, order) <= data.number("capacity"),
            cost,
        )
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

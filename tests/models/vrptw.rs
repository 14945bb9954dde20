//! Service starts within each window, waiting is free, and tours fit in the depot's window.

use crate::support::*;

crate::test_problem!(Problem {
    model: "vrptw",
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

fn generate(random: &mut Random) -> Json {
    let sites = random.sites(6..=8);
    let instance = json!({"depot": 0, "sites": random.windows(sites, 80), "capacity": random.int(8..=16),
        "vehicles": random.int(2..=4), "first_customers": random.int(5..=8)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, depot) = (data.distances(to_tenths), data.sites("demand"), data.depot());
    let (durations, timetable) = (data.durations(&distances), Timetable::new(data));
    let routes = Covers::of_orders(&data.customers(), |order| {
        let is_on_time = timetable.tour(&durations, depot, order, timetable.ready[depot]).is_some();
        cost_if(is_on_time && total(&demand, order) <= data.number("capacity"), distances.tour(depot, order))
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

//! A route leaves the depot and ends at its last customer, within a capacity and a duration.

use crate::support::*;

crate::test_problem!(Problem {
    model: "ovrp",
    generate,
    optimum,
    rules: &[("capacity", AMPLE), ("vehicles", AMPLE), ("max_duration", AMPLE), ("sites.service", 0.0)],
});

fn generate(random: &mut Random) -> Json {
    let instance = json!({"depot": 0, "sites": random.sites(5..=7), "capacity": random.int(8..=16),
        "vehicles": random.int(2..=3), "max_duration": random.int(30..=55)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, service) = (data.distances(f64::round), data.sites("demand"), data.sites("service"));
    let (durations, depot) = (data.durations(&distances), data.depot());
    let routes = Covers::of_orders(&data.customers(), |order| {
        let (&last, before) = order.split_last().unwrap();
        let time = service[depot] + durations.path(depot, before, last) + total(&service, order);
        let is_feasible =
            total(&demand, order) <= data.number("capacity") && fits(time, data.number_or("max_duration", AMPLE));
        cost_if(is_feasible, distances.path(depot, before, last))
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

//! The most prize from tours that each fit a capacity and a duration, service included.

use crate::support::*;

use crate::top::{best_gain, sites_with_prizes};

crate::test_problem!(Problem {
    model: "ctop",
    generate,
    optimum,
    rules: &[("vehicles", AMPLE), ("capacity", AMPLE), ("max_duration", AMPLE), ("sites.service", 0.0)],
});

fn generate(random: &mut Random) -> Json {
    let instance = json!({"depot": 0, "sites": sites_with_prizes(random), "capacity": random.int(5..=10),
        "vehicles": random.int(1..=2), "max_duration": random.int(25..=50)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (durations, depot) = (data.durations(&data.distances(unrounded)), data.depot());
    let [demand, service, prize] = ["demand", "service", "prize"].map(|name| data.sites(name));
    best_gain(data, &data.customers(), |order| {
        let is_on_time =
            fits(service[depot] + durations.tour(depot, order) + total(&service, order), data.number("max_duration"));
        cost_if(is_on_time && total(&demand, order) <= data.number("capacity"), -total(&prize, order))
    })
}

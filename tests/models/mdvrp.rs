//! A tour ends at the depot that it left. Each depot has its own vehicles.

use crate::support::*;

crate::test_problem!(Problem {
    model: "mdvrp",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("vehicles_per_depot", AMPLE),
        ("max_duration", AMPLE),
        ("sites.service", 0.0),
        ("vehicles", AMPLE),
        ("sites.vehicles", AMPLE),
        ("max_distance", AMPLE)
    ],
});

fn generate(random: &mut Random) -> Json {
    let depots = vec!["depot"; random.size(2..=3)];
    let mut sites = random.sites_of(&depots, 4..=6);
    sites[0]["vehicles"] = random.int(0..=3).into();
    let instance = json!({"sites": sites, "capacity": random.int(7..=14), "vehicles_per_depot": random.int(1..=2),
        "vehicles": random.int(2..=4), "max_duration": random.int(40..=70), "max_distance": random.int(30..=50)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, service) = (data.distances(unrounded), data.sites("demand"), data.sites("service"));
    let (durations, customers) = (data.durations(&distances), data.customers());
    let depots = data.sites_where("kind", "depot").into_iter().map(|depot| {
        let routes = Covers::of_orders(&customers, |order| {
            let (length, time) = (distances.tour(depot, order), durations.tour(depot, order));
            let is_short = fits(length, data.number_or("max_distance", AMPLE))
                && fits(service[depot] + time + total(&service, order), data.number_or("max_duration", AMPLE));
            cost_if(is_short && total(&demand, order) <= data.number("capacity"), length)
        });
        let vehicles = data.rows("sites")[depot]["vehicles"].as_f64();
        let most = vehicles.unwrap_or(data.number_or("vehicles_per_depot", AMPLE));
        move |count: f64| routes.fleet(count, count.min(most))
    });
    Covers::of_fleets(customers.len(), depots, data.number_or("vehicles", AMPLE))
}

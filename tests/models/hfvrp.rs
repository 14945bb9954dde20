//! A tour costs its type of vehicle a fixed sum and a sum for each unit of distance.

use crate::support::*;

crate::test_problem!(Problem {
    model: "hfvrp",
    generate,
    optimum,
    rules: &[
        ("vehicles", AMPLE),
        ("vehicle_types.capacity", AMPLE),
        ("vehicle_types.fixed_cost", 0.0),
        ("vehicle_types.distance_cost", 1.0),
        ("vehicle_types.min_vehicles", 0.0),
        ("vehicle_types.vehicles", AMPLE),
    ],
});

fn generate(random: &mut Random) -> Json {
    let columns = [
        ("capacity", 5..=14),
        ("fixed_cost", 0..=30),
        ("distance_cost", 1..=3),
        ("min_vehicles", 0..=1),
        ("vehicles", 1..=2),
    ];
    let instance = json!({"depot": 0, "sites": random.sites(5..=7), "vehicle_types": random.table(3, &columns),
        "vehicles": random.int(2..=4)});
    random.with_odd_distances(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, customers) = (data.distances(unrounded), data.sites("demand"), data.customers());
    let fleets = data.rows("vehicle_types").iter().cloned().map(Instance).map(|kind| {
        let routes = Covers::of_orders(&customers, |order| {
            let cost = kind.number("fixed_cost") + kind.number("distance_cost") * distances.tour(data.depot(), order);
            cost_if(total(&demand, order) <= kind.number("capacity"), cost)
        });
        move |count: f64| {
            routes.fleet(count.max(kind.number_or("min_vehicles", 0.0)), count.min(kind.number_or("vehicles", AMPLE)))
        }
    });
    Covers::of_fleets(customers.len(), fleets, data.number_or("vehicles", AMPLE))
}

//! An arc costs its length times the vehicle's weight. Exactly `vehicles` tours leave empty and pick up.

use crate::support::*;

/// All four models state this one problem.
pub const fn problem(model: &'static str) -> Problem {
    Problem { model, generate, optimum, rules: &[("capacity", AMPLE), ("vehicles", 3.0), ("curb_weight", 0.0)] }
}

mod arc_item {
    crate::test_problem!(super::problem("cumvrp_arc_item"));
}

mod arc_load {
    crate::test_problem!(super::problem("cumvrp_arc_load"));
}

mod arc_item_load {
    crate::test_problem!(super::problem("cumvrp_arc_item_load"));
}

fn generate(random: &mut Random) -> Json {
    let instance = json!({"depot": 0, "sites": random.sites(5..=7), "capacity": random.int(7..=12),
        "vehicles": random.int(2..=3), "curb_weight": random.int(0..=20)});
    random.with_odd_distances(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, depot) = (data.distances(f64::round), data.sites("demand"), data.depot());
    let (capacity, vehicles) = (data.number("capacity"), data.number("vehicles"));
    let curb_weight = data.number_or("curb_weight", 0.15 * capacity);
    let routes = Covers::of_orders(&data.customers(), |order| {
        // The vehicle goes all the way, and each customer's goods go from there to the depot.
        let hauls = (0..order.len()).map(|at| demand[order[at]] * distances.path(order[at], &order[at + 1..], depot));
        let is_feasible = total(&demand, order) <= capacity && distances.tour(depot, order).is_finite();
        cost_if(is_feasible, curb_weight * distances.tour(depot, order) + hauls.sum::<f64>())
    });
    routes.fleet(vehicles, vehicles).all()
}

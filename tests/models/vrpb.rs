//! A route makes at least one delivery, and all its deliveries before it fetches anything.

use crate::support::*;

crate::test_problem!(Problem {
    model: "vrpb",
    generate,
    optimum,
    rules: &[("capacity", AMPLE), ("vehicles", 1.0), ("sites.backhaul", 0.0)]
});

fn generate(random: &mut Random) -> Json {
    let mut sites = random.sites(6..=7);
    for (row, site) in sites.iter_mut().enumerate() {
        site.as_object_mut().unwrap().remove("service");
        site["backhaul"] = if row > 3 { std::mem::replace(&mut site["demand"], 0.into()) } else { 0.into() };
    }
    let instance = json!({"depot": 0, "sites": sites, "capacity": random.int(6..=12), "vehicles": random.int(2..=3)});
    random.with_odd_distances(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, backhaul) = (data.distances(f64::round), data.sites("demand"), data.sites("backhaul"));
    let routes = Covers::of_orders(&data.customers(), |order| {
        let is_in_order = backhaul[order[0]] == 0.0 && order.is_sorted_by_key(|&site| backhaul[site] > 0.0);
        let load = total(&demand, order).max(total(&backhaul, order));
        cost_if(is_in_order && load <= data.number("capacity"), distances.tour(data.depot(), order))
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

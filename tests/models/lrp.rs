//! A depot that serves anyone costs its opening, and serves no more than its capacity. Each tour has a fixed cost.

use crate::support::*;

crate::test_problem!(Problem {
    model: "lrp",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("vehicle_cost", 0.0),
        ("sites.capacity", AMPLE),
        ("sites.opening_cost", 0.0)
    ],
});

fn generate(random: &mut Random) -> Json {
    let mut sites = random.sites_of(&["depot"; 3], 4..=6);
    for depot in &mut sites[..3] {
        (depot["capacity"], depot["opening_cost"]) = (random.int(6..=20).into(), random.int(2..=30).into());
    }
    let instance = json!({"sites": sites, "capacity": random.int(6..=12), "vehicle_cost": random.int(0..=8),
        "vehicles": random.int(2..=4)});
    random.with_odd_distances(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, customers) = (data.distances(|distance| (100.0 * distance).ceil()), data.customers());
    let [demand, room, opening] = ["demand", "capacity", "opening_cost"].map(|name| data.sites(name));
    let depots = data.sites_where("kind", "depot").into_iter().map(|depot| {
        let routes = Covers::of_orders(&customers, |order| {
            let cost = data.number("vehicle_cost") + distances.tour(depot, order);
            cost_if(total(&demand, order) <= data.number("capacity"), cost)
        });
        let (customers, demand, room, opening) = (&customers, &demand, room[depot], opening[depot]);
        move |count: f64| {
            let mut served = routes.fleet(count, count);
            for (set, cost) in served.0.iter_mut().enumerate().skip(1) {
                let load: f64 =
                    (0..customers.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| demand[customers[bit]]).sum();
                *cost = cost_if(load <= room, *cost + opening);
            }
            served
        }
    });
    Covers::of_fleets(customers.len(), depots, data.number_or("vehicles", AMPLE))
}

//! Each service pays for starting outside its window, and a vehicle may wait anywhere.

use crate::support::*;

crate::test_problem!(Problem {
    model: "vrptw_soft",
    generate,
    optimum,
    rules: &[("early_cost", 0.0), ("late_cost", 0.0), ("capacity", AMPLE), ("vehicles", AMPLE), ("sites.service", 0.0)],
});

/// All times are whole, so that some best plan starts each service at a whole time.
fn generate(random: &mut Random) -> Json {
    let sites = random.sites(6..=6);
    let mut sites = random.windows(sites, 70);
    sites[1..].iter_mut().for_each(|site| site["due"] = (site["ready"].as_i64().unwrap() + 3).into());
    let mut instance = json!({"depot": 0, "sites": sites, "capacity": random.int(10..=18), "vehicles": random.int(2..=3),
        "early_cost": f64::from(random.int(1..=4)) / 2.0, "late_cost": random.int(1..=3)});
    instance["distance"] = random.roads(&instance, 2..=14);
    instance
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, depot) = (data.distances(unrounded), data.sites("demand"), data.depot());
    let Timetable { ready, due, service } = Timetable::new(data);
    let [early, late] = ["early_cost", "late_cost"].map(|name| data.number_or(name, 1.0));
    // The sheets have all times divided by 32.
    let tick = if due[depot] < 10.0 { 1.0 / 32.0 } else { 1.0 };
    let times: Vec<f64> = (0..=(due[depot] / tick) as u32).map(|ticks| f64::from(ticks) * tick).collect();
    let routes = Covers::of_orders(&data.customers(), |order| {
        // By time: the least penalty with the last service started by then.
        let mut penalties: Vec<f64> = times.iter().map(|&time| cost_if(time >= ready[depot], 0.0)).collect();
        let before =
            |penalties: &[f64], time: f64| if time < 0.0 { INFEASIBLE } else { penalties[(time / tick) as usize] };
        let mut at = depot;
        for &stop in order {
            let way = service[at] + distances.between(at, stop);
            let penalty = |time: f64| {
                before(&penalties, time - way) + (early * (ready[stop] - time)).max(late * (time - due[stop])).max(0.0)
            };
            let next = times.iter().scan(INFEASIBLE, |least, &time| {
                *least = penalty(time).min(*least);
                Some(*least)
            });
            (penalties, at) = (next.collect(), stop);
        }
        let penalty = before(&penalties, due[depot] - service[at] - distances.between(at, depot));
        cost_if(total(&demand, order) <= data.number("capacity"), penalty + distances.tour(depot, order))
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

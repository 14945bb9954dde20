//! One vehicle picks a request up and later delivers it, within the windows and its capacity.

use crate::support::*;

crate::test_problem!(Problem {
    model: "pdptw",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("vehicle_cost", 0.0),
        ("sites.ready", 0.0),
        ("sites.due", AMPLE),
        ("sites.service", 0.0),
    ],
});

pub fn generate(random: &mut Random) -> Json {
    let sites = random.sites(7..=7);
    let sites = random.windows(sites, 110);
    let requests = [1, 3, 5].map(|site| {
        let is_first = sites[site]["ready"].as_i64() <= sites[site + 1]["ready"].as_i64();
        let (pickup, delivery) = if is_first { (site, site + 1) } else { (site + 1, site) };
        // Some requests share a site.
        let pickup = if random.one_in(5) { 1 } else { pickup };
        json!({"pickup": pickup, "delivery": delivery, "demand": random.int(2..=6)})
    });
    let instance = json!({"depot": 0, "sites": sites, "requests": requests, "capacity": random.int(6..=10),
        "vehicles": if random.one_in(3) { 2 } else { 1 }, "vehicle_cost": random.int(0..=10)});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, timetable, depot) = (data.distances(unrounded), Timetable::new(data), data.depot());
    let durations = data.durations(&distances);
    best_routes(data, |_, stops| {
        let is_on_time = timetable.tour(&durations, depot, stops, timetable.ready[depot]).is_some();
        cost_if(is_on_time, data.number_or("vehicle_cost", 0.0) + distances.tour(depot, stops))
    })
}

/// `cost` gets the jobs and the sites of each route that delivers what it has picked up, within its capacity. Job `r`
/// picks request `r` up, and job `requests + r` delivers it.
pub fn best_routes(data: &Instance, cost: impl Fn(&[usize], &[usize]) -> f64) -> f64 {
    let (demand, requests) = (data.column("requests", "demand"), data.rows("requests").len());
    let site_of = [data.sites_in("requests", "pickup"), data.sites_in("requests", "delivery")].concat();
    let routes = Covers::of_orders(&Vec::from_iter(0..2 * requests), |jobs| {
        let mut aboard = Vec::new();
        for &job in jobs {
            if job < requests {
                aboard.push(job);
            } else if let Some(place) = aboard.iter().position(|&request| request == job - requests) {
                aboard.remove(place);
            } else {
                return INFEASIBLE;
            }
            if total(&demand, &aboard) > data.number("capacity") {
                return INFEASIBLE;
            }
        }
        if aboard.is_empty() { cost(jobs, &Vec::from_iter(jobs.iter().map(|&job| site_of[job]))) } else { INFEASIBLE }
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

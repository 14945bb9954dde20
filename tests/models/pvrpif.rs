//! Each customer is visited on evenly spaced days. A vehicle unloads at a facility after each trip.

use crate::support::*;

crate::test_problem!(Problem {
    model: "pvrpif",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("max_duration", AMPLE),
        ("vehicles", AMPLE),
        ("sites.frequency", 1.0),
        ("sites.service", 0.0)
    ],
});

fn generate(random: &mut Random) -> Json {
    let mut sites = random.sites_of(&["depot", "station", "station"], 4..=4);
    sites[3..].iter_mut().for_each(|site| site["frequency"] = [1, 2, 2, 4][random.size(0..=3)].into());
    let mut instance = json!({"depot": 0, "sites": sites, "days": 4, "capacity": random.int(6..=10),
        "vehicles": random.int(1..=2), "max_duration": random.int(32..=55)});
    instance["duration"] = random.roads(&instance, 2..=12);
    instance
}

fn optimum(data: &Instance) -> f64 {
    let (durations, depot, customers) = (Distances(data.matrix("duration")), data.depot(), data.customers());
    let [demand, service, frequency] = ["demand", "service", "frequency"].map(|name| data.sites(name));
    let (facilities, days) = (data.sites_where("kind", "station"), data.number("days") as usize);
    let routes = Covers::of_orders(&customers, |order| {
        let fitting =
            splits(order).filter(|trips| trips.iter().all(|trip| total(&demand, trip) <= data.number("capacity")));
        least(fitting.flat_map(|trips| {
            let route = |ends: Vec<usize>| {
                let stops: Vec<usize> =
                    trips.iter().zip(ends).flat_map(|(trip, end)| [trip, &[facilities[end]][..]].concat()).collect();
                let travel = durations.tour(depot, &stops);
                cost_if(fits(travel + service[depot] + total(&service, &stops), data.number("max_duration")), travel)
            };
            choices(trips.len(), facilities.len()).map(route).collect::<Vec<_>>()
        }))
    });
    let by_day = routes.up_to(data.number("vehicles"));
    least(choices(customers.len(), days).map(|firsts| {
        let is_due = |bit: usize, day: usize| {
            (day + days - firsts[bit]).is_multiple_of(days / frequency[customers[bit]] as usize)
        };
        (0..days)
            .map(|day| {
                by_day.0[(0..customers.len()).filter(|&bit| is_due(bit, day)).map(|bit| 1 << bit).sum::<usize>()]
            })
            .sum()
    }))
}

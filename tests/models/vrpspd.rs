//! A vehicle leaves with its customers' demands and comes back with their backhauls, and is never overloaded between.

use crate::support::*;

crate::test_problem!(Problem {
    model: "vrpspd",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("max_duration", AMPLE),
        ("linehauls_first", 0.0),
        ("sites.backhaul", 0.0),
        ("sites.due", AMPLE),
        ("sites.service", 0.0),
    ],
});

fn generate(random: &mut Random) -> Json {
    let (mut sites, linehauls_first) = (random.sites(6..=7), random.one_in(3));
    for site in &mut sites[1..] {
        let sends = !linehauls_first || random.one_in(3);
        site["backhaul"] = if sends { random.int(1..=6) } else { 0 }.into();
        if sends && linehauls_first {
            site["demand"] = 0.into();
        }
    }
    let instance = json!({"depot": 0, "sites": random.windows(sites, 130), "capacity": random.int(9..=16),
        "vehicles": random.int(2..=4), "max_duration": random.int(50..=90), "linehauls_first": linehauls_first});
    random.with_odd_roads(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, backhaul) = (data.distances(f64::round), data.sites("demand"), data.sites("backhaul"));
    let (durations, timetable, depot) = (data.durations(&distances), Timetable::new(data), data.depot());
    let routes = Covers::of_orders(&data.customers(), |order| {
        let load_after = |stops: usize| total(&backhaul, &order[..stops]) + total(&demand, &order[stops..]);
        let has_room = (0..=order.len()).all(|stops| load_after(stops) <= data.number("capacity"));
        let is_in_order = backhaul[order[0]] == 0.0 && order.is_sorted_by_key(|&stop| backhaul[stop] > 0.0);
        let busy = timetable.service[depot] + durations.tour(depot, order) + total(&timetable.service, order);
        let is_on_time = timetable.tour(&durations, depot, order, timetable.ready[depot]).is_some()
            && fits(busy, data.number_or("max_duration", AMPLE));
        cost_if(
            has_room && is_on_time && (is_in_order || data.0["linehauls_first"] != true),
            distances.tour(depot, order),
        )
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

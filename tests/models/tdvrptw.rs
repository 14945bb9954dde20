//! The speed on a road changes with the time of day, also on the way. The least total of the routes' durations.

use crate::support::*;

crate::test_problem!(Problem {
    model: "tdvrptw",
    generate,
    optimum,
    rules: &[
        ("speeds.speed", 1.0),
        ("profile", 0.0),
        ("max_duration", AMPLE),
        ("capacity", AMPLE),
        ("sites.ready", 0.0)
    ],
});

fn generate(random: &mut Random) -> Json {
    let sites = random.sites(6..=6);
    let mut speeds = Vec::new();
    for profile in 0..2 {
        let times = [0, random.int(10..=30), random.int(35..=55), random.int(60..=80), 100];
        let zone = |zone: &[i32]| json!({"profile": profile, "start": zone[0], "end": zone[1], "speed": f64::from(random.int(2..=9)) / 4.0});
        speeds.extend(times.windows(2).map(zone));
    }
    let instance = json!({"depot": 0, "sites": random.windows(sites, 100), "speeds": speeds, "profile": random.matrix(6, 6, 0..=1),
        "capacity": random.int(8..=16), "max_duration": random.int(35..=70)});
    random.with_odd_distances(instance)
}

fn optimum(data: &Instance) -> f64 {
    let (distances, demand, depot) = (data.distances(unrounded), data.sites("demand"), data.depot());
    let Timetable { ready, due, service } = Timetable::new(data);
    let [profiles, starts, ends, speeds] = ["profile", "start", "end", "speed"].map(|name| data.column("speeds", name));
    let roads = data.0.get("profile").map(|_| data.matrix("profile"));
    // Drives a road through the zones, forward in time from its start or backward from its end.
    let drive = |from: usize, to: usize, mut time: f64, sign: f64| {
        let profile = roads.as_ref().map_or(0.0, |roads| roads[from][to]);
        let mut zones: Vec<usize> = (0..speeds.len()).filter(|&zone| profiles[zone] == profile).collect();
        zones.sort_by(|&a, &b| (sign * starts[a]).total_cmp(&(sign * starts[b])));
        let mut left = distances.between(from, to);
        for zone in zones {
            let reach = speeds[zone] * (sign * (if sign > 0.0 { ends[zone] } else { starts[zone] } - time)).max(0.0);
            time += sign * left.min(reach) / speeds[zone];
            left -= left.min(reach);
        }
        if left > 0.0 { sign * INFEASIBLE } else { time }
    };
    let routes = Covers::of_orders(&data.customers(), |order| {
        let sites = [&[depot], order, &[depot]].concat();
        let duration = |departure: f64| {
            let serve = |time: f64, leg: &[usize]| {
                Some(drive(leg[0], leg[1], time + service[leg[0]], 1.0).max(ready[leg[1]]))
                    .filter(|&start| fits(start, due[leg[1]]))
            };
            let back = sites.windows(2).try_fold(departure, serve).filter(|_| departure >= ready[depot]);
            back.map_or(INFEASIBLE, |back| back - departure)
        };
        // The duration is linear between the departures with which something happens just at a limit or at a zone's end.
        let departures = (0..sites.len()).flat_map(|at| {
            let site = sites[at];
            let times = ends.iter().flat_map(|&end| [end, end - service[site]]).chain([ready[site], due[site]]);
            let left = |time| {
                sites[..=at]
                    .windows(2)
                    .rev()
                    .fold(time, |time, leg| drive(leg[0], leg[1], time, -1.0) - service[leg[0]])
            };
            times.map(left).collect::<Vec<_>>()
        });
        if total(&demand, order) > data.number("capacity") || duration(ready[depot]) == INFEASIBLE {
            return INFEASIBLE;
        }
        let shortest = least(departures.map(duration));
        cost_if(fits(shortest, data.number_or("max_duration", AMPLE)), shortest)
    });
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

//! The fewest vehicles, then the least distance. Charging takes time in proportion to the energy.

use crate::support::*;

const RULES: &[(&str, f64)] = &[
    ("capacity", AMPLE),
    ("consumption", 0.0),
    ("recharge_time", 0.5),
    ("speed", 0.5),
    ("sites.ready", 0.0),
    ("sites.service", 0.0),
];

mod full {
    use super::*;

    crate::test_problem!(Problem { model: "evrptw", generate, optimum: |data| optimum(data, false), rules: RULES });
}

mod partial {
    use super::*;

    crate::test_problem!(Problem {
        model: "evrptw_partial",
        generate,
        optimum: |data| optimum(data, true),
        rules: RULES
    });

    #[test]
    fn partial_charging_changes_the_optimum() {
        let differs = |data: &Instance| !agree(optimum(data, true), optimum(data, false));
        assert!(differs(&example("evrptw_partial")));
        assert!((0..40).map(|seed| Instance(generate(&mut Random::new(seed)))).filter(differs).count() >= 3);
    }
}

/// All times are whole, so that some best plan charges for whole units of time.
fn generate(random: &mut Random) -> Json {
    let sites = random.sites_of(&["depot", "station", "station"], 4..=4);
    let mut sites = random.windows(sites, 100);
    (sites[1]["ready"], sites[1]["due"]) = (0.into(), 100.into());
    let mut instance = json!({"depot": 0, "sites": sites, "capacity": random.int(9..=20), "vehicles": random.int(2..=4),
        "fuel_capacity": 2 * random.int(11..=16), "consumption": 2, "recharge_time": 1, "speed": 1});
    instance["distance"] = random.roads(&instance, 2..=10);
    if random.one_in(4) {
        instance["duration"] = random.roads(&instance, 2..=10);
    }
    instance
}

fn optimum(data: &Instance, is_partial: bool) -> f64 {
    let (distances, timetable, demand) = (data.distances(unrounded), Timetable::new(data), data.sites("demand"));
    let (depot, stations, customers) = (data.depot(), data.sites_where("kind", "station"), data.customers());
    let [capacity, full, consumption, rate, speed] =
        ["capacity", "fuel_capacity", "consumption", "recharge_time", "speed"].map(|name| data.number(name));

    let durations = data.durations(&distances.over(speed));

    // From the times and charges with which a vehicle can leave one site to those for the next.
    let drive = |states: &[(f64, f64)], from: usize, to: usize| {
        let distance = distances.between(from, to);
        let mut next = Vec::new();
        for &(time, charge) in states {
            let (time, charge) =
                (timetable.ready[to].max(time + durations.between(from, to)), charge - consumption * distance);
            if !fits(time, timetable.due[to]) || !fits(0.0, charge) {
                continue;
            }
            let time = time + timetable.service[to];
            if !stations.contains(&to) {
                next.push((time, charge));
                continue;
            }
            let longest = rate * (full - charge);
            next.push((time + longest, full));
            if is_partial {
                next.extend((0..longest as u32).map(f64::from).map(|wait| (time + wait, charge + wait / rate)));
            }
        }
        next.sort_by(|a, b| a.partial_cmp(b).unwrap());
        next.dedup_by(|later, earlier| later.1 <= earlier.1);
        next
    };

    let mut routes = Covers::none(customers.len());
    let mut open = vec![(vec![(timetable.ready[depot] + timetable.service[depot], full)], vec![depot], 0_usize)];
    while let Some((states, stops, served)) = open.pop() {
        let at = stops[stops.len() - 1];
        if served != 0 && !drive(&states, at, depot).is_empty() {
            routes.offer(served, cost_if(total(&demand, &stops) <= capacity, distances.tour(depot, &stops[1..])));
        }
        // To come back to a station with no customer in between would be a detour.
        let is_new =
            |station: &&usize| stops.iter().rev().take_while(|at| stations.contains(at)).all(|at| at != *station);
        let to_stations = stations.iter().filter(is_new).map(|&station| (station, served));
        let to_customers = (0..customers.len()).map(|bit| (customers[bit], served | 1 << bit));
        for (to, served) in to_stations.chain(to_customers.filter(|&(_, more)| more != served)) {
            let states = drive(&states, at, to);
            if !states.is_empty() {
                open.push((states, [&stops[..], &[to]].concat(), served));
            }
        }
    }
    let mut by_fleet_size = (0..=customers.len().min(data.number_or("vehicles", AMPLE) as usize))
        .map(|vehicles| routes.up_to(vehicles as f64).all());
    by_fleet_size.find(|&length| length < INFEASIBLE).unwrap_or(INFEASIBLE)
}

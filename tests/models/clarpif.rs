//! Each street with a demand is served once. A vehicle unloads only at facilities, and comes home empty.

use crate::support::*;

crate::test_problem!(Problem {
    model: "clarpif",
    generate,
    optimum,
    rules: &[
        ("capacity", AMPLE),
        ("vehicles", AMPLE),
        ("max_duration", AMPLE),
        ("dump_time", 0.0),
        ("edges.service", 0.0)
    ],
});

/// A tree of streets and a few more, of which some may be parallel or loops. Up to six have a demand.
pub fn generate(random: &mut Random) -> Json {
    let corners = random.int(4..=5);
    let facility = random.int(0..=corners - 1);
    let sites: Json =
        (0..corners).map(|id| json!({"id": id, "facility": id == facility || random.one_in(6)})).collect();
    let mut edges = random.table(corners as usize + 1, &[("length", 1..=6), ("service", 3..=8), ("demand", 0..=4)]);
    for (position, edge) in (1..).zip(&mut edges) {
        let head = if position < corners { position } else { random.int(0..=corners - 1) };
        (edge["tail"], edge["head"]) = (random.int(0..=position.min(corners) - 1).into(), head.into());
        if edge["demand"] == 0 && random.one_in(3) {
            edge["length"] = "inf".into();
        }
    }
    json!({"depot": 0, "sites": sites, "edges": edges, "capacity": random.int(4..=8),
        "max_duration": random.int(25..=50), "dump_time": random.int(0..=2), "vehicles": random.int(1..=4)})
}

/// The lengths of the shortest ways, by Floyd and Warshall.
pub fn shortest_ways(data: &Instance) -> Distances {
    let n = data.rows("sites").len();
    let mut way: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| cost_if(i == j, 0.0)).collect()).collect();
    for ([a, b], length) in ends(data).into_iter().zip(data.column("edges", "length")) {
        way[a][b] = way[a][b].min(length);
        way[b][a] = way[a][b];
    }
    for via in 0..n {
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            way[i][j] = way[i][j].min(way[i][via] + way[via][j]);
        }
    }
    Distances(way)
}

pub fn ends(data: &Instance) -> Vec<[usize; 2]> {
    data.sites_in("edges", "tail").into_iter().zip(data.sites_in("edges", "head")).map(Into::into).collect()
}

pub fn required(data: &Instance) -> Vec<usize> {
    data.column("edges", "demand")
        .iter()
        .enumerate()
        .filter(|(_, demand)| **demand > 0.0)
        .map(|(edge, _)| edge)
        .collect()
}

fn optimum(data: &Instance) -> f64 {
    let (ways, ends, required) = (shortest_ways(data), ends(data), required(data));
    let (demand, service) = (data.column("edges", "demand"), data.column("edges", "service"));
    let (facilities, depot) = (data.sites_where("facility", true), data.depot());
    let (capacity, max_duration) = (data.number("capacity"), data.number("max_duration"));
    let dump_time = data.number_or("dump_time", 0.0);

    let mut routes = Covers::none(required.len());
    // What is served, where the vehicle stands, its load and the length so far.
    let mut open = vec![(0_usize, depot, 0.0, 0.0)];
    let mut seen = std::collections::HashSet::new();
    while let Some((served, at, load, length)) = open.pop() {
        if load > capacity
            || length > max_duration
            || !seen.insert((served, at, f64::to_bits(load), f64::to_bits(length)))
        {
            continue;
        }
        if load > 0.0 {
            open.extend(
                facilities.iter().map(|&dump| (served, dump, 0.0, length + ways.between(at, dump) + dump_time)),
            );
        } else if served != 0 {
            let length = length + ways.between(at, depot);
            routes.offer(served, cost_if(length <= max_duration, length));
        }
        for (bit, &edge) in required.iter().enumerate().filter(|(bit, _)| served >> bit & 1 == 0) {
            let [a, b] = ends[edge];
            for (entry, exit) in [(a, b), (b, a)] {
                open.push((
                    served | 1 << bit,
                    exit,
                    load + demand[edge],
                    length + ways.between(at, entry) + service[edge],
                ));
            }
        }
    }
    routes.up_to(data.number_or("vehicles", AMPLE)).all()
}

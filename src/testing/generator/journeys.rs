//! Vehicles that reload at their depot between trips, with so little time that the trips compete for them.

use super::Dice;
use super::draft::{Body, Draft, Graph};
use super::world::{DEPOTS, Style, World};

pub(super) fn add(dice: &mut Dice, draft: &mut Draft) {
    draft.sets = 4 + dice.weighted(&[2, 4, 4, 2]);
    let world = World::new(dice, draft, Style::Varied);
    let magnitudes = draft.magnitudes;
    let vehicles = 1 + dice.weighted(&[3, 5, 2]);
    let customers = DEPOTS..DEPOTS + draft.sets;
    let capacity = world.demands.iter().copied().fold(1.0, f64::max) * dice.pick(&[1.0, 1.0, 1.5, 2.0]);
    let round_trip = |site: usize| world.times[0][site] + world.times[site][0];
    let longest = customers.clone().map(round_trip).fold(0.0, f64::max);
    let workload = customers.clone().map(round_trip).sum::<f64>() / vehicles as f64;
    let day = (longest + workload * dice.pick(&[0.6, 0.8, 1.0, 1.3])).ceil() + 3.0;

    let mut graph = Graph { max_paths: Some(vehicles), vertices: vec![Body::default()], ..Graph::default() };
    graph.resources.push(format!("resource load in 0..{}", magnitudes.amount(capacity)));
    graph.resources.push(format!("resource time in {}..{}", magnitudes.moment(0.0), magnitudes.moment(day)));
    let width = dice.pick(&[0.0, 0.15, 0.3, 0.6, 1.0]);
    for (set, site) in customers.clone().enumerate() {
        let ready =
            world.times[0][site].ceil() + dice.number(0, ((1.0 - width) * (day - round_trip(site) - 3.0)) as i32);
        let lines = vec![
            format!("time in {}..{}", magnitudes.moment(ready), magnitudes.moment(ready + (width * day).ceil())),
            format!("time += {}", magnitudes.duration(dice.weighted(&[1, 8, 8]) as f64)),
            format!("load += {}", magnitudes.amount(world.demands[set])),
        ];
        graph.vertices.push(Body { lines, packs: Some(set), ..Body::default() });
    }
    let refill = dice.pick(&["load = 0".to_owned(), format!("load -= {}", magnitudes.amount(capacity))]);
    let mut reload = Body { lines: vec![refill], ..Body::default() };
    // With any of these, a reload is more than the end of one trip and the start of the next.
    match dice.weighted(&[20, 1, 1, 1, 1]) {
        0 => {}
        1 => reload.cost = dice.pick(&[-1.0, 2.0]),
        2 => reload.lines.push(format!("time += {}", magnitudes.duration(2.0))),
        3 => {
            reload.lines.push(format!("time in {}..{}", magnitudes.moment(0.0), magnitudes.moment((day / 2.0).ceil())))
        }
        _ => reload.lines = vec![format!("load -= {}", magnitudes.amount((capacity / 2.0).floor()))],
    }
    graph.vertices.push(reload);
    let sites: Vec<usize> = [0].into_iter().chain(customers).chain([0]).collect();
    for (tail, &from) in sites.iter().enumerate() {
        for (head, &to) in sites.iter().enumerate().filter(|&(_, &to)| to != from) {
            let lines = vec![format!("time += {}", magnitudes.duration(world.times[from][to]))];
            graph.add_arc(tail, head, Body { lines, cost: world.costs[from][to], ..Body::default() });
        }
    }
    draft.graphs = vec![graph];
}

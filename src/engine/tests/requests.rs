//! Models of pickups and deliveries, some with a catch that makes a delivery impossible or dear to skip.

use std::fmt::Write;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

const REQUESTS: usize = 4;

pub(super) fn model(seed: u64) -> String {
    let random = &mut SmallRng::seed_from_u64(seed);
    // Vertex 0 is the depot, and an odd one picks up what the next delivers.
    let points: Vec<[i32; 2]> = (0..=2 * REQUESTS).map(|_| [0; 2].map(|_| random.random_range(0..6))).collect();
    let [odd_costs, odd_times, odd_loads, lacks_arcs, has_checkpoint, has_energy, counts_deliveries] =
        [30, 12, 15, 12, 12, 20, 20].map(|percent| random.random_ratio(percent, 100));
    let capacity = random.random_range(4..10);
    let mut text = format!(
        "packing stop[1..{}];\ngraph route {{\n resource time in 0..{};\n resource load in 0..{capacity};
         resource energy in 0..{};\n exact resource aboard[1..{REQUESTS}] in 0..1;
         source sink vertex v0 {{ for r in 1..{REQUESTS} {{ aboard[r] in 0..0; }} }}\n",
        2 * REQUESTS,
        random.random_range(30..44),
        random.random_range(8..16),
    );
    for request in 1..=REQUESTS {
        let demand = random.random_range(1..5);
        let unloaded = if odd_loads { random.random_range(0..6) } else { demand };
        let ready = random.random_range(0..16);
        for (vertex, sign, amount) in [(2 * request - 1, '+', demand), (2 * request, '-', unloaded)] {
            let due = ready + random.random_range(8..30);
            let mut body = format!("time in {ready}..{due}; load {sign}= {amount}; aboard[{request}] {sign}= 1;");
            write!(body, " energy += {};", if has_energy { random.random_range(-1..5) } else { 0 }).unwrap();
            if has_checkpoint && vertex > 2 && random.random_ratio(1, 4) {
                body += " aboard[1] in 1..1;";
            }
            writeln!(text, " vertex v{vertex} {{ {body} packs stop[{vertex}]; }}").unwrap();
        }
    }
    for (tail, from) in points.iter().enumerate() {
        for (head, to) in points.iter().enumerate().filter(|&(head, _)| head != tail) {
            let length = 1 + (from[0] - to[0]).abs() + (from[1] - to[1]).abs();
            let [cost, time] =
                [odd_costs, odd_times].map(|is_odd| length + 8 * i32::from(is_odd && random.random_ratio(1, 8)));
            if !lacks_arcs || random.random_ratio(14, 15) {
                writeln!(text, " arc v{tail} -> v{head} {{ time += {time}; cost += {cost}; }}").unwrap();
            }
        }
    }
    let counted = if counts_deliveries { "2 * r" } else { "2 * r - 1" };
    text + &format!("}}\nminimize cost;\nconstraint serve[r in 1..{REQUESTS}]: visits(stop[{counted}]) == 1;")
}

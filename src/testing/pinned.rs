//! Pins the nodes, bounds and counted work of runs on one thread, which repeat exactly. A change that is meant to leave
//! the search alone must leave these snapshots alone. Another platform's logarithms may differ in the last digit.

use std::fmt::Write;

use rand::SeedableRng;
use rand::rngs::SmallRng;
use serde_json::{Value, json};

use super::generator::{Features, generate};
use super::invariance::row;
use super::problem;
use super::trial::Trial;
use crate::control::Stop;
use crate::ir::Problem;
use crate::{BUNDLED, Data, Instance, Model, engine};

/// Between them they reach cuts, pools, diving, the simplex method alone and each kind of branching.
const OPTIONS: [&str; 4] = [
    "",
    "--switch no-local-search --switch no-cbc",
    "--switch no-heuristics --switch no-enumeration --switch no-rank-one-cuts",
    "--switch no-local-search --switch no-proximal --switch no-fixing --switch empty-ng",
];

fn instance(name: &str, data: &[u8]) -> Instance {
    let model = Model::compile(name, BUNDLED.iter().find(|model| model.name == name).unwrap().text).unwrap();
    let mut read = Data::default();
    model.read_data(&mut read, "data.json", data, None).unwrap();
    model.instantiate(&read).unwrap()
}

/// A line for each of the options.
fn record(name: &str, problem: &Problem, lines: &mut String) {
    for options in OPTIONS {
        let settings = options.parse::<Trial>().unwrap().settings();
        let outcome = engine::solve(problem, &settings, &Stop::default(), &mut |_| {}).unwrap();
        let [root, bound] = [outcome.root_bound, outcome.bound()].map(|bound| bound.unwrap_or(f64::NAN));
        writeln!(lines, "{name}: {} nodes, root {root:.6}, bound {bound:.6}, work {}", outcome.nodes, outcome.work)
            .unwrap();
    }
}

#[test]
fn examples() {
    let mut lines = String::new();
    for model in BUNDLED {
        let data = std::fs::read(format!("{}/examples/{}.json", env!("CARGO_MANIFEST_DIR"), model.name)).unwrap();
        record(model.name, instance(model.name, &data).problem(), &mut lines);
    }
    insta::assert_snapshot!(lines);
}

#[test]
fn mid_size_instances() {
    let mut lines = String::new();
    for (name, table, count, mut data) in [
        ("cvrp", "sites", 32, json!({"depot": 0, "capacity": 32})),
        ("vrptw", "sites", 36, json!({"depot": 0, "capacity": 40})),
        ("cmtvrptw", "sites", 18, json!({"depot": 0, "capacity": 25, "vehicles": 3})),
        ("mdvrpi", "sites", 18, json!({"capacity": 20, "vehicles": 6, "max_duration": 190})),
        ("cumvrp", "sites", 16, json!({"depot": 0, "capacity": 32, "vehicles": 5})),
        ("bpp", "items", 40, json!({"capacity": 100})),
    ] {
        let mut random = SmallRng::seed_from_u64(1);
        data[table] = (0..=count).map(|id| row(name, id, &mut random)).collect::<Value>();
        data["benchmark"] = true.into();
        record(name, instance(name, data.to_string().as_bytes()).problem(), &mut lines);
    }
    insta::assert_snapshot!(lines);
}

/// These have what the bundled models lack, such as ranked objectives and free real variables.
#[test]
fn generated_models() {
    let mut lines = String::new();
    for seed in 0..60 {
        record(&format!("seed {seed}"), &problem(&generate(seed, Features::widest()).text), &mut lines);
    }
    insta::assert_snapshot!(lines);
}

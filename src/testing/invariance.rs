//! On instances too large for brute force, no technique, seed, number of threads or order of the customers may change
//! the optimum.

use std::collections::BTreeSet;

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};
use strum::VariantArray;

use super::case::check_certificate;
use crate::engine::Technique::*;
use crate::engine::{self, Settings, Switch, Switches, Technique};
use crate::{BUNDLED, Data, Model, Status, Stop};

/// Default runs must reach the first list of techniques, and switched runs the second. `VRPMC_INSTANCES=5` tries more
/// instances of each model.
fn check(name: &str, customers: usize, mut data: Value, to_reach: [&[Technique]; 2]) {
    data["benchmark"] = true.into();
    let model = Model::compile(name, BUNDLED.iter().find(|model| model.name == name).unwrap().text).unwrap();
    let mut reached = [BTreeSet::new(), BTreeSet::new()];
    let mut optimum = |data: &Value, settings: &Settings| {
        let mut read = Data::default();
        model.read_data(&mut read, "data.json", data.to_string().as_bytes(), None).unwrap();
        let instance = model.instantiate(&read).unwrap();
        let outcome = engine::solve(instance.problem(), settings, &Stop::default(), &mut |_| {}).unwrap();
        assert_eq!(outcome.status, Status::Optimal, "{name} with {settings:?}");
        if let Some(certificate) = &outcome.certificate {
            let proof = check_certificate(instance.problem(), &certificate.text);
            assert!(proof.as_ref().is_ok_and(|proof| proof.is_optimal()), "{name} with {settings:?}: {proof:?}");
        }
        // Only a run on one thread repeats.
        let acted = Technique::VARIANTS.iter().copied().filter(|&own| outcome.tally[own] > 0 && settings.threads <= 1);
        reached[usize::from(settings.switches != Switches::default())].extend(acted);
        outcome.objective.unwrap()
    };
    for seed in 0..std::env::var("VRPMC_INSTANCES").map_or(1, |count| count.parse().unwrap()) {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut rows: Vec<Value> = (0..=customers).map(|id| row(name, id, &mut random)).collect();
        let table = if name == "bpp" { "items" } else { "sites" };
        data[table] = rows.clone().into();
        let plain = Settings::default;
        let expected = optimum(&data, &plain());
        let agree = |found: f64, how: &str| {
            assert!((found - expected).abs() < 1e-4, "{name} {seed}, {how}: {found} for {expected}")
        };

        // The heuristics would hide a technique that loses the optimum.
        for switch in !Switch::PrefixesFirst {
            agree(optimum(&data, &Settings { switches: Switch::NoLocalSearch | switch, ..plain() }), switch.name());
        }
        for (threads, switch) in [(2, Switch::EagerThreads), (8, Switch::EagerThreads), (3, Switch::NoEnumeration)] {
            let switches = Switch::NoLocalSearch | switch;
            agree(optimum(&data, &Settings { threads, switches, ..plain() }), &format!("{threads} threads"));
        }
        for threads in [2, 8] {
            agree(
                optimum(&data, &Settings { threads, switches: Switch::EagerThreads.into(), ..plain() }),
                "dives beside",
            );
        }
        let switches = Switch::NoHeuristics | Switch::NoCbc | Switch::NoRankOneCuts | Switch::DropWarmStarts;
        agree(optimum(&data, &Settings { switches, ..plain() }), "without warm starts");
        let switches = Switch::EagerRegions | Switch::EagerHeuristics;
        agree(optimum(&data, &Settings { switches, ..plain() }), "by regions first");
        agree(optimum(&data, &Settings { seed: 1 + seed, ..plain() }), "another seed");
        let plainly = Switch::NoLocalSearch | Switch::NoEnumeration;
        for (threads, switches) in [(1, Switches::empty()), (1, plainly), (3, Switch::NoLocalSearch.into())] {
            agree(optimum(&data, &Settings { threads, switches, certify: true, ..plain() }), "with a certificate");
        }
        rows[1..].shuffle(&mut random);
        data[table] = rows.into();
        agree(optimum(&data, &Settings { threads: 4, ..plain() }), "shuffled");
    }
    for (wanted, reached) in to_reach.iter().zip(&reached) {
        assert!(wanted.iter().all(|own| reached.contains(own)), "{name} reaches {reached:?}, not all of {wanted:?}");
    }
}

/// Mapped variables and negative consumptions must lose neither the optimum, nor contraction, nor symmetry.
#[test]
fn a_model_in_the_style_of_the_papers_is_solved_as_the_bundled_one_is() {
    for (name, is_symmetric) in [("mdvrpi", true), ("clarpif", false), ("gvrp", true)] {
        let read = |path: &str| std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let [bundled, paper] =
            [format!("models/{name}.vrpm"), format!("benchmarks/models/{name}_paper.vrpm")].map(|path| {
                let model = Model::compile(name, &read(&path)).unwrap();
                let mut data = Data::default();
                model
                    .read_data(&mut data, "data.json", read(&format!("examples/{name}.json")).as_bytes(), None)
                    .unwrap();
                let instance = model.instantiate(&data).unwrap();
                let outcome =
                    engine::solve(instance.problem(), &Settings::default(), &Stop::default(), &mut |_| {}).unwrap();
                assert!(outcome.status == Status::Optimal && outcome.tally[Contraction] > 0, "{name}: {outcome:?}");
                assert!(!is_symmetric || outcome.tally[Symmetry] > 0, "{path} is not symmetric");
                outcome.objective.unwrap()
            });
        assert!((bundled - paper).abs() < 1e-6, "{name}: {paper} for {bundled}");
    }
}

pub(super) fn row(model: &str, id: usize, random: &mut SmallRng) -> Value {
    let [x, y, ready] = [60, 60, 300].map(|end| random.random_range(0..end));
    let (demand, ready, due) = if id == 0 { (0, 0, 600) } else { (random.random_range(1..12), ready, ready + 120) };
    // A delivery must come after its pickup.
    let (ready, due) = if model == "pdptw" && id > 0 && id.is_multiple_of(2) {
        (ready / 2 + 250, due / 2 + 300)
    } else {
        (ready, due)
    };
    let kind = match (id, model) {
        (0, _) | (1, "mdvrpi") => "depot",
        _ => "customer",
    };
    let demand = if kind == "customer" { demand } else { 0 };
    let service = if kind == "customer" || model != "mdvrpi" { 8 } else { 0 };
    let prize = random.random_range(1..30);
    let weight = random.random_range(20..55);
    json!({"id": id, "kind": kind, "x": x, "y": y, "demand": demand, "ready": ready, "due": due, "service": service,
        "prize": prize, "weight": weight})
}

#[test]
fn with_a_capacity() {
    check(
        "cvrp",
        24,
        json!({"depot": 0, "capacity": 32}),
        [&[Symmetry, Enumeration], &[CapacityCuts, RankOneCuts, FalseGap]],
    );
}

#[test]
fn with_windows() {
    check(
        "vrptw",
        26,
        json!({"depot": 0, "capacity": 40}),
        [&[CapacityCuts, KPathCuts, RankOneCuts], &[NgGrowth, Branching, PoolBranching]],
    );
}

#[test]
fn with_trips() {
    check(
        "cmtvrptw",
        15,
        json!({"depot": 0, "capacity": 25, "vehicles": 3}),
        [&[Contraction, Trips, PoolThinning], &[ResourceRelaxation, KPathCuts, Regions, EarlyBound]],
    );
}

#[test]
fn with_depots_and_refills() {
    check(
        "mdvrpi",
        16,
        json!({"capacity": 20, "vehicles": 6, "max_duration": 190}),
        [&[Contraction, Symmetry, CapacityCuts], &[KPathCuts, FalseGap]],
    );
}

#[test]
fn with_pickups_and_deliveries() {
    let request = |pickup: usize| json!({"pickup": pickup, "delivery": pickup + 1, "demand": 1 + pickup % 5});
    check(
        "pdptw",
        22,
        json!({"depot": 0, "capacity": 12, "requests": Value::from_iter((1..22).step_by(2).map(request))}),
        [&[DeliveryDeadlines, SkippedDeliveries], &[Fixing, Enumeration]],
    );
}

#[test]
fn with_a_cost_that_depends_on_the_load() {
    check("cumvrp", 15, json!({"depot": 0, "capacity": 30, "vehicles": 5}), [&[Slope, Fixing], &[Enumeration]]);
}

#[test]
fn with_prizes() {
    check(
        "top",
        22,
        json!({"depot": 0, "vehicles": 3, "max_duration": 95}),
        [&[NgGrowth, RankOneCuts], &[FalseGap, Branching]],
    );
}

#[test]
fn with_bins() {
    check("bpp", 36, json!({"capacity": 100}), [&[KnapsackDp], &[RankOneCuts, Branching]]);
}

//! What `solve` reports.

use serde_json::{Value, json};

use crate::Folder;

#[test]
fn the_summary_shows_routes_in_the_users_ids_with_their_refills() {
    let run = Folder::new().run("solve reload.vrpm valley.json").exits(0);
    let run = run.prints("Status     optimal: no solution is better\nObjective  28\nBound      28");
    run.prints("Defaults   vehicles\n")
        .prints("Path 1: route (cost 28)\n  yard -> ")
        .prints("-> silo (lowers load) ->")
        .prints("\"Old Inn\"");
}

#[test]
fn json_on_standard_output_is_alone_there() {
    let folder = Folder::new();
    let run = folder
        .run("solve cvrp town.json --json - --quiet --threads 4 --seed 7 --time-limit 1e300 --memory-limit 2G")
        .exits(0);
    assert_eq!(run.stderr, "");
    let result = run.json();
    for (field, value) in
        [("format", json!(1)), ("status", json!("optimal")), ("objective", json!(24)), ("bound", json!(24))]
    {
        assert_eq!(result[field], value);
    }
    assert!(result["time_split"]["compiling"].as_f64().unwrap() <= result["seconds"].as_f64().unwrap());
    let short = json!({"graph": "route", "count": 1, "cost": 4, "stops": [
        {"vertex": "home", "at": 20, "resources": {"load": 0}},
        {"vertex": "visit[40]", "at": 40, "arc": 0, "arrival": {"load": 0}, "resources": {"load": 5}},
        {"vertex": "home", "at": 20, "arc": 0, "arrival": {"load": 5}, "resources": {"load": 5}}]});
    assert!(result["paths"].as_array().unwrap().contains(&short), "{result}");

    let loud = folder.run("solve cvrp town.json --json -").exits(0);
    assert!(loud.json().is_object() && loud.stderr.contains("Status     optimal"));
}

#[test]
fn a_setting_beats_a_later_file_and_that_an_earlier_one() {
    let folder = Folder::new();
    folder.write("small.json", r#"{"capacity": 5}"#);
    folder.run("solve cvrp town.json small.json").exits(0).prints("Objective  34\n");
    folder.run("solve cvrp --set capacity=10 town.json small.json").exits(0).prints("Objective  24\n");
}

#[test]
fn a_model_without_places_lists_what_each_path_packs() {
    let folder = Folder::new();
    let data = json!({"machines": [{"capacity": 5}, {"capacity": 5}], "tasks": [{}, {}, {}],
                      "price": [[1, 9, 2], [7, 3, 8]], "weight": [[2, 2, 3], [2, 2, 3]]});
    folder.write("d.json", data.to_string());
    let run = folder.run("solve gap d.json --json r.json").exits(0);
    run.prints("plan[1]\n  task[1], task[3]\n").prints("plan[2]\n  task[2]\n");
    assert_eq!(folder.json("r.json")["variables"], json!({"x[1,1]": 1, "x[1,3]": 1, "x[2,2]": 1}));
    folder.run("verify gap d.json --result r.json").exits(0).prints("objective is 6.");
    folder.run("solve gap d.json --sol r.sol").exits(2).has_one_error(&["`at`"]);
}

#[test]
fn a_model_without_a_graph_lists_its_variables_without_noise() {
    let folder = Folder::new();
    folder.write("m.vrpm", "var a: int; var b: bool; maximize 0.1 * a + 0.2 * b; constraint k: 2 * a <= 3;");
    folder.run("solve m.vrpm --json r.json").exits(0).prints("Objective  0.3\n").prints("  a = 1, b = 1\n");
    assert_eq!(folder.json("r.json")["objective"], json!(0.3));
    folder.run("verify m.vrpm --result r.json").exits(0);
}

#[test]
fn infeasible_and_unbounded_exit_with_3() {
    let folder = Folder::new();
    folder.run("solve cvrp town.json --set vehicles=1 --json r.json").exits(3).prints("Status     infeasible");
    assert_eq!(folder.json("r.json")["objective"], Value::Null);
    folder.run("verify cvrp town.json --result r.json").exits(1).has_one_error(&["no solution", "`infeasible`"]);
    folder.write("m.vrpm", "var a: int; maximize a;").run("solve m.vrpm").exits(3).prints("Status     unbounded");
}

#[test]
fn nothing_within_the_cutoff_is_not_called_infeasible() {
    let folder = Folder::new();
    let run =
        folder.run("solve cvrp town.json --cutoff 23 --json r.json").exits(4).prints("as good as the cutoff of 23");
    assert!(!run.stdout.contains("infeasible"));
    let result = folder.json("r.json");
    assert!(result["status"] == "unknown" && (23.0..=24.0).contains(&result["bound"].as_f64().unwrap()), "{result}");
    folder.run("solve cvrp town.json --cutoff 24").exits(0).prints("Objective  24\n");
    folder.run("solve cvrp town.json --cutoff -5").exits(4);
}

#[test]
fn the_relaxation_and_the_root_end_well_with_a_bound() {
    let folder = Folder::new();
    folder.write("m.vrpm", "var a: int; maximize a; constraint k: 2 * a <= 3;");
    let result = folder.run("solve m.vrpm --relax --json -").exits(0).json();
    assert_eq!(
        [&result["status"], &result["bound"], &result["objective"]],
        [&json!("unknown"), &json!(1.5), &Value::Null]
    );
    let result = folder.run("solve cvrp town.json --root-only --json -").exits(0).json();
    assert!(result["root_bound"].as_f64().unwrap() <= 24.0 && result["nodes"] == 1, "{result}");
}

#[test]
fn each_ranked_objective_has_its_bound() {
    let folder = Folder::new();
    folder.write(
        "m.vrpm",
        "var a: int; var b: int; minimize a + 1 then b; constraint k: 2 * a >= 3; constraint l: b >= 2 * a;",
    );
    let run = folder.run("solve m.vrpm --json result.json").exits(0);
    run.prints("Objective  3 then 4\nBound      3 then 4\n");
    assert_eq!(folder.run("solve m.vrpm --json -").exits(0).json()["bounds"], json!([3, 4]));
}

/// A CVRP whose first relaxation is some way below the optimum.
fn suburb() -> Folder {
    let site =
        |i: u64| json!({"x": i * i * 7 % 97, "y": i * i * i % 89, "demand": if i == 1 { 0 } else { 1 + i * i % 23 }});
    let folder = Folder::new();
    let data = json!({"benchmark": true, "depot": 1, "capacity": 60, "sites": Value::from_iter((1..=26).map(site))});
    folder.write("suburb.json", data.to_string());
    folder
}

#[test]
fn a_gap_ends_the_run_with_a_bound_within_it() {
    let solve = |gap: f64| {
        let result = suburb().run(&format!("solve cvrp suburb.json --json - --threads 1 --gap {gap}")).exits(0).json();
        ["bound", "objective"].map(|field| result[field].as_f64().unwrap())
    };
    let ([_, optimum], [bound, objective]) = (solve(0.0), solve(0.2));
    assert!(0.8 * objective <= bound && bound < optimum && optimum <= objective, "{bound} {optimum} {objective}");
}

#[test]
fn a_seed_repeats_a_run_on_one_thread() {
    let solve = || suburb().run("solve cvrp suburb.json --json - --threads 1 --seed 5").exits(0).json();
    let (first, second) = (solve(), solve());
    for field in ["paths", "nodes", "root_bound"] {
        assert!(!first[field].is_null() && first[field] == second[field], "{field}");
    }
}

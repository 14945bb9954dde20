//! Results that are read back, by `verify` and by `--start`.

use serde_json::{Value, json};

use crate::Folder;

/// A result for the town that gives nothing but its vertices.
fn routes(routes: &[&[u32]]) -> Value {
    let path = |ids: &&[u32]| {
        let visits = ids.iter().map(|id| format!("visit[{id}]"));
        let vertices = ["home".to_owned()].into_iter().chain(visits).chain(["home".to_owned()]);
        json!({"graph": "route", "stops": Value::from_iter(vertices.map(|vertex| json!({"vertex": vertex})))})
    };
    json!({"paths": Value::from_iter(routes.iter().map(path))})
}

#[test]
fn what_solve_writes_is_verified_and_serves_as_a_start() {
    let folder = Folder::new();
    folder.run("solve reload.vrpm valley.json --json r.json --sol r.sol").exits(0);
    let utf16 = format!("\u{feff}{}", folder.read("r.json"));
    folder.write("utf16.json", Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)));
    for file in ["r.json", "r.sol", "utf16.json"] {
        folder.run(&format!("verify reload.vrpm valley.json --result {file}")).exits(0).prints("objective is 28.");
        folder.run(&format!("solve reload.vrpm valley.json --start {file}")).exits(0).prints("Objective  28\n");
    }
}

#[test]
fn a_sol_file_counts_the_rows_that_are_not_depots() {
    let folder = Folder::new();
    let written = folder.run("solve cvrp town.json --sol -").exits(0).prints(": 3\n").prints("Cost 24\n");
    assert!(written.stdout.contains(": 1 2\n") || written.stdout.contains(": 2 1\n"), "{}", written.stdout);
    folder.write("r.sol", "Route #1: 2 3\r\nRoute #2:\r\nRoute #3: 1\r\nCost 34\r\n");
    folder.run("verify cvrp town.json --set benchmark=true --result r.sol").exits(0).prints("objective is 34.");
    // The silo's vertex is declared first, but its row is the last.
    folder.write("r.sol", "Route #1: 1 2 4 3\n");
    folder.run("verify reload.vrpm valley.json --result r.sol").exits(0).prints("objective is 28.");
}

#[test]
fn a_faulty_sol_file_is_refused_at_its_place() {
    let folder = Folder::new();
    for (text, parts) in [
        ("Route #1: 1 2\nRoute #2: 4\n", ["no customer 4", "r.sol:2:11"]),
        ("Route #1: 1 two\n", ["`two`", "r.sol:1:13"]),
        ("Route #1: 1 1\n", ["no arc from `visit[10]`", "r.sol:1:13"]),
        ("Route #1: 1\n2\nRoute #2: 3\n", ["on one line", "r.sol:2:1"]),
        ("Route #1: 1 2\nRoute #2: 3\nCost 23\n", ["objective as 23", "makes it 24"]),
        ("hello\n", ["r.sol", "neither"]),
        (" \n", ["r.sol", "empty"]),
    ] {
        folder.write("r.sol", text).run("verify cvrp town.json --result r.sol").exits(1).has_one_error(&parts);
    }
}

#[test]
fn an_invalid_solution_is_refused_with_the_rule_that_it_breaks() {
    let folder = Folder::new();
    for (result, rule) in [
        (routes(&[&[10, 30, 40]]), "path 1: `load` is 15, above its limit of 10, at `visit[40]` (stop 4)"),
        (routes(&[&[10, 30]]), "the constraint `serve[40]` is broken"),
        (routes(&[&[10, 30], &[40, 10]]), "the packing set `customer[10]` is visited 2 times"),
        (routes(&[&[10, 31]]), "path 1: the model has no vertex `visit[31]`"),
        (routes(&[&[]]), "path 1: there is no arc from `home` to `home`"),
        (json!({"format": 2, "paths": []}), "format 2"),
        (json!({"paths": [{"graph": "route", "count": 0.5, "stops": []}]}), "`count` is 0.5"),
        (json!({"paths": [{"graph": "route"}]}), "missing field `stops`"),
        (json!({"variables": {"x": 1}}), "no variable `x`"),
        (json!({"capacity": 10}), "neither `paths` nor `variables`"),
    ] {
        folder.write("r.json", result.to_string());
        folder.run("verify cvrp town.json --result r.json").exits(1).has_one_error(&[rule]);
        folder.run("solve cvrp town.json --start r.json").exits(1).has_one_error(&[rule]);
    }
    folder.write("r.json", "{\"paths\": [\n{\"graph\"");
    folder.run("verify cvrp town.json --result r.json").exits(1).has_one_error(&["ends too early", "r.json:2:"]);
}

#[test]
fn verify_holds_a_file_to_its_figures_and_a_start_does_not() {
    let folder = Folder::new();
    let valid = routes(&[&[10, 30], &[40]]);
    let [mut objective, mut cost, mut resource] = [valid.clone(), valid.clone(), valid];
    objective["objective"] = json!(23.99);
    cost["paths"][1]["cost"] = json!(5);
    resource["paths"][0]["stops"][2]["resources"] = json!({"load": 9});
    for (result, fault) in [
        (objective, "the objective as 23.99, but the solution makes it 24"),
        (cost, "the cost of path 2 as 5, but the solution makes it 4"),
        (resource, "`load` at `visit[30]` on path 1 as 9, but the solution makes it 10"),
    ] {
        folder.write("r.json", result.to_string());
        folder.run("verify cvrp town.json --result r.json").exits(1).has_one_error(&[fault]);
        folder.run("solve cvrp town.json --start r.json").exits(0);
    }
}

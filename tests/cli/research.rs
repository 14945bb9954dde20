//! What a paper needs: tables, statistics, duals, limits on nodes, and errors as data.

use serde_json::Value;

use super::Folder;

/// A path serves one or two neighbours on a ring of five, so the LP takes each pair by half.
const PENTAGON: &str = "packing stop[0..4];
graph route {
  source sink vertex home;
  vertex first[i in 0..4] { packs stop[i]; }
  vertex second[i in 0..4] { packs stop[i]; }
  for i in 0..4 {
    arc home -> first[i] { cost += 10; }
    arc first[i] -> home;
    arc first[i] -> second[(i + 1) mod 5];
    arc second[i] -> home;
  }
}
maximize 100 - cost;
constraint serve[i in 0..4]: 4 * visits(stop[i]) == 4;";

fn column<'a>(table: &'a str, heading: &str) -> Vec<&'a str> {
    let position = table.lines().next().unwrap().split(',').position(|own| own == heading).unwrap();
    table.lines().skip(1).map(|line| line.split(',').nth(position).unwrap()).collect()
}

#[test]
fn the_relaxation_has_its_duals_and_its_fractional_solution() {
    let folder = Folder::new();
    let result = folder.write("five.vrpm", PENTAGON).run("solve five.vrpm --relax --json - -q").exits(0).json();
    let near = |value: &Value, expected: f64| (value.as_f64().unwrap() - expected).abs() < 1e-6;
    let relaxation = &result["relaxation"];
    assert!(near(&result["bound"], 75.0), "{result}");
    assert!((0..5).all(|i| near(&relaxation["duals"][format!("serve[{i}]")], -1.25)), "{result}");
    let paths = relaxation["paths"].as_array().unwrap();
    assert!(paths.len() == 5 && paths.iter().all(|path| near(&path["value"], 0.5) && near(&path["cost"], -10.0)));
    assert_eq!(paths[0]["vertices"].as_array().unwrap().len(), 4);
}

#[test]
fn a_limit_on_nodes_ends_the_search_with_a_valid_bound() {
    let folder = Folder::new();
    let bare = "solve five.vrpm --json - -q --switch no-rank-one-cuts --switch no-fixing --switch no-capacity-cuts \
                --switch no-k-path-cuts --switch no-strong-branching --switch no-path-costs --switch prefixes-first";
    folder.write("five.vrpm", PENTAGON.replace("cost += 10;", "cost += 10 + i / 8;"));
    let whole = folder.run(&format!("{bare} --threads 1")).exits(0).json();
    assert!(whole["nodes"].as_u64().unwrap() > 1 && whole["statistics"]["columns"].as_u64().unwrap() >= 5, "{whole}");
    for threads in [1, 2] {
        let cut = folder.run(&format!("{bare} --node-limit 1 --threads {threads}")).exits(0).json();
        assert_eq!([&cut["status"], &cut["ending"]], ["feasible", "node_limit"]);
        assert!(cut["nodes"] == 1 && cut["bound"].as_f64() > whole["objective"].as_f64(), "{cut}");
    }
    let enough = folder.run(&format!("{bare} --threads 1 --node-limit {}", whole["nodes"])).exits(0).json();
    assert_eq!(enough["status"], "optimal");
}

#[test]
fn rounds_are_logged_and_the_master_is_written_on_request() {
    let folder = Folder::new();
    let run =
        folder.write("five.vrpm", PENTAGON).run("solve five.vrpm --relax --log-rounds -q --mps last.mps").exits(0);
    assert!(run.stderr.contains("node 1  depth 0  lp 75 "), "{}", run.stderr);
    let master = folder.read("last.mps");
    assert!(
        ["OBJSENSE\n MAX\n", " E serve[0]\n", " RHS serve[4] 4.0\n"].iter().all(|own| master.contains(own)),
        "{master}"
    );
    folder.run("solve five.vrpm --mps last.mps").exits(0);
    folder.run("solve five.vrpm --mps town.json").exits(2);
}

#[test]
fn errors_are_data_on_standard_output_and_replace_no_file() {
    let folder = Folder::new();
    let error =
        folder.write("typo.vrpm", "var trucks: int;\nminimize truks;").run("solve typo.vrpm --json -").exits(1).json();
    assert_eq!(
        [&error["status"], &error["kind"], &error["errors"][0]["place"]["source"]],
        ["error", "model", "typo.vrpm"]
    );
    assert_eq!([&error["errors"][0]["place"]["line"], &error["errors"][0]["place"]["column"]], [2, 10]);

    folder.run("solve cvrp town.json --json plan.json").exits(0);
    let plan = folder.read("plan.json");
    assert_eq!(folder.run("solve cvrp town.json --set capacity=lots --json plan.json").exits(1).stdout, "");
    assert_eq!(folder.read("plan.json"), plan);
}

#[test]
fn a_batch_has_a_row_for_each_file_and_skips_what_is_done() {
    let folder = Folder::new();
    folder.write("=two.json", folder.read("town.json")).write("bad.json", "{");
    let batch = "batch cvrp town.json bad.json =two.json lost.json --csv table.csv --jobs 2";
    folder.run(batch).exits(1);
    let table = folder.read("table.csv");
    assert_eq!(column(&table, "instance"), ["town", "bad", "'=two", "lost"]);
    assert_eq!(column(&table, "status"), ["optimal", "error", "optimal", "error"]);
    assert_eq!(column(&table, "objective"), ["24", "", "24", ""]);

    folder.write("bad.json", folder.read("town.json"));
    assert!(folder.run(batch).exits(1).stderr.ends_with("2 run, 1 with an error, 2 done before.\n"));
    assert_eq!(folder.read("table.csv").lines().nth(1), table.lines().nth(1));
    assert_eq!(column(&folder.read("table.csv"), "status"), ["optimal", "optimal", "optimal", "error"]);

    // Other data replaces its row, and other options get their own.
    folder.write("bad.json", folder.read("town.json") + " ");
    assert!(folder.run(batch).exits(1).stderr.contains("2 run"));
    folder.run("batch cvrp town.json --csv table.csv --set capacity=99 --clock minutes").exits(0);
    assert_eq!(column(&folder.read("table.csv"), "instance"), ["town", "bad", "'=two", "lost", "town"]);

    folder.run("batch cvrp town.json --csv town.json").exits(2).has_one_error(&["something other than a table"]);
}

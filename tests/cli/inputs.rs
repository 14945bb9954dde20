//! Small inputs on which a careless reader solves another problem than the user's. They are in `inputs/`.

use std::process::Command;

use crate::{Folder, Run};

const YARD: &str = "--set depot=yard --set capacity=10";

/// A word that ends in `/` stands for that folder's CSV files.
fn run(arguments: &str) -> Run {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/inputs");
    let mut command = Command::new(env!("CARGO_BIN_EXE_vrpmc"));
    for word in arguments.replace("YARD", YARD).split_whitespace() {
        if word.ends_with('/') {
            let files = std::fs::read_dir(folder.join(word)).unwrap().map(|entry| entry.unwrap().path());
            command.args(files.filter(|path| path.extension().is_some_and(|extension| extension == "csv")));
        } else {
            command.arg(word.replace('~', " "));
        }
    }
    command.current_dir(folder).output().unwrap().into()
}

const SOLVED: &[(&str, f64)] = &[
    ("cvrp inf_in_matrix.json", 100.0),
    ("cvrp scale.vrp", 5.6),
    ("mdvrp distance.vrp", 54.142135624),
    ("ovrp open.vrp", 30.0),
    ("vrpspd backhaul.vrp", 68.0),
    ("cvrp backhaul.vrp --ignore backhaul", 40.0),
    ("hfvrp fleet_sections.vrp", 55.0),
    ("vrptw two_matrices.json", 24.0),
    ("cvrp short_distances/ YARD", 1.477200187),
    ("cvrp short_distances/ YARD --set benchmark=true", 0.0),
    ("vrptw cut_times/ YARD", 2.713883959),
    ("lrp times_100/ --set capacity=10", 120.0),
    ("cvrp triangle/ YARD", 90.0),
    ("cvrp transposed/ YARD", 3.0),
    ("capital/vans.vrpm capital/ YARD", 12.0),
    ("vrptw depot_service/ YARD", 42.360679775),
    ("pdptw diagonal/ YARD", 30.0),
    ("cvrp plural_file/sites.csv distance=plural_file/distances.csv YARD", 90.0),
];

const REFUSED: &[(&str, &[&str])] = &[
    ("cvrp null_in_matrix.json", &["no value for `distance[2,3]`", "`inf` where there is no road"]),
    ("cvrp distance.vrp", &["`max_duration`", "`mdvrp`"]),
    ("cvrp open.vrp", &["OVRP", "`ovrp`", "--ignore open_routes"]),
    ("cvrp backhaul.vrp", &["`sites.backhaul`", "`vrpspd`"]),
    ("cvrp fleet_sections.vrp", &["`vehicle_types.fixed_cost`", "`hfvrp`"]),
    ("cvrp formula.xlsx", &["never calculated", "cell E2"]),
    ("cvrp first.vrp second.vrp", &["two instances"]),
    ("geo.vrpm stops=typo.csv trucks.csv --set depot=Cross~Green~Depot --clock minutes", &["\"custmer\"", "cell B6"]),
    ("geo.vrpm stops=mix.csv trucks.csv --set depot=Cross~Green~Depot", &["`stops.opens` is in h", "in min"]),
    ("gvrp radius/", &["no `earth_radius`"]),
    ("gvrp latitude/ --set earth_radius=3958.8", &["y a latitude", "at i = yard"]),
    ("cumvrp short_distances/ YARD --set vehicles=1", &["no `curb_weight`"]),
    ("mdvrp longer_heading/ --set capacity=10 --set max_duration=60", &["`Service time`", "`sites.service`"]),
    ("cvrp longer_name/", &["`vehicles`", "--ignore number_of_vehicles"]),
    ("cvrp plural_file/ YARD", &["fills nothing", "`distance="]),
    ("cvrp missing_pair/ YARD", &["no value for `distance[a,b]`"]),
    ("cvrp minus_one/ YARD", &["a distance cannot be negative"]),
    ("vrptw hhmm/ YARD", &["\"0830\"", "`08:30`"]),
    ("cvrp tonnes/", &["`capacity` is in kg and `sites.demand` in t"]),
    ("cvrp thousands/ --set depot=yard --set capacity=2500", &["\"2.000\"", "--decimal comma"]),
    ("cvrp wrong_depot/ --set depot=1 --set capacity=10", &["no other site can be a depot", "cannot have a demand"]),
    ("bpp total_weight/ --set capacity=10", &["may be a total", "cell A4"]),
    ("bpp named_total/ --set capacity=10", &["may be a total", "cell B3"]),
    ("no_stock/vans.vrpm no_stock/ YARD", &["should be a `stock`"]),
];

#[test]
fn each_gives_its_optimum() {
    for (arguments, optimum) in SOLVED {
        let run = run(&format!("solve {arguments} --json - --quiet")).exits(0);
        assert!((run.json()["objective"].as_f64().unwrap() - optimum).abs() < 1e-6, "{arguments}: {}", run.stdout);
        assert_eq!(run.stderr, "");
    }
    run("solve cvrp transposed/ YARD").prints("yard -> a -> b -> yard");
}

#[test]
fn each_is_refused_with_its_cause_and_the_way_on() {
    for (arguments, parts) in REFUSED {
        let run = run(&format!("solve {arguments}")).exits(1);
        assert!(parts.iter().all(|part| run.stderr.contains(part)), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn what_data_writes_is_solved_or_refused_as_its_inputs_are() {
    let folder = Folder::new();
    for arguments in SOLVED.iter().map(|(arguments, _)| arguments).chain(REFUSED.iter().map(|(arguments, _)| arguments))
    {
        let (model, rest) = arguments.split_once(' ').unwrap();
        let (files, options) = rest.split_at(rest.find(" YARD").or(rest.find(" --")).unwrap_or(rest.len()));
        let reading = ["--clock minutes", "--decimal comma"].into_iter().find(|option| options.contains(option));
        let written = run(&format!("data {files} {}", reading.unwrap_or_default()));
        let direct = run(&format!("solve {arguments} --json - --quiet"));
        if written.code != Some(0) {
            assert_eq!([written.code, direct.code], [Some(1); 2], "{arguments}");
            continue;
        }
        let path = folder.write("all.json", written.stdout).path("all.json");
        let again = run(&format!("solve {model} {} {options} --json - --quiet", path.display()));
        assert_eq!(again.code, direct.code, "{arguments}: {}", again.stderr);
        if direct.code == Some(0) {
            assert_eq!(again.json()["paths"].as_array().map(Vec::len), direct.json()["paths"].as_array().map(Vec::len));
            assert_eq!(again.json()["objective"], direct.json()["objective"], "{arguments}");
        }
    }
}

#[test]
fn a_window_that_ends_before_it_starts_is_refused() {
    let folder = Folder::new();
    folder.write(
        "sites.csv",
        "id,x,y,demand,Ready (h),Due (h),service\nyard,0,0,,19:00,28:00,\nbar,1,0,1,23:00,01:00,0\n",
    );
    folder
        .run(&format!("solve vrptw sites.csv {YARD}"))
        .exits(1)
        .has_one_error(&["cannot end before it starts", "i = bar"]);
}

#[test]
fn each_rule_of_a_benchmark_file_is_read_or_refused() {
    let folder = Folder::new();
    let first = include_str!("inputs/first.vrp");
    let windows = "TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99\n4 0 99\nSERVICE_TIME: 0\n";
    for (model, addition, parts) in [
        ("cvrp", windows.to_owned(), ["time windows", "`vrptw`"]),
        ("vrptw", format!("{windows}RELEASE_TIME_SECTION\n1 0\n2 9\n3 0\n4 0\n"), ["`sites.release`", "`cmtvrptw_r`"]),
        ("vrptw", format!("{windows}VEHICLES: 1\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\n"), ["`reloads`", "`cmtvrptw`"]),
        ("cvrp", "VEHICLES_MAX_DISTANCE: 35\n".to_owned(), ["`max_distance`", "`mdvrp`"]),
        (
            "cvrp",
            "VEHICLES: 2\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 4\n".to_owned(),
            ["allowed_clients", "no bundled model"],
        ),
    ] {
        folder.write("a.vrp", first.replace("EOF", &format!("{addition}EOF")));
        folder.run(&format!("solve {model} a.vrp")).exits(1).has_one_error(&parts);
    }
    folder.write("a.vrp", first.replace("CVRP", "CCVRP")).run("solve cvrp a.vrp").exits(1).has_one_error(&["CCVRP"]);
    folder.run("solve cvrp a.vrp --ignore type").exits(0).prints("Objective  40\n");
    // A model that does not declare `benchmark` reads what it likes.
    folder.run("solve reload.vrpm a.vrp --set silo=2").exits(0);
    folder
        .write("a.vrp", first.replace("CAPACITY : 10", "CAPACITY : 2\nVEHICLES : 1"))
        .run("solve mdvrp a.vrp")
        .exits(3);
}

#[test]
fn a_sol_file_of_several_depots_has_the_numbers_of_pyvrp() {
    let folder = Folder::new();
    folder.write(
        "a.vrp",
        "DIMENSION: 4\nCAPACITY: 1\nVEHICLES: 3\nNODE_COORD_SECTION\n1 0 0\n2 50 0\n3 53 4\n4 3 4\nDEMAND_SECTION\n\
         1 0\n2 0\n3 1\n4 1\nVEHICLES_DEPOT_SECTION\n1 1\n2 1\n3 2\nDEPOT_SECTION\n1\n2\nEOF\n",
    );
    folder.run("solve mdvrp a.vrp --sol a.sol").exits(0);
    assert_eq!(folder.read("a.sol"), "Route #1: 3\nRoute #2:\nRoute #3: 2\nCost 20\n");
    folder.run("verify mdvrp a.vrp --result a.sol").exits(0);
    folder
        .write("a.sol", "Route #4: 2\n")
        .run("verify mdvrp a.vrp --result a.sol")
        .exits(1)
        .has_one_error(&["no vehicle 4"]);
}

//! Faults in the model, the data and the arguments, and the commands that only read.

use crate::{Folder, RELOAD, TOWN, VALLEY};

#[test]
fn a_missing_semicolon_is_one_error_where_it_belongs() {
    let folder = Folder::new();
    folder.write("m.vrpm", RELOAD.replace("param capacity: int;", "param capacity: int"));
    folder.run("check m.vrpm").exits(1).has_one_error(&["`;`", "m.vrpm:4:19"]);
}

#[test]
fn a_misspelt_name_is_one_error_with_the_right_name() {
    let folder = Folder::new();
    folder.write("m.vrpm", RELOAD.replace("0..capacity", "0..capacty"));
    folder.run("solve m.vrpm valley.json").exits(1).has_one_error(&["`capacty`", "`capacity`", "m.vrpm:10:23"]);
}

#[test]
fn an_empty_data_file_is_one_error() {
    Folder::new().write("d.vrp", "").run("solve cvrp d.vrp").exits(1).has_one_error(&["d.vrp", "empty"]);
}

#[test]
fn a_truncated_data_file_is_one_error_at_its_end() {
    let folder = Folder::new();
    folder.write("d.json", &TOWN[..TOWN.find("\"y\": 8").unwrap()]);
    folder.run("solve cvrp d.json").exits(1).has_one_error(&["d.json:4:"]);
    let cut = "NAME : cut\nTYPE : CVRP\nDIMENSION : 3\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EUC_2D\n\
               NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nDEMAND_SECTION\n1 0\n2 5\n";
    folder
        .write("d.vrp", cut)
        .run("solve cvrp d.vrp")
        .exits(1)
        .has_one_error(&["d.vrp:12:", "expected 3 rows, found 2"]);
}

#[test]
fn a_missing_column_is_one_error_that_names_what_the_data_offers() {
    let folder = Folder::new();
    folder.write("d.json", VALLEY.replace("demand", "demands"));
    folder.run("solve reload.vrpm d.json").exits(1).has_one_error(&["`demand`", "demands", "reload.vrpm:1:24"]);
}

#[test]
fn things_that_do_not_exist_are_named() {
    let folder = Folder::new();
    folder.run("solve cvrp nowhere.json").exits(1).has_one_error(&["cannot read nowhere.json"]);
    folder.run("check nowhere.vrpm").exits(1).has_one_error(&["cannot read nowhere.vrpm"]);
    folder.run("check cmtvrpt").exits(1).has_one_error(&["neither a file nor a bundled model", "`cmtvrptw`"]);
    folder.run("models nothing").exits(1).has_one_error(&["no bundled model `nothing`"]);
    folder.run("check cvrp town.json --set capacty=3").exits(1).has_one_error(&["`capacty`", "`capacity`"]);
}

#[test]
fn a_model_is_read_in_the_encodings_that_windows_saves() {
    let folder = Folder::new();
    folder.write("m.vrpm", b"var x: int;\nassert false, \"le caf\xe9 est ferm\xe9\";\nminimize x;");
    folder.run("solve m.vrpm").exits(1).has_one_error(&["le café est fermé"]);
    folder.write("m.vrpm", "\u{feff}var x: int;\r\nminimize x;\r\n").run("check m.vrpm").exits(0);
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::new();
    for options in [
        "--time-limit -1",
        "--time-limit soon",
        "--gap nan",
        "--cutoff inf",
        "--threads 0",
        "--memory-limit 500",
        "--memory-limit plenty",
        "--set capacity",
        "--format runes",
        "--switch warp",
        "--json out --sol out",
    ] {
        folder.run(&format!("solve cvrp town.json {options}")).exits(2).has_one_error(&[]);
    }
    assert_eq!(folder.run("solve cvrp town.json --json - --sol -").exits(2).json()["kind"], "usage");
    folder.run("verify cvrp town.json").exits(2).has_one_error(&["--result"]);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::new();
    folder.write("d.json", VALLEY.replace("Old Inn", "\\u001b[2J\\u009b\\u007f"));
    folder.write("broken.json", VALLEY.replace("\"x\": 14", "\x1b[2J\u{9b}"));
    folder.write("m.vrpm", "var x: int; \x1b[2J minimize x;").write("s.sol", "Route #1: \x1b[2J");
    folder.write("r.json", r#"{"paths": [], "variables": {"\u001b[2J": "\u009b"}}"#);
    for arguments in [
        "solve reload.vrpm d.json",
        "verify cvrp town.json --result r.json",
        "data broken.json",
        "check m.vrpm",
        "check cvrp \x1b[2J",
        "verify cvrp town.json --result s.sol",
    ] {
        let run = folder.run(arguments).exits(1);
        let text = run.stdout + &run.stderr;
        assert!(!text.is_empty() && !text.contains(|c: char| c.is_control() && c != '\n'), "{arguments}: {text:?}");
    }
}

#[test]
fn check_needs_no_data_and_counts_what_it_builds_with_some() {
    let folder = Folder::new();
    folder.run("check reload.vrpm").exits(0).prints("no errors");
    folder.run("check reload.vrpm valley.json").exits(0).prints("5 vertices, 20 arcs").prints("used: vehicles\n");
    folder.run("check reload.vrpm valley.json --explain").exits(0).prints("load");
}

#[test]
fn a_printed_model_and_printed_data_can_be_used_again() {
    let folder = Folder::new();
    folder.run("models").exits(0).prints("cvrp").prints("Capacitated vehicle routing");
    folder.write("copy.vrpm", folder.run("models cvrp").exits(0).stdout);
    folder.write("copy.json", folder.run("data town.json --format json").exits(0).stdout);
    folder.run("solve copy.vrpm copy.json").exits(0).prints("Objective  24\n");
}

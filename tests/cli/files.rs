//! Where results go.

use crate::{Folder, Run, TOWN};

const OLD: &str = r#"{"format": 1, "status": "unknown", "paths": []}"#;

#[test]
fn a_path_that_cannot_be_written_is_refused_before_the_solve() {
    let folder = Folder::new();
    folder.write_city();
    std::fs::create_dir(folder.path("folder")).unwrap();
    for path in ["missing/r.json", "folder", "missing/", "town.json/r.json"] {
        folder.run(&format!("solve cvrp city.json --json {path}")).exits(2).has_one_error(&["cannot write", path]);
    }
    folder.run("solve cvrp town.json --json ./town.json").exits(2).has_one_error(&["would replace the input"]);
    folder.run("solve cvrp town.json --json r --sol ./r").exits(2).has_one_error(&["the same place"]);
    assert_eq!(folder.read("town.json"), TOWN);
}

#[test]
fn no_input_is_replaced_but_a_start_in_json() {
    let folder = Folder::new();
    folder.run("solve cvrp town.json --json r.json --sol r.sol").exits(0);
    let before = ["r.json", "r.sol"].map(|name| folder.read(name));
    for options in ["--start r.sol --sol ./r.sol", "--start r.json --sol r.json", "--start r.json --html r.json"] {
        folder.run(&format!("solve cvrp town.json {options}")).exits(2).has_one_error(&["would replace the input"]);
    }
    folder.run("solve cvrp town.json --start r.sol --json r.sol").exits(2).has_one_error(&["something other"]);
    for (arguments, file) in [
        ("cvrp - --json", "town.json"),
        ("- valley.json --html", "reload.vrpm"),
        ("cvrp town.json --start - --sol", "r.sol"),
    ] {
        let mut command = folder.command(&format!("solve {arguments} {file}"));
        let output = command.stdin(std::fs::File::open(folder.path(file)).unwrap()).output().unwrap();
        Run::from(output).exits(2).has_one_error(&["would replace the input", file]);
    }
    assert_eq!(["r.json", "r.sol"].map(|name| folder.read(name)), before);

    folder
        .write("fleet.vrpm", "var trucks: int in 2..5; minimize trucks;")
        .write("s.json", r#"{"variables": {"trucks": 4}}"#);
    folder.run("solve fleet.vrpm --start s.json --json s.json").exits(0);
    assert_eq!(folder.json("s.json")["objective"], 2);
}

#[test]
fn a_result_replaces_only_an_empty_file_or_one_of_its_own_kind() {
    let folder = Folder::new();
    let kinds = ["json", "sol", "html"];
    for _ in 0..2 {
        folder.write("empty", "\n").run("solve cvrp town.json --json json --sol sol --html html").exits(0);
    }
    folder.write("notes", "Route to the mill: call first\nCost 24\n").write("page", "<!doctype html><p>Ours");
    folder.write("bytes", b"PK\x03\x04\xff").write("states", r#"{"status": "open", "paths": []}"#);
    for kind in kinds {
        for file in
            kinds.into_iter().chain(["valley.json", "notes", "page", "bytes", "states"]).filter(|&file| file != kind)
        {
            let before = std::fs::read(folder.path(file)).unwrap();
            let run = folder.run(&format!("solve cvrp town.json --{kind} {file}"));
            run.exits(2).has_one_error(&[file, &format!("other than a result of `--{kind}`")]);
            assert_eq!(std::fs::read(folder.path(file)).unwrap(), before);
        }
        folder.write("empty", "\n").run(&format!("solve cvrp town.json --{kind} empty")).exits(0);
    }
}

#[test]
fn a_failed_run_leaves_an_old_result_and_no_other_file() {
    let folder = Folder::new();
    folder.write("r.json", OLD);
    let count = || std::fs::read_dir(folder.path("")).unwrap().count();
    let before = count();
    folder.run("solve cvrp nowhere.json --json r.json --sol r.sol").exits(1);
    assert_eq!((folder.read("r.json").as_str(), count()), (OLD, before));
}

#[test]
fn a_run_that_finds_nothing_keeps_the_file_that_it_started_from() {
    let folder = Folder::new();
    folder.run("solve cvrp town.json --json r.json").exits(0);
    folder.run("solve cvrp town.json --start r.json --json r.json --cutoff 20").exits(4);
    assert_eq!(folder.json("r.json")["objective"], 24);
}

#[cfg(unix)]
#[test]
fn a_result_is_replaced_whole_and_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    folder.write("real.json", OLD);
    std::fs::set_permissions(folder.path("real.json"), PermissionsExt::from_mode(0o600)).unwrap();
    symlink("real.json", folder.path("link.json")).unwrap();
    let opened_before = std::fs::File::open(folder.path("real.json")).unwrap();
    folder.run("solve cvrp town.json --json link.json").exits(0);
    assert_eq!(std::io::read_to_string(opened_before).unwrap(), OLD);
    assert_eq!(folder.json("real.json")["objective"], 24);
    assert!(folder.path("link.json").is_symlink());
    assert_eq!(folder.path("real.json").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn closed_pipes_are_no_error_and_cost_no_result() {
    let folder = Folder::new();
    let closed = || std::io::pipe().unwrap().1;
    for arguments in ["models", "data town.json", "solve cvrp town.json --json -", "solve cvrp town.json --json r.json"]
    {
        Run::from(folder.command(arguments).stdout(closed()).stderr(closed()).output().unwrap()).exits(0);
    }
    assert_eq!(folder.json("r.json")["objective"], 24);
}

//! The result files of a run that has no solution.

use std::io::Write;
use std::process::Stdio;

use crate::{Folder, Run};

const FILES: &str = "--json r.json --sol r.sol --html r.html";

/// A folder with the three results of an earlier run.
fn solved() -> Folder {
    let folder = Folder::new();
    folder.run(&format!("solve cvrp town.json {FILES}")).exits(0);
    folder
}

fn contents(folder: &Folder) -> [Option<String>; 3] {
    ["r.json", "r.sol", "r.html"].map(|name| std::fs::read_to_string(folder.path(name)).ok())
}

/// Standard input stays open and silent until the run has ended.
fn run_without_data(folder: &Folder, options: &str) -> Run {
    let (reader, _writer) = std::io::pipe().unwrap();
    folder.command(&format!("solve cvrp - --time-limit 0 {FILES} {options}")).stdin(reader).output().unwrap().into()
}

#[test]
fn no_file_keeps_the_solution_of_an_earlier_run() {
    for (options, code, status) in
        [("--set capacity=4", 3, "infeasible"), ("--cutoff 20", 4, "unknown"), ("--relax", 0, "unknown")]
    {
        let folder = solved();
        let page = folder.read("r.html");
        folder.run(&format!("solve cvrp town.json {FILES} {options}")).exits(code);
        assert_eq!(folder.json("r.json")["status"], status);
        assert!(!folder.path("r.sol").exists() && folder.read("r.html") != page);
    }
    let folder = solved();
    run_without_data(&folder, "").exits(4);
    assert!(folder.json("r.json")["objective"].is_null() && !folder.path("r.sol").exists());
}

#[test]
fn a_file_that_holds_the_start_is_kept_and_the_others_agree_with_it() {
    let folder = solved();
    let before = folder.write("r.sol", "Cost 99").read("r.json");
    folder.run(&format!("solve cvrp town.json {FILES} --start r.json --cutoff 20")).exits(4).prints("unknown");
    assert_eq!(folder.read("r.json"), before);
    folder.run("verify cvrp town.json --result r.sol").exits(0).prints("objective is 24");
}

#[test]
fn a_start_that_is_piped_from_a_result_file_is_kept() {
    let folder = solved();
    let before = folder.read("r.sol");
    let mut command = folder.command(&format!("solve cvrp town.json {FILES} --start - --cutoff 20"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(before.as_bytes()).unwrap();
    Run::from(child.wait_with_output().unwrap()).exits(4);
    assert_eq!(folder.read("r.sol"), before);
    assert_eq!(folder.json("r.json")["objective"], 24);
}

#[test]
fn a_start_that_was_never_checked_is_all_that_is_left() {
    let folder = solved();
    let before = folder.read("r.json");
    run_without_data(&folder, "--start r.json").exits(4);
    assert_eq!(contents(&folder), [Some(before), None, None]);
}

#[test]
fn a_run_that_is_killed_before_it_saves_changes_nothing() {
    let folder = solved();
    let before = contents(&folder);
    let mut child = folder.command(&format!("solve cvrp - {FILES}")).stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the program is reading once this returns.
    child.stdin.as_mut().unwrap().write_all(&vec![b' '; 4 << 20]).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(contents(&folder), before);
}

#[cfg(unix)]
#[test]
fn a_link_outlasts_the_removal_of_its_file() {
    let folder = solved();
    std::os::unix::fs::symlink("r.sol", folder.path("link.sol")).unwrap();
    folder.run("solve cvrp town.json --sol link.sol --cutoff 20").exits(4);
    assert!(!folder.path("r.sol").exists());
    folder.run("solve cvrp town.json --sol link.sol").exits(0);
    assert!(folder.path("link.sol").is_symlink() && folder.read("r.sol").ends_with("Cost 24\n"));
}

//! `fmt`, `completions`, `--html` and the reason for infeasibility.

use serde_json::{Value, json};

use crate::{Folder, Run, VALLEY};

const UNTIDY: &str = "var  x:int;minimize x;";
const TIDY: &str = "var x: int;\nminimize x;\n";

#[test]
fn fmt_rewrites_files_and_check_only_names_them() {
    let folder = Folder::new();
    folder.write("a.vrpm", UNTIDY).write("b.vrpm", TIDY).write("broken.vrpm", "var  x int;");
    assert_eq!(folder.run("fmt --check a.vrpm b.vrpm").exits(1).stdout, "a.vrpm is not formatted, from line 1 on.\n");
    assert_eq!(folder.read("a.vrpm"), UNTIDY);
    folder.run("fmt broken.vrpm a.vrpm").exits(1).has_one_error(&["broken.vrpm:1:8", "found `int`"]);
    assert_eq!([folder.read("broken.vrpm"), folder.read("a.vrpm")], ["var  x int;", TIDY]);
    folder.run("fmt --check a.vrpm b.vrpm").exits(0);
    folder.run("fmt absent.vrpm").exits(1).has_one_error(&["cannot read absent.vrpm"]);
}

#[test]
fn fmt_filters_standard_input_and_keeps_its_line_ends() {
    let folder = Folder::new();
    let output =
        assert_cmd::Command::from_std(folder.command("fmt -")).write_stdin(format!("# a\r\n{UNTIDY}")).output();
    assert_eq!(Run::from(output.unwrap()).exits(0).stdout, format!("# a\n{TIDY}").replace('\n', "\r\n"));
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        Folder::new().run(&format!("completions {shell}")).exits(0).prints("time-limit");
    }
}

fn report(page: &str) -> Value {
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn the_page_holds_each_resource_on_arrival_and_on_leaving() {
    let folder = Folder::new();
    folder.run("solve reload.vrpm valley.json --html page.html").exits(0);
    let report = report(&folder.read("page.html"));
    let (stops, load) = (report["routes"][0]["stops"].as_array().unwrap(), &report["routes"][0]["resources"][0]);
    let silo = stops.iter().position(|stop| stop["role"] == "stop").unwrap();
    assert_eq!(report["places"][stops[silo]["place"].as_u64().unwrap() as usize]["id"], "silo");
    assert_eq!(load["arrivals"][silo], 5 * (silo - 1));
    assert_eq!((&load["departures"][silo], &load["range"]), (&json!(0), &json!([0, 10])));
    assert_eq!(report["history"].as_array().unwrap().last().unwrap().as_array().unwrap()[1..], [28.0, 28.0]);
}

#[test]
fn names_from_the_data_cannot_leave_their_place_in_the_page() {
    let (folder, name) = (Folder::new(), "</script><b>@@style@@");
    folder.write("<b>.json", VALLEY.replace("Old Inn", name));
    let page = folder.run("solve reload.vrpm <b>.json --html -").exits(0).stdout;
    assert_eq!((page.matches("</script>").count(), page.matches("<b>").count()), (3, 0));
    assert!(report(&page)["places"].as_array().unwrap().iter().any(|place| place["id"] == name));
    folder.run("solve cvrp town.json --html r --sol r").exits(2).has_one_error(&["`--html` and `--sol`"]);
}

#[test]
fn every_output_says_why_there_is_no_solution() {
    let folder = Folder::new();
    let reason = "customer[10]: every path through it breaks a limit of `load`\n    \
                  nearest miss: `load` would be 5 at visit[10], but must be at most 4";
    folder.run("solve cvrp town.json --set capacity=4 --json r.json --html r.html").exits(3).prints(reason);
    assert_eq!(folder.json("r.json")["why_infeasible"]["unservable"][2]["constraint"], "serve[40]");
    assert!(report(&folder.read("r.html"))["reason"].as_str().unwrap().contains(reason));
}

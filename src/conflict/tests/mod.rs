mod proofs;
mod unservable;

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{Reason, explain, filter};
use crate::control::Stop;
use crate::engine::Settings;
use crate::{BUNDLED, Data, Instance, Model, Options, Status};

fn instance(model: &str, data: &Value) -> Instance {
    let text = BUNDLED.iter().find(|bundled| bundled.name == model).map_or(model, |bundled| bundled.text);
    let (model, mut read) = (Model::compile("model.vrpm", text).unwrap(), Data::default());
    if *data != json!({}) {
        model.read_data(&mut read, "data.json", data.to_string().as_bytes(), None).unwrap();
    }
    model.instantiate(&read).unwrap()
}

/// The reason in the summary, on one line, and in the JSON.
fn why(model: &str, data: Value) -> (String, Value) {
    let outcome = instance(model, &data).solve(&Options::default()).unwrap();
    assert_eq!(outcome.status, Status::Infeasible);
    let text = outcome.to_string();
    let words: Vec<_> = text.split_once("\n\n").unwrap().1.split_whitespace().collect();
    (words.join(" "), serde_json::from_str::<Value>(&outcome.to_json()).unwrap()["why_infeasible"].take())
}

/// Sites on a line, each with its id, place, demand and due time. The first is the depot.
fn line(sites: &[(&str, i32, i32, i32)], vehicles: i32) -> Value {
    let site = |&(id, x, demand, due): &(&str, i32, i32, i32)| json!({"id": id, "x": x, "y": 0, "demand": demand, "ready": 0, "due": due, "service": 0});
    json!({"depot": sites[0].0, "capacity": 10, "vehicles": vehicles, "sites": Value::from_iter(sites.iter().map(site))})
}

#[test]
fn a_small_fleet_conflicts_with_just_the_customers_that_overload_it() {
    let sites =
        [("home", 0, 0, 99), ("a", 1, 1, 99), ("b", 2, 7, 99), ("c", 3, 1, 99), ("d", 4, 6, 99), ("e", 5, 1, 99)];
    let (text, json) = why("vrptw", line(&sites, 1));
    assert_eq!(
        text,
        "These rules cannot all hold. Drop any one of them, and the others can: \
         serve[b], serve[d] route has at most 1 path They could all hold without the limits of `load`."
    );
    assert_eq!(
        json["conflict"],
        json!({"constraints": ["serve[b]", "serve[d]"], "path_limits": [{"graph": "route", "at_most": 1}],
               "variable_ranges": [], "resources": ["load"], "packings": [], "minimal": true})
    );
}

#[test]
fn a_least_number_of_paths_conflicts_by_itself() {
    let mut data = line(&[("home", 0, 0, 0), ("a", 1, 1, 0)], 5);
    data["min_vehicles"] = json!(2);
    let (text, json) = why("cvrp", data);
    assert_eq!(text, "This rule cannot hold: route has at least 2 paths");
    assert_eq!(json["conflict"]["path_limits"], json!([{"graph": "route", "at_least": 2}]));
}

const PLAIN: &str = "var a: int in 3..9; var b[1..3]: int; minimize a;
constraint loose: a <= 8; constraint over[i in 1..3]: b[i] >= a; constraint total: sum(b[_]) <= 8;";

#[test]
fn a_plain_mip_conflicts_in_its_constraints_and_ranges() {
    let (text, _) = why(PLAIN, json!({}));
    assert!(text.ends_with("the others can: over (all 3) total the range of a"), "{text}");
}

#[test]
fn a_stopped_search_claims_no_more_than_it_knows() {
    let (instance, stop) = (instance(PLAIN, &json!({})), Stop::default());
    let conflict = filter::conflict(instance.problem(), &Settings::default(), &stop, Instant::now());
    assert_eq!((conflict.is_minimal, conflict.constraints.len()), (false, 3));
    let explain = || explain(instance.problem(), &Settings::default(), &stop, Duration::ZERO);
    assert!(matches!(explain(), Some(Reason::Conflict(conflict)) if conflict.is_minimal));
    stop.interrupt();
    assert_eq!(explain(), None);
}

#[test]
fn a_second_visit_to_a_packing_set_is_blamed_on_the_set() {
    for visits in ["visits(bin[i])", "x[i]"] {
        let model = format!(
            "packing bin[1..3]; mapped var x[1..3]: int;
             graph route[1..2] {{
               source sink vertex home;
               vertex stop[i in 1..3] {{ packs bin[i]; maps x[i]; }}
               for u in vertices, v in vertices if u != v {{ arc u -> v {{ cost += 1; }} }}
             }}
             minimize cost; constraint due[i in 1..3]: {visits} == (2 if i == 3 else 1);"
        );
        let (text, json) = why(&model, json!({}));
        let expected = "This rule cannot hold: due[3] A solution may visit each packing set of `bin` at most once";
        assert!(text.starts_with(expected), "{text}");
        assert_eq!(json["conflict"]["packings"], json!(["bin"]));
        let allowed = instance(&model.replace("bin[1..3];", "bin[1..3] per path;"), &json!({}));
        assert_eq!(allowed.solve(&Options::default()).unwrap().objective(), Some(6.0));
    }
}

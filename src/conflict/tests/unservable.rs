//! Customers that no path can serve.

use serde_json::{Value, json};

use super::{instance, line, why};
use crate::conflict::is_plainly_infeasible;
use crate::control::Stop;
use crate::engine::Settings;
use crate::{Options, Status};

fn is_found_at_once(model: &str, data: &Value) -> bool {
    is_plainly_infeasible(instance(model, data).problem(), &Settings::default(), &Stop::default())
}

#[test]
fn each_unservable_customer_is_named_with_its_own_resource() {
    let sites =
        [("home", 0, 0, 100), ("fine", 5, 1, 100), ("heavy", 5, 12, 100), ("early", 9, 1, 7), ("far", 60, 1, 100)];
    // The second model serves its customers through mapped variables.
    for model in ["vrptw", "cmtvrptw"] {
        let (text, json) = why(model, line(&sites, 9));
        assert_eq!(
            text,
            "No path can serve these: \
                 customer[heavy]: every path through it breaks a limit of `load` \
                 nearest miss: `load` would be 12 at visit[heavy], but must be at most 10 \
                 customer[early]: every path through it breaks a limit of `time` \
                 nearest miss: `time` would be 9 at visit[early], but must be at most 7 \
                 customer[far]: every path through it breaks a limit of `time` \
                 nearest miss: after the visit, `time` would be 120 on reaching home, but must be at most 100"
        );
        let miss = json!({"resource": "load", "value": 12, "limit": 10, "graph": null, "vertex": "visit[heavy]"});
        assert_eq!(
            json["unservable"][0],
            json!({"constraint": "serve[heavy]", "packing_set": "customer[heavy]", "resources": ["load"],
                   "value": 12, "limit": 10, "vertex": "visit[heavy]",
                   "causes": [{"resources": ["load"], "nearest_misses": [miss]}], "unused_graphs": []})
        );
    }
}

#[test]
fn a_customer_with_two_faults_is_named_with_both() {
    let (text, _) = why("vrptw", line(&[("home", 0, 0, 100), ("both", 9, 12, 7)], 1));
    assert!(text.contains("`time` would be 9 at") && text.contains("also, every path"), "{text}");
    assert!(text.ends_with("`load` would be 12 at visit[both], but must be at most 10"), "{text}");
}

/// Trucks of several sizes, which must be emptied at a tip before they go home.
const WASTE: &str = "\
table stops { x: real; weight: int; opens: real; closes: real; is_tip: bool; }
table trucks { capacity: int; available: int; }
param depot: stops;
let customers = {i for i in stops if i != depot and not i.is_tip};
packing customer[customers];
graph route[k in trucks] {
  paths 0..k.available;
  resource load in 0..k.capacity;
  resource time in depot.opens..depot.closes;
  source sink vertex home at depot { require load <= 0; }
  vertex visit[i in customers] at i { time in i.opens..i.closes; time += 1; load += i.weight; packs customer[i]; }
  vertex tip[s in stops if s.is_tip] at s { time in s.opens..s.closes; load = 0; }
  for u in vertices, v in vertices if u != v { arc u -> v { time += abs(u.at.x - v.at.x); } }
}
minimize sum(paths(route[k]) for k in trucks);
constraint serve[i in customers]: visits(customer[i]) == 1;";

/// Customers `c1`, `c2` and so on, which any truck can serve, between the depot and the tip.
fn waste(customers: usize) -> Value {
    let stop = |id: String, x: usize, weight: usize, closes: usize| json!({"is_tip": id == "tip", "id": id, "x": x, "weight": weight, "opens": 0, "closes": closes});
    let stops = (1..=customers).map(|i| stop(format!("c{i}"), 1 + i * 7 % 40, 1 + i % 9, 500));
    let stops = [stop("yard".into(), 0, 0, 500)].into_iter().chain(stops).chain([stop("tip".into(), 50, 0, 400)]);
    json!({"depot": "yard", "stops": Value::from_iter(stops), "trucks": [
        {"id": "small", "capacity": 25, "available": 999}, {"id": "large", "capacity": 70, "available": 999}]})
}

fn set(data: &mut Value, customer: usize, fields: Value) {
    data["stops"][customer].as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
}

#[test]
fn a_customer_is_found_at_once_wherever_it_stands() {
    assert!(!is_found_at_once(WASTE, &waste(40)));
    for position in 1..=40 {
        for fault in [json!({"weight": 71}), json!({"x": 30, "closes": 29}), json!({"opens": 399})] {
            let mut data = waste(40);
            set(&mut data, position, fault);
            assert!(is_found_at_once(WASTE, &data), "{}", data["stops"][position]);
        }
    }
}

#[test]
fn among_a_thousand_customers_each_fault_is_found_without_a_search() {
    let mut data = waste(1000);
    set(&mut data, 998, json!({"x": 30, "opens": 390}));
    set(&mut data, 999, json!({"x": 30, "closes": 25}));
    set(&mut data, 1000, json!({"weight": 90}));
    let outcome = instance(WASTE, &data).solve(&Options::default()).unwrap();
    assert_eq!((outcome.status, outcome.nodes), (Status::Infeasible, 0));
    assert_eq!(
        outcome.reason.unwrap().to_string(),
        "No path can serve these:
  customer[c998]: no path through it keeps the limits of `load` and `time` together
    nearest miss, in route[small]: after the visit, `load` would be 9 at home, but must be at most 0
    nearest miss, in route[small]: after the visit, `time` would be 411 at tip[tip], but must be at most 400
  customer[c999]: every path through it breaks a limit of `time`
    nearest miss, in route[small]: `time` would be 30 at visit[c999], but must be at most 25
  customer[c1000]: every path through it breaks a limit of `load`
    nearest miss, in route[large]: `load` would be 90 at visit[c1000], but must be at most 70
"
    );
}

#[test]
fn hundreds_of_customers_that_cannot_get_home_are_all_named() {
    let ids: Vec<_> = (0..600).map(|id| id.to_string()).collect();
    let sites: Vec<_> = (0..).zip(&ids).map(|(x, id)| (id.as_str(), x, x.min(1), 700)).collect();
    let (text, json) = why("vrptw", line(&sites, 600));
    let named = json["unservable"].as_array().unwrap();
    assert_eq!(named.len(), 249);
    assert!(named.iter().all(|own| own["resources"] == json!(["time"])));
    assert!(named[0]["value"] == 702 && text.ends_with("and 229 more, which the JSON lists"), "{text}");
}

/// A path that comes by `late` passes the end of the day by 1, long before it could miss the window.
#[test]
fn the_nearest_miss_is_not_that_of_a_path_which_would_fail_by_more_later() {
    let mut data = waste(2);
    set(&mut data, 1, json!({"id": "late", "x": 1, "opens": 491, "weight": 0}));
    set(&mut data, 2, json!({"id": "early", "x": 10, "closes": 5}));
    let (text, _) = why(WASTE, data);
    assert!(text.ends_with("`time` would be 10 at visit[early], but must be at most 5"), "{text}");
}

#[test]
fn a_truck_that_is_not_available_serves_nobody() {
    let mut data = waste(3);
    set(&mut data, 2, json!({"weight": 30}));
    assert!(!is_found_at_once(WASTE, &data));
    data["trucks"][1]["available"] = json!(0);
    let (text, _) = why(WASTE, data);
    let end =
        "would be 30 at visit[c2], but must be at most 25 not tried, since no path is allowed there: route[large]";
    assert!(text.ends_with(end), "{text}");
}

#[test]
fn a_request_is_named_whose_delivery_is_too_far() {
    let site = |id: usize| json!({"id": id, "x": id, "y": 0, "ready": 0, "due": if id == 80 { 75 } else { 999 }, "service": 0});
    let request = |id: usize| json!({"id": id, "pickup": id, "delivery": id + 40, "demand": 1});
    let data = json!({"depot": 0, "capacity": 5, "sites": Value::from_iter((0..=80).map(site)),
                      "requests": Value::from_iter((1..=40).map(request))});
    assert!(is_found_at_once("pdptw", &data));
    assert_eq!(
        why("pdptw", data).0,
        "No path can serve these: picked[40]: no path through it keeps the limits of `time` and `aboard` together \
         nearest miss: after the visit, `time` would be 80 on reaching drop[40], but must be at most 75"
    );
}

const DETOUR: &str = "\
param tank: real; param shift: real; param linked: bool = true;
packing customer;
graph route {
  resource time in 0..shift;
  stock fuel in 0..tank;
  source vertex start; sink vertex finish;
  vertex pump { fuel = tank; time += 5; }
  vertex visit { packs customer; }
  arc start -> visit { fuel -= 4; time += 4; }
  if linked { arc visit -> finish { fuel -= 4; time += 4; } arc visit -> pump { fuel -= 1; } }
  arc pump -> finish { fuel -= 4; time += 4; }
}
minimize paths(route);
constraint serve: visits(customer) == 1;";

#[test]
fn a_stock_two_resources_together_or_the_arcs_may_be_at_fault() {
    let reason = |data| why(DETOUR, data).0.replace("No path can serve these: customer: ", "");
    // A tank of 5 is the least that would do.
    assert_eq!(
        reason(json!({"tank": 3, "shift": 99})),
        "every path through it breaks a limit of `fuel` \
         nearest miss: after the visit, `fuel` would be -2 on reaching pump, but must be at least 0"
    );
    assert_eq!(
        reason(json!({"tank": 6, "shift": 10})),
        "no path through it keeps the limits of `time` and `fuel` together \
         nearest miss: after the visit, `time` would be 13 on reaching finish, but must be at most 10 \
         nearest miss: after the visit, `fuel` would be -2 on reaching finish, but must be at least 0"
    );
    assert_eq!(
        reason(json!({"tank": 9, "shift": 99, "linked": false})),
        "no arcs lead from the source through it to the sink"
    );
}

/// One customer between the source and the sink.
fn single(resource: &str, visit: &str, master: &str) -> String {
    format!(
        "packing customer;
         graph route {{
           {resource}
           source vertex start; sink vertex finish; vertex visit {{ packs customer; {visit} }}
           arc start -> visit; arc visit -> finish;
         }}
         minimize paths(route); {master}"
    )
}

#[test]
fn only_what_is_needed_and_impossible_is_infeasible() {
    let needed = "constraint serve: visits(customer) == 1;";
    for (resource, visit, master, is_infeasible) in [
        ("resource r in 0..1;", "r += 2;", needed, true),
        ("resource r in 0..1;", "r += 2;", "constraint serve: visits(customer) <= 1;", false),
        ("resource r in 0..1;", "r += 2;", "var skip: bool; constraint serve: visits(customer) + skip == 1;", false),
        ("resource r in 0..1;", "r += 2;", "var y: int in -1..0; constraint serve: visits(customer) - y == 1;", false),
        ("resource r in 0..0.3;", "r += 0.1; r += 0.2;", needed, false),
        ("resource r in 0..inf;", "r += 1e15; r += 0.1; r -= 1e15; r in 0..0.1;", needed, false),
        ("resource r in 1e9..inf;", "r += 100; r in 0..1e9 + 90;", needed, true),
        ("exact resource r in 0..3;", "r += 4;", needed, true),
        ("exact resource r in 0..3;", "r += 3; r in 3..3; r -= 3;", needed, false),
        ("resource r in 0..9; stock s in 0..5;", "s -= 3; r += 3 * (5 - s);", needed, false),
        ("resource r in 0..8; stock s in 0..5;", "s -= 3; r += 3 * (5 - s);", needed, true),
    ] {
        let model = single(resource, visit, master);
        assert_eq!(is_found_at_once(&model, &json!({})), is_infeasible, "{model}");
    }
}

/// Only a million turns of the loop bring `r` low enough, which is far more than the test may try.
#[test]
fn a_test_that_runs_out_of_work_or_is_stopped_gives_no_verdict() {
    let model = "packing customer;
        graph route {
          resource r in 0..1000000;
          source vertex start { r += 1000000; } sink vertex finish;
          vertex rest; vertex visit { packs customer; r in 0..0; }
          arc start -> rest; arc rest -> rest { r -= 1; } arc rest -> visit; arc visit -> finish;
        }
        minimize paths(route); constraint serve: visits(customer) == 1;";
    assert!(!is_found_at_once(model, &json!({})));
    let hopeless = model.replace("r -= 1;", "");
    assert!(is_found_at_once(&hopeless, &json!({})));
    let stop = Stop::default();
    stop.interrupt();
    assert!(!is_plainly_infeasible(instance(&hopeless, &json!({})).problem(), &Settings::default(), &stop));
}

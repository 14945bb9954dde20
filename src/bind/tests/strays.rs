//! Data that the model does not read: harmless, or meant for something that took its default.

use super::*;
use crate::data::test_workbooks::{sheet, workbook};

const MODEL: &str = "
    table sites { service: real = 1; }
    param vehicles: int = 2;
    param distance[i in sites, j in sites]: real = position(j);
    param duration[sites, sites]: real;
    var v[1..4]: real;";
const OBJECTIVE: &str = "sum(i.service for i in sites) * v[1] + vehicles * v[2]
    + distance[first(sites), last(sites)] * v[3] + (duration[first(sites), last(sites)] if given(duration) else 4) * v[4]";
const DEFAULTS: [&str; 1] = ["2 2 2 4"];
const TWO: (&str, &str) = ("sites.csv", "id\na\nb");

fn run(inputs: &[(&str, &str)]) -> Vec<String> {
    outcome(MODEL, OBJECTIVE, inputs)
}

#[test]
fn what_looks_meant_for_a_default_is_refused_unless_it_is_ignored() {
    for (file, text, stray, meant) in [
        ("sites.csv", "id,Service time\na,5\nb,5", "Service time", "sites.service"),
        ("sites.csv", "id,servce\na,\nb,00:05", "servce", "sites.service"),
        ("sites.csv", "Vehicles,1\n\nid,x,y\na,0,0\nb,1,1", "Vehicles", "vehicles"),
        ("sites.csv", "id,Vehicles\na,1\nb,", "Vehicles", "vehicles"),
        (
            "params.csv",
            "vehicles (max),\nduration,\nNumber of vehicles,1\nsites_note,x",
            "number_of_vehicles",
            "vehicles",
        ),
        ("more.json", r#"{"numVehicles": "1"}"#, "numVehicles", "vehicles"),
        ("more.json", r#"{"service_time": 5}"#, "service_time", "sites.service"),
        ("more.json", r#"{"fleet": {"name": "vans", "vehicles": 1}}"#, "vehicles", "vehicles"),
        ("more.json", r#"{"Distance matrix": [[0, 9], [9, 0]]}"#, "Distance matrix", "distance"),
        ("more.json", r#"{"matrix": [[0, 9], [9, 0]]}"#, "matrix", "distance"),
        ("more.json", r#"{"travel_times": {"a": {"b": 9}}}"#, "travel_times", "duration"),
    ] {
        let inputs = if file == TWO.0 { vec![(file, text)] } else { vec![TWO, (file, text)] };
        let [error] = &run(&inputs)[..] else { panic!("{text}") };
        assert!(error.contains(&format!("`{stray}` is not read, but looks meant for `{meant}`")), "{error}");
        let ignored = [format!("!{stray}"), format!("!{file}")];
        let ignored = ignored.iter().take(inputs.len()).map(|option| (option.as_str(), ""));
        assert_eq!(run(&inputs.into_iter().chain(ignored).collect::<Vec<_>>()), DEFAULTS);
    }
}

#[test]
fn a_scalar_is_found_wherever_its_sheet_has_it_or_refused() {
    assert_eq!(run(&[TWO, ("params.csv", "Group,Name,Value\nFleet,vehicles,7\nFleet,colour,red")]), ["2 7 2 4"]);
    assert_eq!(run(&[TWO, ("params.csv", "Week,,12\nvehicles,7")]), ["2 7 2 4"]);
    assert_eq!(run(&[TWO, ("params.csv", "vehicles,,7")]), ["cell C1: this value does not stand next to `vehicles`"]);
    assert_eq!(
        run(&[TWO, ("params.csv", "colour,red,vehicles,7")]),
        ["cell C1: `vehicles` is a second name in its row"]
    );
}

#[test]
fn other_extras_are_harmless() {
    let sites = "id,Notes,Phone,Service level,Service by,Vehicle,Distance to depot\na,x,123,1,Ann,1,0\nb,,456,2,Bo,1,9";
    assert_eq!(run(&[("sites.csv", sites)]), DEFAULTS);
    let json = r#"{"sites": [{}, {}], "name": "week 1", "vehicle_cost": 9, "vehicle_types": [{"size": 1}],
        "distance_unit": "km", "max_distance": 50, "costs": {"fuel": 2}}"#;
    assert_eq!(run(&[("week.json", json)]), DEFAULTS);
    assert_eq!(run(&[("sites.csv", "id,service,Service time\na,3,5\nb,,5")]), ["4 2 2 4"]);
}

#[test]
fn keys_match_as_headings_do() {
    assert_eq!(run(&[("a.json", r#"{"Sites": [{"Service (min)": "3"}, {}], "Vehicles": "7"}"#)]), ["4 7 2 4"]);
    assert_eq!(
        run(&[("a.json", r#"{"sites": [{"service": 3, "SERVICE": 9}], "vehicles": 7, "Vehicles": 8}"#)]),
        ["3 7 1 4"]
    );
    assert_eq!(run(&[TWO, ("a.json", r#"{"vehicles": 7}"#), ("b.json", r#"{"Vehicles": 8}"#)]), ["2 8 2 4"]);
    assert_eq!(
        run(&[("a.json", r#"{"sites": [{"service": 3}, {"Service": 9}]}"#)]),
        ["two columns of `sites` stand for `service`: `service` and `Service`"]
    );
}

#[test]
fn a_list_with_a_second_measure_fills_it_only_if_it_is_given_again() {
    let legs = "from,to,Distance (km),Travel time (min)\na,b,7,9\nb,a,7,9";
    assert_eq!(
        run(&[TWO, ("distance.csv", legs)]),
        ["cell D2: the column `Travel time (min)` is not read, but looks meant for `duration`, which is not given"]
    );
    assert_eq!(run(&[TWO, ("distance.csv", legs), ("duration=distance.csv", legs)]), ["2 2 7 9"]);
}

#[test]
fn a_workbooks_other_sheets_are_harmless_unless_they_look_meant() {
    let (sites, grid) = (sheet("id\na\nb"), sheet("|a|b\na|0|9\nb|9|0"));
    let run = |name: &str, xml: &str| {
        outcome_with(MODEL, OBJECTIVE, &[("b.xlsx", &workbook(&[("sites", &sites), (name, xml)]))], Reading::default())
    };
    for (name, xml, meant) in [
        ("Distance matrix", &grid, "distance"),
        ("Sheet2", &grid, "distance"),
        ("Times", &grid, "duration"),
        ("Input", &sheet("vehicles|1"), "vehicles"),
        ("Parameter", &sheet("Number of trucks|1"), "vehicles"),
    ] {
        assert_eq!(
            run(name, xml),
            [format!("the sheet `{name}` is not read, but looks meant for `{meant}`, which is not given")]
        );
    }
    for (name, xml) in [("Notes", "Ask Ann|1"), ("Sheet2", "week|12\nyear|2031"), ("Distances", "to be measured")] {
        assert_eq!(run(name, &sheet(xml)), DEFAULTS, "{name}");
    }
}

#[test]
fn a_file_that_fills_nothing_is_refused() {
    let roads = ("roads.csv", "from,to,km\na,b,1");
    assert_eq!(run(&[TWO, roads]), ["`roads.csv` fills nothing: the model has no table or param `roads`"]);
    let json =
        read(&[(TWO.0, TWO.1.as_bytes()), (roads.0, roads.1.as_bytes())], &[], Reading::default()).unwrap().to_json();
    assert_eq!(run(&[("all.json", &json)]), run(&[TWO, roads]));
    assert_eq!(run(&[TWO, roads, ("!roads.csv", "")]), DEFAULTS);
    assert_eq!(run(&[TWO, ("a.json", r#"{"colour": 1}"#)]), ["`a.json` fills nothing that the model declares"]);
    assert_eq!(run(&[TWO, ("params.csv", "colour,1")]), ["`params.csv` fills nothing that the model declares"]);
}

#[test]
fn two_whole_instances_are_refused_and_changes_to_one_are_not() {
    let whole = r#"{"sites": [{}, {}], "vehicles": 5}"#;
    assert_eq!(
        run(&[("a.json", whole), ("b.json", whole)]),
        ["`a.json` and `b.json` are two instances, not parts of one"]
    );
    assert_eq!(
        run(&[TWO, ("old/sites.csv", TWO.1)]),
        ["`sites.csv` and `old/sites.csv` are two instances, not parts of one"]
    );
    assert_eq!(run(&[("a.json", whole), ("sites.csv", "id\na")]), ["1 5 1 4"]);
    assert_eq!(run(&[TWO, ("sites=new.csv", "id\na")]), ["1 2 1 4"]);
}

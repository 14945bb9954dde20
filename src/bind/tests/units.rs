//! Units in headings and in cells.

use super::*;

const MODEL: &str = "
    table sites { x: real = 0; demand: real = 1; due: real = 9; service: real = 0; }
    param capacity: real = 9;
    param speed: real = 1;
    param scaled: real = 0;
    var v[sites]: real;
    graph route {
      resource load in 0..capacity;
      resource time in 0..inf;
      source vertex start;
      sink vertex visit[i in take(sites, 1)] {
        load += i.demand + 1000 * scaled;
        time += i.service + (i.x / speed if given(speed) else i.x);
        time in 0..i.due;
      }
    }";

fn run(sites: &str, params: &str) -> Vec<String> {
    outcome(MODEL, "sum(i.demand * v[i] for i in sites)", &[("sites.csv", sites), ("params.csv", params)])
}

#[test]
fn units_that_agree_or_never_meet_are_no_fault() {
    for (sites, params) in [
        ("Demand (kg),Due (min),Service [minutes]\n5,08:30,10 min", "Capacity (kilograms),9"),
        ("Demand (t),Due (h)\n5,1", "capacity,9"),
        ("demand,X (longitude),Due (h)\n5 kg,1,1", "Capacity (kg),9 kg"),
        ("Demand (kg),x (km),Due (min)\n5kg,1,1", "Scaled (t),1"),
        ("Demand (kegs),x (km),Due (h)\n5 kegs,1,1", "Speed (km/h),50"),
        ("demand,x (mi),Due (h)\n€5,1,1", "speed,50,miles per hour"),
    ] {
        assert_eq!(run(sites, params), ["5"], "{sites}");
    }
}

#[test]
fn units_that_meet_in_a_resource_must_agree() {
    for (sites, params, clash) in [
        ("Demand (t)\n5", "Capacity (kg),9", "`capacity` is in kg and `sites.demand` in t, but they meet in `load`"),
        ("Demand (m³)\n5", "Name,Value,Unit\ncapacity,9,kg", "`capacity` is in kg and `sites.demand` in m3"),
        ("demand\n5 pallets", "capacity,9 crates", "`capacity` is in crates and `sites.demand` in pallets"),
        ("Due (h),Service (min)\n08:30,5", "capacity,9", "`sites.service` is in min and `sites.due` in h"),
        ("x (m),Due (min)\n1,1", "Speed (km/h),50", "`sites.x` is in m and `speed` in km/h"),
        ("x,Due (min)\n1,1", "Speed (km/h),50", "`speed` is in km/h and `sites.due` in min"),
        ("x (km),Due (h)\n1,1", "capacity,9", "`sites.x` is in km and `sites.due` in h"),
    ] {
        let [error] = &run(sites, params)[..] else { panic!("{sites}") };
        assert!(error.contains(clash), "{error}");
        let json = read(&[("sites.csv", sites.as_bytes()), ("params.csv", params.as_bytes())], &[], Reading::default());
        let again = outcome(MODEL, "sum(i.demand * v[i] for i in sites)", &[("all.json", &json.unwrap().to_json())]);
        assert!(again[0].contains(clash), "{}", again[0]);
    }
}

#[test]
fn a_column_has_one_unit() {
    for (sites, fault) in [
        ("Demand (kg)\n5\n2 t", "is in t, but its heading says kg"),
        ("demand\n5 kg\n2 t", "is in t, but an earlier one is in kg"),
        ("demand\n850\n2 t", "may or may not be in the others' unit: only some numbers are marked as t"),
        ("demand\n5\n2k", "must be a number, but the data gives \"2k\""),
    ] {
        assert_eq!(run(sites, "capacity,9"), [format!("cell A3: `demand` of the row `2` of `sites` {fault}")]);
    }
}

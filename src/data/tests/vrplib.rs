//! VRPLIB's layouts, metrics and optional parts.

use super::*;

fn distances(data: &Json) -> Vec<f64> {
    let rows = data["distance"].as_object().unwrap().values();
    rows.flat_map(|row| row.as_object().unwrap().values()).map(|value| value.as_f64().unwrap()).collect()
}

fn with_matrix(layout: &str, numbers: &str) -> String {
    format!(
        "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nEOF"
    )
}

#[test]
fn every_layout_gives_the_same_matrix_however_it_wraps() {
    let expected = [0, 12, 13, 14, 12, 0, 23, 24, 13, 23, 0, 34, 14, 24, 34, 0].map(f64::from);
    for (layout, numbers) in [
        ("FULL_MATRIX", "0 12 13 14 12 0 23 24 13 23 0 34 14 24 34 0"),
        ("UPPER_ROW", "12 13 14 23 24 34"),
        ("LOWER_ROW", "12 13 23 14 24 34"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 34 0"),
        ("UPPER_COL", "12 13 23 14 24 34"),
        ("LOWER_COL", "12 13 14 23 24 34"),
        ("UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 34 0"),
        ("LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34 0"),
    ] {
        for wrapped in [numbers.to_owned(), numbers.replace(' ', "\n"), numbers.replace("3 ", "3\n")] {
            assert_eq!(distances(&read(&with_matrix(layout, &wrapped))), expected, "{layout}");
        }
    }
}

#[test]
fn a_full_matrix_is_read_by_rows() {
    let data = read(&with_matrix("FULL_MATRIX", "0 1 2 3 4 0 5 6 7 8 0 9 10 11 12 0"));
    assert_eq!([&data["distance"]["1"]["2"], &data["distance"]["2"]["1"]], [1, 4]);
}

#[test]
fn a_matrix_of_the_wrong_size_gives_both_sizes() {
    assert_eq!(error(&with_matrix("UPPER_ROW", "1 2 3\n4 5")), "6:3 expected 6 matrix values, found 5");
    assert_eq!(error(&with_matrix("UPPER_ROW", "1 2 3\n4 5 6 7 8")), "6:7 expected 6 matrix values, found 8");
}

#[test]
fn each_metric_rounds_as_defined() {
    for (metric, from, to, expected) in [
        ("CEIL_2D", "0 0", "1 1", 2.0),
        ("FLOOR_2D", "0 0", "2 2", 2.0),
        ("EXACT_2D", "0 0", "1.5 2", 2.5),
        ("EUC_3D", "0 0 0", "2 3 6.6", 8.0),
        ("MAN_2D", "0 0", "1.3 -2.3", 4.0),
        ("MAN_3D", "0 0 0", "1 -2 4.4", 7.0),
        ("MAX_2D", "0 0", "1 -2.5", 3.0),
        ("MAX_3D", "0 0 0", "1 2 5.4", 5.0),
        // The root of 250 is 15.8.
        ("ATT", "0 0", "30 40", 16.0),
        // A degree and a half of a circle of radius 6378.388 is 166.99, and 1 is added before the cut.
        ("GEO", "0.00 0.00", "1.30 0.00", 167.0),
        ("GEO", "0.00 -0.45", "0.00 0.45", 167.0),
    ] {
        let text = format!("DIMENSION: 2\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 {from}\n2 {to}\nEOF");
        assert_eq!(distances(&read(&text)), [0.0, expected, expected, 0.0], "{metric}");
    }
}

#[test]
fn order_case_colons_and_optional_lines_change_nothing() {
    let text = "demand_section:\n3 7\n1 0\n2 4\nDEPOT_SECTION : 1\nNODE_COORD_TYPE : TWOD_COORDS\n# a remark\n\
                NODE_COORD_SECTION :\n2 3 4.5\n3 -6 8\n1 0 0\nCapacity=10\nVEHICLES 2\nDIMENSION:3";
    assert_eq!(read(text), read(&sample(Format::Vrplib)));
}

#[test]
fn extensions_and_names_of_ones_own_are_kept() {
    let extras = "SERVICE_TIME : 5\nDISTANCE : 90\nSHIFT : night\nTIME_WINDOW_SECTION\n1 0 99\n2 5 15\n3 6 16\n\
                  FLOOR_SECTION\n1 0\n2 4\n3 1\nVEHICLE_KINDS : 2\nCAPACITIES\n5 9\nFIXED_COSTS\n1\n2\n\
                  VARIABLE_COSTS\n1 1.5\nNUMBER_OF_VEHICLES\n3 4\nEOF";
    let data = read(&sample(Format::Vrplib).replace("EOF", extras));
    assert_eq!(
        data["sites"][1],
        json!({"id": 2, "kind": "customer", "x": 3, "y": 4.5, "demand": 4, "ready": 5, "due": 15, "floor": 4, "service": 5})
    );
    assert_eq!(data["sites"][0]["service"], 0);
    assert_eq!((&data["max_duration"], &data["shift"]), (&json!(90), &json!("night")));
    assert_eq!(
        data["vehicle_types"][1],
        json!({"id": 2, "capacity": 9, "fixed_cost": 2, "distance_cost": 1.5, "vehicles": 4})
    );
}

#[test]
fn several_depots_are_marked_and_none_is_the_depot() {
    let data = read(&sample(Format::Vrplib).replace("1\n-1", "1\n3\n-1"));
    assert_eq!([0, 1, 2].map(|row| data["sites"][row]["kind"].clone()), ["depot", "customer", "depot"]);
    assert_eq!(data.get("depot"), None);
}

fn with(sections: &str) -> Json {
    read(&sample(Format::Vrplib).replace("EOF", &format!("{sections}\nEOF")))
}

fn column(data: &Json, table: &str, name: &str) -> Json {
    data[table].as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

#[test]
fn a_scale_sets_the_step_that_distances_are_rounded_to() {
    for (metric, expected) in [("EUC_2D", 2.83), ("FLOOR_2D", 2.82), ("EXACT_2D", 8_f64.sqrt())] {
        let text =
            format!("DIMENSION: 2\nSCALE: 100\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 0 0\n2 2 2\nEOF");
        assert_eq!(distances(&read(&text))[1], expected, "{metric}");
    }
    assert_eq!(distances(&read(&with_matrix("UPPER_ROW", "15 1 1 1 1 1\nSCALE: 10")))[1], 1.5);
}

#[test]
fn backhauls_are_amounts_or_a_list_of_nodes() {
    let amounts =
        read(&sample(Format::Vrplib).replace("DEMAND_SECTION", "BACKHAUL_SECTION\n1 0\n2 5\n3 0\nLINEHAUL_SECTION"));
    assert_eq!(
        ["demand", "backhaul"].map(|name| column(&amounts, "sites", name)),
        [json!([0, 4, 7]), json!([0, 5, 0])]
    );
    let listed = with("BACKHAUL_SECTION\n3 -1");
    assert_eq!(["demand", "backhaul"].map(|name| column(&listed, "sites", name)), [json!([0, 4, 0]), json!([0, 0, 7])]);
}

#[test]
fn pickups_and_deliveries_are_pairs_or_amounts_by_the_type() {
    let file = |problem: &str, rows: &str| {
        let nodes = "DIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 2";
        read(&format!("TYPE: {problem}\n{nodes}\nPICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n{rows}\nEOF"))
    };
    let paired = file("PDPTW", "2 -4 5 50 1 3 0\n3 4 0 40 2 0 2");
    assert_eq!(paired["requests"], json!([{"id": 1, "pickup": 3, "delivery": 2, "demand": 4}]));
    assert_eq!(column(&paired, "sites", "due"), json!([99, 50, 40]));
    let mixed = file("VRPSPD", "2 0 0 99 0 8 6\n3 0 0 99 0 1 2");
    assert_eq!(["demand", "backhaul"].map(|name| column(&mixed, "sites", name)), [json!([0, 6, 2]), json!([0, 8, 1])]);
}

#[test]
fn vehicles_that_are_alike_give_scalars_and_the_others_types() {
    let alike = with(
        "VEHICLES_MAX_DISTANCE: 70\nVEHICLES_MAX_DURATION_SECTION\n1 90\n2 90\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1",
    );
    assert_eq!(
        [&alike["max_distance"], &alike["max_duration"], &alike["reloads"]],
        [&json!(70), &json!(90), &json!(true)]
    );
    assert_eq!(alike.get("vehicle_types"), None);
    assert_eq!(
        with("VEHICLES_FIXED_COST_SECTION\n1 5\n2 8")["vehicle_types"],
        json!([{"id": 1, "capacity": 10, "fixed_cost": 5, "distance_cost": 1, "vehicles": 1},
               {"id": 2, "capacity": 10, "fixed_cost": 8, "distance_cost": 1, "vehicles": 1}])
    );
    let short = sample(Format::Vrplib).replace("EOF", "VEHICLES_FIXED_COST_SECTION\n1 5");
    assert!(error(&short).ends_with("expected 2 vehicles, found 1"));
}

#[test]
fn each_depot_has_the_vehicles_that_name_it() {
    let data = read(&sample(Format::Vrplib).replace("1\n-1", "1\n2\n-1\nVEHICLES_DEPOT_SECTION\n1 2\n2 2"));
    assert_eq!(column(&data, "sites", "vehicles"), json!([0, 2, 0]));
}

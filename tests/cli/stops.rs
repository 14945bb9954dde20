//! `--stops` and `--geojson`, times of day, and who is not served.

use calamine::{Data, Reader};

use super::*;

fn day() -> Folder {
    let folder = Folder::new();
    folder.write("sites.csv", DAY);
    folder
}

#[test]
fn times_of_day_go_out_as_they_came_in_and_a_formula_stays_text() {
    let folder = day();
    let run = folder.run(&format!("solve {RICH} --stops stops.csv")).exits(0);
    run.prints("  \"St. Mary\"     08:45     4\n");
    let expected = "\
route,graph,vehicle_types,stop,id,vertex,arrival,wait,departure,load,x,y
1,route,1,1,yard,start,,,08:00,0,0,0
1,route,1,2,'=1+1,visit,08:10,00:20,08:35,4,10,0
1,route,1,3,St. Mary,visit,08:45,00:00,08:55,9,20,0
1,route,1,4,yard,finish,09:15,00:00,09:15,9,0,0
";
    assert_eq!(folder.read("stops.csv"), expected);
}

#[test]
fn any_model_shows_times_of_day_but_plain_numbers_stay_numbers() {
    let folder = Folder::new();
    let solve = "solve vrptw sites.csv --set depot=a --set capacity=9 --stops -";
    folder.write(
        "sites.csv",
        "id,x,y,demand,ready (h),due (h),service\na,0,0,0,8:00,20:00,0\nb,1.5,0,1,8:00,20:00,0.25\n",
    );
    folder.run(solve).exits(0).prints("2,b,visit,09:30,00:00,09:45,1,");
    folder.write("sites.csv", "id,x,y,demand,ready (h),due (h),service\na,0,0,0,8,20,0\nb,1.5,0,1,8,20,0.25\n");
    folder.run(solve).exits(0).prints("2,b,visit,9.5,0,9.75,1,");
}

#[test]
fn a_workbook_has_a_sheet_for_each_route_and_one_of_those_not_served() {
    let folder = day();
    for _ in 0..2 {
        folder.run(&format!("solve {RICH} --set capacity=5 --stops stops.xlsx")).exits(0);
    }
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("stops.xlsx")).unwrap();
    assert_eq!(book.sheet_names(), ["Route 1", "Route 2", "Not served"]);
    let sheets = book.worksheets();
    let mill =
        sheets.iter().flat_map(|own| own.1.rows()).find(|row| row.contains(&Data::String("=1+1".into()))).unwrap();
    assert!(matches!(&mill[6], Data::DateTime(time) if (time.as_f64() * 1440.0 - 490.0).abs() < 1e-6), "{mill:?}");
    assert!(
        sheets[2].1[(1, 1)]
            .to_string()
            .contains("`time` would be 14:40 on reaching finish, but must be at most 12:00 (720)")
    );
    assert!(
        book.worksheet_formula("Route 1").unwrap().is_empty() && book.worksheet_formula("Route 2").unwrap().is_empty()
    );
}

#[test]
fn stops_replace_only_stops() {
    let folder = day();
    let book = include_bytes!("../../examples/rich.xlsx");
    folder.write("mine.xlsx", book).write("mine.csv", "route,driver\n1,Ann\n").write("mine.geojson", "{}");
    for option in ["--stops mine.xlsx", "--stops mine.csv", "--geojson mine.geojson"] {
        folder.run(&format!("solve {RICH} {option}")).exits(2).has_one_error(&["holds something other than a result"]);
    }
    assert_eq!(std::fs::read(folder.path("mine.xlsx")).unwrap(), book);
    folder.run(&format!("solve {RICH} --stops new.xls")).exits(2).has_one_error(&["writes .csv or .xlsx"]);

    // The mark that tells Excel of UTF-8 does not hide what the file is.
    folder.write("sites.csv", DAY.replace("St. Mary", "Café"));
    let solve = format!("solve {RICH} --stops new.csv --geojson new.geojson");
    (0..2).for_each(|_| drop(folder.run(&solve).exits(0)));
    assert!(folder.read("new.csv").starts_with('\u{feff}'));
    folder.run(&format!("{solve} --set penalty=inf")).exits(3);
    assert!(!folder.path("new.csv").exists() && !folder.path("new.geojson").exists());
}

#[test]
fn geojson_has_the_routes_the_stops_and_those_not_served() {
    let folder = day();
    let features = folder.run(&format!("solve {RICH} --geojson -")).exits(0).json()["features"].clone();
    assert_eq!(
        features[0]["geometry"],
        json!({"type": "LineString", "coordinates": [[0.0, 0.0], [10.0, 0.0], [20.0, 0.0], [0.0, 0.0]]})
    );
    assert_eq!(
        (&features[2]["properties"]["id"], &features[2]["properties"]["arrival"]),
        (&json!("=1+1"), &json!("08:10"))
    );
    assert_eq!(
        (&features[5]["properties"]["feature"], &features[5]["properties"]["id"]),
        (&json!("unserved"), &json!("hill"))
    );
    folder.run("solve reload.vrpm valley.json --geojson -").exits(2).has_one_error(&["needs coordinates"]);
}

#[test]
fn a_result_tells_those_left_out_from_those_out_of_reach_and_splits_its_objective() {
    let folder = day();
    folder.write("sites.csv", format!("{DAY}farm,The Farm,customer,-60,0,1,,,\n"));
    let solve = format!("solve {RICH} --set sites.farm.penalty=100 --set fixed_cost=7");
    let result = folder.run(&format!("{solve} --json -")).exits(0).json();
    let unserved: Vec<_> = result["unserved"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| (own["at"].as_str().unwrap(), own["unservable"] == true))
        .collect();
    assert_eq!(unserved, [("hill", true), ("farm", false)]);
    assert_eq!(result["unserved"][0]["causes"][0]["resources"], json!(["time"]));
    let terms = [("cost", 40), ("fixed_costs", 7), ("penalties", 1100)]
        .map(|(term, value)| json!({"rank": 1, "term": term, "value": value}));
    assert_eq!(result["terms"], json!(terms));
    folder.run(&solve).prints("Not served:\n  customer[farm]\n").prints("no path can:\n  customer[hill]: every path");
}

#[test]
fn a_path_that_picks_things_has_a_row_for_each() {
    let folder = Folder::new();
    folder.write("items.json", r#"{"capacity": 9, "items": [{"id": "a, b", "weight": 4}, {"id": "c", "weight": 5}]}"#);
    let run = folder.run("solve bpp items.json --stops -").exits(0).prints(",\"a, b\",").prints(",c,");
    assert_eq!(run.stdout.lines().count(), 3);
}

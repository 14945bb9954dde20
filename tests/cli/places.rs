//! Latitudes and longitudes, and OSRM's tables.

use super::*;

const SITES: &str =
    "ID,Name,Kind,Latitude,Longitude\n1,Yard,depot,60,10\n2,Mill,customer,60,10.2\n3,Farm,customer,60.1,10.2\n";

/// Its waypoints are the farm, the yard and the mill, of which the last is 111 m from its road. One way round is shut.
fn table() -> Value {
    let waypoints = json!([
        {"name": "", "location": [10.2, 60.1], "distance": 0},
        {"name": "High Street", "location": [10.0, 60.0], "distance": 3.5},
        {"name": "", "location": [10.2, 60.001], "distance": 111.2}]);
    json!({"code": "Ok", "sources": waypoints, "destinations": waypoints,
        "durations": [[0, 1200, 600], [1260, 0, 900], [660, 960, 0]],
        "distances": [[0, 20000, 12000], [null, 0, 13000], [12500, 14000, 0]]})
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("sites.csv", SITES).write("osrm.json", table().to_string());
    folder
}

#[test]
fn without_a_matrix_distances_are_great_circles() {
    let result = folder().run("solve rich sites.csv --json -").exits(0).json();
    assert!((result["objective"].as_f64().unwrap() - 37.95).abs() < 0.01, "{result}");
    folder().run("solve rich sites.csv --set shift_end=12:00").exits(1).has_one_error(&["the data has no `speed`"]);
}

#[test]
fn a_table_is_matched_by_its_waypoints_and_converted() {
    let folder = folder();
    let run = folder.run("solve rich sites.csv osrm.json --set shift_start=8:00 --stops - -q").exits(0);
    assert_eq!(run.stderr, "");
    run.prints("2,2,visit,08:15,00:00,08:15,60,10.2\n").prints("3,3,visit,08:26,").prints("4,1,finish,08:46,");
    folder.run("solve rich sites.csv osrm.json").prints("Objective  45.5\n");
    folder.write("all.json", folder.run("data sites.csv osrm.json").exits(0).stdout);
    folder.run("solve rich all.json").prints("Objective  45.5\n");

    // A site may go, but none may come.
    folder.write(
        "sites.csv",
        SITES.replace("2,Mill,customer,60,10.2\n", "").replace("3,Farm,customer,60.1", "3,Farm,customer,60"),
    );
    folder.run("solve rich sites.csv osrm.json").prints("Objective  27\n");
    folder.write("sites.csv", SITES.replace("60.1,", "60.11,"));
    folder.run("check rich sites.csv osrm.json").exits(1).stderr.find("no waypoint for the row `3`").unwrap();
    folder.write("sites.csv", SITES.replace("Latitude,Longitude", "Longitude,Latitude"));
    folder.run("check rich sites.csv osrm.json").exits(1).stderr.find("latitude and longitude swapped").unwrap();
}

#[test]
fn a_model_with_no_units_gets_seconds_unless_the_clock_says_otherwise() {
    let folder = folder();
    folder.write("sites.csv", "id,lat,lon,demand,ready,due,service\n1,60,10,0,0,40,0\n2,60,10.2,1,0,40,0\n");
    let solve = "solve vrptw sites.csv osrm.json --set depot=1 --set capacity=1";
    assert!(folder.run(solve).exits(3).stderr.contains("OSRM's durations are in seconds"));
    folder
        .run(&format!("{solve} --clock minutes --geojson -"))
        .exits(0)
        .prints("[[10.0,60.0],[10.2,60.0],[10.0,60.0]]");
}

#[test]
fn a_table_that_cannot_be_checked_or_is_broken_says_so() {
    let folder = folder();
    folder.write("sites.csv", "id,kind\n3,customer\n1,depot\n2,customer\n");
    assert!(folder.run("solve rich sites.csv osrm.json").prints("Objective  45.5\n").stderr.contains("unchecked"));
    let mut ragged = table();
    ragged["durations"][1] = json!([1, 2]);
    for (content, error) in
        [(ragged, "rows of one length"), (json!({"code": "TooBig", "message": "Too many"}), "Too many")]
    {
        folder
            .write("osrm.json", content.to_string())
            .run("check rich sites.csv osrm.json")
            .exits(1)
            .has_one_error(&[error]);
    }
}

#[test]
fn an_unknown_id_points_to_the_column_that_has_it() {
    let folder = folder();
    folder.write("distance.csv", ",Yard,Mill,Farm\nYard,0,1,2\nMill,1,0,3\nFarm,2,3,0\n");
    folder.write("legs.csv", "from,to,km\nYard,Mill,1\nYard,Farm,2\nMill,Farm,3\n");
    for more in ["distance.csv", "distance=legs.csv", "--set depot=Yard", "--set sites.Yard.service=1"] {
        folder
            .run(&format!("check rich sites.csv {more}"))
            .exits(1)
            .has_one_error(&["`Yard` is no id, but stands in the column `Name`"]);
    }
}

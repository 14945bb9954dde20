//! `--set` for one cell, tables that may be absent, and declared units.

use super::*;

const TANK: &str = r#"
table tanks = 1 { size: real in "l" = 5; opens: real in "min" = 0; rate: real in "per h" = 0; }
param way[i in 1..2, j in 1..2]: real in "km" = 0;
var x: real in 0..0;
minimize x + sum(t.size + t.opens + t.rate for t in tanks) + way[1, 2];
"#;

fn objective(folder: &Folder, arguments: &str) -> f64 {
    folder.run(&format!("solve {arguments} --json -")).exits(0).json()["objective"].as_f64().unwrap()
}

#[test]
fn one_cell_changes_whatever_its_row_is_called() {
    let folder = Folder::new();
    folder.write("sites.csv", DAY);
    assert_eq!(objective(&folder, RICH), 1040.0);
    assert_eq!(objective(&folder, &format!("{RICH} --set sites.hill.x=5 --set Sites.hill.Demand=0")), 40.0);
    assert_eq!(objective(&folder, &format!("{RICH} --set sites.hill.active=no")), 40.0);
    assert_eq!(objective(&folder, &format!("{RICH} --set vehicle_types.1.capacity=5")), 1060.0);
    let church = |setting: &str| {
        let run: Run =
            folder.command(&format!("solve {RICH} --json -")).args(["--set", setting]).output().unwrap().into();
        run.exits(0).json()["objective"].as_f64().unwrap()
    };
    assert_eq!([church("sites.St. Mary.due=8:42"), church("sites.St. Mary.ready=11:55")], [1060.0, 2020.0]);
    assert_eq!([church("sites.St. Mary.demand=6"), church("sites.St. Mary.demand=")], [1060.0, 1040.0]);

    // In a model with no units of its own, a time of day is in its column's.
    folder.write("sites.csv", "id,x,y,demand,ready,due (h),service\na,0,0,0,0,20:00,0\nb,2,0,1,0,20:00,0\n");
    let solve = "solve vrptw sites.csv --set depot=a --set capacity=9 --set sites.b.due";
    folder.run(&format!("{solve}=2:00")).exits(0);
    folder.run(&format!("{solve}=1:59")).exits(3);
}

#[test]
fn one_road_closes() {
    let folder = Folder::new();
    assert_eq!(objective(&folder, "cvrp town.json --set distance.10.30=inf"), 24.0);
    // One route by 10, 40 and 30 is then shorter than two.
    let closed =
        objective(&folder, "cvrp town.json --set distance.10.30=inf --set distance.30.10=inf --set capacity=15");
    assert!((closed - (15.0 + 45f64.sqrt() + 136f64.sqrt())).abs() < 1e-6, "{closed}");
}

#[test]
fn a_change_that_names_nothing_or_does_not_fit_is_refused_at_the_setting() {
    let folder = Folder::new();
    folder.write("sites.csv", DAY);
    for (setting, error) in [
        ("sites.hil.demand=1", "`sites` has no row `hil`"),
        ("sites.hill.demnd=1", "did you mean `demand`?"),
        ("sites.hill=1", "a cell is named as `sites.ID.COLUMN`"),
        ("sites.hill.demand=many", "must be a number, but the data gives \"many\""),
        ("site.hill.demand=1", "the model has no such param"),
        ("distance.hill.dale=1", "`distance` has no entry `hill.dale`"),
        ("duration.hill.yard=1", "the data has no `duration` to change"),
    ] {
        folder.run(&format!("check {RICH} --set {setting}")).exits(1).has_one_error(&[error, setting]);
    }
}

#[test]
fn a_table_may_be_absent_and_data_is_converted_to_the_declared_units() {
    let folder = Folder::new();
    folder.write("one.vrpm", TANK).write("none.vrpm", TANK.replace("= 1 {", "= 0 {"));
    assert_eq!([objective(&folder, "one.vrpm"), objective(&folder, "none.vrpm")], [5.0, 0.0]);
    assert_eq!(objective(&folder, "one.vrpm --set way.1.2=500m"), 5.5);
    for (sheet, value) in [
        ("size (m3),opens\n2,1:30", 2090.0),
        ("size,opens (h)\n2,1.5", 92.0),
        ("size,opens\nhl,h\n2,1.5", 290.0),
        ("size,rate (€/min)\n2 hl,2\n500 ml,0", 320.5),
        ("size,rate (€)\n1,2", 3.0),
    ] {
        folder.write("tanks.csv", sheet);
        assert_eq!(objective(&folder, "one.vrpm tanks.csv"), value, "{sheet}");
    }
    for (sheet, error) in [
        ("size (kg),opens\n2,0", "is in kg, but the model needs l"),
        ("size,opens\n2,8:00\n2,9", "may or may not be in the others' unit"),
    ] {
        folder.write("tanks.csv", sheet).run("check one.vrpm tanks.csv").exits(1).has_one_error(&[error]);
    }
    for (from, to, error) in [
        ("= 1 {", "= 2 {", "0 rows or 1"),
        ("\"l\"", "\"cups\"", "no unit"),
        ("size: real", "size: int", "only a `real`"),
    ] {
        folder.write("bad.vrpm", TANK.replace(from, to)).run("check bad.vrpm").exits(1).has_one_error(&[error]);
    }
}

#[test]
fn a_sheet_that_looks_meant_for_an_absent_table_is_refused() {
    let folder = Folder::new();
    folder.write("sites.csv", DAY).write("more.json", r#"{"speed": 60, "trucks": [{"id": "a", "capacity": 4}]}"#);
    folder.run(&format!("check {RICH} more.json")).exits(1).has_one_error(&["looks meant for `vehicle_types`"]);
}

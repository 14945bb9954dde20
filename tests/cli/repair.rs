//! `--repair` and `--change-cost`.

use super::*;

/// The sorted ids on each route, in the result's order.
fn routes(result: &Value) -> Vec<String> {
    let ids = |path: &Value| {
        let mut ids: Vec<_> = path["stops"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|stop| stop["at"].as_str())
            .filter(|&id| id != "yard")
            .collect();
        ids.sort_unstable();
        ids.concat()
    };
    result["paths"].as_array().unwrap().iter().map(ids).collect()
}

/// Two full routes, `ab` to the east and `cd` to the west.
fn planned() -> Folder {
    let folder = Folder::new();
    folder.write("sites.csv", "id,x,y,demand\nyard,0,0,0\na,10,0,1\nb,11,0,1\nc,-10,0,1\nd,-11,0,1\n");
    folder
        .write("params.csv", "depot,yard\ncapacity,2\n")
        .run("solve cvrp sites.csv params.csv --json old.json")
        .exits(0);
    folder
}

const AGAIN: &str = "solve cvrp sites.csv params.csv --start old.json";

#[test]
fn what_is_gone_is_dropped_and_what_is_new_is_inserted() {
    let folder = planned();
    folder.write("sites.csv", "id,x,y,demand\nyard,0,0,0\ne,12,0,1\nb,11,0,1\nc,-10,0,1\nd,-11,0,1\n");
    folder.run(AGAIN).exits(1).has_one_error(&["no vertex `visit[a]`", "`--repair` keeps what still holds"]);
    let old = routes(&folder.json("old.json"));
    folder
        .run(&format!("{AGAIN} --repair --json old.json"))
        .exits(0)
        .prints("Changes    0 left their route, 1 added, 1 gone");
    let new = folder.json("old.json");
    assert_eq!(new["changes"], json!({"moved": [], "added": ["customer[e]"], "gone": ["a"], "cost": 0}));
    assert_eq!(routes(&new), old.iter().map(|own| own.replace("ab", "be")).collect::<Vec<_>>());
}

#[test]
fn a_price_keeps_customers_on_their_routes_until_moving_pays() {
    let folder = planned();
    // It would save 40 to trade `b` for `d`.
    let changed = "--set sites.b.x=-11 --set sites.d.x=11";
    for (price, objective, moved) in [(0, 44, 2), (19, 82, 2), (21, 84, 0)] {
        folder.run(&format!("{AGAIN} {changed} --change-cost {price} --json new.json")).exits(0);
        let new = folder.json("new.json");
        assert_eq!(
            (&new["status"], &new["objective"], &new["bound"]),
            (&json!("optimal"), &json!(objective), &json!(objective))
        );
        assert_eq!(
            (new["changes"]["moved"].as_array().unwrap().len(), &new["changes"]["cost"]),
            (moved, &json!(price * moved))
        );
        let plain = format!("Its objective is {}.", objective - price * moved);
        folder.run(&format!("verify cvrp sites.csv params.csv {changed} --result new.json")).exits(0).prints(&plain);
    }
}

#[test]
fn items_are_found_again_by_their_ids_and_not_their_places() {
    let folder = Folder::new();
    folder
        .write("items.csv", "id,weight\na,6\nb,4\nc,5\nd,5\n")
        .run("solve bpp items.csv --set capacity=10 --json old.json")
        .exits(0);
    folder.write("items.csv", "id,weight\ne,5\nb,4\nc,5\nd,5\n");
    let new =
        folder.run("solve bpp items.csv --set capacity=10 --start old.json --change-cost 0.1 --json -").exits(0).json();
    assert_eq!(
        (&new["objective"], &new["changes"]["moved"], &new["changes"]["gone"]),
        (&json!(2), &json!([]), &json!(["a"]))
    );
}

#[test]
fn a_plan_of_another_problem_and_options_that_do_not_go_together_are_refused() {
    let folder = planned();
    folder
        .run("solve cvrp town.json --start old.json --repair")
        .exits(1)
        .has_one_error(&["has no customer of this problem"]);
    folder
        .write("old.sol", "Route #1: 1 2\n")
        .run("solve cvrp town.json --start old.sol --repair")
        .exits(1)
        .has_one_error(&["no result in JSON"]);
    folder.run("solve cvrp town.json --repair").exits(2);
    folder.run(&format!("{AGAIN} --change-cost 1 --certificate proof")).exits(2);
}

#[test]
fn a_repair_that_finds_no_plan_leaves_the_old_one() {
    let folder = planned();
    let old = folder.read("old.json");
    folder.run(&format!("{AGAIN} --repair --set sites.a.demand=3 --json old.json")).exits(3);
    assert_eq!(folder.read("old.json"), old);
}

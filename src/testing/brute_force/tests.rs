//! Problems that are small enough to solve by hand.

use super::{Answer, solve, solve_exactly};
use crate::testing::problem;

fn optimum(text: &str) -> Vec<f64> {
    match solve(&problem(text)) {
        Ok(Answer::Optimal(values, _)) => values,
        other => panic!("{other:?}"),
    }
}

/// Three customers, 10 from the depot and 1 from each other, of which a vehicle holds two.
fn triangle(graph: &str, master: &str) -> String {
    format!(
        "packing c[1..3];
         graph g {{
           resource load in 0..2;
           source sink vertex home;
           vertex v[i in 1..3] {{ load += 1; packs c[i]; }}
           for i in 1..3 {{ arc home -> v[i] {{ cost += 10; }} arc v[i] -> home {{ cost += 10; }} }}
           for i in 1..3, j in 1..3 {{ arc v[i] -> v[j] {{ cost += 1; }} }}
           {graph}
         }}
         {master}"
    )
}

const SERVE: &str = "minimize cost; constraint serve[i in 1..3]: visits(c[i]) == 1;";

#[test]
fn paths_are_whole_and_within_their_limits() {
    assert_eq!(optimum(&triangle("", SERVE)), [41.0]);
    assert_eq!(optimum(&triangle("paths 3..inf;", SERVE)), [60.0]);
    assert_eq!(solve(&problem(&triangle("paths 0..1;", SERVE))), Ok(Answer::Infeasible));
}

#[test]
fn a_refill_is_found_beside_an_endless_cycle() {
    let stop = "resource time in 0..inf;
                vertex stop { load = 0; time += 1; }
                arc stop -> stop;
                for i in 1..3 { arc v[i] -> stop { cost += 2; } arc stop -> v[i] { cost += 2; } }";
    assert_eq!(optimum(&triangle(stop, SERVE)), [25.0]);
}

#[test]
fn optional_visits_are_made_where_they_pay() {
    assert_eq!(optimum(&triangle("", "maximize sum(6 * i * visits(c[i]) for i in 1..3) - cost + 1;")), [10.0]);
}

#[test]
fn ranked_objectives_are_settled_in_turn() {
    let master = "maximize paths(g) then 0 - cost;";
    assert_eq!(optimum(&triangle("", master)), [3.0, -60.0]);
}

/// Rolls of width 7 are cut into pieces of width 3.
fn rolls(cost: i32, master: &str) -> String {
    format!(
        "mapped var pieces: int;
         graph roll {{
           resource width in 0..7;
           source vertex s; vertex cut; sink vertex t;
           arc s -> cut {{ cost += {cost}; }} arc cut -> cut {{ width += 3; maps pieces; }} arc cut -> t;
         }}
         minimize cost; {master}"
    )
}

#[test]
fn a_path_is_used_as_often_as_needed_or_for_ever() {
    assert_eq!(optimum(&rolls(1, "constraint demand: pieces >= 9;")), [5.0]);
    assert_eq!(optimum(&rolls(-1, "constraint few: 2 * paths(roll) <= 7;")), [-3.0]);
    assert_eq!(solve(&problem(&rolls(-1, "constraint demand: pieces >= 9;"))), Ok(Answer::Unbounded));
    assert_eq!(solve(&problem(&rolls(-1, "constraint odd: 2 * pieces == 3;"))), Ok(Answer::Infeasible));
}

#[test]
fn free_variables_are_tried_or_settled() {
    let model = "var a: int in 0..4; var b: int in -2..2; var r: real;
                 maximize 3 * a + b - 2 * r; constraint k: 2 * a + b - 2 * r <= 2.5; constraint m: a + b <= 3;";
    assert_eq!(optimum(model), [6.5]);
    assert_eq!(solve(&problem("var a: int; var b: bool; maximize a; constraint k: a >= b;")), Ok(Answer::Unbounded));
}

#[test]
fn real_variables_may_share_constraints() {
    let reals = "var a: real; var b: real;";
    let corner = "constraint k: a + 2 * b <= 4; constraint m: 3 * a + b <= 6;";
    assert_eq!(optimum(&format!("{reals} maximize a + b; {corner}")), [2.8]);
    assert_eq!(optimum(&format!("{reals} maximize a + 2 * b then a; {corner}")), [4.0, 1.6]);
    assert_eq!(solve(&problem(&format!("{reals} maximize a; constraint k: a - b == 1;"))), Ok(Answer::Unbounded));
    let beyond = format!("{reals} maximize a; {corner} constraint n: a + b >= 2.81;");
    assert_eq!(solve(&problem(&beyond)), Ok(Answer::Infeasible));
}

#[test]
fn a_huge_penalty_hides_no_small_cost() {
    let model = "var a: bool; var b: bool; var c: bool; minimize 1e15 * a + 0.000002 * b + 0.000001 * c;
                 constraint k: a == 1; constraint m: b + c == 1;";
    let Ok(Answer::Optimal(values, _)) = solve_exactly(&problem(model)) else { panic!("there is an optimum") };
    assert_eq!(values[0].to_string(), "1000000000000000.000001");
}

#[test]
fn what_is_beyond_it_is_refused() {
    assert!(solve(&problem("var a[1..4]: real; maximize a[1]; constraint k: sum(a[_]) <= 3;")).is_err());
    assert!(solve(&problem(&rolls(1, "constraint mixed: pieces - paths(roll) == 1;"))).is_err());
}

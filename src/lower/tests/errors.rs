//! The errors and warnings that need data.

use super::{lower_data, read, render};
use crate::check::tests::{in_body, in_graph};

const DATA: &str = r#"{"depot": 1, "sites": [{"demand": 0}, {"demand": 4}]}"#;
const SITES: &str = r#"{"sites": [{"id": 7}, {"id": 8}]}"#;
const MATRIX: &str = "table sites {}\nparam distance[sites, sites]: real;\nminimize sum(distance[_, _]);";

/// Declares a test for each `name: model, inputs`, which gives one diagnostic or the number after `=>`.
macro_rules! snapshots {
    ($($name:ident: $model:expr $(, $input:expr)* $(=> $count:literal)?;)*) => {$(
        #[test]
        fn $name() {
            let inputs: &[&str] = &[&$model $(, $input)*];
            let diagnostics = lower_data(inputs[0], &read(&inputs[1..])).map_or_else(|errors| errors, |found| found.warnings);
            let rendered = render(inputs, &diagnostics);
            assert_eq!(diagnostics.len(), *[1 $(, $count)?].last().unwrap(), "{rendered}");
            insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(rendered) });
        }
    )*};
}

// Data
snapshots! {
    missing_param: in_graph(""), r#"{"sites": [{"demand": 0}]}"#;
    missing_table_with_a_near_name: in_graph(""), r#"{"depot": 1, "Sites": [{"demand": 0}]}"#;
    wrong_file: in_graph(""), r#"{"items": [{"weight": 1}]}"#;
    missing_columns: "table sites { x: real; y: real; }\nlet a = first(sites).x;\nminimize first(sites).y;", SITES;
    missing_column_with_a_near_name: in_graph(""), r#"{"depot": 1, "sites": [{"demands": 0}]}"#;
    empty_cell: in_graph(""), r#"{"depot": 1, "sites": [{"demand": 0}, {"demand": null}, {}]}"#;
    missing_entry: MATRIX, SITES, r#"{"distance": [[0, null], [null, 0]]}"#;
    fractions_for_ints: in_graph(""), r#"{"depot": 1, "sites": [{"demand": 0}, {"demand": 0.5}, {"demand": 1.5}]}"#;
    text_for_a_number: MATRIX, SITES, r#"{"distance": [[0, "far"], ["far", 0]]}"#;
    unknown_row: in_graph(""), DATA, "depot=0";
    not_a_table: in_graph(""), r#"{"depot": 1, "sites": 3}"#;

    row_without_id: MATRIX, r#"{"sites": [{"id": 7}, {}]}"#;
    id_of_a_wrong_type: MATRIX, r#"{"sites": [{"id": true}]}"#;
    id_that_is_no_number: "table t {}\nminimize first(t).id;", r#"{"t": [{"id": "a"}]}"#;
    size_mismatch: MATRIX, SITES, r#"{"distance": [[0, 1], [1, 0, 2]]}"#;
    too_few_levels: MATRIX, SITES, r#"{"distance": [0, 1]}"#;
    array_inside_a_tuple: "param d[{(1, 2)}]: int;\nminimize d[1, 2];", r#"{"d": {"1": [5]}}"#;
    array_of_a_replaced_table: MATRIX, r#"{"sites": [{}, {}], "distance": [[0, 1], [1, 0]]}"#, SITES;
    near_miss_of_a_param: "param vehicles: int = 1;\nminimize vehicles;", r#"{"vehicle": 3, "capacity": 9}"#;
    near_miss_of_a_column: "table t { service: real = 0; }\nminimize first(t).service;", r#"{"t": [{"servce": 3}]}"#;
    unknown_id: "table sites {}\nparam d[sites]: int = 0;\nminimize sum(d[_]);", SITES, r#"{"d": {"7": 1, "9": 2}}"#;
    unknown_setting: in_graph(""), DATA, "dept=1";
    independent_errors: in_graph("assert count(sites) > 5, \"too few sites\";"), r#"{"depot": 9, "sites": [{}]}"# => 3;
}

// Expressions
snapshots! {
    failed_assertion: "param n: int;\nassert n > 0, \"n must be positive\";\nminimize 1 / n;", "n=0";
    counterexample: "table sites {}\nassert true and all(i.id < 8 for i in sites);\nminimize 0;", SITES;
    division_by_zero: in_body("cost += 1 / v.i.demand;"), DATA;
    error_in_a_default: "param d[i in 0..1, j in 0..1]: real = sqrt(i - j);\nlet a = d[0, 1];\nminimize sum(d[0, k] for k in 0..1);";
    overflow: "minimize 4000000000 * 4000000000;";
    first_of_nothing: "minimize first(1..0);";
    no_such_member: "var x[i in 1..2, j in 1..2 if i != j]: int;\nminimize sum(x[i, i] for i in 1..2);";
    left_out: "var x[if false]: int;\nminimize x;";
    negative_edge: "let net = directed((1, 2, length) for length in {-1});\nminimize 0;";
    huge_range: "minimize count(1..1000000000000);";
}

// Graphs
snapshots! {
    empty_resource_range: in_graph("resource time in 5..depot.demand;"), DATA;
    infinite_start: "param tank: real;\n".to_owned() + &in_graph("stock charge in 0..tank;"), DATA, "tank=inf";
    negative_paths: in_graph("paths 0..-1;"), DATA;
    infinite_paths: in_graph("paths inf..inf;"), DATA;
    two_paths_statements: in_graph("paths 0..1;\n  if true { paths 0..2; }"), DATA;
    no_source: "graph g { source vertex a[if false]; sink vertex b; }\nminimize 0;";
    two_sinks: "graph g { source vertex a; sink vertex b[1..2]; }\nminimize 0;";
    effect_at_both_ends: "graph g { vertex a[1..2] { cost += 1; } source a[1]; sink a[1]; }\nminimize cost;";
    vertex_without_at: in_graph("vertex stop;\n  let rows = {v.at for v in vertices};"), DATA;
    vertex_without_the_index: in_graph("let rows = {v.i for v in vertices};"), DATA;
    two_packs: in_body("for i in sites { packs customer[i]; }"), DATA;
    negative_factor: in_body("cost += (v.i.demand - 1) * load;"), DATA;
    infinite_cost: in_body("cost += inf;"), DATA;
    fractional_maps: "mapped var y: int;\n".to_owned() + &in_body("maps v.i.demand / 8 * y;"), DATA;
    endless_cycle: in_graph("vertex stop[1..2];\n  for u in stop, v in stop if u != v { arc u -> v { cost -= 1; } }"), DATA;
}

// The master
snapshots! {
    empty_variable_range: "var x: int in 0.2..0.8;\nminimize x;";
    infinite_factor: "var x: int;\nminimize inf * x;";
    overflowing_coefficient: "var x: int;\nminimize 1e308 * x + 1e308 * x;";
    infinite_objective: "minimize inf;";
    cost_rewarded: "param weight: real;\nminimize weight * cost;", "weight=-2";
    infinite_constraint: "var x: int;\nminimize x;\nconstraint c: x >= inf;";
    fractional_branching: "var x: int;\nminimize x;\nbranch b[i in 1..2]: x / i;";
    real_branching: "var x: real;\nlet y = 2 * x;\nminimize x;\nbranch b: y;";
}

// Warnings
snapshots! {
    empty_path_with_a_least_number: in_graph("paths 2..2;"), DATA;
    empty_path_with_a_fleet_constraint: in_graph("") + "\nconstraint fleet: 2 <= paths(route);", DATA;
}

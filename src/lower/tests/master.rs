//! The master problem of the IR.

use super::{problem, spell, variable_names};
use crate::ir::{BranchingRule, GraphId, Problem, ResourceId, Sense, SetId};

const INF: f64 = f64::INFINITY;

const GRAPHS: &str = "
    packing p[1..2]; packing q per path;
    graph g[1..2] { resource other in 0..1; resource load[1..2] in 0..1; source sink vertex h; }
    graph k { stock load in 0..1; source sink vertex h; vertex a { packs p[1]; } vertex b { packs q; } }";

fn rows(problem: &Problem) -> Vec<String> {
    let row = |row: &crate::ir::Constraint| {
        format!("{}: {} in {}..{}", &problem.names[row.name], spell(problem, row.sum), row.lower, row.upper)
    };
    problem.constraints.iter().map(row).collect()
}

#[test]
fn variables_have_their_ranges() {
    let model = "
        var a: int; var b[1..1]: bool; var c: real in -inf..2.5; var d[i in {3}]: int in 0.5..i + 0.5;
        var e[if false]: int; var f[if true]: bool in 1..7;
        minimize 0;";
    let problem = problem(model, &[]);
    assert_eq!(variable_names(&problem), ["a", "b[1]", "c", "d[3]", "f"]);
    let ranges: Vec<_> =
        problem.variables.iter().map(|variable| (variable.lower, variable.upper, variable.integer)).collect();
    assert_eq!(ranges, [(0.0, INF, true), (0.0, 1.0, true), (-INF, 2.5, false), (1.0, 3.0, true), (1.0, 1.0, true)]);
}

#[test]
fn constraints_gather_their_terms_and_constants() {
    let model = "
        var x: int; var y: int;
        let both = 2 * x + y + 1;
        let scaled[i in 1..2] = i * both if i == 2 else 7;
        minimize 0;
        constraint a: y + 3 * (x - 1) / 2 <= x + 4;
        constraint b: 5 >= -(y - x) - x;
        constraint c[i in 1..2]: scaled[i] == both;
        constraint d: sum(scaled[_]) <= inf;
        constraint e: x - x >= 1;";
    let expected = [
        "a: 0.5 x 1 y in -inf..5.5",
        "b: 1 y in -5..inf",
        "c[1]: -2 x -1 y in -6..-6",
        "c[2]: 2 x 1 y in -1..-1",
        "d: 4 x 2 y in -inf..inf",
        "e:  in 1..inf",
    ];
    assert_eq!(rows(&problem(model, &[])), expected);
}

#[test]
fn a_factor_is_worked_out_before_its_sign() {
    let model = "var x: int; minimize 0; constraint a: 0 <= 7 div 2 * x; constraint b: 3 * (7 mod 4 * x) <= 0;";
    assert_eq!(rows(&problem(model, &[])), ["a: -3 x in -inf..0", "b: 9 x in -inf..0"]);
}

/// A full product, a dense family and a sparse one are stored in three ways.
#[test]
fn a_sum_with_wildcards_equals_the_sum_over_matching_keys() {
    for condition in ["", "if i != j", "if (i + 3 * j + 7 * k) mod 23 == 0"] {
        for (pattern, test) in [
            ("_, _, _", "true"),
            ("n, _, _", "i == n"),
            ("_, n, _", "j == n"),
            ("n, _, 2", "i == n and k == 2"),
            ("_, 5, n", "j == 5 and k == n"),
            ("n, 2, 2", "i == n and j == 2 and k == 2"),
        ] {
            let rows_of = |sum: &str| {
                let declaration =
                    format!("var x[i in 1..14, j in sort(j in 1..14 by -j), k in 1..14 {condition}]: int;");
                rows(&problem(&format!("{declaration} minimize 0; constraint c[n in 0..15]: {sum} <= 1;"), &[]))
            };
            let matched = rows_of(&format!("sum(x[{pattern}])"));
            assert_eq!(matched, rows_of(&format!("sum(x[i, j, k] for (i, j, k) in keys(x) if {test})")));
            assert!(matched.concat().contains("x["), "{condition} {pattern}");
        }
    }
}

#[test]
fn tuples_in_keys_are_flattened() {
    let model = "
        let links = {(1, 2), (2, 1)};
        var x[links, {\"a\"}]: int;
        minimize 0;
        constraint a[l in links]: x[l, \"a\"] <= 1;
        constraint b: x[1, 2, \"a\"] + sum(x[2, _, _]) + sum(x[_, \"a\"]) + sum(x[k] for k in keys(x)) <= 1;
        constraint c[(l, w) in keys(x) if (l, w) in keys(x) and ((9, 9), w) not in keys(x)]: sum(x[l, _]) <= 1;";
    let expected = [
        "a[1,2]: 1 x[1,2,a] in -inf..1",
        "a[2,1]: 1 x[2,1,a] in -inf..1",
        "b: 3 x[1,2,a] 3 x[2,1,a] in -inf..1",
        "c[1,2,a]: 1 x[1,2,a] in -inf..1",
        "c[2,1,a]: 1 x[2,1,a] in -inf..1",
    ];
    assert_eq!(rows(&problem(model, &[])), expected);
}

#[test]
fn objectives_are_ranked_and_stay_as_written() {
    let problem =
        problem(&format!("{GRAPHS} maximize sum(visits(p[_])) - paths(g[2]) then 5 + visits(q) - 2 * cost;"), &[]);
    assert_eq!(problem.sense, Sense::Maximize);
    let ranks: Vec<_> =
        problem.objectives.iter().map(|rank| (rank.constant, rank.cost_factor, spell(&problem, rank.sum))).collect();
    assert_eq!(ranks, [(0.0, 0.0, "1 p[1] 1 p[2] -1 g[2]".to_owned()), (5.0, -2.0, "1 q".to_owned())]);
    assert_eq!(problem.packing_sets.iter().map(|set| set.per_path).collect::<Vec<_>>(), [false, false, true]);
}

#[test]
fn branching_rules() {
    let model = format!(
        "{GRAPHS} var x[1..2]: int; minimize 0;
        branch x;
        branch some[i in 0..2]: sum(x[j] for j in 1..i) + i * paths(k) + 1 priority 3;
        branch together(p) priority -1;
        branch consumption(load);"
    );
    let problem = problem(&model, &[]);
    let heads: Vec<_> =
        problem.branching.iter().map(|branching| (&problem.names[branching.name], branching.priority)).collect();
    assert_eq!(heads, [("x", 1), ("some", 3), ("together(p)", -1), ("consumption(load)", 1)]);
    let rules: Vec<_> = problem.branching.iter().map(|branching| &branching.rule).collect();
    let [
        BranchingRule::Variables(x),
        BranchingRule::Sums(some),
        BranchingRule::Together(sets),
        BranchingRule::Consumption(loads),
    ] = rules[..]
    else {
        panic!("{rules:?}")
    };
    let sums: Vec<_> = some.iter().map(|&sum| spell(&problem, sum)).collect();
    assert_eq!(*x, 0..2);
    assert_eq!(sums, ["1 x[1] 1 k", "1 x[1] 1 x[2] 2 k"]);
    assert_eq!(sets, &[SetId(0), SetId(1)]);
    assert_eq!(
        loads,
        &[(0, 1), (0, 2), (1, 1), (1, 2), (2, 0)].map(|(graph, load)| (GraphId(graph), ResourceId(load)))
    );
}

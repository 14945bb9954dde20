use super::{diagnose, in_body, in_graph, messages, snapshots};

/// A model that ends in these statements.
fn with(statements: &str) -> String {
    format!("table sites {{ demand: int; }}\nparam depot: sites;\nvar x[sites]: int;\nminimize x[depot];\n{statements}")
}

// Names
snapshots! {
    unknown_name: with("let a = count(site) + count(site);");
    used_before_declared: with("let a = b;\nlet b = 1;");
    out_of_scope: with("for row in sites { assert true; }\nlet a = row;");
    column_without_row: with("let a = demand;");
    constraint_as_value: with("constraint limit: x[depot] <= 1;\nlet a = limit;");
    declared_twice: with("param depot: int;");
    column_declared_twice: "table t { a: int; a: real; }\nminimize 0;";
    wildcard_as_name: with("let _ = 1;");
    wildcard_outside_sum: with("constraint c: x[_] <= 1;");
    unknown_column: with("let a = depot.demnd;");
    unknown_column_with_no_near_name: with("let a = depot.weight;");
    unknown_type: with("param a: float;");
    unknown_variable_type: with("var y: text;");
    unknown_function: with("let a = sqr(2);");
    call_of_a_family: with("constraint c: x(depot) <= 1;");
    hidden_cost: "param cost[1..2]: real;\nminimize cost;";
    id_of_a_wrong_type: "table t { id: real; }\nminimize 0;";
}

// Types
snapshots! {
    real_for_int: with("param a: int = 1 / 2;");
    bool_for_number: with("let a = 1 + (2 > 1);");
    number_for_condition: with("assert 1;");
    number_for_set: with("let a = {i for i in 5};");
    row_for_set: with("let a = sites - depot;");
    mixed_set: with("let a = {1, depot};");
    mixed_choice: with("let a = 1 if true else \"one\";");
    set_of_sets: with("let a = {sites};");
    incomparable: with("assert depot == 0;");
    unordered: with("assert true < false;");
    never_an_element: with("assert 1 in sites;");
    field_of_a_set: with("let a = sites.demand;");
    too_many_indices: with("constraint c: x[depot, depot] <= 1;");
    no_indices: with("constraint c: x <= 1;");
    index_on_a_scalar: with("let a = depot[1];");
    index_of_a_wrong_type: with("constraint c: x[1] <= 1;");
    two_subscripts: with("constraint c: x[depot][depot] <= 1;");
    pattern_of_a_wrong_size: with("let a = {i for (i, j) in sites};");
    argument_count: with("let a = pow(2);");
    sum_of_a_set: with("let a = sum(1..3);");
    min_of_one_value: with("let a = min(1);");
    given_of_a_let: "let n = 1;\nminimize 1 if given(n) else 0;";
    keys_of_a_scalar: with("let a = keys(depot);");
    edge_without_length: with("let a = undirected((i, i) for i in sites);");
    range_expected: with("var y: int in 5;");
    too_many_indices_in_a_header: with(&format!("var y[{}]: int;", ["sites"; 17].join(", ")));
    too_wide_a_tuple: with("let a = (1, 1, 1, 1, 1, 1);\nlet b = (a, a, a);");
    vertex_for_row: in_body("packs customer[v];");
    row_for_vertex: in_graph("arc home -> depot;");
    column_of_a_vertex: in_body("load += v.demand;");
    vertex_without_at: in_graph("vertex stop;\n  let a = stop.at;");
    index_of_two_types: in_graph("vertex step[i in 1..2];\n  let a = {v.i for v in vertices};");
    at_of_a_number: in_graph("vertex stop at 1;");
}

// Linearity and the master
snapshots! {
    product_of_variables: with("constraint c: x[depot] * x[depot] <= 1;");
    division_by_a_variable: with("constraint c: 1 / x[depot] <= 1;");
    remainder_of_a_variable: with("constraint c: x[depot] mod 2 <= 1;");
    max_of_variables: with("constraint c: max(x[depot], 1) <= 1;");
    function_of_a_variable: with("constraint c: abs(x[depot]) <= 1;");
    condition_on_a_variable: with("if x[depot] > 0 { assert true; }");
    strict_constraint: with("constraint c: x[depot] < 1;");
    packing_set_as_value: with("packing p;\nconstraint c: p == 1;");
    visits_of_a_variable: with("constraint c: visits(x[depot]) == 1;");
    cost_in_a_constraint: with("constraint c: cost <= 1;");
    no_objective: "var x: int;";
    empty_model: "";
    two_objectives: with("maximize x[depot];");
    cost_not_counted: in_graph("").replace("minimize cost", "minimize paths(route)");
    cost_rewarded: in_graph("").replace("minimize cost", "maximize 2 * cost - paths(route)");
    never_mapped: with("mapped var y: int;");
    branch_on_a_real: with("var y: real;\nbranch y;");
    branch_on_data: with("branch b: 1;");
    branch_on_an_unknown_resource: in_graph("") + "\nbranch consumption(lood);";
}

// Places
snapshots! {
    arc_outside_a_graph: with("arc a -> b;");
    assignment_outside_a_body: with("a = 1;");
    variable_in_a_graph: in_graph("var y: int;");
    vertex_in_a_body: in_body("vertex stop;");
    declaration_in_a_loop: with("for i in sites { constraint c: x[i] <= 1; }");
    objective_in_if: "if true { minimize 0; }";
    paths_in_a_loop: in_graph("for i in sites { paths 0..1; }");
    else_without_if: with("else { assert true; }");
    vertices_outside_a_graph: with("let a = vertices;");
}

// Graphs and bodies
snapshots! {
    no_sink: "graph g { source vertex a; }\nminimize 0;";
    two_sources: in_graph("source vertex start;");
    two_paths_statements: in_graph("paths 0..1;\n  paths 0..2;");
    effect_at_both_ends: in_graph("").replace("home at depot;", "home at depot { load in 0..5; fuel -= 1; }");
    infinite_start: in_graph("resource time in -inf..0;");
    infinite_stock: in_graph("stock charge in 0..inf;");
    infinite_exact_resource: in_graph("exact resource aboard in 0..inf;");
    update_of_data: in_body("depot += 1;");
    assignment_to_cost: in_body("cost = 1;");
    cost_read_in_a_body: in_body("load += cost;");
    variable_in_a_body: in_body("load += visits(customer[depot]);");
    let_reads_a_resource: in_body("let a = load + 1;");
    condition_on_a_resource: in_body("if load > 5 { cost += 1; }");
    window_reads_a_resource: in_body("load in 0..fuel;");
    limit_reads_a_resource: in_body("require 1 <= load;");
    require_with_equality: in_body("require load == 1;");
    product_of_resources: in_body("cost += load * load;");
    resource_plus_variable: in_body("cost += load + visits(customer[depot]);");
    subtracted_resource: in_body("cost += 10 - load;");
    added_stock: in_body("load += 2 * fuel;");
    stock_gains_from_a_resource: in_body("fuel += load;");
    lower_limit_on_a_resource: in_body("require load >= 1;");
    exact_resource_read: in_graph("exact resource aboard in 0..1;\n  arc home -> home { cost += aboard; }");
    exact_resource_assigned: in_graph("exact resource aboard in 0..1;\n  arc home -> home { aboard = 0; }");
    two_packs: in_body("packs customer[depot]; packs customer[v.i];");
    maps_a_free_variable: "var y: int;\n".to_owned() + &in_body("maps y;");
    maps_a_sum: "mapped var y: int;\n".to_owned() + &in_body("maps y + y;");
    maps_a_fraction: "mapped var y: int;\n".to_owned() + &in_body("maps 0.5 * y;");
}

#[test]
fn monotone_updates_are_accepted() {
    for body in [
        "load += 2 * (50 - fuel);",
        "load -= fuel / 2;",
        "load += -2 * fuel;",
        "load = max(load, min(load + 1, 3 - fuel));",
        "fuel -= 0.1 * load;",
        "fuel = min(fuel + 5, 50 - load);",
        "cost += sum(i.demand * load for i in sites) - -load;",
        "cost -= fuel if v.i == depot else 0;",
        "require load - fuel <= 0;",
        "require fuel - load >= 0;",
        "require -load >= -3;",
    ] {
        assert_eq!(messages(&diagnose(&in_body(body))), [""; 0], "{body}");
    }
}

#[test]
fn updates_that_reward_use_are_refused() {
    for body in [
        "load -= 2 * load;",
        "load = -load;",
        "load += -2 * load;",
        "load += load / -0.5;",
        "load += max(1, fuel);",
        "load = 1 - max(load, 1);",
        "fuel -= 2 * fuel;",
        "fuel = 50 + load;",
        "cost -= load;",
        "cost += sum(fuel for i in sites);",
        "cost += 0 if v.i == depot else fuel;",
        "require fuel <= 3;",
        "require load + fuel >= 3;",
    ] {
        let found = messages(&diagnose(&in_body(body)));
        assert!(matches!(&found[..], [one] if one.contains(" when `")), "{body}: {found:?}");
    }
}

#[test]
fn vertex_statements_have_a_limit() {
    let vertices: String = (0..1500).map(|k| format!("vertex v{k}; arc home -> v{k};")).collect();
    assert_eq!(messages(&diagnose(&in_graph(&vertices))), ["a graph has at most 1000 `vertex` statements"]);
}

#[test]
fn a_chain_of_defaults_has_a_limit() {
    let chain: String = (1..300).map(|k| format!("param p{k}: int = p{} + 1;", k - 1)).collect();
    let found = messages(&diagnose(&format!("param p0: int; {chain} minimize p299;")));
    assert_eq!(found, ["with the defaults that it reads, this is more than 500 operations deep"]);
}

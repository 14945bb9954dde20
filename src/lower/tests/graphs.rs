//! The graphs of the IR.

use super::{problem, refusal};
use crate::ir::{Expr, ExprId, Graph, Problem, ResourceId, ResourceKind, SetId, Statement, VariableId};

const LOAD: ResourceId = ResourceId(0);
const FUEL: ResourceId = ResourceId(1);

fn arcs(problem: &Problem) -> Vec<String> {
    let graph = &problem.graphs[0];
    let name = |vertex| &problem.names[graph.vertex(vertex).name];
    graph.arcs.iter().map(|arc| format!("{}>{}", name(arc.tail), name(arc.head))).collect()
}

fn model(statements: &str) -> String {
    format!(
        "mapped var x[1..2]: int; mapped var y: real; packing p[1..2];
        graph g {{
          resource load in 0..10; stock fuel in 0..50; resource time in 0..inf; exact resource on[1..2] in 0..1;
          source vertex s; sink vertex t; vertex a; vertex b; vertex c;
          {statements}
          if false {{ arc s -> t {{ maps x[1], y; }} }}
        }}
        minimize cost;"
    )
}

/// The graph whose only arc has this body.
pub(super) fn with_body(body: &str) -> Graph {
    problem(&model(&format!("arc s -> t {{ {body} }}")), &[]).graphs.remove(0)
}

pub(super) fn formula(graph: &Graph, expr: ExprId) -> String {
    let show = |operand: ExprId| {
        assert!(operand < expr);
        formula(graph, operand)
    };
    match graph.expressions[expr.index()] {
        Expr::Constant(value) => value.to_string(),
        Expr::Resource(resource) => ["load", "fuel", "time"][resource.index()].to_owned(),
        Expr::Add(a, b) => format!("({} + {})", show(a), show(b)),
        Expr::Scale(factor, operand) => format!("{factor}*{}", show(operand)),
        Expr::Max(a, b) => format!("max({}, {})", show(a), show(b)),
        Expr::Min(a, b) => format!("min({}, {})", show(a), show(b)),
        Expr::Curve(curve, input) => format!("{:?}({})", graph.curve(curve).points(), show(input)),
    }
}

#[test]
fn a_family_of_graphs_with_places() {
    let problem = problem(
        "table sites { open: bool; }
        graph route[d in sites if d.open] {
          paths position(d)..(inf if position(d) == 1 else 3);
          stock fuel in -inf..position(d);
          exact resource aboard[1..2] in 0..1;
          source sink vertex home at d;
          vertex visit[i in sites - {d}] at i;
          vertex nowhere[if position(d) == 1];
        }
        minimize 0;",
        &[r#"{"sites": [{"id": 5, "open": true, "x": 1, "y": 2}, {"id": "b", "open": true}]}"#],
    );
    let [first, second] = &problem.graphs[..] else { panic!() };
    assert_eq!([&problem.names[first.name], &problem.names[second.name]], ["route[5]", "route[b]"]);
    assert_eq!([first, second].map(|graph| (graph.min_paths, graph.max_paths)), [(1, None), (2, Some(3))]);
    let resources: Vec<_> =
        second.resources.iter().map(|r| (&problem.names[r.name], r.kind, r.lower, r.upper, r.in_family)).collect();
    assert_eq!(resources[0], ("fuel", ResourceKind::Stock, f64::NEG_INFINITY, 2.0, false));
    assert_eq!(resources[2], ("aboard[2]", ResourceKind::Exact, 0.0, 1.0, true));

    let vertices = |graph: &Graph| -> Vec<_> {
        graph.vertices.iter().map(|vertex| (&problem.names[vertex.name], vertex.at.map(|place| place.0))).collect()
    };
    assert_eq!(vertices(first), [("home", Some(0)), ("visit[b]", Some(1)), ("nowhere", None)]);
    assert_eq!(vertices(second), [("home", Some(1)), ("visit[5]", Some(0))]);
    let places: Vec<_> =
        problem.places.iter().map(|place| (place.id.as_str(), place.id_is_number, place.coordinates)).collect();
    assert_eq!(places, [("5", true, Some((1.0, 2.0))), ("b", false, None)]);
}

#[test]
fn arcs_into_a_mere_source_or_out_of_a_mere_sink_are_dropped() {
    let all = "for u in vertices, v in vertices { arc u -> v { cost += 10 * u.k + v.k; } }";
    for statements in [format!("source n[0]; sink n[2]; {all}"), format!("{all} source n[0]; sink n[2];")] {
        let problem = problem(&format!("graph g {{ vertex n[k in 0..2]; {statements} }} minimize cost;"), &[]);
        assert_eq!(arcs(&problem), ["n[0]>n[1]", "n[0]>n[2]", "n[1]>n[1]", "n[1]>n[2]"]);
        let graph = &problem.graphs[0];
        assert_eq!(graph.statements, [1.0, 2.0, 11.0, 12.0].map(Statement::Cost));
        assert_eq!(graph.body(graph.arcs[2].body), [Statement::Cost(11.0)]);
    }
}

#[test]
fn loops_and_parallel_arcs_stay() {
    let model =
        "graph g { source sink vertex h; vertex a; arc h -> h; arc h -> a; arc a -> h; arc h -> a; } minimize 0;";
    assert_eq!(arcs(&problem(model, &[])), ["h>h", "h>a", "a>h", "h>a"]);
}

#[test]
fn vertices_are_those_declared_so_far_and_families_are_sets() {
    let model = "graph g {
          source sink vertex h;
          vertex a[i in 1..2];
          let early = vertices;
          vertex b[w in {\"x\"}, i in 2..2];
          for u in early - a, v in vertices - early { arc u -> v; }
          for u in a + b, v in a + b if u != v and u.i == v.i and u in a { arc u -> v; }
        }
        minimize 0;";
    assert_eq!(arcs(&problem(model, &[])), ["h>b[x,2]", "a[2]>b[x,2]"]);
}

#[test]
fn a_body_keeps_its_statements_in_order() {
    let graph = with_body(
        "load += 2; fuel -= 3; load in 1..inf; fuel = 50; cost += 4; cost -= 1; on[2] += 1; packs p[2];
         for i in 1..2 { let k = i * i; if i == 1 { maps x[i]; } else if true { maps k * x[i], y / 2, 0 * y; } else { cost += 9; } }",
    );
    let maps = |variable, factor| Statement::Maps { variable: VariableId(variable), factor };
    let expected = [
        Statement::Consume { resource: LOAD, amount: 2.0 },
        Statement::Consume { resource: FUEL, amount: -3.0 },
        Statement::Window { resource: LOAD, lower: 1.0, upper: f64::INFINITY },
        Statement::Assign { resource: FUEL, value: 50.0 },
        Statement::Cost(4.0),
        Statement::Cost(-1.0),
        Statement::Consume { resource: ResourceId(4), amount: 1.0 },
        Statement::Packs(SetId(1)),
        maps(0, 1.0),
        maps(1, 4.0),
        maps(2, 0.5),
    ];
    assert_eq!(graph.body(graph.arcs[0].body), expected);
}

#[test]
fn what_reads_resources_becomes_a_tree() {
    for (body, expected) in [
        ("time += 2 * (50 - fuel);", "time = (time + 2*(-1*fuel + 50))"),
        ("fuel -= load / 4;", "fuel = (fuel + -1*0.25*load)"),
        ("time = max(time, 3, load + 1, 4);", "time = max(max(time, (load + 1)), 4)"),
        ("time = min(i * load for i in 1..2);", "time = min(load, 2*load)"),
        ("time = max(load, -inf) + min(time, inf);", "time = (load + time)"),
        ("cost += sum(load for i in 1..2) if true else 0;", "cost += (load + load)"),
        ("require load <= 0;", "load <= 0"),
        ("require fuel - load >= 5;", "-1*(fuel + -1*load) <= -5"),
        ("require 3 <= 2;", "3 <= 2"),
        ("require load + inf <= 2;", "1 <= 0"),
    ] {
        let graph = with_body(body);
        let found = match graph.statements[..] {
            [Statement::Update { resource, value }] => {
                format!("{} = {}", ["load", "fuel", "time"][resource.index()], formula(&graph, value))
            }
            [Statement::DependentCost(value)] => format!("cost += {}", formula(&graph, value)),
            [Statement::Require { value, limit }] => format!("{} <= {limit}", formula(&graph, value)),
            _ => panic!("{body}: {:?}", graph.statements),
        };
        assert_eq!(found, expected);
    }
}

#[test]
fn what_the_data_makes_constant_is_plain() {
    let graph =
        with_body("load += 0 * time + 2; cost += sum(load for i in 1..0); require 1 <= 2; load = max(time, inf);");
    let consume = |amount| Statement::Consume { resource: LOAD, amount };
    assert_eq!(graph.statements, [consume(2.0), Statement::Cost(0.0), consume(f64::INFINITY)]);
}

/// The errors of a model with the cycle `a -> b -> a`, whose first arc has this body.
fn cycle(body: &str, elsewhere: &str) -> Vec<String> {
    refusal(&model(&format!("arc a -> b {{ {body} }} arc b -> a {{ cost += 1; }} arc s -> c {{ {elsewhere} }}")), &[])
}

#[test]
fn cycles_that_end_or_gain_nothing_are_allowed() {
    for (body, elsewhere) in [
        ("", ""),
        ("cost -= 1;", "cost -= 5;"),
        ("cost -= 1.3; cost += 0.1; cost += 0.2;", ""),
        ("cost += load - 1;", ""),
        ("cost -= 2; packs p[1];", ""),
        ("maps y; load += 1;", "load in 2..3; load += 0; load = 10;"),
        ("maps y; fuel -= 1;", "fuel -= 2 * load; fuel = min(fuel, 20);"),
        ("maps y; on[1] += 1;", "on[2] -= 1;"),
        ("maps y; load += 1;", "load += 0.5 * (50 - fuel); load = max(load, time - 7);"),
        ("maps y; load += time + 1;", ""),
    ] {
        assert_eq!(cycle(body, elsewhere), [""; 0], "{body}");
    }
    assert_eq!(
        refusal(&model("arc s -> a { maps y; } arc a -> a; arc a -> b { cost -= 1; } arc b -> b;"), &[]),
        [""; 0]
    );
    assert_eq!(refusal("graph g { source sink vertex h; arc h -> h { cost -= 1; } } minimize cost;", &[]), [""; 0]);
}

#[test]
fn cycles_that_gain_without_end_are_refused() {
    for (body, elsewhere) in [
        ("cost -= 1.001;", ""),
        ("cost += load - 2;", ""),
        ("cost -= fuel;", ""),
        ("maps y;", ""),
        ("maps y; load += 0;", ""),
        ("maps y; time += 1;", ""),
        ("maps y; load += time;", ""),
        ("maps y; load += 1;", "load -= 1;"),
        ("maps y; load += 1;", "load = 9;"),
        ("maps y; load += 1;", "load += time - 1;"),
        ("maps y; load += 1;", "load = min(load, 5);"),
        ("maps y; fuel -= 1;", "fuel = 50;"),
    ] {
        let found = cycle(body, elsewhere);
        assert!(
            matches!(&found[..], [one] if one.starts_with("a path can repeat the cycle")),
            "{body} {elsewhere}: {found:?}"
        );
    }
}

#[test]
fn the_cycle_that_is_shown_is_the_one_at_fault() {
    let arcs =
        "arc a -> b { cost += 1; } arc b -> a { cost += 1; } arc b -> c { cost += 1; } arc c -> a { cost -= 3; }";
    let found = refusal(&model(arcs), &[]).concat();
    assert!(
        ["a -> b -> c -> a", "b -> c -> a -> b", "c -> a -> b -> c"].iter().any(|cycle| found.contains(cycle)),
        "{found}"
    );
    let found = refusal(&model("arc c -> c { maps x[2]; }"), &[]);
    assert_eq!(found, ["a path can repeat the cycle c -> c without end, and each round maps `x[2]`"]);
}

//! Curves, net coefficients, `let`s that read resources, and the mixtures of choices that are refused.

use super::graphs::{formula, with_body};
use super::{problem, refusal};
use crate::ir::Statement;

/// The statements of a body, with their expressions spelt out.
fn spelt(body: &str) -> Vec<String> {
    let graph = with_body(body);
    let spell = |statement: &Statement| match *statement {
        Statement::Update { value, .. } => format!("= {}", formula(&graph, value)),
        Statement::DependentCost(value) => format!("cost {}", formula(&graph, value)),
        Statement::Cost(cost) => format!("cost {cost}"),
        _ => "other".to_owned(),
    };
    graph.statements.iter().map(spell).collect()
}

/// The one error of a graph with these declarations and this body.
fn error(declarations: &str, body: &str) -> String {
    let model = format!(
        "graph g {{ resource time in 0..100; resource load in 0..9; stock fuel in 0..50; {declarations}
          source vertex s; sink vertex t; arc s -> t {{ {body} }} }} minimize cost;"
    );
    let [error] = refusal(&model, &[]).try_into().unwrap_or_else(|errors| panic!("{body}: {errors:?}"));
    error
}

#[test]
fn a_curve_goes_through_its_points_in_order_and_on_beyond_them() {
    let body = "let f = curve((x, x * x) for x in {4, 0, 2, 2}); cost += f(1); cost += f(5); cost += f(-1); cost += inverse(f)(10);";
    assert_eq!(spelt(body), ["cost 2", "cost 22", "cost -2", "cost 3"]);
}

#[test]
fn curves_of_one_resource_become_one() {
    let body = "let f = curve((0, 0), (10, 10), (20, 15)); time = inverse(f)(f(time) + 2);";
    assert_eq!(spelt(body), ["= [[8.0, 10.0], [10.0, 14.0]](time)"]);
}

#[test]
fn net_coefficients_decide_monotonicity() {
    assert_eq!(spelt("time += 0.5 * (60 - time);"), ["= (0.5*time + 30)"]);
    assert_eq!(spelt("time += max(0, load - time);"), ["= max(load, time)"]);
    assert_eq!(
        error("let k = 2;", "time += k * (60 - time);"),
        "`time` would fall when `time` rises: it is 120 at 0, and 119 at 1"
    );
    assert_eq!(error("let k = 2;", "cost += load - k * load + time;"), "the cost would fall when `load` rises");
    let falls = "let f = curve((0, 0), (4, 8), (6, 7), (9, 9));";
    assert_eq!(error(falls, "cost += f(load);"), "the cost would fall when `load` rises: it is 8 at 4, and 7 at 6");
    assert_eq!(
        error(falls, "cost += inverse(f)(1);"),
        "a curve with an inverse only rises or only falls, but this goes from (4, 8) to (6, 7)"
    );
    assert_eq!(
        error(falls, "recharge fuel taking cost along f;"),
        "a higher level never takes less, but this goes from (4, 8) to (6, 7)"
    );
}

#[test]
fn a_let_keeps_the_values_where_it_stands() {
    let body = "let spent = 2 * (50 - fuel); time += spent; fuel = 50; cost += spent;";
    assert_eq!(spelt(body), ["= (time + 2*(-1*fuel + 50))", "cost 2*(-1*fuel + 50)", "other"]);
    let stale = "this uses a `let` that has read `fuel`, which has changed since";
    assert_eq!(error("", "let spent = 50 - fuel; fuel = 50; time += spent;"), stale);
    assert_eq!(error("", "let spent = 50 - fuel; fuel -= 1; cost += spent - fuel;"), stale);
}

#[test]
fn bad_curves_and_spans_are_refused() {
    let cases = [
        (
            "let _f = curve((0, 0), (0, 1));",
            "",
            "a curve has one value at each place, but this goes from (0, 0) to (0, 1)",
        ),
        ("let _f = curve((i, 0) for i in 1..1);", "", "a curve needs two different points, but this has 1"),
        ("let _f = curve((0, 0), (inf, 1));", "", "a curve's points must be finite, but one is (inf, 1)"),
        (
            "",
            "recharge fuel taking time along curve((0, 0), (40, 1));",
            "this curve covers 0..40, but `fuel` has the range 0..50",
        ),
        ("span d of time in 5..9;", "", "a span cannot have the least length 5"),
        ("span d of time costing -1;", "", "a span's price must be finite and at least 0, but this is -1"),
    ];
    cases.into_iter().for_each(|(declarations, body, message)| assert_eq!(error(declarations, body), message));
}

#[test]
fn mixtures_with_no_exact_method_are_refused() {
    let cases = [
        ("span d of time;", "recharge fuel taking time at 1;", "a graph can leave only one kind"),
        ("", "recharge fuel taking time at 1; recharge fuel taking cost at 1;", "a graph can leave only one kind"),
        ("", "recharge fuel taking time at 1; cost += time;", "this ties another value"),
        ("span d of time;", "load += time;", "this ties another value"),
        ("", "recharge fuel taking time, cost at 1; time in 5..9;", "a time that a `recharge` also pays for"),
        ("span d of time;", "time = 0;", "a clock with a span must never go back"),
        ("span d of time;", "start d; cost += time;", "a clock that follows a curve"),
        ("span d of time in 0..5;", "cost += time;", "a cost cannot read a clock"),
        ("span d of time costing 1; span e of time;", "start d;", "of several spans"),
        ("span d of time; span e of time;", "delay d by 1;", "`delay` needs a graph with only one span"),
        (
            "resource late in 0..inf;",
            "wait late; cost += max(0, 5 - late);",
            "the resource of this choice needs a finite range",
        ),
    ];
    for (declarations, body, start) in cases {
        assert!(error(declarations, body).starts_with(start), "{body}: {}", error(declarations, body));
    }
}

#[test]
fn arcs_keep_their_names_where_others_are_dropped() {
    let model = "graph g { vertex s; vertex t; arc back: t -> s; arc s -> t; for _ in 1..2 { arc rest: s -> t; } source s; sink t; } minimize 0;";
    let problem = problem(model, &[]);
    let name = |arc| problem.graphs[0].arc_name(crate::ir::ArcId(arc)).map(|name| &problem.names[name]);
    assert_eq!([0, 1, 2].map(name), [None, Some("rest"), Some("rest")]);
}

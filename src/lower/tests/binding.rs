//! How data reaches a model.

use super::{lower_data, lowered, messages, problem, read, refusal, variable_names};
use crate::data::{Item, Matrix, Value};

const SITES: &str = r#"{"sites": [{"id": 7}, {"id": 8}]}"#;

/// The values of `d`, row by row.
fn values(declarations: &str, inputs: &[&str]) -> Vec<f64> {
    let model = format!("table sites {{}} {declarations} var x[k in keys(d)]: real in d[k]..inf; minimize 0;");
    problem(&model, inputs).variables.iter().map(|variable| variable.lower).collect()
}

fn scalar(declaration: &str, expr: &str, inputs: &[&str]) -> f64 {
    problem(&format!("{declaration} minimize {expr};"), inputs).objectives[0].constant
}

#[test]
fn a_whole_number_is_an_int_however_it_is_written() {
    for input in [r#"{"n": 20.0}"#, r#"{"n": 2e1}"#, r#"{"n": "20"}"#, "n=20.0", "n=2e1"] {
        assert_eq!(scalar("param n: int;", "n", &[input]), 20.0);
    }
    for input in [r#"{"n": 20.5}"#, r#"{"n": "0830"}"#, r#"{"n": true}"#, "n=nan", "n=1e999", "n=1e30", "n="] {
        assert_eq!(refusal("param n: int; minimize n;", &[input]).len(), 1, "{input}");
    }
}

#[test]
fn a_setting_is_read_as_the_declared_type() {
    let declarations = "table sites {} param n: int; param b: bool; param t: text; param s: sites;";
    let test = "1 if n == inf and b and t == \"12\" and position(s) == 2 else 0";
    assert_eq!(scalar(declarations, test, &[SITES, "n=inf", "b=True", "t=12", "s=8.0"]), 1.0);
}

#[test]
fn a_setting_beats_a_later_file_and_that_an_earlier_one_and_the_default() {
    let value = |inputs| scalar("param n: int = 1;", "n", inputs);
    assert_eq!(value(&[]), 1.0);
    assert_eq!(value(&[r#"{"n": null}"#]), 1.0);
    assert_eq!(value(&[r#"{"n": 2}"#, r#"{"n": 3}"#]), 3.0);
    assert_eq!(value(&["n=4", r#"{"n": 3}"#]), 4.0);
}

#[test]
fn ids_come_from_the_data_or_count_from_one() {
    let model = "table t {} var x[t]: int; minimize 0;";
    assert_eq!(variable_names(&problem(model, &[r#"{"t": [{}, {}]}"#])), ["x[1]", "x[2]"]);
    let ids = r#"{"t": [{"id": 3.0}, {"id": -0.5}, {"id": "a_b-c.1"}, {"id": "New \"York\""}, {"id": ""}]}"#;
    let names = ["x[3]", "x[-0.5]", "x[a_b-c.1]", r#"x["New \"York\""]"#, r#"x[""]"#];
    assert_eq!(variable_names(&problem(model, &[ids])), names);
    assert!(problem(model, &[r#"{"t": []}"#]).variables.is_empty());
}

/// The readers refuse this themselves, where they can tell a table from other data.
#[test]
fn a_repeated_id_is_refused() {
    let mut data = read(&[SITES]);
    let Value::Table(table) = &mut data.entries["sites"].item.value else { panic!() };
    table.columns["id"][1].value = Value::Text("7".into());
    let errors = lower_data("table sites {} minimize count(sites);", &data).unwrap_err();
    assert_eq!(messages(&errors), ["two rows of `sites` have the id `7`"]);
    assert_eq!(errors[0].0.labels.len(), 2);
}

#[test]
fn an_id_is_read_as_an_int_or_a_text() {
    assert_eq!(scalar("table sites {}", "sum(s.id for s in sites)", &[SITES]), 15.0);
    assert_eq!(scalar("table sites {}", "sum(position(s) for s in sites if s.id == \"8\")", &[SITES]), 2.0);
    assert_eq!(scalar("table sites { id: text; }", "count({s.id for s in sites} - {\"7\"})", &[SITES]), 1.0);
}

#[test]
fn a_column_may_name_rows_of_any_table() {
    let tables = "table sites { next: sites; } table orders { site: sites; }";
    let data = r#"{"sites": [{"id": 7, "next": "8"}, {"id": 8, "next": 7}], "orders": [{"site": 7}]}"#;
    assert_eq!(scalar(tables, "first(orders).site.next.id", &[data]), 8.0);
}

#[test]
fn an_indexed_value_may_be_arrays_or_objects_at_each_level() {
    for d in [
        "[[1, 2], [3, 4]]",
        r#"{"8": {"8": 4, "7": 3}, "7": {"7": 1, "8": 2}}"#,
        r#"{"8": [3, 4], "7": [1, 2]}"#,
        r#"[{"8": 2, "7": 1}, {"7": 3, "8": 4}]"#,
    ] {
        assert_eq!(values("param d[sites, sites]: real;", &[SITES, &format!(r#"{{"d": {d}}}"#)]), [1.0, 2.0, 3.0, 4.0]);
    }
}

#[test]
fn a_matrix_binds_by_its_ids() {
    let mut data = read(&[SITES, r#"{"d": 0}"#]);
    let ids = |ids: [&str; 2]| ids.map(String::from).to_vec();
    let matrix = Matrix { row_ids: ids(["8", "7"]), column_ids: ids(["7", "8"]), values: vec![3.0, 4.0, 1.0, 2.0] };
    data.entries["d"].item = Item { place: Default::default(), value: Value::Matrix(Box::new(matrix)) };
    let model = "table sites {} param d[sites, sites]: int = 9; var x[k in keys(d)]: int in d[k]..inf; minimize 0;";
    let variables = lower_data(model, &data).unwrap().problem.variables;
    assert_eq!(variables.iter().map(|variable| variable.lower).collect::<Vec<_>>(), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn arrays_follow_the_sets_before_any_condition() {
    let square = r#"{"d": [["ignored", 2], [3, null]]}"#;
    assert_eq!(values("param d[i in sites, j in sites if i != j]: real;", &[SITES, square]), [2.0, 3.0]);
    assert_eq!(values("param d[i in 1..2, j in 1..i]: real;", &[r#"{"d": [[1], [2, 3]]}"#]), [1.0, 2.0, 3.0]);
}

#[test]
fn tuples_and_texts_index_data() {
    let declaration = r#"param d[{(2, "b"), (1, "a")}]: real;"#;
    assert_eq!(values(declaration, &[r#"{"d": [5, 6]}"#]), [5.0, 6.0]);
    assert_eq!(values(declaration, &[r#"{"d": {"1": {"a": 6}, "2": {"b": 5}}}"#]), [5.0, 6.0]);
}

#[test]
fn only_a_replaced_table_spoils_an_array() {
    let (array, by_id) = (r#"{"d": [1, 2]}"#, r#"{"d": {"7": 1, "8": 2, "9": 3}}"#);
    let declaration = "param d[sites]: real;";
    assert_eq!(values(declaration, &[array, SITES]), [1.0, 2.0]);
    let first = r#"{"sites": [{"id": 9}], "note": 1}"#;
    assert_eq!(values(declaration, &[first, SITES, array]), [1.0, 2.0]);
    let model = format!("table sites {{}} {declaration} minimize sum(d[_]);");
    let by_id = lowered(&model, &[first, by_id, SITES]);
    assert_eq!((by_id.problem.objectives[0].constant, by_id.warnings.len()), (3.0, 0));
    assert_eq!(refusal(&model, &[first, array, SITES]), ["`d` is in the order of `sites`, which data3.json replaces"]);
}

#[test]
fn a_default_fills_what_is_absent_and_is_listed_only_if_read() {
    let model = "
        table t { a: int = 5; b: int = count(t); c: int = 1; unread: int = 0; }
        param d[r in t]: int = 10 * r.a;
        param given: int = 1;
        param spare: int = 1 div 0;
        minimize sum(r.a + r.b + r.c + d[r] for r in t) + given;";
    let found = lowered(model, &[r#"{"t": [{"a": 1, "c": 0}, {"c": 0}], "d": [100, null], "given": 1000}"#]);
    assert_eq!(found.problem.objectives[0].constant, f64::from(1 + 5 + 2 + 2 + 100 + 50 + 1000));
    assert_eq!(found.defaults_used, ["t.a", "t.b", "d"]);
}

#[test]
fn what_nothing_reads_may_be_missing() {
    let model = "
        table sites { x: real; }
        table groups {}
        table members { group: groups; }
        param level[groups]: real;
        param speed: real;
        param d[i in sites]: real = i.x / speed;
        minimize sum(d[_]);";
    let found = lowered(model, &[SITES, r#"{"d": [1, 2], "members": [{"group": 1}], "extra": 0}"#]);
    assert_eq!(found.problem.objectives[0].constant, 3.0);
    assert_eq!(messages(&found.warnings), [""; 0]);
}

#[test]
fn a_default_over_a_huge_product_costs_only_what_is_read() {
    assert_eq!(scalar("param d[i in 1..50000, j in 1..50000]: int = i * j;", "d[49999, 2]", &[]), 99998.0);
}

#[test]
fn given_tells_the_data_from_a_default() {
    let model = "table sites { x: real = 5; y: real; } table other {} param n: int = 1; param d[sites]: int = 2; param e[sites]: int;";
    let data = r#"{"sites": [{"x": 0}, {}], "d": [null, 3], "e": [1, null]}"#;
    let holds = |condition: &str| scalar(model, &format!("1 if sum(d[_]) > 0 and {condition} else 0"), &[data]) == 1.0;
    for given in ["sites", "d", "d[last(sites)]", "e[first(sites)]", "first(sites).x"] {
        assert!(holds(&format!("given({given})")), "{given}");
    }
    for absent in ["other", "n", "d[first(sites)]", "e[last(sites)]", "last(sites).x", "first(sites).y"] {
        assert!(!holds(&format!("given({absent})")), "{absent}");
    }
}

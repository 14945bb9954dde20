//! Spreadsheets that are bound to a model.

use super::*;
use crate::bind::DecimalMark;
use crate::data::test_workbooks::{archive, parts, sheet, workbook};

fn column_with(name: &str, bytes: impl AsRef<[u8]>, choices: Reading) -> Vec<String> {
    let model = "table sites { dueTime: real; y: real = 0; } var v[sites]: real;";
    outcome_with(model, "sum(i.dueTime * v[i] for i in sites)", &[(name, bytes.as_ref())], choices)
}

fn column(text: &str) -> Vec<String> {
    column_with("sites.csv", text, Reading::default())
}

fn distances_in(name: &str, text: &str) -> Vec<String> {
    let model =
        "table sites {} param distance[i in sites, j in sites if i != j]: real = 99; var v[keys(distance)]: real;";
    let objective = "sum(distance[i, j] * v[i, j] for (i, j) in keys(distance))";
    outcome_with(model, objective, &[SITES, (name, text.as_bytes())], Reading::default())
}

fn distances(text: &str) -> Vec<String> {
    distances_in("distance.csv", text)
}

#[test]
fn the_models_names_find_the_header_and_the_rest_is_ignored() {
    assert_eq!(column("Week;North;Draft;Final;Old\nDue Time;2024;Note;Note\n1,5;#N/A;a;1.234\n2;;;"), ["1.5 2"]);
    assert_eq!(column("Due time\n1,5\n2"), ["this row has 2 cells, but the header has 1"]);
    assert_eq!(column("Due time\n\"1,5\"\n2"), ["1.5 2"]);
}

#[test]
fn other_numbers_settle_the_decimal_mark() {
    assert_eq!(column("due_time;y\n1.234;0,5"), ["1234"]);
    assert_eq!(column("due_time;y\n1.234;0.5"), ["1.234"]);
    assert_eq!(column("due_time;y\n1,234;0.5\n2,5;0"), ["1.234 2.5"]);
    assert_eq!(column("due_time,y\n1.234,1\n5,1"), ["1.234 5"]);
    assert_eq!(column("due_time\ty\n1.234\t1\n5.000\t1"), ["1.234 5"]);
}

#[test]
fn a_decimal_mark_that_nothing_settles_is_asked_for() {
    for (text, number, point, comma) in [
        ("due_time;y\n1.234;1", "1.234", "1.234", "1234"),
        ("due_time;id;note\n1.234;1;2.5\n5;2;new", "1.234", "1.234 5", "1234 5"),
        ("due_time;y\n2.000;0.0\n850;40.0", "2.000", "2 850", "2000 850"),
        ("due_time,y\n2.000,0.5\n850,1", "2.000", "2 850", "2000 850"),
        ("due_time,y\n\"1,234\",1", "1,234", "1234", "1.234"),
        ("due_time\ty\n1.200\t1\n850\t1", "1.200", "1.2 850", "1200 850"),
    ] {
        let refusal =
            format!("cell A2: `dueTime` of the row `1` of `sites` must be a number, but the data gives \"{number}\"");
        assert_eq!(column(text), [refusal]);
        for (mark, values) in [(DecimalMark::Point, point), (DecimalMark::Comma, comma)] {
            assert_eq!(
                column_with("sites.csv", text, Reading { decimal_mark: Some(mark), ..Reading::default() }),
                [values]
            );
        }
    }
}

#[test]
fn a_clock_time_needs_a_unit() {
    let minutes = Reading { clock_unit: "minutes".parse().ok(), ..Reading::default() };
    assert_eq!(column_with("sites.csv", "due time\n08:30\n45", minutes), ["510 45"]);
    assert_eq!(column_with("sites.csv", "due time (h)\n08:30\n1:15 PM", minutes), ["8.5 13.25"]);
    assert_eq!(
        column("y,due time\n\n1,08:30"),
        ["cell B3: `dueTime` of the row `1` of `sites` must be a number, but the data gives \"08:30\""]
    );
}

#[test]
fn ids_and_texts_stay_as_they_are_written() {
    let model = "table sites { kind: text; next: sites; open: bool; } var v[sites]: real;";
    let objective = "sum(position(i.next) * v[i] for i in sites if i.open and i.kind == \"1,5\")";
    let run = |text: &str| outcome_with(model, objective, &[("sites.csv", text.as_bytes())], Reading::default());
    assert_eq!(run("id;kind;next;open\n007;1,5;8:30;WAHR\n7;1,5;007;yes\n8:30;1,5;7;1\nz;other;7;1"), ["3 1 2"]);
    assert_eq!(run("id;kind;next;open\n1,0;1,5;2,0;1\n2,0;1,5;1;1\n3,0;other;1;1"), ["2 1"]);
    assert_eq!(
        run("kind;next;open\n#REF!;1;1"),
        ["cell A2: `kind` of the row `1` of `sites` must be a text, but the data gives \"#REF!\""]
    );
    assert_eq!(run("id;kind;next;open\n1;a;1;1\n1;b;1;1"), ["cell A3: two rows of `sites` have the id `1`"]);
}

#[test]
fn ids_under_another_heading_are_refused_if_they_could_be_taken_for_positions() {
    let refusal = |heading| {
        format!("`sites` has no column `id`, so its rows count from 1, but `{heading}` numbers them otherwise")
    };
    assert_eq!(column("Kunde,due time\n0,5\n1,6"), [format!("cell A2: {}", refusal("Kunde"))]);
    assert_eq!(column("due time,Site No.\n5,2\n6,1"), [format!("cell B2: {}", refusal("Site No."))]);
    assert_eq!(column("Nr,due time,floor\n1,5,2\n2,6,1"), ["5 6"]);
    assert_eq!(column("Order no,due time\n1007,5\n1003,6"), ["5 6"]);
}

#[test]
fn a_no_break_space_is_a_space() {
    let model = "table sites {} param depot: sites; var v: real;";
    for (id, depot) in [("Old\u{a0}Inn", "Old Inn"), ("Old Inn", "Old\u{a0}Inn")] {
        let (sites, json) = (format!("id\nyard\n{id}"), format!("{{\u{a0}\"depot\":\u{a0}\"{depot}\"}}"));
        assert_eq!(outcome(model, "position(depot) * v", &[("sites.csv", &sites), ("a.json", &json)]), ["2"]);
    }
}

#[test]
fn a_text_is_the_models_in_any_letter_case_and_a_near_miss_is_refused() {
    let model =
        r#"table sites { kind: text; name: text = ""; } let wanted = {"pickup", "zone a", "A+"}; var v[sites]: real;"#;
    let objective = r#"sum(position(i) * v[i] for i in sites if i.kind in wanted and i.name != i.kind)"#;
    let run = |text: &str| outcome(model, objective, &[("sites.csv", text)]);
    assert_eq!(run("kind,name\nPickup,pickups\nPICK-UP,\nZone b,\nA-,\ndepot,\nZone\u{a0}A,"), ["1 2 6"]);
    for slip in ["pikup", "pickups", "pickup."] {
        let refusal =
            format!("cell A2: `kind` of the row `1` of `sites` is \"{slip}\", which is nearly the model's \"pickup\"");
        assert_eq!(run(&format!("kind\n{slip}")), [refusal]);
    }
    assert_eq!(outcome(model, objective, &[("sites.csv", "kind\npickups\npickup"), ("!pickups", "")]), ["2"]);
}

#[test]
fn a_total_is_dropped_a_customer_called_total_is_kept_and_a_doubt_is_refused() {
    let run = |rows: &str| column(&format!("id,name,y,due time\n{}", rows.replace(';', "\n")));
    assert_eq!(run("a,A,1,4;b,B,2,5;Total,,,9"), ["4 5"]);
    assert_eq!(run("a,A,1,4;b,B,2,5;Total,Shell,7,1"), ["4 5 1"]);
    assert_eq!(run("a,A,1,4;b,B,2,5;c,Total Garage,,7;Dim Sum,C,0,9"), ["4 5 7 9"]);
    for rows in [
        "a,A,1,4;b,B,2,5;Total weight,,,9",
        "a,A,1,4;b,B,2,5;Total,all,1.5,9",
        "a,A,1,4;b,B,2,5;Total,all,4,10",
        "a,A,1,4;b,Total,1,4",
        "Total,,3,9;a,A,1,4;b,B,2,5",
        "a,A,1,4;b,B,2,5;c,,3,9",
    ] {
        assert!(run(rows)[0].ends_with("this row may be a total and not data"), "{rows}");
    }
}

#[test]
fn a_matrix_is_a_grid_or_a_row_for_each_entry() {
    for text in [
        ",A,B,7\nA,0,1,2\nB,3,0,4\n7,5,6,0",
        "Roads\n\n;distance;7;B;A\n;7,0;-;6;5\n;A;2;1,0;\n;B;4;x;3",
        "a,b,km\nA,B,1\nA,7,2\nB,A,3\nB,7,4\n7,A,5\n7,B,6\n7,7,0",
        "Distance (km),To,From,Time\n1,B,A,0\n2,7,A,0\n3,A,B,0\n4,7,B,0\n5,A,7,0\n6,B,7,0",
        "note,to,from,km\nnew,B,A,1\n,7,A,2\n,A,B,3\n,7,B,4\n,A,7,5\n,B,7,6",
        "Destination ID,Origin ID,km\nB,A,1\n7,A,2\nA,B,3\n7,B,4\nA,7,5\nB,7,6",
        ",toSite,from_site,km\n0,B,A,1\n1,7,A,2\n2,A,B,3\n3,7,B,4\n4,A,7,5\n5,B,7,6",
        "To \\ From,A,B,7\nA,0,3,5\nB,1,0,6\n7,2,4,0",
        "value,j,i\n1,B,A\n2,7,A\n3,A,B\n4,7,B\n5,A,7\n6,B,7",
    ] {
        assert_eq!(distances(text), ["1 2 3 4 5 6"], "{text}");
    }
    assert_eq!(distances("from,to,km\nB,A,3"), ["99 99 3 99 99 99"]);
    assert_eq!(distances(",A,B,7\nA,,1,2\nB,,,4\n7,,,"), ["1 2 99 4 99 99"]);
}

#[test]
fn a_faulty_matrix_is_refused_and_not_filled_with_defaults() {
    for (text, message) in [
        (",A,B,7\nA,0,1,2\nB,3,0,4", "`distance` has no row for `7`: the model needs 3 rows, and it has 2"),
        (",A,7\nA,0,2\nB,3,4\n7,5,0", "`distance` has no column for `B`: the model needs 3 columns, and it has 2"),
        ("km,A,B,7\nA,0,1,2\nB,3,0", "this row has 3 cells, but the header has 4"),
        (",A,B,7\nA,0,1,2\nA,3,0,4", "cell A3: `distance` has two rows for `A`"),
        (",A,B,7\nA,0,1,2\n,3,0,4", "cell A3: an index of `distance` must stand here, but the data gives nothing"),
        (
            ",A,B,7\nA,0,NaN,2\nB,3,0,4\n7,5,6,0",
            "cell C2: `distance[A,B]` must be a number, but the data gives \"NaN\"",
        ),
        ("0,1,2\n3,0,4\n5,6,0", "`distance` has no entry whose indices the model knows"),
        ("A,B,1\nB,A,3", "`distance` has no row for `A`: the model needs 3 rows, and it has 1"),
        ("to,A,B,7\nA,0,1,2\nB,3,0,4\n7,5,6,0", "`to` does not say whether the rows or the columns are meant"),
        ("from,to,km\nA,B,1\nA,B,2", "`distance[A,B]` is given twice"),
        (
            "from,to,fast,slow\nA,B,1,2",
            "`distance` needs columns for 2 indices and a value, but the data has `from`, `to`, `fast` and `slow`",
        ),
    ] {
        assert_eq!(distances(text), [message]);
    }
}

#[test]
fn a_grid_that_adds_up_like_a_benchmark_file_is_a_grid() {
    let model = "table machines {} param price[machines, 1..3]: real; var v[1..3]: real;";
    let files = [("machines.csv", &b"id\n1"[..]), ("price.tsv", b"\t1\t2\t3\n1\t4\t5\t6")];
    let objective = "sum(price[first(machines), j] * v[j] for j in 1..3)";
    assert_eq!(outcome_with(model, objective, &files, Reading::default()), ["4 5 6"]);
}

#[test]
fn a_triangle_is_mirrored_and_no_formula_fills_another_gap() {
    let model = "table sites {} param d[i in sites, j in sites]: real = 100 * position(j); var v[sites, sites]: real;";
    let objective = "sum(d[i, j] * v[i, j] for i in sites, j in sites if i != j)";
    let run =
        |name: &str, text: &str| outcome_with(model, objective, &[SITES, (name, text.as_bytes())], Reading::default());
    for text in [",A,B,7\nA,0,1,2\nB,,0,3\n7,,,0", ",7,A,B\n7,-,,\nA,2,-,\nB,3,1,-", "from,to,d\nA,B,1\n7,A,2\n7,B,3"] {
        assert_eq!(run("d.csv", text), ["1 2 1 3 2 3"], "{text}");
    }
    for (text, pair) in [
        (",A,B,7\nA,0,1,2\nB,1,0,\n7,2,3,0", "B,7"),
        (",A,B,7\nA,0,1,2\nB,1,0,3\n7,,,0", "7,A"),
        ("from,to,d\nA,B,1\nB,7,2\n7,A,3", "A,7"),
        ("from,to,d\nA,B,1\nB,A,1", "A,7"),
    ] {
        assert_eq!(run("d.csv", text), [format!("the data has no value for `d[{pair}]`")]);
    }
    assert_eq!(
        run("d.json", r#"{"d": [[0, 1, 2], [1, 0, null], [2, null, 0]]}"#),
        ["the data has no value for `d[B,7]`"]
    );
    assert_eq!(run("d.csv", ",A,B,7\nA,0,1,2\nB,0,0,3\n7,0,0,0"), ["`d` has only zeros on one side of its diagonal"]);
}

#[test]
fn a_grid_of_two_tables_may_run_either_way() {
    let model = "table sites {} table vans {} param fee[vans, sites]: real; var v[sites]: real;";
    for grid in ["id,A,B,7\nBig Van,1,2,3", ",Big Van\nA,1\nB,2\n7,3"] {
        let inputs = [SITES, ("vans.csv", b"id\nBig Van"), ("fee.csv", grid.as_bytes())];
        assert_eq!(
            outcome_with(model, "sum(fee[first(vans), i] * v[i] for i in sites)", &inputs, Reading::default()),
            ["1 2 3"]
        );
    }
}

#[test]
fn a_value_with_one_index_needs_its_header() {
    let model = "table sites {} param prize[sites]: real = 9; var v[sites]: real;";
    let run = |text: &str| {
        let files = [SITES, ("prize.csv", text.as_bytes())];
        outcome_with(model, "sum(prize[i] * v[i] for i in sites)", &files, Reading::default())
    };
    assert_eq!(run("euros,site\n2,B\n1,A"), ["1 2 9"]);
    assert_eq!(run("B,2\nA,1"), ["the rows of `prize` have no header"]);
    assert_eq!(
        run("id,euros\nA,1\nC,2"),
        ["cell A3: `prize` has a value for `C`, which is not a row of `sites` that the model knows"]
    );
    assert_eq!(run("id,euros\nA,1\nB,2\n7,3\nC,4"), ["1 2 3"]);
}

#[test]
fn a_file_fills_what_it_is_called_or_what_the_user_says() {
    let text = "from,to,km\nA,B,1";
    assert_eq!(distances_in("distance=roads.txt", text), ["1 99 99 99 99 99"]);
    assert_eq!(
        distances_in("road=a.csv", text),
        ["`a.csv` is to fill `road`, but the model has no such table or param"]
    );
}

#[test]
fn a_workbooks_sheets_are_found_by_name() {
    let (sites, notes) = (sheet("due time\n1.234"), sheet("1|2\nx|x"));
    let run = |name, sheets: &[(&str, &str)]| column_with(name, workbook(sheets), Reading::default());
    assert_eq!(run("b.xlsx", &[("Notes", &notes), ("SITES", &sites)]), ["1.234"]);
    assert_eq!(run("sites.xlsx", &[("Export", &sites)]), ["1.234"]);
    assert_eq!(run("sites=b.xlsx", &[("Export", &sites), ("Empty", &sheet(""))]), ["1.234"]);
    assert_eq!(
        run("sites=b.xlsx", &[("Export", &sites), ("Notes", &notes)]),
        ["`b.xlsx` has several sheets, and none is called `sites`"]
    );
    assert_eq!(
        run("b.xlsx", &[("Export", &sites)]),
        ["`b.xlsx` fills nothing: no sheet has a name that the model knows"]
    );
}

#[test]
fn a_workbooks_cell_without_a_number_is_named() {
    for (cell, text) in [
        ("<c><f>A1*2</f></c>", "=A1*2"),
        (r#"<c t="e"><v>#DIV/0!</v></c>"#, "#DIV/0!"),
        (r#"<c s="2"><v>45296</v></c>"#, "2024-01-05"),
        ("'1,234", "1,234"),
        ("'0830", "0830"),
    ] {
        let book = workbook(&[("sites", &sheet(&format!("\n|y|due time\n|1.5|{cell}")))]);
        let refusal =
            format!("cell C3: `dueTime` of the row `1` of `sites` must be a number, but the data gives \"{text}\"");
        assert_eq!(column_with("b.xlsx", book, Reading::default()), [refusal]);
    }
}

#[test]
fn the_zeros_of_formulas_that_were_never_calculated_are_refused() {
    let run = |settings: &str, rows: &str| {
        let mut parts = parts(&[("sites", &sheet(rows))]);
        parts.iter_mut().for_each(|(_, xml)| *xml = xml.replace("</workbook>", &format!("{settings}</workbook>")));
        column_with("b.xlsx", archive(&parts, zip::CompressionMethod::Stored), Reading::default())
    };
    let (pending, zero) = (r#"<calcPr fullCalcOnLoad="1"/>"#, "<c><f>1+1</f><v>0</v></c>");
    assert_eq!(run("<calcPr/>", &format!("due time\n{zero}\n3")), ["3"]);
    assert_eq!(run(pending, &format!("due time|note\n3|{zero}")), ["3"]);
    assert_eq!(
        run(pending, &format!("due time\n{zero}")),
        ["cell A2: `dueTime` of the row `1` of `sites` must be a number, but the data gives \"=1+1\""]
    );
}

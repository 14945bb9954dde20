//! Spreadsheets that are read without a model, as `vrpmc data` reads them.

use serde_json::{Value as Json, json};
use zip::CompressionMethod;

use super::{File, Reading};
use crate::data::Format;
use crate::data::test_workbooks::{archive, parts, sheet, workbook};
use crate::data::tests::{read, sample, try_read_file};

fn read_as(name: &str, bytes: impl AsRef<[u8]>) -> Result<Json, String> {
    try_read_file(&File::new(name, bytes.as_ref(), None), &[]).map(|json| serde_json::from_str(&json).unwrap())
}

const CLEAN: &str = "id,x,opening_cost\nKöln,-1.5,1200\nOld Inn,2.25,7\n007,0,8\n";

fn clean() -> Json {
    json!({"sites": [
        {"id": "Köln", "x": -1.5, "opening_cost": 1200},
        {"id": "Old Inn", "x": 2.25, "opening_cost": 7},
        {"id": "007", "x": 0, "opening_cost": 8}]})
}

#[test]
fn a_table_is_the_same_however_it_is_saved() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    for text in [
        CLEAN.to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', ", ").replace("Old Inn", "\"Old Inn\" "),
        CLEAN.replace('\n', ",\r\n,,,\r\n\r\n"),
        CLEAN.replacen('\n', ",\n", 1),
        CLEAN.replace("Kö", "Ko\u{308}"),
        CLEAN.replace("id,x,opening_cost", "\u{feff} ID ,X (east),\"Opening\nCost [net]\""),
        CLEAN.replace("id,", ","),
        CLEAN.replace("1200", "\"1,200\"").replace('-', "−"),
        format!("Sites, north\n\nRows,3\n{CLEAN}Total,0.75,1215"),
        format!("sep=;\n{european}"),
        european.replace("1200", "1.200"),
        european.replace("1200", "1\u{a0}200").replace(';', "\t"),
        european,
    ] {
        assert_eq!(read_as("in/Sites.CSV", &text), Ok(clean()), "{text}");
    }
    assert_eq!(read_as("sites.csv", encoding_rs::WINDOWS_1252.encode(CLEAN).0), Ok(clean()));
    let unicode_text = format!("\u{feff}{}", CLEAN.replace(',', "\t"));
    assert_eq!(
        read_as("sites.txt", Vec::from_iter(unicode_text.encode_utf16().flat_map(u16::to_le_bytes))),
        Ok(clean())
    );
}

#[test]
fn quotes_hold_delimiters_line_breaks_and_quotes() {
    let data = read_as("t.csv", "a,b\n\"x,y\",\"say \"\"hi\"\"\nthere\"\n5\" pipe,\"\"").unwrap();
    assert_eq!(data["t"], json!([{"a": "x,y", "b": "say \"hi\"\nthere"}, {"a": "5\" pipe", "b": null}]));
}

#[test]
fn a_matrix_is_keyed_by_id() {
    let data = read_as("distance.csv", "Road distances\nkm;A;b\nA;;1,5\nb;2;0").unwrap();
    assert_eq!(
        data,
        json!({"distance": {"A": {"A": null, "b": 1.5}, "b": {"A": 2, "b": 0}}, "$units": {"distance": "km"}})
    );
}

#[test]
fn a_sheet_of_params_gives_scalars() {
    let expected = json!({"fuel_capacity": 22.5, "depot": "yard", "shift": 8.5, "$units": {"shift": "h"}});
    for text in [
        "Fuel capacity;22,5\nDepot;yard\nShift (h);8:30",
        "Value\tName\n22.5\tFuel capacity\nyard\tdepot\n8:30\tshift（h）",
        "Fleet\n\nName,Unit,Value\nfuel_capacity,,22.5\ndepot,,yard\nshift [hours],,08:30:00\nspeed,km/h,",
    ] {
        assert_eq!(read_as("Parameters.csv", text), Ok(expected.clone()));
    }
}

#[test]
fn the_content_beats_the_extension() {
    for format in [Format::Json, Format::Vrplib, Format::GvrpEmh, Format::Gap] {
        assert_eq!(read_as("sites.csv", sample(format).replace(' ', "\t")), Ok(read(&sample(format))));
    }
    assert_eq!(read_as("t.tsv", "customer\tkind\tx\ty\n1\td\t3\t4").unwrap()["t"][0]["kind"], "d");
}

#[test]
fn a_damaged_sheet_is_refused_at_its_place() {
    for (name, text, message) in [
        ("t.csv", "a,b,c\n1,2,3\n4,5", "3:1 this row has 2 cells, but the header has 3"),
        ("t.csv", "a,b\n1,2,5\n4,5,5", "2:1 this row has 3 cells, but the header has 2"),
        ("t.csv", "a,b,c\n1,2,5,\n4,5,", "2:1 this row has 4 cells, but the header has 3"),
        ("t.csv", "a,b\n1,\"2\n3,4", "2:3 the file ends inside a quoted cell"),
        ("t.csv", "a,b\n1,\"2\n3,\"4\"", "2:3 a quoted cell goes on after its closing quote"),
        ("t.csv", "1,2,3\n4,5,6", "1:1 this sheet has no header"),
        ("t.csv", "1,2,3\na,b,c\n4,5,6", "1:1 this row looks like data, but it stands above the header"),
        ("t.csv", "id,x,q\na,1,2\nb,2,3\nSum,,6", "4:1 this row may be a total and not data"),
        ("t.csv", "id,q\na,2\nb,3\nSubtotal,5\nc,1", "4:1 this row may be a total and not data"),
        ("t.csv", ",,\n,,", "`t.csv` has only empty cells"),
        ("params.csv", "speed,1\nSpeed,2", "2:1 `Speed` is given twice"),
        ("params.csv", "speed,1,5", "1:9 `speed` has a second number"),
        ("params.csv", "speed,range\n1,5", "2:1 expected a name, found `1`"),
    ] {
        assert_eq!(read_as(name, text), Err(message.to_owned()));
    }
}

#[test]
fn a_station_may_be_called_total() {
    assert_eq!(read_as("t.csv", "id,x,q\na,1,2\nb,2,3\nTotal,7,1").unwrap()["t"][2]["x"], 7);
}

#[test]
fn a_workbook_gives_what_the_csv_file_does() {
    let sites = sheet("|Sites\n\n|ID|X|Opening cost\n|Köln|-1.5|'1 200\n\n|Old Inn|'2,25|7\n|'007|0|8.000000000000002");
    let empty = sheet("");
    assert_eq!(read_as("book.xlsx", workbook(&[("Sites", &sites), ("Sheet2", &empty)])), Ok(clean()));
    assert_eq!(read_as("sites.xlsx", workbook(&[("Tabelle1", &sites), ("Tabelle2", &empty)])), Ok(clean()));
}

#[test]
fn a_workbook_has_times_dates_truth_values_formulas_and_merged_cells() {
    let time = |style: u8, days: f64| format!(r#"<c s="{style}"><v>{days}</v></c>"#);
    let rows = format!(
        "zone|due (min)|other\nnorth|{}|{}\n|{}|<c t=\"b\"><v>1</v></c>\nsouth|'8:30|<c><f>1/8</f><v>1.125</v></c>",
        time(1, 8.5 / 24.0),
        time(2, 45296.0),
        time(3, 1.0625),
    );
    let xml = sheet(&rows) + r#"<mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#;
    let expected = json!([
        {"zone": "north", "due": 510, "other": "2024-01-05"},
        {"zone": "north", "due": 1530, "other": true},
        {"zone": "south", "due": 510, "other": 1.125}]);
    assert_eq!(read_as("book.xlsx", workbook(&[("t", &xml)])).unwrap()["t"], expected);
}

#[test]
fn a_workbook_that_cannot_be_read_is_named_as_such() {
    let book = workbook(&[("sites", &sheet("id\n1"))]);
    for cut in 4..book.len() {
        assert!(read_as("b", &book[..cut]).unwrap_err().starts_with("`b` cannot be read as an xlsx workbook: "));
    }
    assert_eq!(read_as("b", b"\xd0\xcf\x11\xe0"), Err("`b` is an old `.xls` workbook, or one with a password".into()));
    let twice = workbook(&[("sites", &sheet("id\n1")), ("Sites ", &sheet("id\n1"))]);
    assert_eq!(read_as("b", twice), Err("both `b[sites]` and `b[Sites ]` give `sites`".into()));
    let escape = workbook(&[("sites", &sheet("id\n_x001B_[2J"))]);
    assert_eq!(read_as("b", escape), Err("2:1 the control character U+001B cannot be part of a data file".into()));
}

#[test]
fn oversized_sheets_are_refused() {
    assert_eq!(
        read_as("t.csv", ",\n".repeat(5_000_001)).unwrap_err(),
        "5000001:1 a sheet may have 10000000 cells at most"
    );
    assert_eq!(read_as("t.csv", ",".repeat(16_384)).unwrap_err(), "1:16385 a sheet may have 16384 columns at most");
    let far = (1..1000).map(|row| format!(r#"<row><c r="XFD{row}"><v>1</v></c></row>"#)).collect::<String>();
    let message = read_as("b", workbook(&[("t", &format!("<sheetData>{far}</sheetData>"))])).unwrap_err();
    assert_eq!(message, "`b[t]` takes the workbook past the limit of 10000000 cells or 256 MiB of text");

    let mut bomb = parts(&[("t", &sheet("id\n1"))]);
    bomb.push(("xl/sharedStrings.xml".into(), " ".repeat(crate::data::MAX_FILE_BYTES)));
    let bomb = archive(&bomb, CompressionMethod::Deflated);
    assert!(bomb.len() < 1 << 20);
    assert_eq!(read_as("b", bomb).unwrap_err(), "`b` unpacks to more than the limit of 256 MiB");
}

#[test]
fn what_json_cannot_settle_is_refused() {
    let refusal = |inputs: &[super::Input]| {
        let data = super::read(inputs, &[], Reading::default()).unwrap();
        assert!(data.to_json().contains("unclear"));
        data.to_clear_json().unwrap_err().to_string()
    };
    assert_eq!(refusal(&[("t.csv", b"id;q\na;2.000\nb;850")]), "the value of `2.000` is not clear");
    assert_eq!(
        refusal(&[("a.json", br#"{"t": [{"id": 1}], "d": [5]}"#), ("t.csv", b"id\n2")]),
        "`d` may be in the order of `t`, which t.csv replaces"
    );
}

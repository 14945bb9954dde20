//! Tests of the readers. `samples/` has one small file for each format, named after it.

mod errors;
mod forms;
mod vrplib;

use std::path::Path;

use serde_json::{Value as Json, json};

use super::Format;
use crate::bind::{Data, File, Shape, Wanted};

/// The formats that have a sample.
fn text_formats() -> impl Iterator<Item = Format> {
    Format::ALL.iter().copied().filter(|format| !matches!(format, Format::Csv | Format::Tsv | Format::Xlsx))
}

pub(crate) fn sample(format: Format) -> String {
    let extension = if format == Format::Json { "json" } else { "txt" };
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/data/tests/samples");
    std::fs::read_to_string(folder.join(format.name()).with_extension(extension)).unwrap()
}

/// What the bytes hold, as JSON, or the error as `line:column message`.
fn try_read(bytes: &[u8], format: Option<Format>, wanted: &[Wanted]) -> Result<String, String> {
    try_read_file(&File::new("file", bytes, format), wanted)
}

pub(crate) fn try_read_file(file: &File, wanted: &[Wanted]) -> Result<String, String> {
    let mut data = Data::default();
    data.read(file, wanted).map(|()| data.to_json()).map_err(|error| {
        let Some((source, (span, _))) = error.0.source.as_ref().zip(error.0.labels.first()) else {
            return error.to_string();
        };
        assert!(source.text().get(span.range()).is_some(), "{error}: the span is outside the text");
        let before = &source.text()[..span.start as usize];
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        format!("{}:{column} {error}", before.matches('\n').count() + 1)
    })
}

pub(crate) fn read(text: &str) -> Json {
    serde_json::from_str(&try_read(text.as_bytes(), None, &[]).unwrap()).unwrap()
}

fn error(text: &str) -> String {
    try_read(text.as_bytes(), None, &[]).unwrap_err()
}

#[test]
fn each_sample_is_recognised_and_read() {
    let mut all = String::new();
    for format in text_formats() {
        let text = sample(format);
        let json = try_read(text.as_bytes(), Some(format), &[]).unwrap();
        assert_eq!(try_read(text.as_bytes(), None, &[]).as_ref(), Ok(&json), "{format:?}");
        assert_eq!(format.name().parse::<Format>().unwrap(), format);
        all += &format!("{}\n{json}\n", format.name());
    }
    insta::assert_snapshot!("samples", all);
}

#[test]
fn written_json_reads_back_the_same() {
    for format in text_formats() {
        let json = try_read(sample(format).as_bytes(), None, &[]).unwrap();
        assert_eq!(try_read(json.as_bytes(), None, &[]), Ok(json));
    }
}

#[test]
fn a_setting_beats_a_later_file_and_that_an_earlier_one() {
    let mut data = Data::default();
    data.read(&File::new("a", br#"{"a": 1, "b": 1, "c": 1}"#, None), &[]).unwrap();
    data.set("c", "3");
    data.set("d", "007");
    data.read(&File::new("b", br#"{"b": 2, "c": 2}"#, None), &[]).unwrap();
    assert_eq!(read(&data.to_json()), json!({"a": 1, "b": 2, "c": 3, "d": "007"}));
    assert_eq!([data.entries["a"].layer, data.entries["b"].layer], [0, 1]);
}

#[test]
fn long_ids_are_not_rounded() {
    let data = read(r#"{"sites": [{"id": 9007199254740993}, {"id": 9007199254740992}]}"#);
    assert_eq!(data["sites"], json!([{"id": 9007199254740993_u64}, {"id": 9007199254740992_u64}]));
}

#[test]
fn the_model_decides_between_formats_that_both_fit() {
    // Two machines with no tasks, or two items for bins of size 0.
    let text = b"2 0 5\n6";
    assert!(try_read(text, None, &[]).unwrap_err().contains("it could be gap, bpp"));
    let table = |name: &str, column: &str| {
        [Wanted { name: name.into(), shape: Shape::Table(vec![column.into()]), has_default: false }]
    };
    assert!(try_read(text, None, &table("machines", "capacity")).unwrap().contains("machines"));
    assert!(try_read(text, None, &table("items", "weight")).unwrap().contains("items"));
}

#[test]
fn solomon_files_may_have_release_dates_and_no_headings() {
    let data = read("VEHICLE NUMBER 2\nCAPACITY 10\n0 5 6 0 0 100 0 0\n1 8 2 4 10 30 3 7\n");
    assert_eq!([&data["vehicles"], &data["capacity"], &data["sites"][1]["release"]], [2, 10, 7]);
}

#[test]
fn a_duration_limit_of_zero_is_no_limit() {
    assert_eq!(read(&sample(Format::Cordeau).replace("90 10", "0 10")).get("max_duration"), None);
}

#[test]
fn location_routing_with_real_costs_has_unrounded_distances() {
    let data = read(&sample(Format::Lrp).replace("\n\n0\n", "\n\n1\n"));
    assert_eq!(data["distance"]["c1"]["c2"], 98_f64.sqrt());
}

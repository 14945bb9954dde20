//! Every reader of data and of results, and the binding of what they read.

use std::sync::LazyLock;

use super::{check_places, lower_briefly};
use crate::bind::{self, Data, File};
use crate::data::test_workbooks;
use crate::diagnostic::Source;
use crate::{check, ir, lower, report};

const MODEL: &str = r#"
table sites { kind: text = "customer"; x: real = 0; demand: int = 0; open: bool = true; next: sites = first(sites); }
param depot: sites = first(sites);
param capacity: real = 10;
param prize[sites]: real = 0;
param distance[i in sites, j in sites if i != j]: real = 1;
param toll[sites, 1..2, {"a", "b"}]: int = 0;
var rented: int in 0..3;
packing customer[sites - {depot}];
graph route {
  resource load in 0..capacity;
  source sink vertex home at depot;
  vertex visit[i in sites - {depot} if i.open and i.kind != "depot"] at i { load += i.demand; packs customer[i]; }
  for u in vertices, v in vertices if u != v {
    arc u -> v { cost += distance[u.at, v.at] + prize[v.at.next] + u.at.x + toll[v.at, 1, "a"]; }
  }
}
minimize cost + rented;
"#;

const SITES: &[u8] = br#"{"sites": [{"id": 1}, {"id": 2, "demand": 4}, {"id": "mill", "demand": 7}]}"#;

static CHECKED: LazyLock<check::Model> = LazyLock::new(|| {
    let (model, diagnostics) = check::compile(&Source::new("fuzz.vrpm", MODEL.to_owned()));
    model.unwrap_or_else(|| panic!("{}", diagnostics[0]))
});

static PROBLEM: LazyLock<ir::Problem> =
    LazyLock::new(|| lower::lower(&CHECKED, &sites(), &Default::default()).expect("the data fits").problem);

fn sites() -> Data {
    let mut data = Data::default();
    data.read(&File::new("sites.json", SITES, None), &[]).expect("the sites are valid");
    data
}

/// The first line of the input is the name of a file, and the rest is its content. The name's first part may be a
/// format to force, or `result`. A name that ends in `.xml` stands for a workbook with that sheet.
pub fn data(input: &[u8]) {
    let Some(end) = input.iter().position(|&byte| byte == b'\n') else { return };
    let (name, bytes) = (&*String::from_utf8_lossy(&input[..end]), &input[end + 1..]);
    match name.split_once('.').unwrap_or((name, "")) {
        ("result", _) => match report::read(&PROBLEM, name, bytes, false) {
            Ok((solution, claims)) => drop(claims.check(&solution)),
            Err(error) => check_places(&[error]),
        },
        (sheet, "xml") => {
            read(&File::new(name, &test_workbooks::workbook(&[(sheet, &String::from_utf8_lossy(bytes))]), None))
        }
        (format, _) => read(&File::new(name, bytes, format.parse().ok())),
    }
}

fn read(file: &File) {
    let mut alone = Data::default();
    match alone.read(file, &[]) {
        Ok(()) => assert!(serde_json::from_str::<serde::de::IgnoredAny>(&alone.to_json()).is_ok()),
        Err(error) => check_places(&[error]),
    }
    let mut data = sites();
    match data.read(file, &bind::wanted(&CHECKED)) {
        Ok(()) => lower_briefly(&CHECKED, &data),
        Err(error) => check_places(&[error]),
    }
}

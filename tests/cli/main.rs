//! The `vrpmc` program, run as a user runs it.

mod certificates;
mod changes;
mod checkpoints;
mod errors;
mod files;
#[cfg(unix)]
mod hangup;
mod inputs;
mod limits;
mod no_solution;
mod places;
mod repair;
mod research;
mod sheets;
mod solve;
mod stops;
mod verify;
mod workbench;

use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

/// A van holds two of three loads, and a reload at `silo` saves the long way home: the best is one route of 28.
const RELOAD: &str = "\
table sites { x: real; demand: int; }
param depot: sites;
param silo: sites;
param capacity: int;
param vehicles: int = 3;
let customers = sites - {depot, silo};
packing customer[customers];
graph route {
  paths 0..vehicles;
  resource load in 0..capacity;
  source sink vertex home at depot;
  vertex refill at silo { load = 0; }
  vertex visit[i in customers] at i { load += i.demand; packs customer[i]; }
  for u in vertices, v in vertices if u != v { arc u -> v { cost += abs(u.at.x - v.at.x); } }
}
minimize cost;
constraint serve[i in customers]: visits(customer[i]) == 1;
";

const VALLEY: &str = r#"{"depot": "yard", "silo": "silo", "capacity": 10, "sites": [
  {"id": "yard", "x": 0, "demand": 0},
  {"id": "mill", "x": 10, "demand": 5},
  {"id": "farm", "x": 11, "demand": 5},
  {"id": "Old Inn", "x": 14, "demand": 5},
  {"id": "silo", "x": 12, "demand": 0}]}
"#;

/// The depot is the second row. The best is 24: 10 and 30 share a route.
const TOWN: &str = r#"{"depot": 20, "capacity": 10, "sites": [
  {"id": 10, "x": 3, "y": 4, "demand": 5},
  {"id": 20, "x": 0, "y": 0, "demand": 0},
  {"id": 30, "x": 6, "y": 8, "demand": 5},
  {"id": 40, "x": 0, "y": -2, "demand": 5}]}
"#;

/// For `rich`: one van on a line, at a kilometre a minute. It waits at the mill, and the hill is too far for its shift.
const DAY: &str = "\
ID,Name,Kind,x,y,Demand,Ready,Due,Service
yard,The Yard,depot,0,0,,,,
=1+1,The Mill,customer,10,0,4,08:30,08:55,5
St. Mary,The Church,customer,20,0,5,08:40,,10
hill,The Hill,customer,-200,0,1,,,
";
const RICH: &str = "rich sites.csv --set capacity=9 --set shift_start=08:00 --set shift_end=12:00 --set penalty=1000";

/// A folder to run in, which holds the files above.
struct Folder(tempfile::TempDir);

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("reload.vrpm", RELOAD).write("valley.json", VALLEY).write("town.json", TOWN);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vrpmc"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Writes `city.json`, a CVRP that is far too hard to finish, and `city.sol`, a poor solution of it.
    fn write_city(&self) -> &Self {
        let site =
            |i: u64| json!({"x": i * i * 7 % 997, "y": i * i * i % 991, "demand": (i * i - 1) % 23 + u64::from(i > 1)});
        self.write(
            "city.json",
            json!({"benchmark": true, "depot": 1, "capacity": 300, "sites": Value::from_iter((1..=300).map(site))})
                .to_string(),
        );
        self.write("city.sol", (1..300).map(|i| format!("Route #{i}: {i}\n")).collect::<Vec<_>>().concat())
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}", self.stdout);
        self
    }

    /// There is exactly one error, which holds each of `parts`, and no output.
    #[track_caller]
    fn has_one_error(self, parts: &[&str]) -> Self {
        assert_eq!(self.stderr.matches("error:").count(), 1, "{}", self.stderr);
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
        assert_eq!(self.stdout, "");
        self
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

//! Imports go one way. `docs/architecture.md` says what each layer is for.

use std::fs;
use std::path::{Path, PathBuf};

/// Each may import only from those before it.
const CRATE: &str = "ir number rounded tolerance verify util control limits suggest diagnostic text unit models \
                     syntax data check bind lower formulation presolve lp local_search engine conflict replan \
                     report separator api lsp cli";
const ENGINE: &str = "runtime types incumbent pricing master cuts mip colgen node branching heuristics prover search";

/// Code that may use all.
const EXEMPT: [&str; 5] = ["lib", "main", "testing", "fuzzing", "tests"];

/// The back end knows no syntax and no data, and the LP code no routing.
const BARRED: [(&str, &str); 2] = [
    ("formulation presolve lp local_search engine", "diagnostic models syntax data check bind lower"),
    ("lp", "ir formulation presolve"),
];

fn name(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    all.filter(|path| !EXEMPT.contains(&name(path))).collect()
}

/// The Rust files under a path, without their comments and tests, and with each path out of the layer from `root`.
fn sources(path: &Path, depth: usize, root: &str) -> Vec<(PathBuf, String)> {
    if path.is_dir() {
        return entries(path)
            .iter()
            .flat_map(|own| sources(own, depth + usize::from(name(own) != "mod"), root))
            .collect();
    } else if path.extension().is_none_or(|extension| extension != "rs") {
        return Vec::new();
    }
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines: Vec<_> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    vec![(path.to_owned(), lines.join("\n").replace(&"super::".repeat(depth), root))]
}

/// The first segments of the paths that begin with `root`.
fn imports<'a>(code: &'a str, root: &str) -> Vec<&'a str> {
    let word = |text: &'a str| text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
    let first_segments = |rest: &'a str| match rest.strip_prefix('{') {
        Some(group) => group.split(';').next().unwrap().split(',').map(word).collect(),
        None => vec![word(rest)],
    };
    code.split(root).skip(1).flat_map(first_segments).filter(|segment| !segment.is_empty()).collect()
}

/// The imports that break the order. An item that the root exports counts as of the layer `exporter`.
fn breaches(folder: &str, root: &str, order: &str, exporter: &str) -> Vec<String> {
    let order: Vec<_> = order.split_whitespace().collect();
    let rank = |layer: &str| order.iter().position(|&known| known == layer);
    let has = |list: &str, layer: &str| list.split(' ').any(|own| own == layer);
    let mut found = Vec::new();
    for path in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).iter().filter(|path| name(path) != "mod") {
        let layer = name(path);
        let own = rank(layer).unwrap_or_else(|| panic!("{} has no place among the layers", path.display()));
        for (file, code) in sources(path, 1, root) {
            for import in imports(&code, root) {
                let is_barred = BARRED.iter().any(|(users, used)| has(users, layer) && has(used, import));
                if is_barred || rank(import).or(rank(exporter)) > Some(own) {
                    found.push(format!("{} imports {root}{import}", file.display()));
                }
            }
        }
    }
    found
}

#[test]
fn imports_go_one_way() {
    assert_eq!(breaches("src", "crate::", CRATE, "api"), [""; 0]);
    assert_eq!(breaches("src/engine", "crate::engine::", ENGINE, "search"), [""; 0]);
}

#[test]
fn the_opposite_order_is_broken() {
    let reversed: Vec<_> = ENGINE.split(' ').rev().collect();
    assert!(breaches("src/engine", "crate::engine::", &reversed.join(" "), "search").len() > 50);
}

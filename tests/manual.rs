//! Follows each page of the manual from top to bottom, in a folder of its own that holds the examples.
//!
//! | Block | What happens |
//! |---|---|
//! | `json NAME`, `vrpm NAME` | It is saved. |
//! | `diff FROM [TO]` | It is applied; `@@` separates its parts. |
//! | `vrpm` | It must be formatted and, if it has an objective, free of errors and warnings. |
//! | `csv NAME` | That file must have its lines. |
//! | `console` | Each command after a `$` must print the lines below it. |

use std::fs;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
}

/// The words after each opening fence, and the block's text.
fn blocks(page: &str) -> impl Iterator<Item = (Vec<&str>, String)> {
    page.split("\n```").skip(1).step_by(2).map(|block| {
        let (label, text) = block.split_once('\n').unwrap();
        (label.split_whitespace().collect(), format!("{text}\n"))
    })
}

/// As a shell parts them, where only whole words are quoted.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let parts = line.split('"').zip([false, true].into_iter().cycle());
    parts.flat_map(|(part, is_quoted)| if is_quoted { vec![part] } else { part.split_whitespace().collect() })
}

/// The exit status, and all that was printed.
fn run(folder: &Path, arguments: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vrpmc"));
    let output = command.current_dir(folder).args(words(arguments)).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stderr, output.stdout].concat()).unwrap())
}

fn patch(text: String, diff: &str) -> String {
    diff.split("@@\n").fold(text, |text, part| {
        let without =
            |sign| part.split_inclusive('\n').filter(|line| !line.starts_with(sign)).map(|line| &line[1..]).collect();
        let (old, new): (String, String) = (without('+'), without('-'));
        assert_eq!(text.matches(&old).count(), 1, "{old}in\n{text}");
        text.replace(&old, &new)
    })
}

/// Whether a line depends on the machine, or on which of several equally good answers the search finds.
fn may_vary(line: &str) -> bool {
    ["...", "Search", "Time", "Path", "  serve["].iter().any(|start| line.starts_with(start)) || line.contains(" ->")
}

/// The sorted stops of each route.
fn routes(summary: &str) -> Vec<Vec<String>> {
    let unwrapped = summary.replace("->\n", "->");
    let stops = |line: &str| {
        let mut stops: Vec<_> =
            line.split("->").map(|stop| stop.split(" (").next().unwrap().trim().to_owned()).collect();
        stops.sort();
        stops
    };
    unwrapped.lines().filter(|line| line.contains(" -> ") && !line.contains('│')).map(stops).collect()
}

fn converse(folder: &Path, session: &str) {
    for exchange in format!("\n{session}").split("\n$ vrpmc ").skip(1) {
        let (arguments, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let (status, printed) = run(folder, arguments);
        let expected = [("error", 1), ("Status     infeasible", 3)]
            .into_iter()
            .find(|(start, _)| shown.trim_start().starts_with(start));
        assert_eq!(status, expected.map_or(0, |(_, status)| status), "{arguments}\n{printed}");
        assert!(!printed.contains("warning"), "{arguments}\n{printed}");
        let mut lines = printed.lines();
        for line in shown.lines().filter(|line| !may_vary(line)) {
            // The bound at the root shows only if the search branched.
            let is_shown = |own: &str| own.trim_end() == line || own.starts_with(&format!("{line} ("));
            assert!(lines.any(is_shown), "`vrpmc {arguments}` does not print {line:?}:\n{printed}");
        }
        // A route may be printed in reverse, and the routes in any order.
        let printed_routes = routes(&printed);
        for route in routes(shown) {
            assert!(printed_routes.contains(&route), "`vrpmc {arguments}` has no route {route:?}:\n{printed}");
        }
    }
}

/// Says how many blocks it ran.
fn follow(page: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for examples in ["examples", "examples/rich"] {
        fs::create_dir(folder.join(examples)).unwrap();
        let entries = fs::read_dir(Path::new(ROOT).join(examples)).unwrap().map(Result::unwrap);
        for entry in entries.filter(|entry| entry.path().is_file()) {
            fs::copy(entry.path(), folder.join(examples).join(entry.file_name())).unwrap();
        }
    }
    let succeeds = |arguments: &str| {
        let (status, printed) = run(folder, arguments);
        assert!(status == 0 && !printed.contains("warning"), "{arguments}\n{printed}");
    };
    let save = |name: &str, text: &str| {
        fs::write(folder.join(name), text).unwrap();
        if name.ends_with(".vrpm") {
            succeeds(&format!("fmt --check {name}"));
        }
    };
    let page = read(Path::new(ROOT).join(page));
    let followed = blocks(&page).filter(|(label, text)| {
        match label[..] {
            ["vrpm" | "json", name] => save(name, text),
            ["vrpm"] => {
                save("model.vrpm", text);
                if text.contains("imize ") {
                    succeeds("check model.vrpm");
                }
            }
            ["diff", from, ..] => save(label[label.len() - 1], &patch(read(folder.join(from)), text)),
            ["csv", name] => {
                let written = read(folder.join(name));
                assert!(text.lines().all(|line| line == "..." || written.contains(line)), "{name} is:\n{written}");
            }
            ["console"] => converse(folder, text),
            [] | ["sh"] => {
                // Only a command on an example is more than a synopsis.
                let commands = text
                    .lines()
                    .filter_map(|line| line.strip_prefix("vrpmc ").or(line.strip_prefix("cargo run --release -- ")));
                return commands.filter(|line| line.contains("examples/")).inspect(|line| succeeds(line)).count() > 0;
            }
            // These show a form, or are for another program. The Python package's tests run its blocks.
            ["json" | "text" | "lua" | "toml" | "python"] => return false,
            _ => panic!("no test follows a block labelled {label:?}"),
        }
        true
    });
    followed.count()
}

macro_rules! pages {
    ($($name:ident: $page:literal,)*) => {$(
        #[test]
        fn $name() {
            assert!(follow($page) > 0);
        }
    )*};
}

pages! {
    readme: "README.md",
    planning: "docs/planning.md",
    tutorial: "docs/tutorial.md",
    recipes: "docs/recipes.md",
    vrpsolver: "docs/vrpsolver.md",
    infeasible: "docs/infeasible.md",
    language: "docs/language.md",
    models: "docs/models.md",
    certificates: "docs/certificates.md",
    long_runs: "docs/long-runs.md",
}

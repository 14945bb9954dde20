//! Runs that are stopped and go on.

use std::fs;

use super::Folder;

const SAVING: &str = "--checkpoint search --resume search --json - -q";

#[test]
fn a_run_goes_on_with_its_solution_and_its_bound() {
    let folder = Folder::new();
    let slice = |limit: &str| folder.run(&format!("solve cvrp city.json {SAVING} {limit}")).exits(0).json();
    folder.write_city();
    let first = slice("--time-limit 1.5 --threads 1");
    let second = slice("--time-limit 1 --threads 2");
    assert_eq!([&first["ending"], &second["ending"]], ["time_limit"; 2]);
    assert!(
        second["objective"].as_f64() <= first["objective"].as_f64()
            && second["bound"].as_f64() >= first["bound"].as_f64()
    );
}

/// The files in `tests/stored` are never edited. This one was saved after two nodes, with some left open.
#[test]
fn a_stored_checkpoint_goes_on() {
    let folder = Folder::new();
    for name in ["model.vrpm", "search"] {
        folder
            .write(name, fs::read(format!("{}/tests/stored/checkpoint-1/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap());
    }
    let result = folder.run("solve model.vrpm --resume search --json - -q").exits(0).json();
    assert_eq!(result["status"], "optimal");
    assert_eq!(result["objective"], folder.run("solve model.vrpm --json - -q").json()["objective"]);
    assert!(result["nodes"].as_u64() > Some(2), "{result}");
}

#[cfg(unix)]
#[test]
fn a_killed_run_leaves_a_whole_checkpoint() {
    let folder = Folder::new();
    let mut command =
        folder.write_city().command(&format!("solve cvrp city.json {SAVING} --set capacity=30 --threads 1"));
    let mut child = command.stdout(std::process::Stdio::null()).spawn().unwrap();
    while !folder.path("search").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let result = folder.run(&format!("solve cvrp city.json {SAVING} --set capacity=30 --time-limit 1")).exits(0).json();
    assert!(result["bound"].is_number() && result["objective"].is_number(), "{result}");
}

#[test]
fn a_checkpoint_that_does_not_fit_is_refused_and_left_as_it_is() {
    let folder = Folder::new();
    let refuses = |more: &str, status: i32, words: &str| {
        let before = fs::read(folder.path("search")).unwrap();
        folder.run(&format!("solve cvrp town.json -q {more}")).exits(status).has_one_error(&[words]);
        assert_eq!(fs::read(folder.path("search")).unwrap(), before, "{more}");
    };
    let both = "--checkpoint search --resume search";
    folder.run(&format!("solve cvrp town.json {both} --gap 0.5")).exits(0);
    refuses(both, 1, "the gap and the cutoff that it had");
    refuses(&format!("{both} --set capacity=11"), 1, "other data");
    refuses(&format!("{both} --certificate proof"), 1, "without a certificate");
    refuses("--checkpoint search", 2, "would replace search");
    refuses("--checkpoint town.json --resume town.json", 1, "no checkpoint");
    refuses("--checkpoint other --resume lost", 1, "no such file");
    refuses("--checkpoint new --json new", 2, "cannot write to the checkpoint");

    let whole = fs::read(folder.path("search")).unwrap();
    for at in (0..whole.len()).step_by(whole.len() / 12).skip(1) {
        let mut flipped = whole.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped[..], &whole[..at]] {
            folder.write("search", damaged);
            refuses(both, 1, "damaged");
        }
    }
    folder.write("search", [b"vrpmc checkpoint 2\n", &whole[19..]].concat());
    refuses(both, 1, "format 2");
}

//! Certificates, from `solve` to `verify`.

use serde_json::json;

use crate::Folder;

const SOLVE: &str = "solve reload.vrpm valley.json --json r.json --certificate r.proof";
const VERIFY: &str = "verify reload.vrpm valley.json --result r.json --certificate r.proof";

#[test]
fn an_optimum_is_proven_for_its_own_data_only() {
    let folder = Folder::new();
    folder.run(SOLVE).exits(0).prints("Proof      the certificate shows that the optimum is 28\n");
    folder.run(VERIFY).exits(0).prints("Its objective is 28.").prints("It proves that the optimum is 28.");
    folder.run("verify reload.vrpm valley.json --certificate r.proof").exits(0).prints("the optimum is 28.");
    folder.run(&format!("{VERIFY} --set capacity=15")).exits(1).has_one_error(&["line 1", "other data"]);
    folder.run("verify reload.vrpm valley.json").exits(2);
    folder.run("verify reload.vrpm valley.json --certificate none").exits(1).has_one_error(&["cannot read none"]);
    // As Windows saves it.
    folder.write("r.proof", format!("\u{feff}{}", folder.read("r.proof").replace('\n', "\r\n")));
    folder.run(VERIFY).exits(0);
}

#[test]
fn a_damaged_certificate_is_refused_at_its_line() {
    let folder = Folder::new();
    folder.run(SOLVE).exits(0);
    let proof = folder.read("r.proof");
    for (text, parts) in [
        (proof.replace("\"bound\":28.0", "\"bound\":30.0"), ["in r.proof, line", "is wrong"]),
        (proof.replace("{\"end\":{}}\n", ""), ["line", "ends before the proof does"]),
        (proof.replace("certificate\":1", "certificate\":2"), ["line 1", "format version 2"]),
        (proof[..proof.len() - 20].to_owned(), ["line", "column"]),
        (folder.read("r.json"), ["line 1", "a certificate does not begin so"]),
    ] {
        folder.write("r.proof", text).run(VERIFY).exits(1).has_one_error(&parts);
    }
}

#[test]
fn a_result_may_state_no_more_than_is_proven() {
    let folder = Folder::new();
    folder.run(&format!("{SOLVE} --cutoff 20")).exits(4);
    folder.run(VERIFY).exits(0).prints("It proves that no solution is better than 2");
    let result = folder.json("r.json");
    for (field, value, part) in [
        ("bound", json!(28), "the bound 28"),
        ("status", json!("infeasible"), "the status `infeasible`"),
        ("status", json!("unbounded"), "the status `unbounded`"),
    ] {
        let mut changed = result.clone();
        changed[field] = value;
        folder.write("r.json", changed.to_string()).run(VERIFY).exits(1).has_one_error(&[part, "proves only"]);
    }
    folder.run("solve reload.vrpm valley.json --json r.json").exits(0);
    folder.run(VERIFY).exits(1).has_one_error(&["the status `optimal`"]);

    // The proof is right, but this solution is worse than its optimum.
    folder.run(SOLVE).exits(0);
    let route = |ids: [&str; 3]| json!({"graph": "route", "stops": ids.map(|vertex| json!({"vertex": vertex}))});
    let paths = ["visit[mill]", "visit[farm]", "visit[\"Old Inn\"]"].map(|visit| route(["home", visit, "home"]));
    folder.write("r.json", json!({"status": "optimal", "paths": paths}).to_string());
    folder.run(VERIFY).exits(1).has_one_error(&["the status `optimal` for a solution of 70"]);
}

#[test]
fn infeasibility_is_proven_and_an_unbounded_run_leaves_no_certificate() {
    let folder = Folder::new();
    folder.run(&format!("{SOLVE} --set capacity=4")).exits(3);
    folder.run(&format!("{VERIFY} --set capacity=4")).exits(0).prints("It proves that there is no solution.");
    folder.write("endless.vrpm", "var a: int; maximize a;").run("solve endless.vrpm --certificate r.proof").exits(3);
    assert!(!folder.path("r.proof").exists());
}

#[test]
fn a_run_that_is_stopped_proves_what_it_has_reached() {
    let folder = Folder::new();
    folder.write_city().run("solve cvrp city.json --start city.sol --time-limit 3 --json r.json --certificate r.proof");
    folder.run("verify cvrp city.json --result r.json --certificate r.proof").exits(0).prints("there is a solution of");
}

#[test]
fn a_check_that_meets_a_limit_gives_no_verdict() {
    let folder = Folder::new();
    folder.run(SOLVE).exits(0);
    // The checker looks at its limits only after some work.
    folder.write("r.proof", folder.read("r.proof").replacen(',', &format!(",{}", " ".repeat(200_000)), 1));
    folder.run(VERIFY).exits(0);
    folder
        .run(&format!("{VERIFY} --memory-limit 1M"))
        .exits(4)
        .has_one_error(&["could not be checked", "memory limit"]);
}

#[test]
fn neither_file_replaces_one_of_another_kind() {
    let folder = Folder::new();
    for command in ["solve reload.vrpm valley.json --certificate", "check reload.vrpm valley.json --ir"] {
        folder.run(&format!("{command} town.json")).exits(2).has_one_error(&["holds something other"]);
        folder.run(&format!("{command} valley.json")).exits(2).has_one_error(&["would replace the input"]);
        (0..2).for_each(|_| drop(folder.run(&format!("{command} own")).exits(0)));
        assert!(folder.read("own").starts_with("{\"vrpmc_"));
        std::fs::remove_file(folder.path("own")).unwrap();
    }
    folder.run("solve reload.vrpm valley.json --json a --certificate a").exits(2).has_one_error(&["the same place"]);
    folder.run("solve reload.vrpm valley.json --relax --certificate a").exits(2);
}

#[test]
fn a_stored_certificate_is_valid_for_its_model_and_data() {
    let folder = Folder::new();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/format-1")).unwrap().flatten() {
        std::fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
    }
    let verify = "verify model.vrpm data.json --result plan.json --certificate plan.proof";
    folder.run(verify).exits(0).prints("It proves that the optimum is 304.");
}

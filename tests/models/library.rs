//! What holds for every bundled model.

use vrpmc::BUNDLED;

use crate::support::*;

#[test]
fn every_model_file_is_bundled_and_documented() {
    let entries = std::fs::read_dir(repository().join("models")).unwrap();
    let mut files: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    files.sort();
    assert_eq!(files, BUNDLED.iter().map(|model| format!("{}.vrpm", model.name)).collect::<Vec<_>>());

    let docs = std::fs::read_to_string(repository().join("docs/models.md")).unwrap();
    for model in BUNDLED {
        assert!(docs.contains(&format!("| `{}` |", model.name)), "{} is not in the docs", model.name);
        assert!(model.summary().ends_with('.'), "the first line of {} is not a whole sentence", model.name);
    }
}

#[test]
fn every_model_checks_without_warnings() {
    for model in BUNDLED {
        for data in [None, Some(format!("examples/{}.json", model.name))] {
            let run = vrpmc().args(["check", model.name]).args(data).assert().success();
            assert_eq!(String::from_utf8_lossy(&run.get_output().stderr), "", "{}", model.name);
        }
    }
}

#[test]
fn every_example_is_certified_and_checked() {
    let folder = tempfile::tempdir().unwrap();
    let [result, certificate] = ["result.json", "certificate"].map(|name| folder.path().join(name));
    for model in BUNDLED {
        let run = |command: &str, option: &str| {
            let mut run = vrpmc();
            run.args([command, model.name, &format!("examples/{}.json", model.name)]);
            run.arg(option).arg(&result).arg("--certificate").arg(&certificate).assert().success()
        };
        run("solve", "--json");
        let said = String::from_utf8(run("verify", "--result").get_output().stdout.clone()).unwrap();
        assert!(said.contains("It proves that the optimum is"), "{}: {said}", model.name);
    }
}

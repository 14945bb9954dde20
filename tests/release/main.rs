//! What users wrote for the last release, and stored with it, still works. This folder has that release's models, its
//! examples, and the results that it gave. They are never edited.

#[allow(dead_code)]
#[path = "examples/in_memory.rs"]
mod in_memory;
#[allow(dead_code)]
#[path = "examples/ring.rs"]
mod ring;

use std::fs;
use std::path::Path;

use vrpmc::{BUNDLED, Data, Model, Options, Status};

#[test]
fn each_model_has_its_old_optimum_and_accepts_its_old_result() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release");
    let models: Vec<_> = fs::read_dir(folder.join("models")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(models.len(), 29);
    for path in models {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let read = |kind: &str| fs::read(folder.join(format!("{kind}/{name}.json"))).unwrap();
        let model = Model::compile(name, &fs::read_to_string(&path).unwrap()).unwrap();
        let mut data = Data::default();
        model.read_data(&mut data, "data.json", &read("examples"), None).unwrap();
        let instance = model.instantiate(&data).unwrap_or_else(|error| panic!("{name}: {error}"));
        let old = instance.verify("result.json", &read("results")).unwrap_or_else(|error| panic!("{name}: {error}"));
        let outcome = instance.solve(&Options::default()).unwrap();
        assert_eq!(outcome.status, Status::Optimal, "{name}");
        assert!((outcome.objective().unwrap() - old.objective()).abs() <= 1e-9 * old.objective().abs(), "{name}");
    }
}

/// These results give the values of helper resources, which the bundled models have traded for choices.
#[test]
fn old_results_verify_and_serve_as_starts_for_the_models_with_choices() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release");
    let read = |kind: &str, name: &str| fs::read_to_string(folder.join(format!("{kind}/{name}.json")));
    for name in ["evrptw_partial", "cmtvrptw_ld"] {
        let (bundled, result) =
            (BUNDLED.iter().find(|model| model.name == name).unwrap(), read("results", name).unwrap());
        let model = Model::compile(name, bundled.text).unwrap();
        let mut data = Data::default();
        model.read_data(&mut data, "data.json", read("examples", name).unwrap().as_bytes(), None).unwrap();
        // The upgrade step for the release's rounding of distances.
        data.set("benchmark", "true");
        let instance = model.instantiate(&data).unwrap_or_else(|error| panic!("{name}: {error}"));

        let old = instance.verify("result.json", result.as_bytes()).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(
            old.paths().iter().flat_map(|path| &path.stops).flat_map(|stop| &stop.choices).any(|own| own.amount > 0.0)
        );
        let mut options = Options::default();
        options.start = Some(instance.read_solution("result.json", result.as_bytes()).unwrap());
        let outcome = instance.solve(&options).unwrap();
        assert_eq!((outcome.status, outcome.objective()), (Status::Optimal, Some(old.objective())), "{name}");
        let wrong = result.replacen("\"load\":0", "\"load\":1", 1);
        assert!(instance.verify("result.json", wrong.as_bytes()).is_err(), "{name}");
    }
}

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

use vrpmc::{Data, Model, Options, Status};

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

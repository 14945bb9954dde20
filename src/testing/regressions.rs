//! Each model in `tests/regressions` has shown a fault. Its data, if any, is the `.json` file of the same name.

use std::fs;
use std::path::Path;

use super::agreement::isolated;
use super::brute_force::solve_exactly;
use super::case::{Case, Verdict};
use super::header::Header;
use super::trial::Trial;
use crate::{BUNDLED, Data, Model};

/// `VRPMC_REGRESSIONS=folder` runs the models of another folder, such as the failures of a soak.
#[test]
fn the_models_that_once_failed_get_their_answer() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/regressions");
    let folder = std::env::var("VRPMC_REGRESSIONS").unwrap_or_else(|_| own.into());
    let mut files: Vec<_> = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "vrpm"));
    files.sort();
    assert!(!files.is_empty(), "{folder} has no model");
    let failures: Vec<_> = (files.into_iter())
        .filter_map(|file| {
            let name = file.file_name()?.display().to_string();
            let fault = isolated(name.clone(), move || check(&file)).flatten().err()?;
            Some(format!("{name}: {fault}"))
        })
        .collect();
    assert!(failures.is_empty(), "{} models fail:\n{}", failures.len(), failures.join("\n"));
}

fn check(file: &Path) -> Result<(), String> {
    let text = fs::read_to_string(file).unwrap();
    let header: Header = text.parse()?;
    let answer = header.answer.ok_or("the header states no answer")?;
    let text = match &header.model {
        Some(name) => BUNDLED.iter().find(|model| model.name == name).ok_or("no such model is bundled")?.text,
        None => &text,
    };
    let model = Model::compile("regression.vrpm", text).unwrap();
    let mut data = Data::default();
    if let Ok(bytes) = fs::read(file.with_extension("json")) {
        model.read_data(&mut data, "regression.json", &bytes, None).unwrap();
    }
    let instance = model.instantiate(&data).unwrap();
    if let Some(found) = solve_exactly(instance.problem()).ok().map(Verdict::from).filter(|found| *found != answer) {
        return Err(format!("the header states {answer}, but brute force finds {found}"));
    }
    let case = Case::new(instance.problem(), &answer, header.typical_cost.unwrap_or(1.0));
    for trial in [Trial::default(), "--certificate".parse()?].iter().chain(&header.trials) {
        let outcome = case.judge(trial).map_err(|fault| format!("with {trial}, {fault}"))?;
        outcome.ok_or_else(|| format!("{trial} does not suit the model"))?;
    }
    Ok(())
}

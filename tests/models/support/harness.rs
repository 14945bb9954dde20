//! Runs the binary and compares it with a brute force.

use std::path::PathBuf;

use super::*;

const INSTANCES: u64 = 40;
const INSTANCES_AS_SHEETS: u64 = 8;

pub struct Problem {
    pub model: &'static str,
    pub generate: fn(&mut Random) -> Json,
    /// The brute force. It gives `INFEASIBLE` if there is no solution.
    pub optimum: fn(&Instance) -> f64,
    /// For each rule, a scalar or a `table.column` and a value that changes the rule, mostly by lifting it.
    pub rules: &'static [(&'static str, f64)],
}

/// The four tests of a `Problem`.
#[macro_export]
macro_rules! test_problem {
    ($problem:expr) => {
        #[test]
        fn the_example_agrees_with_brute_force() {
            $problem.check_example();
        }

        #[test]
        fn random_instances_agree_with_brute_force() {
            $problem.check_random_instances();
        }

        #[test]
        fn sheets_give_the_optimum_and_altered_ones_that_or_a_refusal() {
            $problem.check_sheets();
        }

        #[test]
        fn each_rule_binds_in_the_random_instances() {
            $problem.check_rules_bind();
        }
    };
}

impl Problem {
    pub fn check_example(&self) {
        let example = example(self.model);
        assert_ne!((self.optimum)(&example), INFEASIBLE);
        self.check(&example);
    }

    pub fn check_random_instances(&self) {
        self.instances().for_each(|instance| self.check(&instance));
    }

    /// A model that forgot a rule would go unnoticed unless the rule decides some optimum.
    pub fn check_rules_bind(&self) {
        let solved: Vec<_> = self.instances().map(|instance| ((self.optimum)(&instance), instance)).collect();
        let feasible = solved.iter().filter(|(optimum, _)| *optimum != INFEASIBLE).count();
        assert!(2 * feasible >= solved.len(), "only {feasible} instances are feasible");
        for &(name, value) in self.rules {
            let changes =
                |(optimum, instance): &&(f64, Instance)| !agree(*optimum, (self.optimum)(&instance.with(name, value)));
            let binding = solved.iter().filter(changes).take(2).count();
            assert_eq!(binding, 2, "`{name}` decides too few optima");
        }
    }

    pub fn check_sheets(&self) {
        for seed in INSTANCES..INSTANCES + INSTANCES_AS_SHEETS {
            let mut random = Random::new(seed);
            let instance = Instance((self.generate)(&mut random)).shrunk();
            let (expected, sheets) = ((self.optimum)(&instance), Sheets::of(&instance));
            let is_right = |sheets: &Sheets, may_refuse: bool| match sheets.solve(self.model) {
                Ok(found) => assert!(agree(expected, found), "{found}, brute force {expected}:\n{sheets}"),
                Err(error) => assert!(may_refuse, "{error}:\n{sheets}"),
            };
            is_right(&sheets, false);
            is_right(&sheets.with_lists(), false);
            let converts = vrpmc::Model::bundled(self.model).unwrap().text().contains(r#"in "min""#);
            sheets.altered(&mut random, converts).iter().for_each(|altered| is_right(altered, true));
        }
    }

    /// One in four follows the benchmarks' conventions, and half of those take their physical values too.
    fn instances(&self) -> impl Iterator<Item = Instance> {
        (0..INSTANCES).map(|seed| {
            let mut json = (self.generate)(&mut Random::new(seed));
            json["benchmark"] = (seed % 4 == 0).into();
            json.as_object_mut()
                .unwrap()
                .retain(|name, _| seed % 8 != 0 || !["earth_radius", "curb_weight"].contains(&&**name));
            Instance(json)
        })
    }

    fn check(&self, instance: &Instance) {
        let (expected, found) = ((self.optimum)(instance), objective(&solve(self.model, instance)));
        assert!(agree(expected, found), "{} gives {found}, brute force {expected}:\n{}", self.model, instance.0);
    }
}

pub fn agree(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-6
}

pub fn repository() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
}

pub fn example(model: &str) -> Instance {
    let text = std::fs::read_to_string(repository().join(format!("examples/{model}.json"))).unwrap();
    Instance(serde_json::from_str(&text).unwrap())
}

pub fn vrpmc() -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_vrpmc"));
    command.current_dir(repository());
    command
}

/// The result of a run that ended in a proof.
pub fn solve(model: &str, instance: &Instance) -> Json {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, instance.0.to_string()).unwrap();
    let output = vrpmc().args(["solve", model]).arg(file.path()).args(["--json", "-", "--quiet"]).output().unwrap();
    let result: Json = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let ending = (result["status"].as_str(), output.status.code());
    assert!(
        matches!(ending, (Some("optimal"), Some(0)) | (Some("infeasible"), Some(3))),
        "{model} ends with {ending:?}: {}\n{}",
        String::from_utf8_lossy(&output.stderr),
        instance.0
    );
    result
}

pub fn objective(result: &Json) -> f64 {
    if result["status"] == "infeasible" { INFEASIBLE } else { result["objective"].as_f64().unwrap() }
}

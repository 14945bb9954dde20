//! A damaged certificate never proves what brute force refutes, and never makes the checker panic or hang.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use super::agreement::HANGS;
use super::brute_force::solve_exactly;
use super::case::{Case, Verdict, check_certificate};
use super::census::Census;
use super::generator::{Features, generate};
use super::trial::Trial;
use crate::control::Stop;
use crate::engine;
use crate::ir::{Problem, Statement, file};

const CERTIFICATES: usize = 400;
const DAMAGES_EACH: usize = 25;

/// Without heuristics and with weak relaxations, even small models have long proofs.
const OPTIONS: [&str; 3] =
    ["", "--switch no-enumeration --switch empty-ng", "--switch no-rank-one-cuts --switch prefixes-first"];

#[test]
fn no_damage_proves_a_falsehood() {
    let mut census = Census::default();
    let certified = (0..).filter_map(|seed| {
        let model = generate(seed, Features::parse("all"));
        let problem = super::problem(&model.text);
        let trial: Trial =
            format!("--certificate --switch no-heuristics {}", OPTIONS[seed as usize % 3]).parse().unwrap();
        let outcome = engine::solve(&problem, &trial.settings(), &Stop::default(), &mut |_| {}).unwrap();
        let lines: Vec<Value> =
            outcome.certificate?.text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        (lines.len() > 6 || seed % 20 == 0).then_some((seed, problem, model.typical_cost, lines))
    });
    for (seed, problem, typical_cost, lines) in certified.take(CERTIFICATES) {
        let random = &mut SmallRng::seed_from_u64(seed);
        let answer = Verdict::from(solve_exactly(&problem).ok().unwrap());
        for _ in 0..DAMAGES_EACH {
            let mut lines = lines.clone();
            // Most damage leaves a true claim true. So the claim is made false first, half of the time.
            let other = random.random_bool(0.15).then(|| other_data(&problem, &mut lines, random)).flatten();
            let is_raised = other.is_none() && random.random_bool(0.5) && raise_claim(&mut lines, typical_cost, random);
            let kind = if other.is_some() { "other data" } else { damage(&mut lines, random) };
            let mut text: String = lines.iter().map(|line| format!("{line}\n")).collect();
            if kind == "a cut file" {
                text.truncate(random.random_range(0..text.len() - 1));
            }
            let (problem, answer) = other.as_ref().map_or((&problem, &answer), |(problem, answer)| (problem, answer));
            let checked = check_certificate(problem, &text);
            census.add([format!("{kind}: {}", if checked.is_ok() { "harmless" } else { "caught" })]);
            census.add(is_raised.then(|| "a false claim".into()));
            let fault = match checked {
                Ok(proof) => Case::new(problem, answer, typical_cost).check_proof(&proof).err(),
                Err(rejection) => Some(rejection.to_string()).filter(|message| message.contains(HANGS)),
            };
            assert_eq!(fault, None, "seed {seed}, {kind}:\n{text}");
        }
    }
    println!("{census}");
    let kinds = ["a line dropped", "a child dropped", "lines swapped", "an item dropped", "a cut file", "other data"];
    let altered = ["claim", "cut", "enumerate", "fix", "branch", "leaf"].map(|step| format!("`{step}` altered"));
    let mut least: Vec<_> =
        kinds.map(String::from).into_iter().chain(altered).map(|kind| (format!("{kind}: caught"), 20)).collect();
    least.push(("a false claim".into(), 2000));
    assert_eq!(census.shortfalls(&least), [""; 0]);
    assert_eq!(census.count("a cut file: harmless") + census.count("a child dropped: harmless"), 0);
}

/// Says whether there is a claim with a finite bound.
fn raise_claim(lines: &mut Vec<Value>, typical_cost: f64, random: &mut SmallRng) -> bool {
    let Some(claim) = lines.iter_mut().rev().find_map(|line| line.get_mut("claim")) else { return false };
    let Some(bound) = claim["bound"].as_f64() else { return false };
    let step = claim["step"][0].as_f64().zip(claim["step"][1].as_f64());
    claim["bound"] = json!(bound + step.map_or(0.01 * typical_cost, |(over, under)| over / under));
    if random.random_bool(0.2) {
        claim["bound"] = json!("inf");
        lines.retain(|line| line.get("solution").is_none());
    }
    true
}

/// Changes a number of the problem, and gives the certificate the new hash, so that only its steps can tell.
fn other_data(problem: &Problem, lines: &mut [Value], random: &mut SmallRng) -> Option<(Problem, Verdict)> {
    let mut problem = problem.clone();
    let graphs = problem.graphs.len();
    let graph = problem.graphs.get_mut(random.random_range(0..graphs.max(1)))?;
    for statement in graph.statements.iter_mut().filter(|_| random.random_bool(0.3)) {
        match statement {
            Statement::Cost(amount) if *amount > 0.0 => *amount = (*amount / 2.0).ceil().min(*amount),
            Statement::Window { upper, .. } => *upper += 1.0,
            _ => {}
        }
    }
    graph.max_paths = graph.max_paths.map(|most| most + random.random_range(0..2));
    let answer = Verdict::from(solve_exactly(&problem).ok()?);
    lines[0]["problem"] = file::hash(&problem).into();
    Some((problem, answer))
}

/// Says what it has done.
fn damage(lines: &mut Vec<Value>, random: &mut SmallRng) -> &'static str {
    let at = random.random_range(1..lines.len());
    let leaf = (at..lines.len()).chain(0..at).find(|&at| lines[at].get("leaf").is_some());
    match random.random_range(0..12) {
        0 => (lines.remove(at), "a line dropped").1,
        1 if leaf.is_some() => (lines.remove(leaf.unwrap()), "a child dropped").1,
        2 => (lines.swap(at - 1, at), "lines swapped").1,
        3 => "a cut file",
        4 | 5 => {
            if let Some(Value::Array(items)) = part(&mut lines[at], random, |own| own.get(0).is_some()) {
                items.remove(random.random_range(0..items.len()));
            }
            "an item dropped"
        }
        _ => {
            if let Some(value) = part(&mut lines[at], random, |own| own.is_number() || own.is_boolean()) {
                *value = altered(value, random);
            }
            let names = [
                "`claim` altered",
                "`cut` altered",
                "`enumerate` altered",
                "`fix` altered",
                "`branch` altered",
                "`leaf` altered",
            ];
            let is_own = |name: &&str| name.split('`').nth(1).is_some_and(|step| lines[at].get(step).is_some());
            names.into_iter().find(is_own).unwrap_or("another line altered")
        }
    }
}

/// A random part for which `suits` holds. Each field is as likely as another, however long its lists are.
fn part<'a>(value: &'a mut Value, random: &mut SmallRng, suits: fn(&Value) -> bool) -> Option<&'a mut Value> {
    fn inside(value: &Value) -> Vec<&Value> {
        value
            .as_array()
            .into_iter()
            .flatten()
            .chain(value.as_object().into_iter().flat_map(|own| own.values()))
            .collect()
    }
    fn holds(value: &Value, suits: fn(&Value) -> bool) -> bool {
        suits(value) || inside(value).into_iter().any(|own| holds(own, suits))
    }
    let ways: Vec<usize> = (0..).zip(inside(value)).filter(|(_, own)| holds(own, suits)).map(|own| own.0).collect();
    if suits(value) && (ways.is_empty() || random.random_bool(0.5)) {
        return Some(value);
    }
    let &way = ways.choose(random)?;
    let next = match value {
        Value::Array(items) => items.get_mut(way),
        other => other.as_object_mut()?.values_mut().nth(way),
    };
    part(next?, random, suits)
}

fn altered(value: &Value, random: &mut SmallRng) -> Value {
    let choices = match (value.as_i64(), value.as_f64()) {
        (Some(whole), _) => json!([whole + 1, whole + 1, whole - 1, whole - 1, 2 * whole, 0, 63, u32::MAX, i64::MIN]),
        (_, Some(real)) => {
            json!([real * 1.01, real * 2.0, real + 1.0, -real, 0.0, 1e308, -1e308, 5e-324, "1/3", "1/0", "inf"])
        }
        _ => json!([value != true]),
    };
    choices.as_array().unwrap().choose(random).unwrap().clone()
}

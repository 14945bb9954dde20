//! Models that are very large, very long or mangled.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::{compile, lower, problem, read, refusal, source};
use crate::check::tests::tokens;
use crate::control::Stop;
use crate::limits::MAX_NESTING;
use crate::models::BUNDLED;

#[test]
fn huge_sets_and_families_are_refused() {
    for statement in [
        "let a = 1..1000000000000;",
        "let a = inf..inf;",
        "for i in 0..inf { assert true; }",
        "param p[1..10000, 1..10000]: int = 0; let a = keys(p);",
    ] {
        assert_eq!(refusal(&format!("{statement} minimize 0;"), &[]), ["this has more than 10000000 elements"]);
    }
    for statement in [
        "var x[1..10000, 1..10000]: int;",
        "param p[1..100000, 1..100000, 1..100000, 1..100000]: int;",
        "param p[1..10000, 1..10000]: int = 0; let a = sum(p[_, 1]);",
    ] {
        assert_eq!(refusal(&format!("{statement} minimize 0;"), &[]), ["this has more than 30000000 members"]);
    }
}

#[test]
fn memory_is_limited_but_what_is_freed_does_not_count() {
    assert_eq!(
        refusal("let a[i in 1..1000] = 1..1000000; minimize 0;", &[]),
        ["the model takes more than 800 MB to write out"]
    );
    assert_eq!(refusal("for i in 1..40 { let a = 1..1000000; } minimize 0;", &[]), [""; 0]);
}

#[test]
fn steps_are_limited() {
    let model = "let a = 1..1000000; for i in a { let b = 1..1000000; } minimize 0;";
    assert_eq!(refusal(model, &[]), ["the model takes more than 1000000000 steps to evaluate"]);
}

#[test]
fn a_stop_ends_the_run_without_an_error() {
    let model = compile(&source("for i in 1..1000000, j in 1..1000000 { assert true; } minimize 0;")).0.unwrap();
    let stop = Stop::default();
    let outcome = std::thread::scope(|scope| {
        let run = scope.spawn(|| lower(&model, &read(&[]), &stop));
        stop.interrupt();
        run.join().unwrap()
    });
    assert!(outcome.is_err_and(|errors| errors.is_empty()));
}

#[test]
fn long_chains_are_not_deep() {
    let n = 100_000;
    let sum = problem(&format!("var x: int; minimize {}0;", "x + 1 + ".repeat(n / 2)), &[]);
    assert_eq!((sum.objectives[0].constant, sum.terms[0].coefficient), (50_000.0, 50_000.0));
    assert_eq!(problem(&format!("minimize {}7;", "0 if false else ".repeat(n / 10)), &[]).objectives[0].constant, 7.0);
    let branches =
        format!("if false {{}} {} else {{ assert false, \"last\"; }} minimize 0;", "else if false {}".repeat(n / 10));
    assert_eq!(refusal(&branches, &[]), ["last"]);

    let body = format!("require {}r <= 1;", "r + ".repeat(n));
    let graph =
        problem(&format!("graph g {{ resource r in 0..5; source sink vertex h {{ {body} }} }} minimize 0;"), &[])
            .graphs
            .remove(0);
    let mut walk = crate::verify::Walk::new(&graph);
    walk.resources[0] = 2.0;
    let breach = walk.run(graph.vertices[0].body, &mut ());
    assert!(matches!(breach, Err(crate::verify::Breach::Require { value: 200_002.0, limit: 1.0, .. })));
}

/// A test's thread has the usual stack of 2 MB.
#[test]
fn the_deepest_model_fits_on_the_stack() {
    let level = "1 if false or true and 1 in 0..1 + 1 * sum(";
    let expr = format!("{}1{}", level.repeat(MAX_NESTING), " for i in 1..1) else 0".repeat(MAX_NESTING));
    let chain: String = (1..160).map(|k| format!("param p{k}: int = sum(0 + p{} for i in 1..1);", k - 1)).collect();
    let model = format!("param p0: int = 1; {chain} minimize {};", expr.replacen("(1 for", "(p159 for", 1));
    assert_eq!(problem(&model, &[]).objectives[0].constant, 1.0);
}

#[test]
fn mangled_models_give_errors_and_no_panic() {
    let mut random = SmallRng::seed_from_u64(1);
    let extras = ["{}", "first({})", "inf", "-1", "0.5", "\"a\"", "_", "(1, 2)", "vertices", "cost", "true", "é", "\""];
    let mut lowered = 0;
    for bundled in BUNDLED {
        let path = format!("{}/examples/{}.json", env!("CARGO_MANIFEST_DIR"), bundled.name);
        let data = read(&[&std::fs::read_to_string(path).unwrap()]);
        let (text, tokens) = (bundled.text, tokens(bundled.text));
        for _ in 0..200 {
            let mut mangled = text.to_owned();
            let mut places: Vec<_> = tokens.choose_multiple(&mut random, 2).take(random.random_range(1..=2)).collect();
            places.sort_by_key(|place| std::cmp::Reverse(place.start));
            for place in places {
                let other = &text[tokens.choose(&mut random).unwrap().clone()];
                mangled.replace_range(
                    place.clone(),
                    if random.random_bool(0.7) { other } else { extras.choose(&mut random).unwrap() },
                );
            }
            if let (Some(model), _) = compile(&source(&mangled)) {
                assert!(
                    lower(&model, &data, &Stop::default()).err().is_none_or(|errors| errors[0].is_error()),
                    "{mangled}"
                );
                lowered += 1;
            }
        }
    }
    assert!(lowered > 20);
}

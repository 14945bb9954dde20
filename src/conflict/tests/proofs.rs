//! Brute force against all that the quick test and the reasons state.

use std::time::Duration;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::conflict::demand::Demand;
use crate::conflict::{Allowance, BASE, PathLimit, Reason, explain, family, is_plainly_infeasible, unservable};
use crate::control::Stop;
use crate::engine::Settings;
use crate::ir::{Problem, ResourceKind, Statement};
use crate::testing::brute_force::{self, Answer};
use crate::testing::generator::{Features, generate};

/// The problem with only these constraints and limits on paths. A graph that may have no path stays so if it is `unused`.
fn only(problem: &Problem, constraints: &[&String], limits: &[PathLimit], unused: &[String]) -> Problem {
    let mut kept = problem.clone();
    kept.constraints.retain(|own| constraints.iter().any(|name| **name == problem.names[own.name]));
    for graph in &mut kept.graphs {
        let name = &problem.names[graph.name];
        let has = |is_upper| limits.iter().any(|own| own.graph == name && own.is_upper == is_upper);
        graph.min_paths *= u64::from(has(false));
        graph.max_paths = graph.max_paths.filter(|_| has(true) || unused.iter().any(|own| own == name));
    }
    kept
}

/// The problem with only the rules that a reason names. Unservable customers give one problem each.
fn restricted(problem: &Problem, reason: &Reason) -> Vec<Problem> {
    match reason {
        Reason::Unservable(all) => {
            all.iter().map(|own| only(problem, &[own.constraint.as_ref().unwrap()], &[], &own.unused_graphs)).collect()
        }
        Reason::Conflict(conflict) => {
            let constraints: Vec<_> = conflict.constraints.iter().flat_map(|members| &members.names).collect();
            vec![only(problem, &constraints, &conflict.path_limits, &[])]
        }
    }
}

#[test]
fn brute_force_confirms_the_reasons_of_random_models() {
    let mut confirmed = [0, 0];
    for seed in 0..1500 {
        let text = generate(seed, Features::parse("exact,per-path,dependent")).text;
        let problem = crate::testing::problem(&text);
        let Ok(answer) = brute_force::solve(&problem) else { continue };
        if answer != Answer::Infeasible {
            assert_eq!(find(&problem), [], "{text}");
            continue;
        }
        // Shown if the engine fails on a trial.
        eprintln!("seed {seed}:\n{text}");
        let reason = explain(&problem, &Settings::default(), &Stop::default(), Duration::ZERO).unwrap();
        for answer in restricted(&problem, &reason).iter().filter_map(|kept| brute_force::solve(kept).ok()) {
            assert_eq!(answer, Answer::Infeasible, "{reason}\n{text}");
            confirmed[usize::from(matches!(reason, Reason::Conflict(_)))] += 1;
        }
    }
    assert!(confirmed.iter().all(|&count| count >= 10), "{confirmed:?}");
}

fn find(problem: &Problem) -> Vec<crate::conflict::Unservable> {
    unservable::find(problem, &Demand::all(problem), &Allowance::new(problem, BASE, None, Stop::default()))
}

fn is_found_at_once(problem: &Problem) -> bool {
    is_plainly_infeasible(problem, &Settings::default(), &Stop::default())
}

/// Few generated customers are out of reach as they come, so each range is also cut to a half and to a quarter.
#[test]
fn brute_force_confirms_the_quick_test_on_random_models_with_tight_ranges() {
    let mut verdicts = [0, 0];
    for seed in 0..1000 {
        let text = generate(seed, Features::parse("exact,per-path,dependent,scaled")).text;
        let mut problem = crate::testing::problem(&text);
        for halvings in 0..3 {
            let is_found = is_found_at_once(&problem);
            verdicts[usize::from(is_found)] += 1;
            if is_found && let Ok(answer) = brute_force::solve(&problem) {
                assert_eq!(answer, Answer::Infeasible, "ranges halved {halvings} times in\n{text}");
            }
            let resources = problem.graphs.iter_mut().flat_map(|graph| &mut graph.resources);
            for resource in resources.filter(|own| (own.upper - own.lower).is_finite()) {
                let middle = ((resource.lower + resource.upper) / 2.0).floor().max(resource.lower);
                *(if resource.kind == ResourceKind::Stock { &mut resource.lower } else { &mut resource.upper }) =
                    middle;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 200), "{verdicts:?}");
}

/// A sparse graph in which visit 1 is needed, with whole numbers and every kind of resource.
fn maze(dice: &mut SmallRng) -> String {
    let mut pick = |from: i32, to: i32| dice.random_range(from..=to);
    let mut text = String::from("packing set[1..4];\n");
    for graph in 0..pick(1, 2) {
        text += &format!(
            "graph g{graph} {{ paths 0..1; resource time in 0..{}; stock fuel in 0..{}; exact resource aboard in 0..{};
             source vertex start; sink vertex end {{ aboard in 0..{}; }}\n",
            pick(6, 25),
            pick(3, 12),
            pick(1, 3),
            pick(0, 4) / 4,
        );
        for vertex in 1..=4 {
            let extra = ["", "", "fuel += 5;", "time += 12 - fuel;", "require fuel >= 2;"][pick(0, 4) as usize];
            let opens = pick(0, 6);
            let closes = opens + pick(0, 15);
            let change = pick(-1, 2);
            text += &format!(
                "vertex v{vertex} {{ packs set[{vertex}]; time in {opens}..{closes}; aboard += {change}; {extra} }}\n"
            );
        }
        for tail in ["start", "v1", "v2", "v3", "v4"] {
            for head in ["v1", "v2", "v3", "v4", "end"].into_iter().filter(|&head| head != tail) {
                if pick(0, 3) > 0 {
                    let change = pick(-7, 7) / 7;
                    text += &format!(
                        "arc {tail} -> {head} {{ time += {}; fuel -= {}; aboard += {change}; }}\n",
                        pick(0, 6),
                        pick(0, 4)
                    );
                }
            }
        }
        text += "}\n";
    }
    text + "minimize paths(g0); constraint serve: visits(set[1]) == 1;"
}

/// The problem with each limit of a resource widened by the slack that its name is given.
fn widened(problem: &Problem, slack: impl Fn(&str) -> f64) -> Problem {
    let mut widened = problem.clone();
    for (graph, written) in widened.graphs.iter_mut().zip(&problem.graphs) {
        let slack = |at: usize| slack(family(&problem.names[written.resources[at].name]));
        for (at, resource) in graph.resources.iter_mut().enumerate() {
            match resource.kind {
                ResourceKind::Stock => resource.lower -= slack(at),
                _ => resource.upper += slack(at),
            }
        }
        for statement in &mut graph.statements {
            match statement {
                Statement::Window { resource, upper, .. } => *upper += slack(resource.index()),
                // Only `fuel` has one.
                Statement::Require { limit, .. } => *limit += slack(1),
                _ => {}
            }
        }
    }
    widened
}

#[test]
fn brute_force_confirms_each_cause_and_that_no_miss_is_nearer() {
    let is_infeasible = |problem: &Problem| brute_force::solve(problem).unwrap() == Answer::Infeasible;
    // Of models with a path, causes in one resource, causes in several, causes in the counter, and misses.
    let mut counts = [0; 5];
    for seed in 0..3000 {
        let text = maze(&mut SmallRng::seed_from_u64(seed));
        let problem = crate::testing::problem(&text);
        let found = find(&problem);
        assert_eq!(is_found_at_once(&problem), !found.is_empty(), "{text}");
        counts[0] += usize::from(!is_infeasible(&problem));
        for cause in found.iter().flat_map(|own| &own.causes) {
            let is_blamed = |name: &str| cause.resources.iter().any(|own| own == name);
            let lifted = |name: &str| if is_blamed(name) { 0.0 } else { 1000.0 };
            assert!(is_infeasible(&widened(&problem, lifted)), "{cause:?}\n{text}");
            counts[if cause.resources.len() > 1 { 2 } else { 1 }] += 1;
            counts[3] += usize::from(is_blamed("aboard"));
            for miss in &cause.misses {
                let short = (miss.value - miss.limit).abs() - 0.5;
                let slack = |name: &str| if miss.resource.as_deref() == Some(name) { short } else { lifted(name) };
                assert!(is_infeasible(&widened(&problem, slack)), "{miss:?}\n{text}");
                counts[4] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count >= 50), "{counts:?}");
}

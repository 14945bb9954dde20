//! The engine must agree with brute force on generated models.
//!
//! `VRPMC_MODELS=5000` tries more of them, `VRPMC_SEED=17` tries and prints one, and `VRPMC_FEATURES=exact,ranked`
//! narrows the language. With `--nocapture` the test says what kinds of model it met.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::brute_force::{self, Answer};
use super::generator::{Features, Generated, generate};
use super::try_problem;
use crate::engine::{self, Ending, Inequality, Outcome, Separation, Settings, Status, Stop, Switch, Switches};
use crate::ir::{Problem, Quantity, Term};
use crate::presolve::endless_variable;
use crate::verify;

/// Tells a hang from a slow solve. Nearly all take milliseconds.
const DEADLINE: Duration = Duration::from_secs(120);
/// How many failures are printed with their model.
const SHOWN_IN_FULL: usize = 3;

#[test]
fn the_engine_agrees_with_brute_force() {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect("a whole number"));
    let features = Features::parse(&std::env::var("VRPMC_FEATURES").unwrap_or_else(|_| "all".into()));
    let only = number("VRPMC_SEED");
    let seeds = only.map_or(0..number("VRPMC_MODELS").unwrap_or(300), |seed| seed..seed + 1);

    let mut kinds = BTreeMap::<_, u64>::new();
    let mut failures = Vec::new();
    for seed in seeds.clone() {
        if only.is_some() {
            println!("{}", generate(seed, features).text);
        }
        match isolated(seed, move || examine(seed, &generate(seed, features))) {
            Ok(kind) => *kinds.entry(kind).or_default() += 1,
            Err(fault) => {
                println!("seed {seed}: {fault}");
                if only.is_none() && failures.len() < SHOWN_IN_FULL {
                    println!("{}", generate(seed, features).text);
                }
                failures.push(seed);
            }
        }
    }
    println!("{kinds:#?}");
    assert!(failures.is_empty(), "{} of {} models fail; VRPMC_SEED= {failures:?}", failures.len(), seeds.count());
}

/// Each of these models has shown a fault.
#[test]
fn the_models_that_once_failed_agree() {
    for seed in [609, 2173, 4114, 16382] {
        examine(seed, &generate(seed, Features::parse("all"))).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
    }
}

/// Guards the generator itself: a test on models that are nearly all infeasible would show little.
#[test]
fn brute_force_solves_the_models_of_every_feature_and_most_have_an_optimum() {
    let (mut optimal, mut infeasible, mut unbounded) = (0, 0, 0);
    for seed in 0..200 {
        let text = generate(seed, Features::parse("all")).text;
        match brute_force::solve(&super::problem(&text)).unwrap_or_else(|why| panic!("seed {seed}: {why:?}\n{text}")) {
            Answer::Optimal(..) => optimal += 1,
            Answer::Infeasible => infeasible += 1,
            Answer::Unbounded => unbounded += 1,
        }
    }
    assert!(optimal >= 140 && infeasible > 0 && unbounded > 0, "{optimal}, {infeasible}, {unbounded}");
}

/// Runs `work` on a thread of its own, so that a panic or a loop that ignores the stop token fails only this seed.
fn isolated<T: Send + 'static>(
    seed: u64,
    work: impl FnOnce() -> Result<T, String> + Send + 'static,
) -> Result<T, String> {
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().name(format!("seed {seed}"));
    thread.spawn(move || drop(sender.send(work()))).expect("a thread can be started");
    receiver.recv_timeout(4 * DEADLINE).unwrap_or_else(|error| match error {
        RecvTimeoutError::Timeout => Err("it hangs, and ignores its deadline".into()),
        RecvTimeoutError::Disconnected => Err("it panics".into()),
    })
}

/// Says what kind of model this is, or how the engine fails on it.
fn examine(seed: u64, model: &Generated) -> Result<&'static str, String> {
    let problem = try_problem(&model.text).map_err(|errors| format!("the model does not compile: {errors}"))?;
    let answer = brute_force::solve(&problem).map_err(|why| format!("brute force gives up: {}", why.0))?;
    let mut case = Case { problem, answer, typical_cost: model.typical_cost };

    let plain = case.solve(&Settings::default()).map_err(|fault| format!("with no switch, {fault}"))?;

    let mut random = SmallRng::seed_from_u64(seed);
    let chance = [0.15, 0.5][random.random_range(0..2)];
    let names: Vec<_> = Switches::NAMES.iter().filter(|&&name| random.random_bool(chance) && name != "race").collect();
    let threads = [1, 2, 8][(seed % 3) as usize];
    let flags: String = names.iter().map(|name| format!(" --switch {name}")).collect();
    let flags = format!(" --threads {threads}{flags}");
    // A panic leaves no other trace of its switches.
    let trace = PrintOnPanic(format!("seed {seed} panics with --seed {seed}{flags}"));
    let switches = names.iter().try_fold(Switches::default(), |all, name| all.with(name)).expect("they are known");
    case.solve(&Settings { seed, threads, switches, ..Settings::default() })
        .map_err(|fault| format!("with --seed {seed}{flags}, {fault}"))?;
    drop(trace);
    let (threads, switches) = ([2, 8][(seed % 2) as usize], Switches::default().and(Switch::EagerThreads));
    case.solve(&Settings { threads, switches, ..Settings::default() })
        .map_err(|fault| format!("with --threads {threads} --switch eager-threads, {fault}"))?;
    case.solve_lazily(seed).map_err(|fault| format!("with a separator, {fault}"))?;

    Ok(match &case.answer {
        Answer::Infeasible => "infeasible",
        Answer::Unbounded => "unbounded",
        Answer::Optimal(values, _) if values.len() > 1 => "optimal, ranked",
        Answer::Optimal(values, _) => {
            let relaxed = case.run(&Settings { relax: true, ..Settings::default() });
            let relaxed = relaxed.map_err(|fault| format!("with --relax, {fault}"))?;
            match relaxed.bound.is_some_and(|bound| case.is_equal(bound, values[0])) {
                _ if plain.nodes > 1 => "optimal after branching",
                false => "optimal at the root, whose relaxation has a gap",
                true => "optimal, and the relaxation has no gap",
            }
        }
    })
}

struct PrintOnPanic(String);

impl Drop for PrintOnPanic {
    fn drop(&mut self) {
        if std::thread::panicking() {
            println!("{}", self.0);
        }
    }
}

struct Case {
    problem: Problem,
    answer: Answer,
    typical_cost: f64,
}

impl Case {
    /// Solves with some of the constraints left to a separator.
    fn solve_lazily(&mut self, seed: u64) -> Result<(), String> {
        let (whole, mut lazy) = (self.problem.clone(), Vec::new());
        let mut position = seed;
        self.problem.constraints.retain(|constraint| {
            let variable = |term: &Term| {
                if let Quantity::Variable(id) = term.quantity { Some((id, term.coefficient)) } else { None }
            };
            let terms = whole.terms(constraint.sum).iter().map(variable).collect::<Option<_>>();
            position += 1;
            let inequality = terms.filter(|_| !position.is_multiple_of(3)).map(|terms| Inequality {
                terms,
                lower: constraint.lower,
                upper: constraint.upper,
            });
            inequality.map(|inequality| lazy.push(inequality)).is_none()
        });
        let watched: Vec<_> = lazy.iter().flat_map(|inequality| inequality.terms.keys().copied()).collect();
        // The engine refuses an endless variable, and gives no verdict where the relaxation has no bound.
        let is_bounded = || {
            engine::solve(
                &self.problem,
                &Settings { relax: true, ..Settings::default() },
                &Stop::default(),
                &mut |_| {},
            )
            .is_ok_and(|relaxed| relaxed.bound.is_some())
        };
        let is_decidable = !watched.is_empty()
            && self.answer != Answer::Unbounded
            && endless_variable(&self.problem, &watched, &crate::budget::Budget::unlimited()).is_none()
            && is_bounded();
        let separation = Some(Separation { watched, oracle: Arc::new(move |_| lazy.clone()) });
        let result =
            if is_decidable { self.solve(&Settings { separation, ..Settings::default() }).map(drop) } else { Ok(()) };
        self.problem = whole;
        result
    }

    /// Runs the engine to the end, and checks its verdict.
    fn solve(&self, settings: &Settings) -> Result<Outcome, String> {
        let outcome = self.run(settings)?;
        let (status, expected) = match &self.answer {
            Answer::Optimal(values, _) => (Status::Optimal, &values[..]),
            Answer::Infeasible => (Status::Infeasible, &[][..]),
            Answer::Unbounded => (Status::Unbounded, &[][..]),
        };
        if outcome.status != status {
            let (found, ending) = (outcome.status, outcome.ending);
            return Err(format!("the status is {found:?} ({ending:?}), but brute force says {status:?} {expected:?}"));
        }
        let Some(&optimum) = expected.last() else { return Ok(outcome) };
        let solution = outcome.solution.as_ref().ok_or("the status is optimal, but there is no solution")?;
        let values = verify::check(&self.problem, solution).map_err(|rule| format!("the solution is wrong: {rule}"))?;
        if !values.iter().zip(expected).all(|(&value, &expected)| self.is_equal(value, expected)) {
            return Err(format!("the solution is worth {values:?}, but brute force finds {:?}", self.answer));
        }
        for (name, value) in [("objective", outcome.objective), ("bound", outcome.bound)] {
            if !value.is_some_and(|value| self.is_equal(value, optimum)) {
                return Err(format!("the {name} is {value:?}, but the optimum is {optimum}"));
            }
        }
        Ok(outcome)
    }

    /// Runs the engine, and checks all that must hold of any run: each bound and each solution on the way is valid.
    fn run(&self, settings: &Settings) -> Result<Outcome, String> {
        let stop = Stop::default().with_deadline(Some(Instant::now() + DEADLINE));
        let mut on_the_way = Ok(());
        let outcome = engine::solve(&self.problem, settings, &stop, &mut |event| {
            if let Some(Err(rule)) = event.solution.map(|solution| verify::check(&self.problem, solution)) {
                on_the_way = Err(format!("a solution on the way is wrong: {rule}"));
            } else if on_the_way.is_ok() {
                on_the_way = self.check_bound("a bound on the way", event.bound);
            }
        })
        .map_err(|refusal| format!("the engine refuses the model: {refusal}"))?;
        if outcome.ending == Ending::TimeLimit {
            return Err(format!("the engine is not done after {DEADLINE:?} and {} nodes", outcome.nodes));
        }
        if outcome.status == Status::Infeasible && self.answer != Answer::Infeasible {
            return Err(format!("the status is Infeasible, but brute force finds {:?}", self.answer));
        }
        self.check_bound("the root bound", outcome.root_bound)?;
        self.check_bound("the bound", outcome.bound)?;
        on_the_way.map(|()| outcome)
    }

    fn check_bound(&self, name: &str, bound: Option<f64>) -> Result<(), String> {
        let sign = self.problem.sense.sign();
        match (&self.answer, bound) {
            (_, Some(bound)) if bound.is_nan() => Err(format!("{name} is NaN")),
            (Answer::Optimal(values, _), Some(bound)) => {
                let optimum = values[values.len() - 1];
                let is_valid = sign * bound <= sign * optimum || self.is_equal(bound, optimum);
                is_valid.then_some(()).ok_or_else(|| format!("{name} is {bound}, which cuts off {:?}", self.answer))
            }
            (Answer::Unbounded, Some(bound)) if sign * bound > f64::NEG_INFINITY => {
                Err(format!("{name} is {bound}, but the problem is unbounded"))
            }
            _ => Ok(()),
        }
    }

    /// To the precision that `optimal` promises.
    fn is_equal(&self, value: f64, optimum: f64) -> bool {
        (value - optimum).abs() <= (1e-9 * optimum.abs()).max(1e-6 * self.typical_cost)
    }
}

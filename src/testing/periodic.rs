//! Holds the engine against brute force on models with alike graphs, some of which a detail tells apart.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::brute_force::{self, Answer};
use super::problem;
use super::trial::Trial;
use crate::control::{Status, Stop};
use crate::engine::{self, Technique};

const MODELS: u64 = 200;

fn model(seed: u64) -> String {
    let random = &mut SmallRng::seed_from_u64(seed);
    let (days, customers) = *[(2, 4), (3, 3), (4, 2), (4, 3), (6, 2)].choose(random).unwrap();
    let periods: Vec<u32> = (1..=days).filter(|period| days % period == 0).collect();
    let period: String =
        (1..=customers).map(|i| format!("{} if i == {i} else ", periods.choose(random).unwrap())).collect();
    let [a, b, day] = [random.random_range(1..9), random.random_range(1..9), random.random_range(1..=days)];
    let mut detail = |text: String| if random.random_bool(0.1) { text } else { String::new() };
    let dearer = detail(format!("if day != {day} {{ cost += 1; }}"));
    let fewer = detail(format!(" - (1 if day == {day} else 0)"));
    let priced = detail(format!(" + 5 * begins[1, 1] - visits(bin[2, {day}])"));
    let busy = detail(format!(" + 3 * paths(route[{day}])"));
    let ranked = detail(format!(" then visits(bin[1, {day}])"));
    let quiet = detail(format!("constraint quiet: sum(visits(bin[_, {day}])) <= 1;"));
    let even = detail("constraint even[day in 1..days]: used[day] <= 2;".into());
    let linked = detail("constraint linked: begins[1, 1] + begins[2, 1] <= 1;".into());
    let optional = if random.random_bool(0.2) { ("<=", " - 25 * sum(begins[_, _])") } else { ("==", "") };
    format!(
        "let days = {days};
        let period[i in 1..{customers}] = {period} 1;
        var begins[i in 1..{customers}, 1..period[i]]: bool;
        mapped var used[1..days]: int;
        packing bin[1..{customers}, 1..days];
        graph route[day in 1..days] {{
          paths 0..2{fewer};
          resource load in 0..{capacity};
          source sink vertex home;
          vertex visit[i in 1..{customers}] {{ load += i; maps used[day]; packs bin[i, day]; {dearer} }}
          for i in 1..{customers} {{
            arc home -> visit[i] {{ cost += 3 + ({a} * i) mod 7; }}
            arc visit[i] -> home {{ cost += 3 + ({b} * i) mod 5; }}
            for j in 1..{customers} if i != j {{ arc visit[i] -> visit[j] {{ cost += ({a} * i + {b} * j) mod 11; }} }}
          }}
        }}
        minimize cost{priced}{busy}{prizes}{ranked};
        constraint choose[i in 1..{customers}]: sum(begins[i, _]) {sign} 1;
        constraint serve[i in 1..{customers}, day in 1..days]: visits(bin[i, day]) == begins[i, (day - 1) mod period[i] + 1];
        {quiet} {even} {linked}",
        capacity = customers + random.random_range(0..3),
        sign = optional.0,
        prizes = optional.1,
    )
}

#[test]
fn the_symmetry_of_alike_graphs_loses_no_optimum() {
    let (mut fixed, mut compared) = (0, 0);
    for seed in 0..MODELS {
        let text = model(seed);
        let problem = problem(&text);
        let trials = ["--switch no-alike-graphs", "--threads 1", "--switch no-heuristics"];
        let answers = trials.map(|trial| {
            let settings = trial.parse::<Trial>().unwrap().settings();
            let outcome = engine::solve(&problem, &settings, &Stop::default(), &mut |_| {}).unwrap();
            assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "{trial}: {text}");
            fixed += outcome.tally[Technique::AlikeGraphs];
            outcome.solution.map(|solution| crate::ir::verify::check(&problem, &solution).unwrap())
        });
        assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:?}: {text}");
        let Ok(answer) = brute_force::solve(&problem) else { continue };
        let optimum = if let Answer::Optimal(objectives, _) = answer { Some(objectives) } else { None };
        assert_eq!(answers[0], optimum, "{text}");
        compared += 1;
    }
    assert!(fixed >= MODELS / 2 && compared >= MODELS / 2, "{fixed} runs have fixed a variable, of {compared}");
}

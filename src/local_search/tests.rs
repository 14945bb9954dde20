use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::{LocalSearch, Plan};
use crate::control::{Stop, WORK_PER_MS, Work};
use crate::formulation::{Formulation, LexicographicStage, SINK, SOURCE};
use crate::ir::{Path, Problem, Solution};
use crate::presolve::{Techniques, presolve};
use crate::testing::brute_force::{self, Answer};
use crate::testing::generator::{Features, generate};
use crate::testing::problem;
use crate::{BUNDLED, Data, Instance, Model, verify};

fn formulate(problem: &Problem) -> Formulation {
    presolve(problem, &LexicographicStage::default(), Techniques::default())
}

fn plans(search: &mut LocalSearch<'_>, budget: Work) -> Vec<Plan> {
    let mut plans = Vec::new();
    search.run(budget, &Stop::default(), &mut |plan| plans.push(plan.clone()));
    plans
}

/// The plan's first objective by the verifier, which must accept it and agree with its cost.
fn verified(problem: &Problem, formulation: &Formulation, plan: &Plan) -> f64 {
    let mut counts = vec![0; problem.graphs.len()];
    let mut solution = Solution::default();
    for (subproblem, arcs) in &plan.paths {
        let subproblem = &formulation.subproblems[*subproblem];
        let graph = *(subproblem.graphs.iter())
            .min_by_key(|&&graph| {
                let limits = problem.graph(graph);
                let count = counts[graph.index()];
                (count >= limits.min_paths, limits.max_paths.is_some_and(|most| count >= most))
            })
            .unwrap();
        counts[graph.index()] += 1;
        let arcs = arcs.iter().flat_map(|&arc| &subproblem.network.arcs.origins[arc as usize]).copied().collect();
        solution.paths.push(Path::new(graph, arcs, 1));
    }
    solution.free_values = formulation.free.iter().map(|free| free.id).zip(plan.free.iter().copied()).collect();
    let value = verify::check(problem, &solution).unwrap_or_else(|rule| panic!("{rule}: {plan:?}"))[0];
    let stated = formulation.scale.to_model(plan.cost);
    assert!((value - stated).abs() <= 1e-7 * value.abs().max(1.0), "the plan states {stated} and is worth {value}");
    value
}

fn assert_are_paths(formulation: &Formulation, routes: &[(usize, Vec<u32>)]) {
    for (position, route @ (subproblem, arcs)) in routes.iter().enumerate() {
        let network = &formulation.subproblems[*subproblem].network;
        let end = arcs
            .iter()
            .try_fold(SOURCE, |at, &arc| (network.tail(arc as usize) == at).then(|| network.head(arc as usize)));
        assert!(end == Some(SINK) && network.replay(arcs).is_some() && !routes[..position].contains(route));
    }
}

/// A bundled model on random classes, of which the first is the depot. `rest` is more members of the data's object.
fn instance(name: &str, classes: usize, rest: &str) -> Instance {
    let mut random = SmallRng::seed_from_u64(classes as u64);
    let class = |id: usize| {
        let [x, y, ready] = [60, 60, 300].map(|end| random.random_range(0..end));
        let width = if name == "vrptw_duration" { 60 } else { 250 };
        let (demand, ready, due) =
            if id == 1 { (0, 0, 900) } else { (random.random_range(1..10), ready, ready + width) };
        let kind = match id {
            1 => "depot",
            2 | 3 if name == "evrptw" || name == "gvrp" => "station",
            2 if name == "lrp" || name == "mdvrpi" => "depot",
            _ => "customer",
        };
        let demand = if kind == "customer" { demand } else { 0 };
        format!(
            r#"{{"id": {id}, "kind": "{kind}", "x": {x}, "y": {y}, "demand": {demand}, "ready": {ready}, "due": {due},
            "service": 5, "prize": {}, "capacity": 30, "opening_cost": 4000}}"#,
            4 * demand
        )
    };
    let classes: Vec<String> = (1..=classes).map(class).collect();
    let model = Model::compile(name, BUNDLED.iter().find(|model| model.name == name).unwrap().text).unwrap();
    let mut data = Data::default();
    let text = format!(r#"{{"benchmark": true, "depot": 1, "sites": [{}], {rest}}}"#, classes.join(","));
    model.read_data(&mut data, "sites.json", text.as_bytes(), None).unwrap();
    model.instantiate(&data).unwrap()
}

#[test]
fn plans_for_generated_models_are_valid_and_nearly_always_optimal() {
    let mut solvable = 0;
    let mut solved = 0;
    let mut optimal = 0;
    for seed in 0..300 {
        let model = generate(seed, Features::parse(if seed % 2 == 0 { "" } else { "all" }));
        let problem = problem(&model.text);
        let techniques =
            Techniques { no_contraction: seed % 3 == 0, no_symmetry: seed % 5 == 0, ..Techniques::default() };
        let formulation = presolve(&problem, &LexicographicStage::default(), techniques);
        let Some(mut search) = LocalSearch::new(&formulation, seed) else { continue };
        let plans = plans(&mut search, 3 * WORK_PER_MS);
        assert!(plans.is_sorted_by(|a, b| a.cost + a.tie_break > b.cost + b.tie_break), "seed {seed}");
        assert_are_paths(&formulation, &search.take_routes());
        let best = plans.iter().map(|plan| verified(&problem, &formulation, plan)).collect::<Vec<_>>().pop();
        if let Ok(Answer::Optimal(values, _)) = brute_force::solve(&problem) {
            solvable += 1;
            solved += usize::from(best.is_some());
            optimal += usize::from(best.is_some_and(|best| (best - values[0]).abs() <= 1e-6 * model.typical_cost));
        }
    }

    assert!(solvable >= 100 && 100 * solved >= 90 * solvable, "{solved} of {solvable}");
    assert!(100 * optimal >= 85 * solvable, "{optimal} of {solvable}");
}

#[test]
fn small_instances_of_each_kind_are_solved_to_optimality() {
    let requests = r#""requests": [{"pickup": 2, "delivery": 3, "demand": 4}, {"pickup": 4, "delivery": 5, "demand": 5},
        {"pickup": 6, "delivery": 7, "demand": 3}], "capacity": 8"#;
    let types = r#""vehicle_types": [{"capacity": 10, "fixed_cost": 10, "distance_cost": 1, "vehicles": 2},
        {"capacity": 22, "fixed_cost": 40, "distance_cost": 1.2, "vehicles": 1}]"#;
    let battery = r#""capacity": 30, "fuel_capacity": 90, "consumption": 1, "recharge_time": 0.5, "speed": 1"#;
    for (name, rest) in [
        ("cvrp", r#""capacity": 18, "min_vehicles": 4"#),
        ("vrptw", r#""capacity": 20"#),
        ("cmtvrptw", r#""capacity": 14, "vehicles": 1"#),
        ("cmtvrptw_lt", r#""capacity": 14, "vehicles": 1"#),
        ("cmtvrptw_ld", r#""capacity": 14, "vehicles": 2, "max_trip": 90"#),
        ("mdvrpi", r#""capacity": 12, "vehicles": 2, "max_duration": 220"#),
        ("evrptw", battery),
        ("cumvrp", r#""capacity": 25, "vehicles": 2"#),
        ("top", r#""vehicles": 2, "max_duration": 80"#),
        ("hfvrp", types),
        ("lrp", r#""capacity": 15"#),
        ("pdptw", requests),
    ] {
        let instance = instance(name, 7, rest);
        let problem = instance.problem();
        let problem = &crate::ir::reduce(problem).unwrap_or_else(|| problem.clone());
        let formulation = formulate(problem);
        let Ok(Answer::Optimal(values, _)) = brute_force::solve(problem) else { panic!("{name} has no optimum") };
        let plans = plans(&mut LocalSearch::new(&formulation, 1).unwrap(), 10 * WORK_PER_MS);
        let value = verified(problem, &formulation, plans.last().expect(name));
        assert!((value - values[0]).abs() < 1e-6, "{name}: {value} for {values:?}");
    }
}

#[test]
fn a_shift_prices_and_limits_a_route_as_a_replay_does() {
    use super::data::SearchData;
    use super::shape::Shape;
    use super::state::State;

    for rest in [r#""max_duration": 150"#, r#""duration_cost": 0, "distance_cost": 1, "max_duration": 150"#] {
        let instance = instance("vrptw_duration", 12, &format!(r#""capacity": 99, {rest}"#));
        let formulation =
            formulate(&crate::ir::reduce(instance.problem()).unwrap_or_else(|| instance.problem().clone()));
        let data = SearchData::<2>::new(&formulation, Shape::new(&formulation));
        let (mut state, graph) = (State::new(&data, 1), &data.graphs[0]);
        assert!(graph.shift.is_some() && data.shape.slot_count == 2);
        let (route, mut random) = (state.spare_route(), SmallRng::seed_from_u64(1));
        let [mut waiting, mut too_long] = [0; 2];
        for _ in 0..2000 {
            let sets = rand::seq::index::sample(&mut random, 11, 2).iter().map(|set| set as u32).collect::<Vec<_>>();
            state.rebuild(&data, route, 0, &sets);
            let own = &state.routes[route];
            if own.cost < data.void / 2.0 {
                let arcs: Vec<_> = graph.arcs(own.legs()).collect();
                let network = graph.network();
                let paid = network.replay(&arcs).map(|paid| formulation.scale.dependent_cost * paid);
                let cost =
                    paid.map(|paid| paid + arcs.iter().map(|&arc| network.arcs.costs[arc as usize]).sum::<f64>());
                assert_eq!(cost.is_none(), own.has_excess, "{sets:?}");
                assert!(cost.is_none_or(|cost| (cost - own.cost).abs() < 1e-4), "{sets:?}: {cost:?} for {}", own.cost);
                waiting += usize::from(own.idling.cost > 0.0);
                too_long += usize::from(own.idling.overtime > 0.0);
            }
        }
        assert!(
            too_long > 0 && (waiting > 0) != rest.contains("duration_cost"),
            "{waiting} wait, {too_long} are too long"
        );
    }
}

#[test]
fn days_that_only_variables_link_get_their_best_patterns() {
    let problem = problem(
        "var odd[1..3]: bool; var even[1..3]: bool;
         packing stop[1..3, 1..2];
         graph day[t in 1..2] {
           paths 0..1;
           resource load in 0..2;
           source sink vertex home;
           vertex visit[i in 1..3] { load += 1; packs stop[i, t]; }
           for i in 1..3 {
             arc home -> visit[i] { cost += 10 * i * t; }
             arc visit[i] -> home { cost += 10 * i; }
             for j in 1..3 if i != j { arc visit[i] -> visit[j] { cost += 1; } }
           }
         }
         minimize cost;
         constraint one[i in 1..3]: odd[i] + even[i] == 1;
         constraint first[i in 1..3]: visits(stop[i, 1]) == odd[i];
         constraint second[i in 1..3]: visits(stop[i, 2]) == even[i];",
    );
    let formulation = formulate(&problem);
    let plans = plans(&mut LocalSearch::new(&formulation, 1).unwrap(), 100 * WORK_PER_MS);
    // 2 and 3 on the first day cost 51, and 1 on the second 30.
    assert_eq!(verified(&problem, &formulation, plans.last().unwrap()), 81.0);
}

#[test]
fn a_seed_repeats_exactly() {
    let instance = instance("cmtvrptw", 40, r#""capacity": 25, "vehicles": 4"#);
    let formulation = formulate(instance.problem());
    let course = |seed| {
        let mut search = LocalSearch::new(&formulation, seed).unwrap();
        [5, 30].map(|milliseconds| (plans(&mut search, milliseconds * WORK_PER_MS), search.take_routes()))
    };
    let first = course(7);
    assert!(!first[0].0.is_empty() && first == course(7) && first != course(8));
    first.iter().for_each(|(_, routes)| assert_are_paths(&formulation, routes));
}

#[test]
fn a_suggestion_is_completed_and_used_at_once() {
    let instance = instance("cvrp", 60, r#""capacity": 40"#);
    let formulation = formulate(instance.problem());
    let good = plans(&mut LocalSearch::new(&formulation, 1).unwrap(), 100 * WORK_PER_MS).pop().unwrap();
    let network = &formulation.subproblems[0].network;
    let classes = |arcs: &[u32]| arcs[1..].iter().map(|&arc| network.classes[network.tail(arc as usize)]).collect();
    let mut routes: Vec<Vec<u32>> = good.paths.iter().map(|path| classes(&path.1)).collect();
    routes[0].pop();
    routes.push(routes[1].clone());

    let unaided = plans(&mut LocalSearch::new(&formulation, 2).unwrap(), WORK_PER_MS / 4).pop().unwrap();
    let mut search = LocalSearch::new(&formulation, 2).unwrap();
    search.suggest(routes.iter().map(|classes| (0, classes.to_vec())).collect());
    let aided = plans(&mut search, WORK_PER_MS / 4).pop().unwrap();
    verified(instance.problem(), &formulation, &aided);
    assert!(aided.cost <= good.cost && good.cost < unaided.cost);
}

#[test]
fn a_stop_ends_the_run_and_a_packing_model_gets_no_search() {
    let instance = instance("cvrp", 20, r#""capacity": 40"#);
    let formulation = formulate(instance.problem());
    let stop = Stop::default();
    let work = LocalSearch::new(&formulation, 1).unwrap().run(Work::MAX, &stop, &mut |_| stop.interrupt());
    assert!(work < 3 * WORK_PER_MS);

    let bins = self::instance("bpp", 1, r#""capacity": 9, "items": [{"weight": 4}, {"weight": 5}, {"weight": 6}]"#);
    assert!(LocalSearch::new(&formulate(bins.problem()), 1).is_none());
}

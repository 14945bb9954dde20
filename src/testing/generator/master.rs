//! The master problem around any graphs: which sets must be visited, side constraints, free variables and branching.
//!
//! Side constraints count single arcs and vertices of single graphs, so they break the symmetry of a graph, tell
//! identical graphs apart, and tell apart paths that visit the same sets.

use super::draft::{Draft, Graph, linear};
use super::{Dice, reals};

pub(super) fn add(dice: &mut Dice, draft: &mut Draft) {
    let has_workloads = (1..=6).contains(&draft.sets) && !draft.per_path && draft.has_few_paths() && dice.percent(12);
    if has_workloads {
        reals::add_workloads(dice, draft);
    }
    // Brute force would drown in the multisets of paths that no packing set limits.
    let is_crowded = draft.sets == 0 || draft.per_path || draft.sets + draft.graphs.len() > 7 || has_workloads;
    if dice.percent(22) {
        map_arcs(dice, draft);
    }
    cover_sets(dice, draft);
    limit_fleet(dice, draft);
    for number in 0..dice.weighted(&[55, if has_workloads { 0 } else { 35 }, if is_crowded { 0 } else { 10 }]) {
        add_side_constraint(dice, draft, &format!("m{number}"));
    }
    if dice.percent(3) {
        // Nothing limits it; with the wrong sign, any solution makes the problem unbounded.
        draft.variables.push(format!("var loose: {}", dice.pick(&["int", "real"])));
        draft.objective.push((dice.pick(&[-1.0, 2.0]), "loose".into()));
    }
    add_branching(dice, draft);
    if draft.features.ranked && dice.percent(20) {
        let by_visits = draft.sets > 0 && !draft.per_path && dice.percent(30);
        draft.first_objective = if by_visits { terms(-1.0, all_visits(draft)) } else { terms(1.0, all_paths(draft)) };
    }
}

fn all_visits(draft: &Draft) -> Vec<String> {
    (1..=draft.sets).map(|set| format!("visits(c[{set}])")).collect()
}

fn all_paths(draft: &Draft) -> Vec<String> {
    (0..draft.graphs.len()).map(|graph| format!("paths(g{graph})")).collect()
}

fn terms(coefficient: f64, quantities: Vec<String>) -> Vec<(f64, String)> {
    quantities.into_iter().map(|quantity| (coefficient, quantity)).collect()
}

/// The papers' style: a variable for each arc or edge, which may carry the cost.
fn map_arcs(dice: &mut Dice, draft: &mut Draft) {
    let by_edge = dice.percent(40);
    let moves_cost = dice.percent(70);
    let mut prices: Vec<(f64, String)> = Vec::new();
    for arc in draft.graphs.iter_mut().flat_map(|graph| &mut graph.arcs).filter(|arc| !arc.body.must_be_harmless) {
        let (a, b) = if by_edge && arc.tail > arc.head { (arc.head, arc.tail) } else { (arc.tail, arc.head) };
        let member = format!("x[{a}, {b}]");
        arc.body.lines.push(format!("maps {member}"));
        let known = prices.iter().find(|(_, known)| *known == member).map(|&(price, _)| price);
        let price = known.unwrap_or(if moves_cost { arc.body.cost } else { 0.0 });
        arc.body.cost -= price;
        prices.extend(known.is_none().then_some((price, member)));
    }
    let last = draft.graphs.iter().map(|graph| graph.vertices.len() - 1).max().unwrap_or(0);
    // A limit on every member makes each path differ from all others.
    let is_tiny = (1..=4).contains(&draft.sets) && last <= 5 && draft.graphs.len() == 1 && !draft.per_path;
    let kind = if is_tiny && dice.percent(40) { "bool" } else { dice.pick(&["int", "int", "int", "real"]) };
    draft.variables.push(format!("mapped var x[0..{last}, 0..{last}]: {kind}"));
    if dice.percent(30) {
        let rule = dice.pick(&["== 0", "<= 1", ">= 1"]);
        draft.constraints.push(format!("{} + {} {rule}", dice.pick(&prices).1, dice.pick(&prices).1));
    }
    if kind != "real" {
        let rules = ["x".into(), "leaving: sum(x[0, _])".into(), format!("entering[j in 1..{last}]: sum(x[_, j])")];
        draft.branching.extend(rules.into_iter().filter(|_| dice.percent(35)));
    }
    draft.objective.extend(prices.into_iter().filter(|&(price, _)| price != 0.0));
}

fn cover_sets(dice: &mut Dice, draft: &mut Draft) {
    let mut visits = all_visits(draft);
    if draft.sets > 0 && dice.percent(15) {
        for body in draft.graphs.iter_mut().flat_map(Graph::open_bodies) {
            body.lines.extend(body.packs.map(|set| format!("maps y[{}]", set + 1)));
        }
        draft.variables.push(format!("mapped var y[1..{}]: {}", draft.sets, dice.pick(&["int", "bool", "real"])));
        visits = (1..=draft.sets).map(|set| format!("y[{set}]")).collect();
    }
    let penalty = draft.magnitudes.penalty.filter(|_| dice.percent(70));
    let optional = dice.pick(&[0, 0, 0, 0, 0, 0, 30, 30, 100, 100][if penalty.is_some() { 7..10 } else { 0..9 }]);
    let is_uniform = dice.percent(60);
    let mut optional_visits = Vec::new();
    for (set, visit) in visits.into_iter().enumerate() {
        let prize = dice.number(0, 60) / dice.pick(&[1.0, 1.0, 2.0]);
        let penalty = penalty.filter(|_| is_uniform || dice.percent(50));
        let prize = penalty.unwrap_or(prize);
        if !dice.percent(optional) {
            let rules = if draft.per_path { ["== 1", ">= 1", "== 2"] } else { ["== 1", "== 1", ">= 1"] };
            draft.constraints.push(format!("{visit} {}", dice.pick(&rules)));
            continue;
        }
        draft.kinds.extend(penalty.map(|_| "a huge penalty"));
        if dice.percent(30) {
            draft.variables.push(format!("var skip{set}: {}", dice.pick(&["bool", "real in 0..1"])));
            draft.constraints.push(format!("{visit} + skip{set} == 1"));
            draft.objective.push((prize, format!("skip{set}")));
        } else {
            draft.constraints.extend(draft.per_path.then(|| format!("{visit} <= 2")));
            draft.objective.push((-prize, visit.clone()));
            draft.constant += penalty.unwrap_or(0.0);
            optional_visits.push(visit);
        }
    }
    if let ([a, b, ..], true) = (&optional_visits[..], dice.percent(50)) {
        let rules = [format!("{a} + {b} <= 1"), format!("2 * {a} + 3 * {b} >= 2"), format!("{a} == {b}")];
        draft.constraints.push(dice.pick(&rules[..if draft.per_path { 2 } else { 3 }]));
    }
}

fn limit_fleet(dice: &mut Dice, draft: &mut Draft) {
    let paths = all_paths(draft);
    let total = linear(&terms(1.0, paths.clone()));
    if dice.percent(25) {
        let is_huge = draft.features.scaled && draft.magnitudes.cost_unit == 1.0 && dice.percent(25);
        let fixed_cost = if is_huge { 1e7 } else { dice.pick(&[5.0, 10.0, 30.0, 7.5, -2.0]) };
        let fixed_cost = draft.magnitudes.penalty.filter(|_| dice.percent(50)).unwrap_or(fixed_cost);
        draft.objective.extend(terms(fixed_cost, paths.clone()));
    }
    if dice.percent(12) {
        draft.constraints.push(format!("{total} {}", dice.pick(&["<= 3", "<= 4", "<= 3.5", "== 3", ">= 3"])));
    }
    let big_m = draft.magnitudes.big_m.filter(|_| draft.has_few_paths());
    if paths.len() > 1 && dice.percent(if big_m.is_some() { 70 } else { 25 }) {
        draft.kinds.extend(big_m.map(|_| "a big M"));
        for (graph, paths) in paths.iter().enumerate() {
            draft.variables.push(format!("var open{graph}: bool"));
            draft.constraints.push(format!("{paths} <= {} * open{graph}", big_m.unwrap_or(dice.number(2, 5))));
            draft.objective.push((dice.number(1, 20), format!("open{graph}")));
            draft.branching.extend(dice.percent(30).then(|| format!("open{graph}")));
        }
    } else if paths.len() > 1 && draft.has_few_paths() && dice.percent(20) {
        draft.constraints.push(format!("{} {} {}", paths[0], dice.pick(&["==", "<=", ">= 1 +"]), paths[1]));
    }
}

/// Declares a variable `name` that counts some arcs and vertices, and puts a rule or a price on it.
fn add_side_constraint(dice: &mut Dice, draft: &mut Draft, name: &str) {
    let has_few_paths = draft.has_few_paths();
    let factors: &[f64] = match dice.weighted(&[6, 2, 1, usize::from(has_few_paths)]) {
        0 => &[1.0],
        1 => &[1.0, 2.0],
        2 => &[0.5, 1.5],
        _ => &[1.0, -1.0],
    };
    if !map_somewhere(dice, draft, name, factors) {
        return;
    }
    let kind = if factors[0] == 0.5 { "real" } else { "int" };
    let mut range = if factors.contains(&-1.0) && dice.percent(50) { " in -inf..inf".into() } else { String::new() };
    let limit = dice.number(1, 3);
    let if_few = |weight| if has_few_paths { weight } else { 0 };
    let big_m = draft.magnitudes.big_m.unwrap_or(0.0);
    match dice.weighted(&[4, 4, 3, 4, 2, 2, if_few(6), if_few(if big_m > 0.0 { 25 } else { 0 }), if_few(3)]) {
        0 => draft.constraints.push(format!("{name} <= {limit}")),
        1 => draft.constraints.push(format!("{name} >= {}", dice.number(1, 2))),
        2 => draft.constraints.push(format!("2 * {name} {}", dice.pick(&["== 2", "== 4", "<= 3", ">= 1", ">= 3"]))),
        3 => range = format!(" in {}..{}", dice.pick(&[0, 0, 1]), dice.pick(&[limit, limit, f64::INFINITY])),
        4 => draft.objective.push((dice.pick(&[-3.0, -0.5, 2.0, 6.5]), name.into())),
        5 => {
            draft.variables.push(format!("var {name}_pairs: int in 0..3"));
            draft.constraints.push(format!("{name} {} 2 * {name}_pairs", dice.pick(&["==", "<="])));
            draft.objective.push((dice.number(0, 6), format!("{name}_pairs")));
        }
        6 => reals::add_deviation(dice, draft, name),
        7 => {
            draft.variables.push(format!("var {name}_waived: bool"));
            let rule = [format!("<= {} + {big_m}", limit - 1.0), format!(">= {limit} - {big_m}")];
            draft.constraints.push(format!("{name} {} * {name}_waived", dice.pick(&rule)));
            draft.objective.push((dice.number(1, 15), format!("{name}_waived")));
            draft.kinds.insert("a big M");
        }
        _ if dice.percent(70) => {
            draft.variables.push(format!("var {name}_excess: {}", dice.pick(&["real", "int"])));
            draft.constraints.push(format!("{name} - {} * {name}_excess <= {}", dice.number(1, 3), limit - 1.0));
            draft.objective.push((dice.number(1, 9), format!("{name}_excess")));
        }
        _ => draft.constraints.push(format!("{name} {} paths(g0)", dice.pick(&["<=", ">="]))),
    }
    draft.variables.push(format!("mapped var {name}: {kind}{range}"));
    if kind == "int" && dice.percent(30) {
        draft.branching.push(name.into());
    }
}

/// Maps `name` from some bodies, and says whether there was any.
fn map_somewhere(dice: &mut Dice, draft: &mut Draft, name: &str, factors: &[f64]) -> bool {
    let chance = dice.pick(&[10, 20, 35]);
    let only_graph = dice.percent(35).then(|| dice.below(draft.graphs.len()));
    let shared = dice.fork();
    let mut is_mapped = false;
    for (number, graph) in draft.graphs.iter_mut().enumerate() {
        // The same throws for each graph keep identical graphs identical.
        let dice = &mut shared.clone();
        for body in graph.open_bodies().filter(|_| only_graph.is_none_or(|only| only == number)) {
            if dice.percent(chance) && !body.must_be_harmless {
                let factor = dice.pick(factors);
                body.lines.push(if factor == 1.0 { format!("maps {name}") } else { format!("maps {factor} * {name}") });
                is_mapped = true;
            }
        }
    }
    is_mapped
}

fn add_branching(dice: &mut Dice, draft: &mut Draft) {
    if dice.percent(15) {
        draft.branching.push(format!("fleet: {}", linear(&terms(1.0, all_paths(draft)))));
    }
    if draft.sets > 0 && dice.percent(8) {
        draft.branching.push(format!("served[i in 1..{}]: visits(c[i])", draft.sets));
    }
    if draft.features.together && draft.sets > 0 && !draft.per_path && dice.percent(50) {
        draft.branching.push("together(c)".into());
    }
    let mut resources = draft.graphs.iter().flat_map(|graph| &graph.resources);
    if draft.features.consumption && resources.any(|text| text.starts_with("resource load")) && dice.percent(50) {
        draft.branching.push("consumption(load)".into());
    }
}

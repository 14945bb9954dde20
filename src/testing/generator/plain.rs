//! Models with no graph.

use super::Dice;
use super::draft::{Draft, linear};
use super::magnitudes::Literal;

/// A variable, and its value at a point where most constraints hold, so that most models are feasible.
type Planted = (String, f64);

pub(super) fn add(dice: &mut Dice, draft: &mut Draft) {
    match dice.weighted(&[3, 6, 2]) {
        0 => add_dense(dice, draft),
        1 => add_sparse(dice, draft),
        _ => add_jobs(dice, draft),
    }
    if draft.features.ranked && dice.percent(25) {
        draft.first_objective = vec![(dice.pick(&[1.0, -1.0]), "z0".into()), (1.0, "z1".into())];
    }
    if dice.percent(20) {
        draft.branching.push("z0".into());
    }
}

fn plant_whole(dice: &mut Dice, draft: &mut Draft, count: usize, ranges: &[(i32, i32)]) -> Vec<Planted> {
    let plant = |number| {
        let (least, most) = dice.pick(ranges);
        let kind = if (least, most) == (0, 1) { "bool".into() } else { format!("int in {least}..{most}") };
        draft.variables.push(format!("var z{number}: {kind}"));
        (format!("z{number}"), dice.number(least, most))
    };
    (0..count).map(plant).collect()
}

fn plant_wide(dice: &mut Dice, draft: &mut Draft, name: String, kinds: &[&str]) -> Planted {
    draft.variables.push(format!("var {name}: {}", dice.pick(kinds)));
    (name, dice.number(0, 2))
}

/// Adds a constraint that the planted point keeps by `slack`. A big M may let the model pay to be rid of it.
fn constrain(dice: &mut Dice, draft: &mut Draft, row: &[(f64, &Planted)], relation: &str, slack: f64) {
    let sign = if relation == ">=" { -1.0 } else { 1.0 };
    let value: f64 = row.iter().map(|(coefficient, planted)| coefficient * planted.1).sum();
    let limit = Literal(((value + sign * slack) * 100.0).round() / 100.0);
    let mut terms: Vec<_> = row.iter().map(|(coefficient, planted)| (*coefficient, planted.0.clone())).collect();
    if let Some(big_m) = draft.magnitudes.big_m.filter(|_| relation != "==" && dice.percent(40)) {
        let waiver = format!("waived{}", draft.constraints.len());
        draft.variables.push(format!("var {waiver}: bool"));
        draft.objective.push((dice.number(1, 20), waiver.clone()));
        // Hundredths beside a larger one would be finer than the grid.
        terms.push((-sign * big_m.min(1e7), waiver));
        draft.kinds.insert("a big M");
    }
    draft.constraints.push(format!("{} {relation} {limit}", linear(&terms)));
}

/// Small coefficients on most variables, and a price on each.
fn add_dense(dice: &mut Dice, draft: &mut Draft) {
    let count = 2 + dice.below(3);
    let mut point = plant_whole(dice, draft, count, &[(0, 1), (0, 4), (-2, 2)]);
    for number in 0..dice.below(3) {
        let kinds = ["real", "real in 0..2.5", "real in -inf..inf", "int", "real in -1.5..3"];
        point.push(plant_wide(dice, draft, format!("w{number}"), &kinds));
    }
    for _ in 0..dice.weighted(&[1, 3, 8, 8, 5]) {
        // Brute force allows a whole variable of a wide range no other wide one in its constraints.
        let wide = count + dice.below(2);
        let mut row = Vec::new();
        for (position, planted) in point.iter().enumerate() {
            if position == wide || position < count && dice.percent(70) {
                row.push((dice.pick(&[-3.0, -1.0, 1.0, 2.0, 2.0, 3.0, 5.0, 1.5]), planted));
            }
        }
        let slack: f64 = if dice.percent(6) { -3.5 } else { dice.pick(&[0.0, 0.5, 1.0, 2.0]) };
        let relation = dice.pick(&["<=", "<=", ">=", "=="]);
        if !row.is_empty() {
            constrain(dice, draft, &row, relation, if relation == "==" { slack.min(0.0) } else { slack });
        }
    }
    draft.objective.extend(point.into_iter().map(|(name, _)| (dice.number(-12, 12) / 2.0, name)));
    if let Some(penalty) = draft.magnitudes.penalty {
        draft.objective.iter_mut().filter(|term| term.1 == "z0").for_each(|term| term.0 = penalty);
        draft.kinds.insert("a huge penalty");
    }
}

/// Short rows with decimals over wider ranges, few prices, and real variables that stand in one row or in several.
fn add_sparse(dice: &mut Dice, draft: &mut Draft) {
    let mut point = plant_whole(dice, draft, 3, &[(0, 3), (-5, 5), (0, 10), (-8, -1)]);
    let small = point.len();
    point.push(plant_wide(dice, draft, "n".into(), &["int", "int", "int in 0..20"]));
    let coefficient = |dice: &mut Dice| {
        let size = if dice.percent(65) { dice.number(1, 6) } else { dice.number(5, 80) / 10.0 };
        dice.pick(&[size, size, -size])
    };
    for _ in 0..2 + dice.below(3) {
        let left_out = [dice.below(point.len()), dice.below(point.len() + 1)];
        let members = point.iter().enumerate().filter(|(position, _)| !left_out.contains(position));
        let row: Vec<_> = members.map(|(_, planted)| (coefficient(dice), planted)).collect();
        let slack = dice.number(0, 50) / 10.0;
        let relation = dice.pick(&["<=", ">="]);
        constrain(dice, draft, &row, relation, slack);
    }
    for number in 0..1 + dice.weighted(&[4, 1]) {
        let kinds = ["real in -inf..inf", "real in -inf..inf", "real in -inf..inf", "real", "real in -inf..4"];
        point.push(plant_wide(dice, draft, format!("w{number}"), &kinds));
        for position in 0..1 + dice.weighted(&[4, 1]) {
            let mut row = vec![(dice.pick(&[1.0, -1.0, 2.5]), &point[point.len() - 1])];
            for planted in point[dice.below(small)..small].iter().take(1 + dice.below(2)) {
                row.push((if dice.percent(50) { -1.0 } else { coefficient(dice) }, planted));
            }
            if number > 0 && dice.percent(50) {
                row.push((coefficient(dice), &point[small + 1]));
            }
            let relation = if position == 0 { dice.pick(&["==", "==", "==", "<="]) } else { ">=" };
            constrain(dice, draft, &row, relation, 0.0);
        }
    }
    draft.kinds.insert("a free real, with no graph");
    for (position, (name, _)) in point.into_iter().enumerate() {
        let price = if dice.percent(50) { dice.number(-9, 9) } else { dice.number(-999, 999) / 100.0 };
        draft.objective.extend(dice.percent(if position > small { 25 } else { 65 }).then_some((price, name)));
    }
}

/// Jobs for two workers, of whom the busier is paid for.
fn add_jobs(dice: &mut Dice, draft: &mut Draft) {
    let count = 3 + dice.below(3);
    let jobs = plant_whole(dice, draft, count, &[(0, 1)]);
    let hours: Vec<_> = jobs.into_iter().map(|(name, _)| (dice.number(20, 350) / 100.0, name)).collect();
    let total = Literal::tidy(hours.iter().map(|term| term.0).sum());
    if dice.percent(40) {
        draft.objective.extend(hours.iter().map(|term| (dice.number(-1, 2), term.1.clone())));
    }
    super::reals::pay_for_longest(dice, draft, &[linear(&hours), format!("{total} - ({})", linear(&hours))]);
}

//! Free real variables, and the constraints that tie them to the paths. The model must have few paths.

use super::Dice;
use super::draft::{Draft, Graph};

/// Prices the longest of some days, or what it lasts past a limit: a real variable that stands in one row.
pub(super) fn pay_for_longest(dice: &mut Dice, draft: &mut Draft, days: &[String]) {
    draft.variables.push(format!("var longest: {}", dice.pick(&["real", "real", "real in -inf..inf"])));
    draft.constraints.extend(days.iter().map(|day| format!("{day} <= longest")));
    let price = dice.pick(&[1.0, 1.0, 2.0, 5.0, 1.5]);
    if dice.percent(75) {
        draft.variables.push("var overtime: real".into());
        let relation = dice.pick(&[">=", ">=", ">=", "=="]);
        draft.constraints.push(format!("overtime {relation} longest - {}", dice.pick(&[0.0, 1.0, 2.0, 2.0, 1.5])));
        draft.objective.push((price, "overtime".into()));
        draft.kinds.insert("a priced real in one row");
    } else {
        draft.objective.push((price, "longest".into()));
    }
}

/// Each set takes some hours of the graph that serves it.
pub(super) fn add_workloads(dice: &mut Dice, draft: &mut Draft) {
    if let [graph] = &mut draft.graphs[..] {
        graph.min_paths = graph.min_paths.min(1);
        draft.graphs.extend_from_within(..);
    }
    let hours: Vec<_> = (0..draft.sets).map(|_| dice.number(20, 300) / 100.0).collect();
    for (number, bodies) in draft.graphs.iter_mut().map(Graph::open_bodies).enumerate() {
        for body in bodies {
            body.lines.extend(body.packs.map(|set| format!("maps {} * work[{number}]", hours[set])));
        }
    }
    draft.variables.push(format!("mapped var work[0..{}]: real", draft.graphs.len() - 1));
    let days: Vec<_> = (0..draft.graphs.len()).map(|number| format!("work[{number}]")).collect();
    pay_for_longest(dice, draft, &days);
}

/// Measures how far the mapped variable `name` is from a target.
pub(super) fn add_deviation(dice: &mut Dice, draft: &mut Draft, name: &str) {
    let target = dice.number(0, 35) / 10.0;
    if dice.percent(50) {
        draft.variables.push(format!("var {name}_off: real in -inf..inf"));
        draft.constraints.push(format!("{name} + {} * {name}_off == {target}", dice.pick(&[1.0, 1.0, 3.0, 0.7])));
        draft.constraints.extend(dice.percent(30).then(|| format!("{name}_off {}", dice.pick(&["<= 1", ">= -1.25"]))));
        draft.objective.extend(dice.percent(60).then(|| (dice.number(-6, 6), format!("{name}_off"))));
    } else {
        draft.constraints.push(format!("{name} - {name}_over + {name}_under == {target}"));
        for side in ["over", "under"] {
            draft.variables.push(format!("var {name}_{side}: real"));
            draft.objective.push((dice.number(0, 9), format!("{name}_{side}")));
        }
    }
    draft.kinds.insert("a real in an equality, with graphs");
}

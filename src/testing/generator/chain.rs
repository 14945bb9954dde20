//! Graphs that take or skip each item in turn: assignment, bin packing and cutting stock.

use super::draft::{Body, Draft, Graph};
use super::magnitudes::Magnitudes;
use super::{Dice, fleet};

/// A row of vertices joined by arcs that skip. Item `k` belongs between vertices `k` and `k + 1`.
fn skipping_chain(items: usize, size: f64, magnitudes: Magnitudes) -> Graph {
    let mut graph = Graph { vertices: vec![Body::default(); items + 1], sink: items, ..Graph::default() };
    graph.resources.push(format!("resource load in 0..{}", magnitudes.amount(size)));
    (0..items).for_each(|item| graph.add_arc(item, item + 1, Body::default()));
    graph
}

fn weighing(weight: f64, magnitudes: Magnitudes) -> Body {
    Body { lines: vec![format!("load += {}", magnitudes.amount(weight))], ..Body::default() }
}

pub(super) fn add_assignment(dice: &mut Dice, draft: &mut Draft) {
    draft.sets = 3 + dice.weighted(&[2, 2, 4, 3, 3]);
    draft.per_path = draft.features.per_path && draft.sets < 6 && dice.percent(40);
    let items = draft.sets;
    let magnitudes = draft.magnitudes;
    let weights: Vec<_> = (0..items).map(|_| dice.number(2, 6)).collect();
    let is_bin_packing = dice.percent(50);
    draft.graphs = fleet(dice, 3, |dice, variant| {
        let size = dice.number(7, 11) + variant as f64;
        let mut graph = skipping_chain(items, size, magnitudes);
        let has_volume = dice.percent(25);
        graph.resources.extend(has_volume.then(|| format!("stock room in 0..{}", magnitudes.amount(5.0))));
        for (item, weight) in weights.iter().enumerate() {
            for _ in 0..=dice.weighted(&[9, 1]) {
                let mut body = weighing(weight + if is_bin_packing { 0.0 } else { dice.number(-2, 1) }, magnitudes);
                body.lines.extend(has_volume.then(|| format!("room -= {}", magnitudes.amount(dice.number(0, 3)))));
                body.cost = if is_bin_packing { 0.0 } else { dice.number(-2, 12) };
                graph.add_arc(item, item + 1, Body { packs: Some(item), ..body });
            }
        }
        graph.vertices[0].cost = if is_bin_packing { 10.0 + variant as f64 } else { dice.pick(&[0.0, 5.0, 9.5]) };
        graph.max_paths = dice.percent(60).then(|| (weights.iter().sum::<f64>() / size) as usize + 1 + dice.below(2));
        graph.min_paths = usize::from(dice.percent(15));
        graph
    });
}

/// A carrier that takes any of the sets at a price for each, beside the routes.
pub(super) fn add_carrier(dice: &mut Dice, draft: &mut Draft) {
    let mut graph = skipping_chain(draft.sets, dice.number(3, 7), draft.magnitudes);
    for item in 0..draft.sets {
        let body = weighing(dice.number(1, 4), draft.magnitudes);
        graph.add_arc(item, item + 1, Body { packs: Some(item), cost: dice.number(3, 25), ..body });
    }
    graph.max_paths = Some(1 + dice.below(2));
    draft.graphs.push(graph);
}

/// There are no packing sets, an item may be cut several times from a roll, and a pattern used several times.
pub(super) fn add_cutting(dice: &mut Dice, draft: &mut Draft) {
    let items = 2 + dice.below(2);
    let magnitudes = draft.magnitudes;
    let widths: Vec<_> = (0..items).map(|_| dice.number(3, 7)).collect();
    draft.graphs = fleet(dice, 3, |dice, variant| {
        // The source and the sink cannot have loops, so the items lie on the vertices between.
        let mut graph = skipping_chain(items + 1, dice.number(8, 13) + variant as f64, magnitudes);
        let has_loops = dice.percent(60);
        for (item, &width) in (1..).zip(&widths) {
            for copies in 1..=if has_loops { 1 } else { 2 } {
                let mut body = weighing(width * f64::from(copies), magnitudes);
                body.lines.push(format!("maps {copies} * y[{item}]"));
                body.cost = dice.pick(&[0.0, 0.0, 0.0, 1.0, -1.0]);
                graph.add_arc(item, if has_loops { item } else { item + 1 }, body);
            }
        }
        graph.vertices[0].cost = if dice.percent(8) { dice.number(-2, 1) } else { dice.number(5, 12) + variant as f64 };
        graph.max_paths = dice.percent(35).then(|| 3 + dice.below(4));
        graph.min_paths = dice.weighted(&[8, 1, 1]);
        graph
    });
    draft.variables.push(format!("mapped var y[1..{items}]: int"));
    for item in 1..=items {
        draft.constraints.push(format!("y[{item}] {} {}", dice.pick(&[">=", ">=", "=="]), dice.number(1, 4)));
    }
    if dice.percent(30) {
        draft.branching.push("y".into());
    }
}

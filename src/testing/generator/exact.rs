//! Resources that are not disposable, whose lower limits bind too.

use super::Dice;
use super::draft::Graph;
use super::magnitudes::{Literal, Magnitudes};

pub(super) fn add(dice: &mut Dice, graph: &mut Graph, sets: usize, magnitudes: Magnitudes) {
    let kind = dice.weighted(&[25, 10, 35, 20, 10]);
    if kind == 0 {
        add_pairs(dice, graph, sets);
    }
    if kind == 1 {
        add_balance(dice, graph, sets, magnitudes);
    }
    if kind == 2 || kind == 4 {
        add_count(dice, graph, sets, magnitudes);
    }
    if kind >= 3 {
        add_goods(dice, graph, sets, magnitudes);
    }
}

/// Only visits change these resources, so no cycle changes them without end.
fn update_on_visits(graph: &mut Graph, updates: &[String]) {
    for body in graph.open_bodies() {
        body.lines.extend(body.packs.and_then(|set| updates.get(set)).cloned());
    }
}

/// Pairs of sets as pickups and deliveries.
fn add_pairs(dice: &mut Dice, graph: &mut Graph, sets: usize) {
    let pairs = 1 + dice.below(sets / 2);
    graph.resources.push(format!("exact resource aboard[1..{pairs}] in 0..1"));
    let update = |set: usize| format!("aboard[{}] {} 1", set / 2 + 1, ["+=", "-="][set % 2]);
    update_on_visits(graph, &(0..2 * pairs).map(update).collect::<Vec<_>>());
    graph.vertices[graph.sink].lines.extend((1..=pairs).map(|pair| format!("aboard[{pair}] in 0..0")));
}

fn add_balance(dice: &mut Dice, graph: &mut Graph, sets: usize, magnitudes: Magnitudes) {
    graph.resources.push(format!("exact resource balance in 0..{}", magnitudes.amount(4.0)));
    let update = |_| format!("balance += {}", magnitudes.amount(dice.pick(&[-1.0, 0.5, 1.0, 2.0])));
    update_on_visits(graph, &(0..sets).map(update).collect::<Vec<_>>());
    if graph.sink != 0 && dice.percent(50) {
        graph.vertices[graph.sink].lines.push(format!(
            "balance in {}..{}",
            magnitudes.amount(1.0),
            magnitudes.amount(3.0)
        ));
    }
}

/// Counts the visits, of which some arcs ask for a least number.
fn add_count(dice: &mut Dice, graph: &mut Graph, sets: usize, magnitudes: Magnitudes) {
    let most = magnitudes.never.filter(|_| dice.percent(40)).unwrap_or(dice.number(3, 4));
    graph.resources.push(format!("exact resource served in 0..{}", Literal(most)));
    update_on_visits(graph, &vec!["served += 1".into(); sets]);
    let window = format!("served in {}..{}", dice.pick(&[1, 2, 2, 2, 3]), dice.number(3, 5));
    add_windows_on_arcs(dice, graph, |_| window.clone());
}

/// A path sets out with some goods, which each visit adds to or takes from. They count from the origin of time.
fn add_goods(dice: &mut Dice, graph: &mut Graph, sets: usize, magnitudes: Magnitudes) {
    let least = dice.pick(&[0.0, 0.0, 2.0, -3.0]);
    let level = |above: f64| magnitudes.moment(least + above);
    graph.resources.push(format!("exact resource goods in {}..{}", level(0.0), level(dice.number(5, 8))));
    let outset = format!("goods += {}", magnitudes.duration(dice.number(2, 4)));
    graph.arcs.iter_mut().filter(|arc| arc.tail == 0).for_each(|arc| arc.body.lines.insert(0, outset.clone()));
    let update = |_| format!("goods += {}", magnitudes.duration(dice.number(-2, 2)));
    update_on_visits(graph, &(0..sets).map(update).collect::<Vec<_>>());
    if dice.percent(60) {
        add_windows_on_arcs(dice, graph, |dice| {
            let lower = dice.number(1, 3);
            format!("goods in {}..{}", level(lower), level(lower + dice.number(1, 5)))
        });
    }
}

/// On the arcs home, on those that lead to an earlier vertex, or on any; never on the first arc of a path.
fn add_windows_on_arcs(dice: &mut Dice, graph: &mut Graph, window: impl Fn(&mut Dice) -> String) {
    let place = dice.weighted(&[2, 1, 1]);
    for arc in graph.arcs.iter_mut().filter(|arc| arc.tail != 0) {
        if [arc.head == graph.sink, arc.head < arc.tail, dice.percent(30)][place] {
            arc.body.lines.push(window(dice));
        }
    }
}

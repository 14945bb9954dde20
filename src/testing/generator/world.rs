//! The sites of a routing model: what each demands, and what the ways between them cost and take.

use super::Dice;
use super::draft::Draft;

/// Sites 0 to 2 are depots, one for each variant of a graph.
pub(super) const DEPOTS: usize = 3;
pub(super) const SITES: usize = 16;

type Matrix = Vec<Vec<f64>>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// Few sets, and all that a graph can have.
    Varied,
    /// The sets are only counted by variables, so nothing but the load keeps a path from returning to a customer.
    Unpacked,
    /// Seven to nine customers on a complete graph, with loads that leave the relaxation a gap.
    Tight,
}

/// What all graphs of a model share.
pub(super) struct World {
    pub style: Style,
    pub demands: Vec<f64>,
    pub costs: Matrix,
    pub times: Matrix,
}

impl World {
    pub fn new(dice: &mut Dice, draft: &mut Draft, style: Style) -> Self {
        // Depots far from a cluster of customers make full vehicles pay, and with them odd cycles.
        let offset = dice.pick(&[0.0, if style == Style::Tight { 30.0 } else { 0.0 }, 12.0, 20.0]);
        let side = dice.pick(&[2, 8, 12, 12]);
        let points: Vec<_> = (0..SITES)
            .map(|site| (dice.number(0, side) + if site < DEPOTS { offset } else { 0.0 }, dice.number(0, side)))
            .collect();
        let euclid = |steps: f64| {
            let distance = |a: &(f64, f64), b: &(f64, f64)| ((a.0 - b.0).hypot(a.1 - b.1) * steps).round() / steps;
            points.iter().map(|a| points.iter().map(|b| distance(a, b)).collect()).collect()
        };
        // A huge entry may drown the differences between the two ways.
        let asymmetric = if draft.magnitudes.no_road.is_some() { 120 } else { 22 };
        let mut costs = match dice.weighted(&[28, 18, 17, asymmetric, 11, 4]) {
            0 => euclid(1.0),
            1 => euclid(dice.pick(&[2.0, 10.0, 100.0, 1e12])),
            2 => random_matrix(dice, 0, offset, true),
            3 => random_matrix(dice, 0, offset, false),
            4 => {
                let symmetric = dice.percent(50);
                random_matrix(dice, -6, offset, symmetric)
            }
            _ => vec![vec![1.0; SITES]; SITES],
        };
        let mut times = match dice.weighted(&[6, 2, 1, 1]) {
            0 => euclid(1.0),
            1 => euclid(10.0),
            kind => random_matrix(dice, 0, 0.0, kind == 2),
        };
        if dice.percent(15) {
            skew(dice, &mut costs, &[0.01, 1.0, 2.0]);
            draft.kinds.insert("skewed costs");
        }
        if dice.percent(15) {
            skew(dice, &mut times, &[0.1, 1.0]);
        }
        add_huge_costs(dice, draft, &mut costs);
        let (least, most) = match style {
            Style::Varied => dice.pick(&[(1, 1), (2, 3), (3, 5), (1, 6), (0, 4)]),
            Style::Unpacked => (2, 4),
            Style::Tight => dice.pick(&[(1, 1), (2, 3), (3, 5), (2, 6), (4, 9)]),
        };
        let steps = dice.pick(&[1.0, 1.0, 1.0, 1.0, 2.0, 10.0]);
        let demands = (0..draft.sets).map(|_| dice.number(least, most) / steps).collect();
        Self { style, demands, costs, times }
    }
}

/// It need not keep the triangle inequality. A way to or from a depot is longer by `offset`.
fn random_matrix(dice: &mut Dice, least: i32, offset: f64, symmetric: bool) -> Matrix {
    let drawn: Matrix = (0..SITES).map(|_| (0..SITES).map(|_| dice.number(least, 14)).collect()).collect();
    let entry = |a: usize, b: usize| {
        let drawn = if symmetric { drawn[a.min(b)][a.max(b)] } else { drawn[a][b] };
        drawn + if (a < DEPOTS) != (b < DEPOTS) { offset } else { 0.0 }
    };
    (0..SITES).map(|a| (0..SITES).map(|b| entry(a, b)).collect()).collect()
}

/// Makes a symmetric matrix nearly so.
fn skew(dice: &mut Dice, matrix: &mut Matrix, amounts: &[f64]) {
    let amount = dice.pick(amounts);
    let chance = dice.pick(&[4, 25]);
    matrix.iter_mut().flatten().filter(|_| dice.percent(chance)).for_each(|entry| *entry += amount);
}

fn add_huge_costs(dice: &mut Dice, draft: &mut Draft, costs: &mut Matrix) {
    if let Some(surcharge) = draft.magnitudes.surcharge {
        costs.iter_mut().flatten().for_each(|cost| *cost += surcharge);
        draft.kinds.insert("huge costs on all arcs");
    }
    let Some(no_road) = draft.magnitudes.no_road else { return };
    let is_two_way = dice.percent(80);
    for _ in 0..=dice.below(3) {
        let tail = DEPOTS + dice.below(draft.sets);
        let head = if dice.percent(90) { DEPOTS + dice.below(draft.sets) } else { 0 };
        costs[tail][head] = no_road;
        if is_two_way {
            costs[head][tail] = no_road;
        }
    }
    draft.kinds.insert("a huge cost for no road");
}

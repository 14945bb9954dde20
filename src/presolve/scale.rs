//! Chooses the factor by which all costs are scaled.

use super::objective::Prices;
use super::step::objective_step;
use crate::control::Budget;
use crate::formulation::{
    FreeVariable, Instruction, LexicographicStage, Network, ResourceExtension, Scale, Subproblem,
};
use crate::ir::Problem;
use crate::tolerance::{BOUND_ROUNDINGS, FINEST_STEP, MIN_SCALED_STEP, NOISE};

/// A typical arc costs between this and twice this after scaling.
const TYPICAL_COST: f64 = 128.0;

/// The typical cost is at most this many times a small one.
const SPREAD: f64 = 30.0;

/// It is at most this many times the costs and differences that decide, and a cost this far above them is an outlier.
const WIDE_SPREAD: f64 = 1e3;

/// So many costs that are spread evenly lie far more than a typical one over `WIDE_SPREAD` apart.
const SAMPLE: usize = 32;

/// No scaled cost but an outlier exceeds this, unless a typical one would then fall below 1 or the step be too fine.
const LARGEST_COST: f64 = 1e8;

/// Clp fails on larger costs. An arc that is more expensive counts as this expensive, which can only lower a bound.
const CLP_COST: f64 = 1e20;

impl Scale {
    /// Scales all costs by a power of two, which is exact.
    pub(super) fn apply(
        problem: &Problem,
        objective_stage: &LexicographicStage,
        prices: &Prices,
        widens_step: bool,
        subproblems: &mut [Subproblem],
        free: &mut [FreeVariable],
        budget: &Budget<'_>,
    ) -> Option<Self> {
        let networks: Vec<&Network> = subproblems.iter().map(|subproblem| &subproblem.network).collect();
        let arc_costs = || networks.iter().flat_map(|network| network.arcs.costs.iter().copied());
        let free_costs: Vec<f64> = free.iter().map(|variable| variable.cost).collect();
        let pays = |network: &&Network| {
            network.arcs.programs.items().contains(&Instruction::AddCost)
                || network.choices.as_ref().is_some_and(|scheme| scheme.pays())
        };
        let has_dependent_costs = prices.cost != 0.0 && networks.iter().any(pays);
        let is_discrete = !has_dependent_costs && free.iter().all(|variable| variable.integer || variable.cost == 0.0);
        let step =
            is_discrete.then(|| objective_step(problem, prices, &free_costs, widens_step.then(arc_costs))).flatten();

        budget.poll()?;
        budget.reserve(8 * networks.iter().map(|network| network.arc_count()).sum::<usize>())?;
        let length = size_at(0.5, networks.iter().flat_map(|network| &network.arcs.lengths).map(|&own| f64::from(own)));
        let typical = typical_cost(&networks, &free_costs, prices.cost, length, step, budget)?;
        let unavoidable = networks.iter().map(|network| unavoidable_cost(network)).fold(typical, f64::max);
        let of_arcs = arc_costs().fold(typical, |most, cost| cost.abs().max(most)).min(WIDE_SPREAD * unavoidable);
        let largest = free_costs.iter().fold(of_arcs, |most, cost| cost.abs().max(most));
        let step = step.filter(|&step| step >= (FINEST_STEP * typical).min(1.0));

        let least = step.map_or(0.0, |step| MIN_SCALED_STEP / step).max(1.0 / typical);
        let wanted = (TYPICAL_COST / typical).min(LARGEST_COST / largest).max(least).min(CLP_COST / largest);
        let factor = wanted.log2().ceil().exp2();
        let scaled = |cost: &mut f64| *cost = (*cost * factor).min(CLP_COST);
        subproblems.iter_mut().flat_map(|subproblem| &mut subproblem.network.arcs.costs).for_each(scaled);
        free.iter_mut().for_each(|variable| variable.cost *= factor);
        Some(Self {
            factor: problem.sense.sign() * factor,
            constant: objective_stage.objective(problem).map_or(0.0, |objective| objective.constant),
            dependent_cost: prices.cost * factor,
            step: step.map(|step| step * factor),
            typical: typical * factor,
            length: length.unwrap_or(typical).clamp(typical / SPREAD, typical) * factor,
            largest: largest.min(WIDE_SPREAD * WIDE_SPREAD * unavoidable) * factor,
            cancellation: 0.0,
            checked_typical: None,
            precision: f64::EPSILON * (BOUND_ROUNDINGS + problem.packing_sets.len() as f64),
        })
    }
}

/// The size of the costs that tell one solution from another. `dependent_cost` is the price of what programs pay, and
/// `length` that of the median arc.
fn typical_cost(
    networks: &[&Network],
    free: &[f64],
    dependent_cost: f64,
    length: Option<f64>,
    step: Option<f64>,
    budget: &Budget<'_>,
) -> Option<f64> {
    let cost = |network: &Network, arc: usize| network.arcs.costs[arc] + dependent_cost * least_paid(network, arc);
    let arcs = || networks.iter().flat_map(|&network| (0..network.arc_count()).map(move |arc| (network, arc)));
    let costs = || arcs().map(|(network, arc)| cost(network, arc));
    let median = size_at(0.5, costs())
        .or_else(|| {
            size_at(0.5, arcs().filter_map(|(network, arc)| Some(dependent_cost * high_dependent_cost(network, arc)?)))
        })
        .or_else(|| size_at(0.5, free.iter().copied()));

    // Fixed costs and prizes may be on most arcs, and must not drown what tells one path from another.
    let small = [size_at(0.1, costs()), length].into_iter().flatten().map(|size| SPREAD * size);

    budget.poll()?;

    // Nor must "no road" on nearly all arcs, a constant on all of them, or penalties on most variables.
    let entering = || {
        let lists = networks.iter().flat_map(|&network| network.incoming.iter().map(move |arcs| (network, arcs)));
        lists.map(|(network, arcs)| arcs.iter().map(move |&arc| cost(network, arc as usize)))
    };
    let nearest = entering().filter_map(|costs| costs.map(f64::abs).filter(|&size| size > 0.0).reduce(f64::min));
    // Half a step is no round-off, however large the costs are.
    let real = step.map_or(1.0, |step| (step / 2.0).min(1.0));
    let is_real = move |difference: f64, cost: f64| difference > NOISE * cost.abs() || difference >= real;
    let excesses = entering().flat_map(|costs| {
        let least = costs.clone().fold(f64::INFINITY, f64::min);
        costs.map(move |cost| cost - least).filter(move |&excess| is_real(excess, least))
    });
    // Chains of stops pay such a constant once or several times, so their costs lie in tight bunches.
    let count: usize = networks.iter().map(|network| network.arc_count()).sum();
    let mut sample: Vec<f64> = costs().step_by(1 + count / SAMPLE).collect();
    sample.sort_by(f64::total_cmp);
    let spaces = sample.windows(2).filter(|pair| is_real(pair[1] - pair[0], pair[1])).map(|pair| pair[1] - pair[0]);
    let decisive =
        [size_at(0.75, nearest), size_at(0.1, excesses), size_at(0.4, spaces), size_at(0.0, free.iter().copied())];
    Some(
        small
            .chain(decisive.into_iter().flatten().map(|size| WIDE_SPREAD * size))
            .fold(median.unwrap_or(1.0), f64::min),
    )
}

/// Without the traces of the widened limits on choices, which would pass for tiny differences of cost.
fn least_paid(network: &Network, arc: usize) -> f64 {
    let paid = network.arcs.min_dependent_costs[arc];
    let Some(slot) = network.choices.as_ref().and_then(|scheme| scheme.slots[0]) else { return paid };
    let window = network.window(network.tail(arc), slot);
    let size = [window.lowest, window.highest]
        .into_iter()
        .filter(|end| end.is_finite())
        .fold(0.0, |size, end| end.abs().max(size));
    if paid.abs() < f64::from(f32::EPSILON) * size { 0.0 } else { f64::from(paid as f32) }
}

/// What an arc's program pays at the highest values that get over the arc.
fn high_dependent_cost(network: &Network, arc: usize) -> Option<f64> {
    if network.arcs.programs[arc].is_empty() {
        return None;
    }
    let high = |(resource, extension): (usize, &ResourceExtension)| match extension.max_input.is_finite() {
        true => extension.max_input,
        false => network.window(network.tail(arc), resource).lowest + 1.0,
    };
    let from: Vec<f64> = network.extensions(arc).iter().enumerate().map(high).collect();
    network.extend(arc, &from, &mut from.clone()).filter(|paid| paid.is_finite())
}

/// The largest size of a cost that a path gains, or must pay to enter or leave some vertex.
fn unavoidable_cost(network: &Network) -> f64 {
    let costs = &network.arcs.costs;
    let least = |arcs: &[u32]| arcs.iter().map(|&arc| costs[arc as usize]).reduce(f64::min);
    network
        .incoming
        .iter()
        .chain(network.outgoing.iter())
        .filter_map(least)
        .fold(0.0, |most, cost| cost.abs().max(most))
}

/// The size below which this share of the numbers lie, zeros apart.
pub(super) fn size_at(share: f64, numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = numbers.map(f64::abs).filter(|&size| size > 0.0).collect();
    let position = (share * sizes.len().checked_sub(1)? as f64) as usize;
    Some(*sizes.select_nth_unstable_by(position, f64::total_cmp).1)
}

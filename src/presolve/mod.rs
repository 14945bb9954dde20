//! Turns the IR into the form that the engine solves, and proves the facts that its speed-ups need.

mod alike;
mod big_m;
mod binaries;
mod body;
mod capacity;
mod choices;
mod contract;
mod cycles;
mod deliveries;
mod divisors;
mod explain;
mod fold;
mod forms;
mod neighbours;
mod objective;
mod path_costs;
mod prizes;
mod resources;
mod rows;
mod scale;
mod shortcuts;
mod slope;
mod step;
mod subproblems;
mod symmetry;
mod tighten;
mod trips;
mod widening;

pub(crate) use divisors::indivisible_row;
pub(crate) use explain::explain;

use vrpmc_check::resources::is_separable;

use self::tighten::tighten;
use crate::control::Budget;
use crate::formulation::{
    ClassId, Formulation, LexicographicStage, Network, PathCosts, Scale, SetFacts, Subproblem, VertexClasses,
};
use crate::ir::{GraphId, Problem, VariableId};

/// What even the smallest network takes, in its many short arrays.
const BYTES_PER_NETWORK: usize = 2000;

/// Techniques that tests and profiling can turn off.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    pub no_contraction: bool,
    pub no_symmetry: bool,
    pub no_binaries: bool,
    pub no_slope: bool,
    pub no_sums: bool,
    pub no_big_m: bool,
    pub no_trips: bool,
    pub no_alike_graphs: bool,
    /// Do only what the checker of certificates can follow.
    pub only_checkable: bool,
}

pub(crate) fn presolve(problem: &Problem, objective_stage: &LexicographicStage, techniques: Techniques) -> Formulation {
    presolve_until(problem, objective_stage, techniques, &Budget::unlimited()).expect("nothing stops it")
}

/// The same as `presolve`, but gives up once the budget is spent.
pub(crate) fn presolve_until(
    problem: &Problem,
    objective_stage: &LexicographicStage,
    techniques: Techniques,
    budget: &Budget<'_>,
) -> Option<Formulation> {
    budget.poll()?;
    let prices = objective::Prices::new(problem, objective_stage);
    let mut class_table = fold::ClassTable::new(problem);
    let mut networks = Vec::new();
    for graph in (0..problem.graphs.len()).map(GraphId::new) {
        budget.reserve(BYTES_PER_NETWORK)?;
        let mut network = fold::fold(problem, graph, &prices, !techniques.no_sums, &mut class_table, budget)?;
        tighten(&mut network, budget)?;
        choices::narrow(&mut network, budget)?;
        networks.push(network);
    }
    let classes = class_table.classes();

    let alike = alike::AlikeGraphs::find(problem).filter(|_| !techniques.no_alike_graphs);
    let fixed = match alike.as_ref().filter(|_| !techniques.only_checkable) {
        Some(alike) => alike::fixed_values(problem, &alike.needless_variables(budget)?),
        None => Vec::new(),
    };
    let table =
        rows::RowTable::new(problem, objective_stage, &prices, (&networks, classes), &fixed, techniques, budget)?;
    for (position, network) in networks.iter_mut().enumerate() {
        let is_opaque = techniques.only_checkable && !is_separable(&problem.graphs[position]);
        let techniques = Techniques { no_contraction: techniques.no_contraction || is_opaque, ..techniques };
        prepare(network, classes, &table, techniques, budget)?;
        (network.vertex_terms, network.arc_terms) = table.terms(network, GraphId::new(position), classes, budget)?;
    }

    let sets: Vec<SetFacts> = (problem.packing_sets.iter().zip(&table.is_required))
        .map(|(set, &is_required)| SetFacts { per_path: set.per_path, is_required })
        .collect();
    let mut free = table.free_variables(problem, &prices, &fixed);
    let mut rows = table.rows;
    budget.reserve(size_of::<Subproblem>() * networks.len())?;
    let mut subproblems = subproblems::merge(problem, networks, techniques.only_checkable);
    budget.poll()?;
    subproblems::limit_paths(&mut subproblems, &mut rows, &free, &sets, prices.cost);
    let widens_step = !techniques.only_checkable;
    let scale = Scale::apply(problem, objective_stage, &prices, widens_step, &mut subproblems, &mut free, budget)?;
    let scale = Scale { cancellation: class_table.cancellation() * scale.factor.abs(), ..scale };
    let capacities = capacity::detect(problem, &mut subproblems, classes, &sets, budget)?;
    let neighbours = neighbours::nearest(&subproblems, classes, budget)?;
    if !techniques.no_symmetry {
        subproblems
            .iter_mut()
            .try_for_each(|subproblem| symmetry::detect(&mut subproblem.network, classes, scale.step, budget))?;
    }
    let path_costs = PathCosts::new(&subproblems, &sets, &free, scale.dependent_cost);
    let large_prizes = prizes::large(&subproblems, &sets, &scale);
    let mut formulation = Formulation {
        subproblems,
        classes,
        sets,
        rows,
        free,
        scale,
        capacities,
        path_costs,
        large_prizes,
        neighbours,
        first_sets: alike.map(|alike| alike.first_sets().into_iter().map(|set| ClassId(set.0)).collect()),
        fixed_by_symmetry: fixed.iter().filter(|&&value| value == Some(0.0)).count(),
        trips: None,
        vehicles: None,
    };
    if !techniques.no_trips && !techniques.only_checkable {
        formulation.trips = trips::split(&formulation, budget).map(Box::new);
    }
    budget.poll().map(|()| formulation)
}

/// Gives a folded network the form in which it is priced.
fn prepare(
    network: &mut Network,
    classes: VertexClasses,
    table: &rows::RowTable,
    techniques: Techniques,
    budget: &Budget<'_>,
) -> Option<()> {
    network.is_acyclic = cycles::is_acyclic(network);
    let has_stops = network.classes.iter().any(|&class| classes.is_stop(class));
    let may_contract = has_stops
        && !network.is_acyclic
        && !network.resource_model().has_dependent_costs()
        && !techniques.no_contraction;
    if may_contract && contract::contract(network, classes, table, !techniques.only_checkable, budget)? {
        tighten(network, budget)?;
        network.is_acyclic = cycles::is_acyclic(network);
    }
    resources::arrange(network, classes, budget)?;
    tighten(network, budget)?;
    let pairs = if techniques.no_binaries { Vec::new() } else { binaries::candidates(network, budget)? };
    if !pairs.is_empty() {
        let others = (0..network.resources.len()).filter(|resource| !pairs.as_flattened().contains(resource));
        resources::reorder(network, &others.chain(pairs.concat()).collect::<Vec<_>>(), budget)?;
        tighten(network, budget)?;
        let mut binaries = binaries::describe(network, pairs.len(), budget)?;
        deliveries::find(network, &mut binaries, classes, budget)?;
        network.binaries = Some(binaries);
    }
    budget.reserve(if network.resource_model().has_dependent_costs() { 16 * network.arc_count() } else { 0 })?;
    network.slope = slope::detect(network).filter(|_| !techniques.no_slope && network.choices.is_none());
    network.main_suffices =
        network.resource_model().is_separable() && resources::main_bounds_all_cycles(network, budget)?;
    network.is_repeatable = repeatable_arcs(network, classes, table, budget)?;
    Some(())
}

/// One of these variables that some repeatable arc maps, and that no row may therefore hold. A spent budget finds none.
pub(crate) fn endless_variable(problem: &Problem, variables: &[VariableId], budget: &Budget<'_>) -> Option<VariableId> {
    variables.first()?;
    let techniques = Techniques { no_contraction: true, ..Techniques::default() };
    let formulation = presolve_until(problem, &LexicographicStage::default(), techniques, budget)?;
    let networks = formulation.subproblems.iter().map(|subproblem| &subproblem.network);
    let silent = networks.flat_map(|network| network.arcs.maps.iter().zip(&network.is_repeatable).filter(|arc| *arc.1));
    silent.flat_map(|(maps, _)| maps).map(|term| VariableId(term.0)).find(|variable| variables.contains(variable))
}

/// The arcs on cycles of stops that no resource bounds. The language keeps such a cycle from lowering the cost.
fn repeatable_arcs(
    network: &Network,
    classes: VertexClasses,
    table: &rows::RowTable,
    budget: &Budget<'_>,
) -> Option<Vec<bool>> {
    let progress = resources::progress(network);
    let is_included = |arc: usize| {
        let maps_to_a_row = network.arcs.maps[arc].iter().any(|term| table.holds(term.0));
        classes.is_stop(network.classes[network.head(arc)]) && !progress[arc] && !maps_to_a_row
    };
    cycles::on_cycles(network, is_included, budget)
}

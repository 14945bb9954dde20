//! Turns the IR into the form that the engine solves, and proves the facts that its speed-ups need.

mod big_m;
mod body;
mod capacity;
mod contract;
mod cycles;
mod divisors;
mod explain;
mod flags;
mod fleets;
mod fold;
mod neighbours;
mod network;
mod objective;
mod path_costs;
mod program;
mod resources;
mod rows;
mod scale;
mod slope;
mod step;
mod symmetry;
mod tighten;
mod transfer;
mod widening;

pub(crate) use capacity::Capacity;
pub(crate) use divisors::has_indivisible_row;
pub(crate) use explain::explain;
pub(crate) use flags::{Bits, Flags};
pub(crate) use fold::merge_terms;
pub(crate) use network::{Fleet, Mirror, Network, NetworkResource, Role, SINK, SOURCE, Sites, Window};
pub(crate) use path_costs::PathCosts;
pub(crate) use program::Instruction;
pub(crate) use rows::row_scale;
pub(crate) use scale::Scale;
pub(crate) use slope::Slope;
pub(crate) use transfer::{Link, Transfer};

use self::tighten::tighten;
use crate::budget::Budget;
use crate::ir::{GraphId, Objective, Problem, VariableId};
use crate::lists::Lists;

/// What even the smallest network takes, in its many short arrays.
const BYTES_PER_NETWORK: usize = 2000;

/// Minimise the cost of paths and free variables, subject to the rows. No path repeats a set.
#[derive(Clone, Debug)]
pub(crate) struct Formulation {
    pub fleets: Vec<Fleet>,
    pub sites: Sites,
    pub sets: Vec<SetFacts>,
    /// Their terms are with the networks and the free variables. They include one visit at most to each set.
    pub rows: Vec<ModelRow>,
    pub free: Vec<FreeVariable>,
    pub scale: Scale,
    pub capacities: Vec<Capacity>,
    pub path_costs: PathCosts,
    /// The sets nearest to each set, nearest first.
    pub neighbours: Lists<u32>,
}

impl Formulation {
    /// Whether the site is a set that only one path may visit.
    pub fn is_exclusive(&self, site: u32) -> bool {
        self.sets.get(site as usize).is_some_and(|set| !set.per_path)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SetFacts {
    /// Each path may visit it once; otherwise only one path may.
    pub per_path: bool,
    /// Every solution visits it.
    pub is_required: bool,
}

impl SetFacts {
    /// Whether every solution visits the set exactly once.
    pub fn is_partitioned(self) -> bool {
        self.is_required && !self.per_path
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ModelRow {
    pub lower: f64,
    pub upper: f64,
    /// What one unit paid by a program adds to the row.
    pub payment: f64,
    /// Left out of the LP until it is violated.
    pub is_lazy: bool,
    /// The fleet whose `count_row` this is.
    pub counted_fleet: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct FreeVariable {
    pub id: VariableId,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    pub cost: f64,
    pub terms: Vec<(u32, f64)>,
}

/// Which of the ranked objectives to optimise.
#[derive(Clone, Debug, Default)]
pub(crate) struct Goal {
    /// The values that the objectives before it must keep.
    pub earlier: Vec<KeptValue>,
    /// Any solution will do.
    pub only_feasibility: bool,
    /// The mapped variables that rows added later may hold.
    pub watched: Vec<VariableId>,
}

/// The best value of an earlier objective.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KeptValue {
    /// Without the objective's constant.
    pub net_value: f64,
    /// A solution that is worse by less counts as just as good.
    pub margin: f64,
}

impl Goal {
    pub fn objective<'a>(&self, problem: &'a Problem) -> Option<&'a Objective> {
        problem.objectives.get(self.earlier.len()).filter(|_| !self.only_feasibility)
    }
}

/// Techniques that tests and profiling can turn off.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    pub no_contraction: bool,
    pub no_symmetry: bool,
    pub no_flags: bool,
    pub no_slope: bool,
    pub no_big_m: bool,
}

pub(crate) fn presolve(problem: &Problem, goal: &Goal, techniques: Techniques) -> Formulation {
    presolve_until(problem, goal, techniques, &Budget::unlimited()).expect("nothing stops it")
}

/// The same as `presolve`, but gives up once the budget is spent.
pub(crate) fn presolve_until(
    problem: &Problem,
    goal: &Goal,
    techniques: Techniques,
    budget: &Budget<'_>,
) -> Option<Formulation> {
    budget.poll()?;
    let prices = objective::Prices::new(problem, goal);
    let mut site_table = fold::SiteTable::new(problem);
    let mut networks = Vec::new();
    for graph in (0..problem.graphs.len()).map(GraphId::new) {
        budget.reserve(BYTES_PER_NETWORK)?;
        let mut network = fold::fold(problem, graph, &prices, &mut site_table, budget)?;
        tighten(&mut network, budget)?;
        networks.push(network);
    }
    let sites = site_table.sites();

    let table = rows::RowTable::new(problem, goal, &prices, &networks, sites, techniques, budget)?;
    let is_in_a_row = table.holds_variable();
    for (position, network) in networks.iter_mut().enumerate() {
        prepare(network, sites, &is_in_a_row, techniques, budget)?;
        (network.vertex_terms, network.arc_terms) = table.terms(network, GraphId::new(position), sites, budget)?;
    }

    let sets: Vec<SetFacts> = (problem.packing_sets.iter().zip(&table.is_required))
        .map(|(set, &is_required)| SetFacts { per_path: set.per_path, is_required })
        .collect();
    let mut free = table.free_variables(problem, &prices);
    let mut rows = table.rows;
    budget.reserve(size_of::<Fleet>() * networks.len())?;
    let mut fleets = fleets::merge(problem, networks);
    budget.poll()?;
    fleets::limit_paths(&mut fleets, &mut rows, &free, &sets, prices.cost);
    let scale = Scale::apply(problem, goal, &prices, site_table.cancellation(), &mut fleets, &mut free, budget)?;
    let capacities = capacity::detect(problem, &mut fleets, sites, &sets, budget)?;
    let neighbours = neighbours::nearest(&fleets, sites, budget)?;
    if !techniques.no_symmetry {
        fleets.iter_mut().try_for_each(|fleet| symmetry::detect(&mut fleet.network, sites, scale.step, budget))?;
    }
    let path_costs = PathCosts::new(&fleets, &sets, &free, scale.payment);
    Some(Formulation { fleets, sites, sets, rows, free, scale, capacities, path_costs, neighbours })
}

/// Gives a folded network the form in which it is priced.
fn prepare(
    network: &mut Network,
    sites: Sites,
    is_in_a_row: &[bool],
    techniques: Techniques,
    budget: &Budget<'_>,
) -> Option<()> {
    network.is_acyclic = cycles::is_acyclic(network);
    let has_stops = network.sites.iter().any(|&site| sites.is_stop(site));
    let may_contract = has_stops && !network.is_acyclic && network.is_separable() && !techniques.no_contraction;
    if may_contract && contract::contract(network, sites, is_in_a_row, budget)? {
        tighten(network, budget)?;
        network.is_acyclic = cycles::is_acyclic(network);
    }
    resources::arrange(network, sites, budget)?;
    tighten(network, budget)?;
    let pairs = if techniques.no_flags { Vec::new() } else { flags::candidates(network, budget)? };
    if !pairs.is_empty() {
        let others = (0..network.resources.len()).filter(|resource| !pairs.as_flattened().contains(resource));
        resources::reorder(network, &others.chain(pairs.concat()).collect::<Vec<_>>(), budget)?;
        tighten(network, budget)?;
        network.flags = Some(flags::describe(network, pairs.len(), budget)?);
    }
    budget.reserve(if network.has_programs() { 16 * network.arc_count() } else { 0 })?;
    network.slope = slope::detect(network).filter(|_| !techniques.no_slope);
    network.main_suffices = network.is_separable() && resources::main_bounds_all_cycles(network, budget)?;
    network.is_silent = silent_arcs(network, sites, is_in_a_row, budget)?;
    Some(())
}

/// One of these variables that some silent arc maps, and that no row may therefore hold. A spent budget finds none.
pub(crate) fn endless_variable(problem: &Problem, variables: &[VariableId], budget: &Budget<'_>) -> Option<VariableId> {
    variables.first()?;
    let techniques = Techniques { no_contraction: true, ..Techniques::default() };
    let formulation = presolve_until(problem, &Goal::default(), techniques, budget)?;
    let networks = formulation.fleets.iter().map(|fleet| &fleet.network);
    let silent = networks.flat_map(|network| network.arcs.maps.iter().zip(&network.is_silent).filter(|arc| *arc.1));
    silent.flat_map(|(maps, _)| maps).map(|term| VariableId(term.0)).find(|variable| variables.contains(variable))
}

/// The arcs on cycles of stops that no resource bounds. The language keeps such a cycle from lowering the cost.
fn silent_arcs(network: &Network, sites: Sites, is_in_a_row: &[bool], budget: &Budget<'_>) -> Option<Vec<bool>> {
    let progress = resources::progress(network);
    let is_included = |arc: usize| {
        let maps_to_a_row = network.arcs.maps[arc].iter().any(|term| is_in_a_row[term.0 as usize]);
        sites.is_stop(network.sites[network.head(arc)]) && !progress[arc] && !maps_to_a_row
    };
    cycles::on_cycles(network, is_included, budget)
}

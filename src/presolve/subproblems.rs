//! Merges identical graphs and bounds the number of paths of each.

use rustc_hash::FxHashMap;

use crate::formulation::{
    FreeVariable, ModelRow, Network, RowId, RowOrigin, SINK, SOURCE, SetFacts, Subproblem, SubproblemId,
};
use crate::ir::{GraphId, Problem, Quantity};
use crate::util::lists::Lists;

/// With `only_copies`, graphs that only presolve has made equal stay apart.
pub(super) fn merge(problem: &Problem, networks: Vec<Network>, only_copies: bool) -> Vec<Subproblem> {
    let mut subproblems: Vec<Subproblem> = Vec::new();
    let mut by_hash: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    let sums = problem.constraints.iter().map(|own| own.sum).chain(problem.objectives.iter().map(|own| own.sum));
    let mut terms_by_graph = vec![Vec::new(); problem.graphs.len()];
    for (position, sum) in sums.enumerate().filter(|_| only_copies) {
        for term in problem.terms(sum) {
            if let Quantity::Paths(graph) = term.quantity {
                terms_by_graph[graph.index()].push((position, term.coefficient));
            }
        }
    }
    for (position, (network, graph)) in networks.into_iter().zip(&problem.graphs).enumerate() {
        let min_paths = graph.min_paths as f64;
        let max_paths = graph.max_paths.map_or(f64::INFINITY, |most| most as f64);
        let id = GraphId::new(position);
        let counts_alike = |other: GraphId| terms_by_graph[other.index()] == terms_by_graph[position];
        // Limits that contradict each other must not hide in a sum.
        let is_twin = |&known: &usize| {
            let subproblem = &subproblems[known];
            min_paths <= max_paths
                && subproblem.min_paths <= subproblem.max_paths
                && subproblem.network == network
                && (!only_copies
                    || graph.is_copy_of(problem.graph(subproblem.graphs[0])) && counts_alike(subproblem.graphs[0]))
        };
        let alike = by_hash.entry(hash(&network)).or_default();
        let twin = alike.iter().copied().find(is_twin);
        alike.extend(twin.is_none().then_some(subproblems.len()));
        match twin.map(|twin| &mut subproblems[twin]) {
            Some(twin) => {
                twin.graphs.push(id);
                twin.min_paths += min_paths;
                twin.max_paths += max_paths;
            }
            None => subproblems.push(Subproblem {
                network,
                graphs: vec![id],
                min_paths,
                max_paths,
                count_row: None,
                always_packs: false,
            }),
        }
    }
    subproblems
}

/// Equal for equal networks.
fn hash(network: &Network) -> u64 {
    let extensions = network.arcs.extensions.iter().flat_map(|extension| [extension.consumption, extension.max_input]);
    let terms = [&network.vertex_terms, &network.arc_terms, &network.arcs.maps].into_iter().flat_map(Lists::items);
    let indices = network.classes.iter().copied().chain(terms.clone().map(|term| term.0)).map(f64::from);
    let numbers = network.arcs.costs.iter().copied().chain(extensions).chain(indices).chain(terms.map(|term| term.1));
    // Adding zero makes -0 and 0 one.
    numbers.fold(0, |hash: u64, number| {
        (hash.rotate_left(23) ^ (number + 0.0).to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    })
}

/// Gives each subproblem with declared limits a row, and lowers `max_paths` to what the other rows and the sets allow.
pub(super) fn limit_paths(
    subproblems: &mut [Subproblem],
    rows: &mut Vec<ModelRow>,
    free: &[FreeVariable],
    sets: &[SetFacts],
    dependent_cost: f64,
) {
    let mut only_grows: Vec<bool> = rows.iter().map(|row| row.dependent_cost == 0.0).collect();
    let networks = subproblems.iter().map(|subproblem| &subproblem.network);
    let path_terms = networks.flat_map(|network| network.vertex_terms.items().iter().chain(network.arc_terms.items()));
    let negative = path_terms.filter(|term| term.1 < 0.0);
    negative
        .chain(free.iter().flat_map(|variable| &variable.terms))
        .for_each(|term| only_grows[term.0 as usize] = false);
    let is_shared = |class: u32| sets.get(class as usize).is_none_or(|set| set.per_path);
    let exclusive_sets = sets.iter().filter(|set| !set.per_path).count() as f64;

    for (position, subproblem) in subproblems.iter_mut().enumerate() {
        subproblem.always_packs = always_packs(&subproblem.network, is_shared);
        let mut implied = if subproblem.always_packs { exclusive_sets } else { f64::INFINITY };
        for &(row, value) in subproblem.network.vertex_terms[SINK].iter().filter(|term| only_grows[term.0 as usize]) {
            implied = implied.min((rows[row as usize].upper / value).max(0.0));
        }
        if subproblem.min_paths > 0.0 || subproblem.max_paths < implied {
            let lower = if subproblem.min_paths > 0.0 { subproblem.min_paths } else { f64::NEG_INFINITY };
            subproblem.count_row = Some(RowId::new(rows.len()));
            rows.push(ModelRow {
                origin: RowOrigin::Paths(SubproblemId::new(position)),
                scale: 1.0,
                lower,
                upper: subproblem.max_paths,
                dependent_cost: 0.0,
                is_lazy: false,
            });
        }
        subproblem.max_paths = subproblem.max_paths.min(implied);
        subproblem.always_packs |=
            subproblem.min_paths == 0.0 && idle_paths_are_useless(&subproblem.network, is_shared, rows, dependent_cost);
    }
}

/// Whether each path visits a class that `is_shared` does not hold for.
pub(super) fn always_packs(network: &Network, is_shared: impl Fn(u32) -> bool) -> bool {
    !reached_idly(network, &is_shared, SOURCE)[SINK]
}

/// Whether leaving out a path that packs no set of its own keeps any solution feasible, and makes it no more expensive.
fn idle_paths_are_useless(
    network: &Network,
    is_shared: impl Fn(u32) -> bool,
    rows: &[ModelRow],
    dependent_cost: f64,
) -> bool {
    let [from_source, to_sink] = [SOURCE, SINK].map(|origin| reached_idly(network, &is_shared, origin));
    // A row with no bounds stands for the rows that a separator may add.
    let only_hinders = |&(row, value): &(u32, f64)| {
        let row = &rows[row as usize];
        let (helped, hindered) = if value > 0.0 { (row.lower, row.upper) } else { (row.upper, row.lower) };
        helped.is_infinite() && hindered.is_finite()
    };
    (0..network.arc_count()).filter(|&arc| from_source[network.tail(arc)] && to_sink[network.head(arc)]).all(|arc| {
        let paid = network.arcs.min_dependent_costs[arc];
        paid >= 0.0
            && network.arcs.costs[arc] + dependent_cost * paid >= 0.0
            && network.arc_terms[arc].iter().chain(&network.vertex_terms[network.head(arc)]).all(only_hinders)
    })
}

/// By vertex: whether a way joins it to the source or the sink that visits no set which only one path may.
fn reached_idly(network: &Network, is_shared: &impl Fn(u32) -> bool, origin: usize) -> Vec<bool> {
    let (arcs, ends) = if origin == SOURCE {
        (&network.outgoing, &network.arcs.heads)
    } else {
        (&network.incoming, &network.arcs.tails)
    };
    let mut is_reached = vec![false; network.vertex_count()];
    let mut stack = vec![origin];
    is_reached[origin] = true;
    while let Some(vertex) = stack.pop() {
        for next in arcs[vertex].iter().map(|&arc| ends[arc as usize] as usize) {
            if is_shared(network.classes[next]) && !std::mem::replace(&mut is_reached[next], true) {
                stack.push(next);
            }
        }
    }
    is_reached
}

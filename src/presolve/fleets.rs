//! Merges identical graphs and bounds the number of paths of each.

use rustc_hash::FxHashMap;

use super::{Fleet, FreeVariable, ModelRow, Network, SINK, SOURCE, SetFacts};
use crate::ir::{GraphId, Problem};
use crate::lists::Lists;

pub(super) fn merge(problem: &Problem, networks: Vec<Network>) -> Vec<Fleet> {
    let mut fleets: Vec<Fleet> = Vec::new();
    let mut by_hash: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for (position, (network, graph)) in networks.into_iter().zip(&problem.graphs).enumerate() {
        let (min_paths, max_paths) =
            (graph.min_paths as f64, graph.max_paths.map_or(f64::INFINITY, |most| most as f64));
        let id = GraphId::new(position);
        // Limits that contradict each other must not hide in a sum.
        let is_twin = |&known: &usize| {
            let fleet = &fleets[known];
            min_paths <= max_paths && fleet.min_paths <= fleet.max_paths && fleet.network == network
        };
        let alike = by_hash.entry(hash(&network)).or_default();
        let twin = alike.iter().copied().find(is_twin);
        alike.extend(twin.is_none().then_some(fleets.len()));
        match twin.map(|twin| &mut fleets[twin]) {
            Some(twin) => {
                twin.graphs.push(id);
                twin.min_paths += min_paths;
                twin.max_paths += max_paths;
            }
            None => fleets.push(Fleet {
                network,
                graphs: vec![id],
                min_paths,
                max_paths,
                count_row: None,
                always_packs: false,
            }),
        }
    }
    fleets
}

/// Equal for equal networks.
fn hash(network: &Network) -> u64 {
    let transfers = network.arcs.transfers.iter().flat_map(|transfer| [transfer.gain, transfer.limit]);
    let terms = [&network.vertex_terms, &network.arc_terms, &network.arcs.maps].into_iter().flat_map(Lists::items);
    let indices = network.sites.iter().copied().chain(terms.clone().map(|term| term.0)).map(f64::from);
    let numbers = network.arcs.costs.iter().copied().chain(transfers).chain(indices).chain(terms.map(|term| term.1));
    // Adding zero makes -0 and 0 one.
    numbers.fold(0, |hash: u64, number| {
        (hash.rotate_left(23) ^ (number + 0.0).to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    })
}

/// Gives each fleet with declared limits a row, and lowers `max_paths` to what the other rows and the sets allow.
pub(super) fn limit_paths(
    fleets: &mut [Fleet],
    rows: &mut Vec<ModelRow>,
    free: &[FreeVariable],
    sets: &[SetFacts],
    payment: f64,
) {
    let mut only_grows: Vec<bool> = rows.iter().map(|row| row.payment == 0.0).collect();
    let networks = fleets.iter().map(|fleet| &fleet.network);
    let path_terms = networks.flat_map(|network| network.vertex_terms.items().iter().chain(network.arc_terms.items()));
    let negative = path_terms.filter(|term| term.1 < 0.0);
    negative
        .chain(free.iter().flat_map(|variable| &variable.terms))
        .for_each(|term| only_grows[term.0 as usize] = false);
    let is_shared = |site: u32| sets.get(site as usize).is_none_or(|set| set.per_path);
    let exclusive_sets = sets.iter().filter(|set| !set.per_path).count() as f64;

    for (position, fleet) in fleets.iter_mut().enumerate() {
        fleet.always_packs = always_packs(&fleet.network, is_shared);
        let mut implied = if fleet.always_packs { exclusive_sets } else { f64::INFINITY };
        for &(row, value) in fleet.network.vertex_terms[SINK].iter().filter(|term| only_grows[term.0 as usize]) {
            implied = implied.min((rows[row as usize].upper / value).max(0.0));
        }
        if fleet.min_paths > 0.0 || fleet.max_paths < implied {
            let lower = if fleet.min_paths > 0.0 { fleet.min_paths } else { f64::NEG_INFINITY };
            fleet.count_row = Some(rows.len());
            rows.push(ModelRow { lower, upper: fleet.max_paths, counted_fleet: Some(position), ..ModelRow::default() });
        }
        fleet.max_paths = fleet.max_paths.min(implied);
        fleet.always_packs |=
            fleet.min_paths == 0.0 && idle_paths_are_useless(&fleet.network, is_shared, rows, payment);
    }
}

/// Whether each path visits a site that `is_shared` does not hold for.
pub(super) fn always_packs(network: &Network, is_shared: impl Fn(u32) -> bool) -> bool {
    !reached_idly(network, &is_shared, SOURCE)[SINK]
}

/// Whether leaving out a path that packs no set of its own keeps any solution feasible, and makes it no dearer.
fn idle_paths_are_useless(network: &Network, is_shared: impl Fn(u32) -> bool, rows: &[ModelRow], payment: f64) -> bool {
    let [from_source, to_sink] = [SOURCE, SINK].map(|origin| reached_idly(network, &is_shared, origin));
    // A row with no bounds stands for the rows that a separator may add.
    let only_hinders = |&(row, value): &(u32, f64)| {
        let row = &rows[row as usize];
        let (helped, hindered) = if value > 0.0 { (row.lower, row.upper) } else { (row.upper, row.lower) };
        helped.is_infinite() && hindered.is_finite()
    };
    (0..network.arc_count()).filter(|&arc| from_source[network.tail(arc)] && to_sink[network.head(arc)]).all(|arc| {
        let paid = network.arcs.least_payments[arc];
        paid >= 0.0
            && network.arcs.costs[arc] + payment * paid >= 0.0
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
    let (mut is_reached, mut stack) = (vec![false; network.vertex_count()], vec![origin]);
    is_reached[origin] = true;
    while let Some(vertex) = stack.pop() {
        for next in arcs[vertex].iter().map(|&arc| ends[arc as usize] as usize) {
            if is_shared(network.sites[next]) && !std::mem::replace(&mut is_reached[next], true) {
                stack.push(next);
            }
        }
    }
    is_reached
}

//! Decides by depth-first search whether a few unbroken runs can visit all sets of a group, within all the resources.
//!
//! A run starts at any of them with the lowest values that any path has there, which loses none. The order of the runs does
//! not matter, so each must visit the set with the narrowest window that the runs before it have left.

use ordered_float::OrderedFloat;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::control::Work;
use crate::formulation::{ClassId, Formulation, Network};
use crate::tolerance::DERIVED_LIMIT;
use crate::util::bits::ones;

type Values = SmallVec<[f64; 4]>;

/// A vertex of one of the sets.
struct Place<'a> {
    network: &'a Network,
    vertex: usize,
    /// That of its set.
    bit: u64,
    /// Arcs with the places that they lead to, the longest first.
    leaving: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    place: usize,
    visited: u64,
    /// How many runs may follow this one, and the set that it has yet to visit before they do.
    spare_runs: usize,
    owed: u64,
}

/// The set with the narrowest window gets the lowest bit.
fn places<'a>(formulation: &'a Formulation, sets: &[ClassId], work: &mut Work) -> Vec<Place<'a>> {
    let mut places = Vec::new();
    for network in formulation.subproblems.iter().map(|subproblem| &subproblem.network) {
        let first = places.len();
        let mut by_vertex = vec![None; network.vertex_count()];
        for vertex in (0..network.vertex_count()).filter(|&vertex| sets.contains(&network.class(vertex))) {
            by_vertex[vertex] = Some(places.len());
            places.push(Place { network, vertex, bit: 0, leaving: Vec::new() });
        }
        for Place { vertex, leaving, .. } in &mut places[first..] {
            let arcs = network.outgoing[*vertex].iter().map(|&arc| arc as usize);
            *work += 2 * arcs.len() as Work;
            leaving.extend(arcs.filter_map(|arc| Some((arc, by_vertex[network.head(arc)]?))));
            // The stack gives the nearest first, which finds most runs at once.
            leaving.sort_by_key(|&(arc, _)| OrderedFloat(-network.arcs.lengths[arc]));
            *work += 20 * leaving.len() as Work;
        }
    }
    let class = |place: &Place<'_>| place.network.class(place.vertex);
    let width = |set: &ClassId| {
        let windows =
            places.iter().filter(|place| class(place) == *set).map(|place| place.network.window(place.vertex, 0));
        windows.map(|window| OrderedFloat(window.highest - window.lowest)).max()
    };
    let mut sets = sets.to_vec();
    sets.sort_by_cached_key(width);
    for place in &mut places {
        place.bit = sets.iter().position(|&set| set == class(place)).map_or(0, |position| 1 << position);
    }
    places
}

/// Whether it is proven, with at most `budget` of work, that so many runs cannot visit all of up to 63 sets, and the
/// work that it took.
pub(crate) fn are_too_few(formulation: &Formulation, sets: &[ClassId], runs: usize, budget: Work) -> (bool, Work) {
    let mut work = 0;
    let places = places(formulation, sets, &mut work);
    let (all, end) = ((1 << sets.len()) - 1, work + budget);
    // By set: the least that an arc to it consumes of the main resource, and the most that a path can have there.
    let mut limits = vec![(f64::INFINITY, f64::NEG_INFINITY); sets.len()];
    for Place { network, leaving, .. } in &places {
        for &(arc, head) in leaving {
            let (least, highest) = &mut limits[places[head].bit.trailing_zeros() as usize];
            *least = least.min(network.extensions(arc)[0].consumption);
            *highest = highest.max(network.window(network.head(arc), 0).highest);
        }
    }
    let has_room = |visited: u64, main: f64| {
        let left = ones(all & !visited).map(|set| limits[set]);
        let (needed, highest) = left.fold((0.0, f64::NEG_INFINITY), |(sum, most), own| (sum + own.0, own.1.max(most)));
        visited == all || main + needed * (1.0 - DERIVED_LIMIT) <= highest + DERIVED_LIMIT * highest.abs()
    };
    let starts = |visited: u64, spare_runs: usize| {
        let owed = if spare_runs > 0 { 1 << visited.trailing_ones() } else { 0 };
        places.iter().enumerate().filter(move |(_, own)| own.bit & visited == 0).map(move |(place, own)| {
            let lowest =
                (0..own.network.resources.len()).map(|resource| own.network.window(own.vertex, resource).lowest);
            (State { place, visited: visited | own.bit, spare_runs, owed: owed & !own.bit }, lowest.collect::<Values>())
        })
    };

    let mut stack: Vec<_> = starts(0, runs - 1).collect();
    let mut seen = FxHashMap::<State, SmallVec<[Values; 1]>>::default();
    let mut begun = FxHashSet::default();
    while let Some((state @ State { place, visited, spare_runs, owed }, values)) = stack.pop() {
        work += 60;
        if visited == all || work > end {
            return (false, work);
        } else if spare_runs == 0 && !has_room(visited, values[0]) {
            continue;
        }
        let rivals = seen.entry(state).or_default();
        if rivals.iter().any(|rival| rival.iter().zip(&values).all(|(rival, own)| rival <= own)) {
            continue;
        }
        if spare_runs > 0 && owed == 0 && begun.insert((visited, spare_runs)) {
            stack.extend(starts(visited, spare_runs - 1));
        }
        let Place { network, leaving, .. } = &places[place];
        for &(arc, place) in leaving.iter().filter(|&&(_, head)| places[head].bit & visited == 0) {
            let (bit, mut next) = (places[place].bit, values.clone());
            let state = State { place, visited: visited | bit, spare_runs, owed: owed & !bit };
            stack.extend(network.extend(arc, &values, &mut next).map(|_| (state, next)));
            work += 40;
        }
        rivals.push(values);
    }
    (true, work)
}

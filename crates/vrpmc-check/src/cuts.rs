//! Why cuts hold. Each holds for every solution, so it is checked once, on the networks of the root.

use rustc_hash::FxHashMap;
use vrpmc_ir::{Quantity, ResourceId, SetId};

use crate::fault::{Checked, Limits, ensure, named};
use crate::format::{Cut, RankOne, Runs, Step};
use crate::legs::Leg;
use crate::network::Network;
use crate::number::{Interval, add_down, add_up, mul_down};
use crate::relaxation::Relaxation;

/// The search for one run takes no more sets.
const MAX_SEARCHED: usize = 12;

pub fn check(relaxation: &Relaxation, cut: &Cut, limits: &Limits) -> Checked {
    match cut {
        Cut::RankOne(cut) => {
            let is_term = |&(set, own): &(SetId, u8)| relaxation.is_exclusive(set) && own < cut.denominator;
            let is_sorted = cut.numerators.is_sorted_by(|a, b| a.0 < b.0);
            ensure((1..100).contains(&cut.denominator), "the denominator is out of range")?;
            ensure(is_sorted && cut.numerators.iter().all(is_term), "the terms are not fractions of exclusive sets")
        }
        Cut::Runs(cut) => {
            let is_partitioned = |set: &SetId| relaxation.is_partitioned.get(set.index()) == Some(&true);
            ensure(cut.sets.is_sorted_by(|a, b| a < b), "the sets are out of order")?;
            ensure(cut.sets.iter().all(is_partitioned), "a solution need not visit each set just once")?;
            ensure((1..=cut.sets.len()).contains(&(cut.at_least as usize)), "the number of runs is out of range")?;
            limits.spend(relaxation.networks.iter().map(|network| network.legs.len()).sum())?;
            let levels = relaxation.networks.iter().map(|network| network.start.len()).min().unwrap_or(0);
            let holds = match &cut.capacity {
                _ if cut.at_least == 1 => true,
                Some(resources) => exceeds_capacity(relaxation, cut, resources),
                None if (0..levels).any(|level| exceeds_forest(relaxation, cut, level)) => true,
                None => cut.at_least == 2 && cut.sets.len() <= MAX_SEARCHED && needs_two_runs(relaxation, cut, limits)?,
            };
            ensure(holds, "fewer runs may do")
        }
    }
}

impl RankOne {
    pub fn right_side(&self) -> u64 {
        self.numerators.iter().map(|own| u64::from(own.1)).sum::<u64>() / u64::from(self.denominator)
    }
}

impl Runs {
    /// The position of a node's set among those of the cut.
    pub fn position(&self, network: &Network, node: usize) -> Option<usize> {
        self.sets.binary_search(&network.sets[node]?).ok()
    }
}

/// The level that a capacity has in a network, if any.
fn level_of(network: &Network, resource: Option<ResourceId>) -> Option<usize> {
    network.levels.of(resource?).next()
}

/// What a leg consumes of a capacity, unless it refills it and so ends a run.
pub fn consumption(network: &Network, leg: &Leg, resource: Option<ResourceId>) -> Option<f64> {
    Some(leg.extensions.as_ref()?[level_of(network, resource)?].consumption).filter(|&own| own >= 0.0)
}

/// A set's demand is at most what any leg from another set consumes. So the demands of a run are at most its room: its
/// highest level, less its lowest first level, plus the first demand.
fn exceeds_capacity(relaxation: &Relaxation, cut: &Runs, resources: &[Option<ResourceId>]) -> bool {
    let inner = || {
        let holders = relaxation.networks.iter().zip(resources);
        let holders = holders.filter_map(|(network, &own)| Some((network, own, level_of(network, own)?)));
        holders.flat_map(|(network, resource, level)| {
            network.legs_into(&cut.sets).map(move |(_, leg, set)| (network, resource, leg, level, set))
        })
    };
    let mut demands = vec![f64::INFINITY; cut.sets.len()];
    for (network, resource, leg, level, set) in inner() {
        let first = add_down(network.windows[leg.head][level].low, -network.start[level]).max(0.0);
        let later = consumption(network, leg, resource).filter(|_| network.sets[leg.tail].is_some());
        demands[set] = demands[set].min(first).min(later.unwrap_or(f64::INFINITY));
    }
    let mut spans: FxHashMap<*const Network, Interval> = FxHashMap::default();
    for (network, _, leg, level, set) in inner() {
        let window = network.windows[leg.head][level];
        let own = Interval { low: add_down(window.low, -demands[set]), high: window.high };
        spans.entry(network).and_modify(|span| *span = span.hull(own)).or_insert(own);
    }
    // A run of one set may lie in a network without the resource, so no demand counts for more than the room.
    let room = spans.values().map(|span| add_up(span.high, -span.low)).fold(f64::MIN_POSITIVE, f64::max);
    let total = demands.iter().fold(0.0, |total, demand| add_down(total, demand.min(room)));
    resources.len() == relaxation.networks.len() && total > -mul_down(f64::from(cut.at_least - 1), -room)
}

/// The runs span a forest. Measured from the centres of the windows, each gains at most the half widths at its ends.
fn exceeds_forest(relaxation: &Relaxation, cut: &Runs, level: usize) -> bool {
    let count = cut.sets.len();
    let mut reaches = vec![0.0_f64; count];
    let mut gains = vec![vec![f64::INFINITY; count]; count];
    for network in &relaxation.networks {
        let window = |node: usize| network.windows[node][level];
        let centre = |node| Some((window(node).low + window(node).high) / 2.0).filter(|own| own.is_finite());
        for (_, leg, to) in network.legs_into(&cut.sets) {
            let Some(extensions) = &leg.extensions else { continue };
            let Some(middle) = centre(leg.head) else { return false };
            let reach = window(leg.head) + Interval::exact(-middle);
            reaches[to] = reaches[to].max(reach.high).max(-reach.low);
            if let Some((from, origin)) = cut.position(network, leg.tail).zip(centre(leg.tail)) {
                let gain = add_down(extensions[level].consumption, add_down(origin, -middle)).min(gains[from][to]);
                (gains[from][to], gains[to][from]) = (gain, gain);
            }
        }
    }
    // Prim's method. The lightest forest of `runs` trees is the lightest tree less its heaviest edges.
    let mut edges = Vec::new();
    let mut outside: Vec<(f64, usize)> = (1..count).map(|set| (gains[0][set], set)).collect();
    while let Some(nearest) = (0..outside.len()).min_by(|&a, &b| outside[a].0.total_cmp(&outside[b].0)) {
        let (gain, joined) = outside.swap_remove(nearest);
        edges.push(gain);
        outside.iter_mut().for_each(|(gain, set)| *gain = gain.min(gains[joined][*set]));
    }
    edges.sort_by(f64::total_cmp);
    reaches.sort_by(|a, b| b.total_cmp(a));
    (1..cut.at_least as usize).all(|runs| {
        let room = reaches[..runs].iter().fold(0.0, |sum, &reach| add_up(sum, 2.0 * reach));
        edges[..count - runs].iter().fold(0.0, |sum, &gain| add_down(sum, gain)) > room
    })
}

/// Tries all orders of the sets, from the lowest levels that any path has at the first.
fn needs_two_runs(relaxation: &Relaxation, cut: &Runs, limits: &Limits) -> Checked<bool> {
    for network in &relaxation.networks {
        let bit = |node| cut.position(network, node).map_or(0, |position| 1_u32 << position);
        let mut leaving: FxHashMap<usize, Vec<&Leg>> = FxHashMap::default();
        for (_, leg, _) in network.legs_into(&cut.sets).filter(|(_, leg, _)| bit(leg.tail) != 0) {
            leaving.entry(leg.tail).or_default().push(leg);
        }
        let lowest = |node: usize| network.windows[node].iter().map(|window| window.low).collect::<Vec<f64>>();
        let mut stack: Vec<_> = leaving.keys().map(|&node| (node, bit(node), lowest(node))).collect();
        let mut seen: FxHashMap<_, Vec<Vec<f64>>> = FxHashMap::default();
        while let Some((node, visited, levels)) = stack.pop() {
            let rivals = seen.entry((node, visited)).or_default();
            limits.spend(50 + rivals.len())?;
            if visited.count_ones() as usize == cut.sets.len() {
                return Ok(false);
            } else if rivals.iter().any(|rival| rival.iter().zip(&levels).all(|(rival, own)| rival <= own)) {
                continue;
            }
            for leg in leaving.get(&node).into_iter().flatten().filter(|leg| bit(leg.head) & visited == 0) {
                let mut next = levels.clone();
                stack.extend(network.cross(leg, &mut next).map(|_| (leg.head, visited | bit(leg.head), next)));
            }
            rivals.push(levels);
        }
    }
    Ok(true)
}

/// Checks that all terms of a row are multiples of the step, and that none lies between its limits.
pub fn check_indivisible(relaxation: &Relaxation, row: u32, step: Step) -> Checked {
    let range = *named(&relaxation.rows.ranges, row, "row")?;
    ensure(step.is_valid() && relaxation.rows.paid.terms.iter().all(|term| term.0 != row), "the row has no step")?;
    let is_multiple = |own: Interval| {
        step.multiple((own.low + own.high) / 2.0)
            .is_some_and(|near| near.overlaps(own * Interval::exact(step.1 as f64)))
    };
    let of_legs = relaxation
        .networks
        .iter()
        .all(|network| network.open_legs().all(|(leg, _)| is_multiple(relaxation.terms(network, leg).get(row))));
    let of_free = relaxation.free.iter().all(|&(id, _)| {
        let mut terms = relaxation.rows.of(Quantity::Variable(id)).terms.iter().filter(|term| term.0 == row);
        terms.all(|term| relaxation.problem.variables[id.index()].integer && step.multiple(term.1).is_some())
    });
    ensure(of_legs && of_free, "a term of the row is no multiple of the step")?;
    let steps = range * Interval::around(&step.fraction().recip());
    ensure(steps.low.ceil() > steps.high, "a multiple of the step meets the row")
}

//! The problem of one claim: its rows, its networks and its free variables, and what follows from them at the root.
//! If the IR has a solution, this problem has one that costs no more.

use vrpmc_ir::{Problem, Quantity, SetId, VariableId};

use crate::fault::{Checked, Limits, ensure};
use crate::format::Claim;
use crate::legs::{Leg, open_by};
use crate::links::{END, START};
use crate::network::Network;
use crate::number::{Interval, Units, add_down, add_up};
use crate::rows::{Rows, Terms};

pub struct Relaxation<'a> {
    pub problem: &'a Problem,
    pub precision: i32,
    pub rows: Rows,
    pub networks: Vec<Network<'a>>,
    /// By set: what a visit adds to the rows.
    pub set_terms: Vec<Terms>,
    /// With their limits.
    pub free: Vec<(VariableId, Interval)>,
    /// By set: whether every solution visits it exactly once.
    pub is_partitioned: Vec<bool>,
    /// By network: whether only the solutions count in which each of its paths visits an exclusive set.
    pub always_packs: Vec<bool>,
    /// How many sets only one path may visit.
    pub exclusive_sets: u64,
}

impl<'a> Relaxation<'a> {
    /// `values` are those of the certificate's solution, in the terms of a claim.
    pub fn new(problem: &'a Problem, claim: &Claim, values: &[f64], limits: &Limits) -> Checked<Self> {
        ensure((-900..=900).contains(&claim.precision), "the precision is out of range")?;
        let mut graphs: Vec<_> = claim.networks.iter().flat_map(|own| &own.graphs).map(|id| id.index()).collect();
        graphs.sort_unstable();
        ensure(graphs.into_iter().eq(0..problem.graphs.len()), "each graph must be in one network")?;
        let rows = Rows::new(problem, claim, values)?;
        let networks = claim.networks.iter().map(|listed| Network::new(problem, listed, &rows, limits));
        let networks = networks.collect::<Checked<Vec<_>>>()?;
        let is_stepped = rows.step.is_some();
        let pays = rows.paid.cost != 0.0 && networks.iter().any(Network::has_dependent_cost);
        ensure(!(is_stepped && pays), "a cost that depends on resources has no step")?;

        let mut free = Vec::new();
        for (variable, id) in problem.variables.iter().zip((0..).map(VariableId)).filter(|(own, _)| !own.mapped) {
            let column = rows.of(Quantity::Variable(id));
            rows.cost(column, 1.0)?;
            ensure(!is_stepped || variable.integer || column.cost == 0.0, "the cost of a real variable has no step")?;
            let (low, high) = (Interval::of(variable.lower).low, Interval::of(variable.upper).high);
            let (low, high) = if variable.integer { (low.ceil(), high.floor()) } else { (low, high) };
            free.push((id, Interval { low, high }));
        }
        let set_terms = (0..problem.packing_sets.len()).map(|set| {
            let mut terms = Terms::default();
            terms.add(rows.of(Quantity::Visits(SetId::new(set))).terms(1.0));
            terms
        });
        let mut own = Self {
            problem,
            precision: claim.precision,
            set_terms: set_terms.collect(),
            rows,
            networks,
            free,
            is_partitioned: Vec::new(),
            always_packs: Vec::new(),
            exclusive_sets: problem.packing_sets.iter().filter(|set| !set.per_path).count() as u64,
        };
        own.is_partitioned = own.partitioned_sets();
        own.always_packs = own.networks.iter().map(|network| own.needs_no_idle_path(network)).collect();
        own.limit_paths();
        Ok(own)
    }

    /// A bound in the terms of a claim.
    pub fn value(&self, bound: Units) -> f64 {
        (bound.value(self.precision) / self.rows.denominator() as f64).next_down()
    }

    pub fn is_exclusive(&self, set: SetId) -> bool {
        self.problem.packing_sets.get(set.index()).is_some_and(|set| !set.per_path)
    }

    /// Whether a row or a graph has limits that nothing meets.
    pub fn has_empty_range(&self) -> bool {
        self.rows.ranges.iter().any(|&range| is_empty(range))
            || self.problem.graphs.iter().any(|graph| graph.max_paths.is_some_and(|most| most < graph.min_paths))
    }

    /// All that a leg adds to the rows, but for a dependent cost.
    pub fn terms(&self, network: &Network, leg: &Leg) -> Terms {
        let mut terms = leg.terms.clone();
        terms.add(network.sets[leg.head].iter().flat_map(|set| &self.set_terms[set.index()].0).copied());
        terms.add(network.path_terms.0.iter().copied().filter(|_| leg.head == END));
        terms
    }

    /// By row: what its free variables can add up to. A row with a dependent cost can get anything from that.
    fn free_activities(&self) -> Vec<Interval> {
        let mut activities = vec![Interval::default(); self.rows.ranges.len()];
        for &(id, limits) in &self.free {
            for (row, value) in self.rows.of(Quantity::Variable(id)).terms(1.0) {
                activities[row as usize] = activities[row as usize] + value * limits;
            }
        }
        if self.networks.iter().any(Network::has_dependent_cost) {
            let anything = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };
            self.rows.paid.terms.iter().for_each(|term| activities[term.0 as usize] = anything);
        }
        activities
    }

    /// A set must be visited if some row needs a path's help, and all its legs have the set at one end.
    fn partitioned_sets(&self) -> Vec<bool> {
        let mut shared: Vec<Option<[Option<SetId>; 2]>> = vec![None; self.rows.ranges.len()];
        for network in &self.networks {
            for (leg, _) in network.open_legs() {
                let ends = [network.sets[leg.tail], network.sets[leg.head]];
                for (row, _) in self.terms(network, leg).0 {
                    let known = &mut shared[row as usize];
                    *known = Some(known.unwrap_or(ends).map(|set| set.filter(|_| ends.contains(&set))));
                }
            }
        }
        let mut is_partitioned = vec![false; self.set_terms.len()];
        for ((shared, free), &range) in shared.into_iter().zip(self.free_activities()).zip(&self.rows.ranges) {
            for set in shared.into_iter().flatten().flatten().filter(|_| !free.overlaps(range)) {
                is_partitioned[set.index()] = self.is_exclusive(set);
            }
        }
        is_partitioned
    }

    /// An idle path visits no exclusive set. It can be left out of any solution if its legs gain nothing and help no row.
    fn needs_no_idle_path(&self, network: &Network) -> bool {
        let reached = |origin: usize, near: fn(&Leg) -> usize, far: fn(&Leg) -> usize| {
            let legs = open_by(&network.legs, network.sets.len(), near);
            let mut is_reached = vec![false; legs.len()];
            let mut stack = vec![origin];
            while let Some(node) = stack.pop() {
                let is_idle = network.sets[node].is_none_or(|set| !self.is_exclusive(set));
                if is_idle && !std::mem::replace(&mut is_reached[node], true) {
                    stack.extend(legs[node].iter().map(|&leg| far(&network.legs[leg as usize])));
                }
            }
            is_reached
        };
        let from_start = reached(START, |leg| leg.tail, |leg| leg.head);
        let to_end = reached(END, |leg| leg.head, |leg| leg.tail);
        let only_hinders = |&(row, value): &(u32, Interval)| {
            let range = self.rows.ranges[row as usize];
            (value.high <= 0.0 || range.low == f64::NEG_INFINITY) && (value.low >= 0.0 || range.high == f64::INFINITY)
        };
        network.open_legs().filter(|(leg, _)| from_start[leg.tail] && to_end[leg.head]).all(|(leg, _)| {
            let mut lowest: Vec<f64> = network.windows[leg.tail].iter().map(|window| window.low).collect();
            let paid = network.cross(leg, &mut lowest).unwrap_or(0.0);
            network.min_paths == 0
                && paid >= 0.0
                && add_down(leg.cost, (Interval::of(self.rows.paid.cost) * Interval::exact(paid)).low) >= 0.0
                && self.terms(network, leg).0.iter().all(only_hinders)
        })
    }

    /// Limits the paths of each network by a row in which all legs push one way, and each first leg or last leg does.
    fn limit_paths(&mut self) {
        let mut pushes = vec![Interval::default(); self.rows.ranges.len()];
        for network in &self.networks {
            for (row, value) in network.open_legs().flat_map(|(leg, _)| self.terms(network, leg).0) {
                pushes[row as usize] = pushes[row as usize].hull(value);
            }
        }
        let free = self.free_activities();
        let limit = |network: &Network, is_at_end: fn(&Leg) -> bool| -> Option<u64> {
            let mut ends = network.open_legs().filter(|(leg, _)| is_at_end(leg)).map(|own| self.terms(network, own.0));
            let first = ends.next()?;
            let shared = ends.fold(first, |shared: Terms, terms| {
                let both = shared.0.iter().map(|&(row, value)| (row, value.hull(terms.get(row))));
                Terms(both.filter(|term| !term.1.overlaps(Interval::default())).collect())
            });
            let of_row = |&(row, value): &(u32, Interval)| {
                let sign = Interval::exact(value.low.signum());
                let [push, free, range] = [&pushes, &free, &self.rows.ranges].map(|own| own[row as usize] * sign);
                let most = (add_up(range.high, -free.low) / (value * sign).low).next_up();
                (push.low >= 0.0 && (value * sign).low > 0.0 && most < 1e18).then_some(most as u64)
            };
            shared.0.iter().filter_map(of_row).min()
        };
        let of_network = |(network, &always_packs): (&Network, &bool)| {
            let by_rows = [limit(network, |leg| leg.tail == START), limit(network, |leg| leg.head == END)];
            by_rows.into_iter().chain([network.max_paths, always_packs.then_some(self.exclusive_sets)]).flatten().min()
        };
        let limits: Vec<_> = self.networks.iter().zip(&self.always_packs).map(of_network).collect();
        self.networks.iter_mut().zip(limits).for_each(|(network, limit)| network.max_paths = limit);
    }

    /// The size of the costs that tell solutions apart, for the tolerance of `optimal`: the median, but not far above
    /// the small costs.
    pub fn typical_cost(&self) -> Option<f64> {
        let quantile = |share: f64, costs: &mut dyn Iterator<Item = f64>| {
            let mut sizes: Vec<f64> = costs.map(f64::abs).filter(|&size| size > 0.0).collect();
            sizes.sort_by(f64::total_cmp);
            sizes.get((share * sizes.len().saturating_sub(1) as f64) as usize).copied()
        };
        let free = || self.free.iter().map(|&(id, _)| self.rows.of(Quantity::Variable(id)).cost);
        let legs = || self.networks.iter().flat_map(Network::open_legs).map(|(leg, _)| leg.cost);
        let mut nearest = self.networks.iter().flat_map(|network| {
            let size = |&leg: &u32| Some(network.legs[leg as usize].cost.abs()).filter(|&size| size > 0.0);
            let entering = open_by(&network.legs, network.sets.len(), |leg| leg.head);
            entering.into_iter().filter_map(move |legs| legs.iter().filter_map(size).reduce(f64::min))
        });
        let median = quantile(0.5, &mut legs()).or_else(|| quantile(0.5, &mut free()))?;
        let small = [
            (30.0, quantile(0.1, &mut legs())),
            (1e3, quantile(0.75, &mut nearest)),
            (1e3, quantile(0.0, &mut free())),
        ];
        Some(small.into_iter().filter_map(|(factor, size)| Some(factor * size?)).fold(median, f64::min))
    }
}

pub fn is_empty(range: Interval) -> bool {
    range.low > range.high || range.low == f64::INFINITY || range.high == f64::NEG_INFINITY
}

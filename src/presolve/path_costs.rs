//! The least that a solution costs for each number of paths.
//!
//! The Lagrangian bound loses the least reduced cost once for each path that a solution might have. Below a cutoff those
//! are far fewer than the sets, since each path has to leave the source and come back.

use crate::formulation::{FreeVariable, PathCosts, SINK, SOURCE, SetFacts, Subproblem};
use crate::tolerance::RUN;

impl PathCosts {
    /// `dependent_cost` is the cost of one unit that a program pays.
    pub(super) fn new(
        subproblems: &[Subproblem],
        sets: &[SetFacts],
        free: &[FreeVariable],
        dependent_cost: f64,
    ) -> Self {
        let never_gains = |subproblem: &Subproblem| {
            let arcs = &subproblem.network.arcs;
            arcs.costs.iter().chain(&arcs.min_dependent_costs).all(|&cost| cost >= 0.0)
        };
        if dependent_cost < 0.0
            || !subproblems.iter().all(|subproblem| subproblem.always_packs && never_gains(subproblem))
        {
            return Self::default();
        }
        let arcs = || {
            let of_subproblem = subproblems.iter().map(|subproblem| &subproblem.network).flat_map(|network| {
                let ends =
                    move |arc| [network.tail(arc), network.head(arc)].map(|end| (end, network.classes[end] as usize));
                (0..network.arc_count()).map(move |arc| (ends(arc), network.arcs.costs[arc]))
            });
            of_subproblem.filter(|&([tail, head], _)| (tail.0, head.0) != (SOURCE, SINK))
        };
        // Each required set is entered, by an arc that no other set and no sink has.
        let mut entries: Vec<f64> = sets.iter().map(|set| if set.is_required { f64::INFINITY } else { 0.0 }).collect();
        for ([_, (_, class)], cost) in arcs().filter(|&([_, head], _)| head.1 < sets.len()) {
            entries[class] = entries[class].min(cost);
        }
        // What a path adds to that at its start, and at its end. Only one can start or end at an exclusive set.
        let mut at_sets = [0, 1].map(|_| vec![f64::INFINITY; sets.len()]);
        let mut elsewhere = [f64::INFINITY; 2];
        for ([tail, head], cost) in arcs().filter(|&([tail, head], _)| tail.0 == SOURCE || head.0 == SINK) {
            let (end, class) = if tail.0 == SOURCE { (0, head.1) } else { (1, tail.1) };
            let extra = cost - entries.get(head.1).unwrap_or(&0.0);
            let is_exclusive = sets.get(class).is_some_and(|set| !set.per_path);
            let least = if is_exclusive { &mut at_sets[end][class] } else { &mut elsewhere[end] };
            *least = least.min(extra);
        }
        at_sets.iter_mut().for_each(|extras| extras.sort_by(f64::total_cmp));

        let cheapest = |variable: &FreeVariable| (variable.cost * variable.lower).min(variable.cost * variable.upper);
        let of_free: f64 = free.iter().filter(|variable| variable.cost != 0.0).map(cheapest).sum();
        let mut costs = vec![of_free + entries.iter().sum::<f64>()];
        for (path, (first, last)) in at_sets[0].iter().zip(&at_sets[1]).enumerate() {
            costs.push(costs[path] + first.min(elsewhere[0]) + last.min(elsewhere[1]));
        }
        if !costs[0].is_finite() {
            return Self::default();
        }
        let min_paths = min_paths(subproblems, sets);
        // Priced variables could cancel the rest, and leave only its round-off.
        let least = costs.iter().copied().skip(min_paths).reduce(f64::min).filter(|least| least.is_finite());
        Self { least: least.filter(|_| free.iter().all(|variable| variable.cost == 0.0)), by_paths: costs, min_paths }
    }
}

/// Of a resource that never falls, the arcs into a path's sets take at most the whole range. On a symmetric network the
/// first arc holds only half of a visit, which weakens this.
fn min_paths(subproblems: &[Subproblem], sets: &[SetFacts]) -> usize {
    let networks = || subproblems.iter().map(|subproblem| &subproblem.network);
    let by_resource = |resource: usize| {
        let mut shares = vec![f64::INFINITY; sets.len()];
        for network in networks() {
            let [lowest, highest] = [network.window(SOURCE, resource).lowest, network.window(SINK, resource).highest];
            let roundoff = network.vertex_count() as f64 * f64::EPSILON * (lowest.abs() + highest.abs());
            let range = highest - lowest + roundoff;
            for arc in 0..network.arc_count() {
                let share = Some(network.extensions(arc)[resource].consumption / range)
                    .filter(|&share| share >= 0.0 && range > 0.0)?;
                shares
                    .get_mut(network.classes[network.head(arc)] as usize)
                    .into_iter()
                    .for_each(|least| *least = least.min(share));
            }
        }
        let total: f64 =
            shares.iter().zip(sets).filter(|(share, set)| set.is_required && share.is_finite()).map(|own| own.0).sum();
        Some((total - RUN).ceil() as usize)
    };
    let resources = networks().map(|network| network.numeric_resources()).min().unwrap_or(0);
    (0..resources).filter_map(by_resource).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use crate::presolve::{LexicographicStage, Techniques, presolve};
    use crate::testing::problem;

    #[test]
    fn each_path_adds_a_way_out_and_back() {
        let problem = problem(
            "packing stop[1..4];
             graph route {
               source sink vertex home;
               vertex visit[i in 1..4] { packs stop[i]; }
               for i in 1..4 {
                 arc home -> visit[i] { cost += 10 * i; }
                 arc visit[i] -> home { cost += 10 * i; }
                 for j in 1..4 if i != j { arc visit[i] -> visit[j] { cost += 1; } }
               }
             }
             minimize cost;
             constraint serve[i in 1..4]: visits(stop[i]) == 1;",
        );
        let formulation = presolve(&problem, &LexicographicStage::default(), Techniques::default());
        // Four entries cost 4, and the paths add 19, 39, 59 and 79.
        let most = |cutoff| formulation.path_costs.max_paths_within(formulation.scale.to_engine(cutoff));
        assert_eq!([22.0, 23.0, 61.0, 62.0, 200.0, f64::INFINITY].map(most), [0.0, 1.0, 1.0, 2.0, 4.0, 4.0]);
    }

    #[test]
    fn a_resource_that_never_falls_needs_so_many_paths() {
        let min_paths = |at_stop: &str, served: usize| {
            let problem = problem(&format!(
                "packing stop[1..7];
                 graph route {{
                   resource time in 100..110;
                   source sink vertex home;
                   vertex pause {{ {at_stop} }}
                   vertex visit[i in 1..7] {{ time += 2; packs stop[i]; }}
                   for u in vertices, v in vertices if u != v {{ arc u -> v {{ time += 1; cost += 1; }} }}
                   arc visit[1] -> visit[2] {{ time += 1; }}
                 }}
                 minimize cost;
                 constraint serve[i in 1..{served}]: visits(stop[i]) == 1;"
            ));
            presolve(&problem, &LexicographicStage::default(), Techniques::default()).path_costs.min_paths
        };
        assert_eq!([3, 4, 7].map(|served| min_paths("time += 1;", served)), [1, 2, 3]);
        assert_eq!(min_paths("time = 100;", 7), 1);
    }
}

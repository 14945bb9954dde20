//! What a label may lose by skipping deliveries, so that it can dominate one with more open requests.
//!
//! Ropke and Cordeau (2009) shift costs until no shortcut costs more than the way over a delivery. Here the dominator pays
//! the most that one can cost more, which also covers rank-1 cuts and arcs that are gone.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::prices::Prices;
use crate::control::Work;
use crate::engine::types::Subgraph;
use crate::formulation::{Bits, Delivery, Network};
use crate::util::bits::sum_at_ones;

/// A label has yet to earn this share of the prize for a pickup.
const DEBT_SHARE: f64 = 0.5;

pub(super) struct SkipPrices {
    /// By binary resource. Infinite where its delivery cannot be skipped.
    prices: Vec<f64>,
    pub skippable: Bits,
    /// What a beam adds to the cost of a label for each open request. It would else be full of labels that only pick up.
    pub debt: f64,
}

impl SkipPrices {
    /// `None` if no delivery can be skipped. The subproblem must have no rules and no prefixes.
    pub fn new(
        network: &Network,
        subgraph: &Subgraph,
        reduced_costs: &[f64],
        prices: &Prices<'_>,
        work: &mut Work,
    ) -> Option<Self> {
        let binaries = network
            .binaries
            .as_ref()
            .filter(|binaries| binaries.deliveries.iter().flatten().any(|own| own.entries.is_some()))?;
        let mut costs = vec![f64::INFINITY; network.arc_count()];
        subgraph.arcs.iter().for_each(|&arc| costs[arc] = reduced_costs[arc]);

        // A shortcut may keep the state of a cut that the way over the delivery forgets, which costs one penalty at most.
        let mut penalties = FxHashMap::default();
        for (memory, penalty) in
            prices.rank_one.iter().filter_map(|(cut, penalty)| Some((cut.memory.as_ref()?, penalty)))
        {
            for pair in memory.touched().flat_map(|from| memory.neighbours(from).map(move |to| [from, to])).unique() {
                *penalties.entry(pair).or_insert(0.0) += penalty;
            }
        }
        // Presolve has seen that no path needs a shortcut that the network lacks.
        let vertices = network.vertex_count();
        let mut shortcuts = vec![f64::NEG_INFINITY; vertices * vertices];
        for arc in network.arc_ids() {
            let place = network.tail(arc.index()) * vertices + network.head(arc.index());
            shortcuts[place] = costs[arc] + penalties.get(&network.end_classes(arc)).unwrap_or(&0.0);
        }
        *work += 20 * network.arc_count() as Work;

        let pickups = subgraph.arcs.iter().filter(|&&arc| binaries.arcs[arc].flipped & binaries.arcs[arc].off != 0);
        let prizes: Vec<f64> = pickups.map(|&arc| network.arcs.costs[arc] - costs[arc]).collect();
        let debt = DEBT_SHARE * prizes.iter().sum::<f64>() / prizes.len().max(1) as f64;
        let mut skips = Self { prices: vec![f64::INFINITY; binaries.count], skippable: 0, debt };
        for (binary, delivery) in binaries.deliveries.iter().enumerate() {
            let Some(Delivery { vertex, entries: Some(entries), .. }) = delivery else { continue };
            let remaining = |arcs: &'_ [u32]| {
                arcs.iter().map(|&arc| arc as usize).filter(|&arc| costs[arc].is_finite()).collect::<Vec<_>>()
            };
            let exit = |arc: usize| (network.head(arc), network.extensions(arc)[0].max_input, costs[arc]);
            let exits: Vec<_> = remaining(&network.outgoing[*vertex]).into_iter().map(exit).collect();
            let mut price = 0.0_f64;
            for entry in remaining(entries) {
                let shortcuts = &shortcuts[network.tail(entry) * vertices..];
                let arrival = network.extensions(entry)[0].lower;
                let open = exits.iter().filter(|&&(_, max_input, _)| arrival <= max_input);
                price = open.fold(price, |most, &(head, _, cost)| most.max(shortcuts[head] - costs[entry] - cost));
                *work += exits.len() as Work;
                if price == f64::INFINITY {
                    break;
                }
            }
            skips.prices[binary] = price;
            skips.skippable |= Bits::from(price.is_finite()) << binary;
        }
        (skips.skippable != 0).then_some(skips)
    }

    /// For skipping the deliveries of all these requests.
    #[inline]
    pub fn of(&self, requests: Bits) -> f64 {
        sum_at_ones(&self.prices, requests)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::engine::types::{ArcMemory, Graphs, RankOneCut};
    use crate::formulation::{ClassId, LexicographicStage, SubproblemId};
    use crate::presolve::{Techniques, presolve};

    /// Any two vertices are 1 apart, so a shortcut saves 1.
    const REQUESTS: &str = "
        packing picked[1..3]; packing dropped[1..3];
        graph route {
          resource time in 0..20; resource load in 0..9; resource energy in 0..5; exact resource aboard[1..3] in 0..1;
          source sink vertex home { for r in 1..3 { aboard[r] in 0..0; } }
          vertex pick[r in 1..3] { load += 3; energy += 2; aboard[r] += 1; packs picked[r]; }
          vertex drop[r in 1..3] { load -= 3; aboard[r] -= 1; packs dropped[r]; }
          for u in vertices, v in vertices if u != v { arc u -> v { time += 1; cost += 1; } }
        }
        minimize cost;
        constraint serve[r in 1..3]: visits(picked[r]) == 1;";

    /// In arcs, by request. The cut on the pickups has a penalty of so many arcs.
    fn prices(model: &str, penalty: f64) -> Vec<f64> {
        let problem = crate::testing::problem(model);
        let formulation = &presolve(&problem, &LexicographicStage::default(), Techniques::default());
        let (subproblem, sets) = (SubproblemId::new(0), [0, 1, 2].map(ClassId));
        let weights = sets.into_iter().map(|set| (set, 1)).collect();
        let rows =
            [Arc::new(RankOneCut { weights, denominator: 2, memory: Some(ArcMemory::of_classes(sets)) }.into_row())];
        let prices = Prices::new(formulation, &rows, &[-penalty * formulation.scale.factor], 1.0);
        let subgraph = &Graphs::whole(formulation, 0).subgraphs[subproblem];
        let costs = prices.arc_costs(subproblem, &subgraph.arcs);
        let skips = SkipPrices::new(formulation.network(subproblem), subgraph, &costs, &prices, &mut 0);
        let prices = skips.map_or(vec![f64::INFINITY; 3], |skips| skips.prices);
        prices.into_iter().map(|price| (price / formulation.scale.factor).round()).collect()
    }

    #[test]
    fn a_shortcut_pays_for_the_cuts_that_remember_it() {
        assert_eq!(prices(REQUESTS, 0.0), [0.0; 3]);
        assert_eq!(prices(REQUESTS, 5.0), [4.0; 3]);
    }

    #[test]
    fn a_delivery_that_a_way_on_may_need_is_not_skipped() {
        for (old, new) in [
            ("time += 1;", "time += 3 if u == pick[2] and v == pick[3] else 1;"),
            ("if u != v", "if u != v and not (u == pick[2] and v == pick[3])"),
            ("packs dropped[r];", "if r == 1 { energy -= 2; } packs dropped[r];"),
            ("packs picked[r];", "if r == 2 { aboard[1] in 1..1; } packs picked[r];"),
        ] {
            let prices = prices(&REQUESTS.replace(old, new), 0.0);
            assert_eq!(prices[..2], [f64::INFINITY, 0.0], "{new}");
        }
    }
}

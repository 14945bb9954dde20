//! What a label may lose by skipping deliveries, so that it can dominate one with more open requests.
//!
//! Ropke and Cordeau (2009) shift costs until no shortcut costs more than the way over a delivery. Here the dominator pays
//! the most that one can cost more, which also covers rank-1 cuts and arcs that are gone.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::prices::Prices;
use crate::control::Work;
use crate::engine::types::Subgraph;
use crate::formulation::{Bits, Delivery, SubproblemId};
use crate::util::bits::wide_ones;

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
    pub fn new(subproblem: SubproblemId, subgraph: &Subgraph, prices: &Prices<'_>, work: &mut Work) -> Option<Self> {
        let network = prices.formulation.network(subproblem);
        let binaries = network
            .binaries
            .as_ref()
            .filter(|binaries| binaries.deliveries.iter().flatten().any(|own| own.entries.is_some()))?;
        let mut costs = vec![f64::INFINITY; network.arc_count()];
        let reduced_costs = prices.arc_costs(subproblem, &subgraph.arcs);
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
        wide_ones(requests).map(|binary| self.prices[binary]).sum()
    }
}

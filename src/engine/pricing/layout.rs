//! What the labels of one pricing call are made of, and what each arc does to them.

use super::cut_states::CutStateLayout;
use super::graph::PricingGraph;
use super::skips::SkipPrices;
use crate::engine::types::{NgSets, Rule, RyanFosterResource, narrowed};
use crate::formulation::{NetworkArcId, ResourceExtension, SubproblemId};

/// A label's values are the network's numeric resources, then the slope if there is one, then the Ryan-Foster resources.
pub(super) struct Layout<'a> {
    pub subproblem: SubproblemId,
    pub graph: PricingGraph<'a>,
    pub cut_states: CutStateLayout<'a>,
    pub ng: &'a NgSets,
    pub rules: &'a [Rule],
    pub pair_resources: Vec<RyanFosterResource>,
    /// The reduced cost of one unit paid by a program.
    pub dependent_cost: f64,
    /// Present if forward labels with fewer open requests may dominate, with the midpoint that then applies.
    pub skips: Option<(SkipPrices, f64)>,
}

impl Layout<'_> {
    /// For each value of a label: where it starts forward, and backward.
    pub fn starts(&self) -> impl Iterator<Item = [f64; 2]> {
        let of_rules = self.pair_resources.iter().map(|resource| [0.0, -resource.end]);
        self.graph.network.label_starts().chain(of_rules)
    }

    #[inline]
    pub fn extension(&self, arc: usize, resource: usize) -> ResourceExtension {
        let network = self.graph.network;
        if self.rules.is_empty() {
            network.extensions(arc)[resource]
        } else {
            narrowed(network, self.rules, self.subproblem, NetworkArcId::new(arc), resource)
        }
    }

    /// What an arc does to the values after the main one.
    #[inline]
    pub fn other_extensions(&self, arc: usize) -> impl Iterator<Item = ResourceExtension> {
        let network = self.graph.network;
        let own = (1..network.numeric_resources()).map(move |resource| self.extension(arc, resource));
        let pair_resources = self
            .pair_resources
            .iter()
            .map(move |pair_resource| pair_resource.on_entering(network.class(network.head(arc))));
        own.chain(network.trailing_extensions()).chain(pair_resources)
    }
}

//! The arcs and the paths that are still of use in a node.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

use super::column::PathRef;
use super::ng::NgSets;
use super::rule::Rule;
use crate::formulation::{ClassId, Formulation, Network, NetworkArcId, SOURCE, Subproblem, SubproblemId, Symmetry};
use crate::util::shared::Shared;

/// What defines the paths that a node's pricing may use.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Graphs {
    /// By subproblem.
    #[serde(with = "serde_with::As::<Vec<Shared>>")]
    pub subgraphs: Vec<Arc<Subgraph>>,
    #[serde(with = "serde_with::As::<Shared>")]
    pub ng: Arc<NgSets>,
    pub rules: Vec<Rule>,
}

impl Graphs {
    pub fn whole(formulation: &Formulation, ng_size: usize) -> Self {
        let subgraphs = formulation.subproblems.iter().map(Subgraph::whole).map(Arc::new).collect();
        Self { subgraphs, ng: Arc::new(NgSets::new(formulation, ng_size)), rules: Vec::new() }
    }

    pub fn arc_count(&self) -> usize {
        self.subgraphs.iter().map(|subgraph| subgraph.arcs.len()).sum()
    }

    pub fn has_arcs_of(&self, path: PathRef<'_>) -> bool {
        path.arcs.iter().all(|&arc| self.subgraphs[path.subproblem].contains(arc))
    }

    pub fn retain_arcs(
        &mut self,
        formulation: &Formulation,
        subproblem: SubproblemId,
        keep: impl Fn(NetworkArcId) -> bool,
    ) {
        let kept = self.subgraphs[subproblem].arcs.iter().copied().filter(|&arc| keep(arc));
        self.subgraphs[subproblem] = Arc::new(Subgraph::new(formulation.network(subproblem), kept.collect()));
    }

    /// Keeps the arcs whose two ends are kept.
    pub fn retain_classes(&mut self, formulation: &Formulation, keep: impl Fn(SubproblemId, ClassId) -> bool) {
        for subproblem in formulation.subproblem_ids() {
            let ends = |arc| formulation.network(subproblem).end_classes(arc);
            self.retain_arcs(formulation, subproblem, |arc| ends(arc).into_iter().all(|end| keep(subproblem, end)));
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Subgraph {
    /// Sorted by tail.
    pub arcs: Vec<NetworkArcId>,
    /// Whether each arc's mirror image is there too.
    pub is_symmetric: bool,
    members: FixedBitSet,
}

impl Subgraph {
    fn whole(subproblem: &Subproblem) -> Self {
        let network = &subproblem.network;
        // An empty path would be a cheap way to meet a branching row on the number of paths.
        let is_needed = |&arc: &NetworkArcId| {
            !(subproblem.always_packs && network.tail(arc.index()) == SOURCE && network.ends_path(arc))
        };
        Self::new(network, network.outgoing.items().iter().copied().map(NetworkArcId).filter(is_needed).collect())
    }

    fn new(network: &Network, arcs: Vec<NetworkArcId>) -> Self {
        let mut members = FixedBitSet::with_capacity(network.arc_count());
        members.extend(arcs.iter().map(|arc| arc.index()));
        let has_images = |symmetry: &Symmetry| arcs.iter().all(|&arc| members.contains(symmetry.image(arc).index()));
        Self { is_symmetric: network.symmetry.as_ref().is_some_and(has_images), arcs, members }
    }

    #[inline]
    pub fn contains(&self, arc: NetworkArcId) -> bool {
        self.members.contains(arc.index())
    }
}

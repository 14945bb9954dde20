//! Branching decisions that each path must obey on its own. Pricing enforces them, and they need no row.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::column::PathRef;
use crate::formulation::{ClassId, Formulation, Network, NetworkArcId, ResourceExtension, Role, SubproblemId, Window};
use crate::ir::ResourceId;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Rule {
    /// No path visits both sets, or no path visits just one (Ryan and Foster 1981).
    Apart(ClassId, ClassId),
    Together(ClassId, ClassId),
    /// A window at a set (Gélinas, Desrochers, Desrosiers and Solomon 1995), as an extension that consumes nothing.
    Window(ResourceAtSet, ResourceExtension),
}

/// One resource of one subproblem's paths, as they leave a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct ResourceAtSet {
    pub subproblem: SubproblemId,
    /// A position in `Network::resources`.
    pub resource: usize,
    pub set: ClassId,
}

impl ResourceAtSet {
    /// `None` unless one resource of the network stands for the declared one.
    pub fn new(
        formulation: &Formulation,
        subproblem: SubproblemId,
        declared: ResourceId,
        set: ClassId,
    ) -> Option<Self> {
        let resources = &formulation.network(subproblem).resources;
        let mut positions = (0..resources.len()).filter(|&at| resources[at].role == Role::Declared(declared));
        let resource = positions.next().filter(|_| positions.next().is_none())?;
        Some(Self { subproblem, resource, set })
    }

    /// The least value that a path has there under the rules, and the highest with which it still reaches the sink.
    /// The first is infinite if the path breaks a window. `None` if it does not visit the set.
    pub fn range(&self, formulation: &Formulation, rules: &[Rule], path: PathRef<'_>) -> Option<Window> {
        let visit = path.classes.iter().position(|&class| class == self.set);
        let (before, after) = path.arcs.split_at(visit.filter(|_| path.subproblem == self.subproblem)? + 1);
        let network = formulation.network(self.subproblem);
        let extension = |&arc: &NetworkArcId| narrowed(network, rules, self.subproblem, arc, self.resource);
        let extend = |value: f64, extension: ResourceExtension| {
            if value > extension.max_input { f64::INFINITY } else { extension.apply(value) }
        };
        let resource = network.resources[self.resource];
        Some(Window {
            lowest: before.iter().map(extension).fold(resource.start, extend),
            highest: -after.iter().rev().map(|arc| extension(arc).reversed()).fold(-resource.end, extend),
        })
    }
}

/// An arc's extension of a resource, followed by the windows that the rules put on its head.
pub(crate) fn narrowed(
    network: &Network,
    rules: &[Rule],
    subproblem: SubproblemId,
    arc: NetworkArcId,
    resource: usize,
) -> ResourceExtension {
    const BLOCKED: ResourceExtension = ResourceExtension { consumption: 0.0, lower: f64::MAX, max_input: f64::MIN };
    let head = network.head(arc.index());
    let own = ResourceAtSet { subproblem, resource, set: network.class(head) };
    rules.iter().fold(network.extensions(arc.index())[resource], |extension, rule| match *rule {
        Rule::Window(place, window) if place == own => {
            let is_open = |both: &ResourceExtension| both.lower <= network.window(head, resource).highest;
            extension.then(window).filter(is_open).unwrap_or(BLOCKED)
        }
        _ => extension,
    })
}

/// A resource that pricing adds for a rule on two sets. It starts at 0, and changes only at those.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RyanFosterResource {
    consumptions: [(ClassId, f64); 2],
    pub end: f64,
}

impl RyanFosterResource {
    pub fn on_entering(&self, class: ClassId) -> ResourceExtension {
        let consumption = self.consumptions.iter().find(|own| own.0 == class).map_or(0.0, |own| own.1);
        // A set is visited once, so the resource stays within 1 of its start.
        ResourceExtension { consumption, lower: -1.0, max_input: 1.0 - consumption }
    }
}

impl Rule {
    pub fn pair_resources(&self) -> SmallVec<[RyanFosterResource; 2]> {
        let resource = |consumptions, end| RyanFosterResource { consumptions, end };
        match *self {
            Self::Apart(a, b) => [resource([(a, 1.0), (b, 1.0)], 1.0)].into_iter().collect(),
            Self::Together(a, b) => [1.0, -1.0].map(|sign| resource([(a, sign), (b, -sign)], 0.0)).into(),
            Self::Window(..) => SmallVec::new(),
        }
    }

    /// `rules` are all that hold, this one among them.
    pub fn allows(&self, formulation: &Formulation, rules: &[Rule], path: PathRef<'_>) -> bool {
        let visits = |set| path.classes.contains(&set);
        match *self {
            Self::Apart(a, b) => !(visits(a) && visits(b)),
            Self::Together(a, b) => visits(a) == visits(b),
            Self::Window(place, _) => {
                place.range(formulation, rules, path).is_none_or(|range| range.lowest <= range.highest)
            }
        }
    }
}

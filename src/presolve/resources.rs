//! Chooses the main resource, drops those that limit nothing, and adds a hidden one where labeling needs it.

use ordered_float::OrderedFloat;

use super::cycles::{components, on_cycles};
use crate::control::Budget;
use crate::formulation::{Network, NetworkResource, ResourceExtension, Role, VertexClasses};

/// A gain below this share of the resource's range does not keep a cycle short.
const MIN_PROGRESS: f64 = 1e-4;

/// A main resource that allows this many times more visits than there are sets gives way to a count of visits.
const LOOSE_MAIN: f64 = 3.0;

/// How many of the shortest arcs into a vertex tell what a visit typically takes.
const TYPICAL_ARCS: usize = 4;

pub(super) fn arrange(network: &mut Network, classes: VertexClasses, budget: &Budget<'_>) -> Option<()> {
    let is_separable = network.resource_model().is_separable();
    budget.work(network.arcs.extensions.len())?;
    let mut order: Vec<usize> = (0..network.resources.len())
        .filter(|&resource| {
            !is_separable || extensions(network, resource).any(|extension| extension.max_input.is_finite())
        })
        .collect();
    if network.is_acyclic {
        let positions = components(network, |_| true, budget)?;
        let start = 0.0;
        let end = network.vertex_count() as f64;
        let added = add(
            network,
            NetworkResource { role: Role::Position, start, end, slack: None, is_programmed: false },
            budget,
            |network, arc| ResourceExtension {
                consumption: 0.0,
                lower: f64::from(positions[network.head(arc)]),
                max_input: f64::from(positions[network.tail(arc)]),
            },
        )?;
        order.insert(0, added);
        return reorder(network, &order, budget);
    }

    let set_count = distinct_sets(network, classes, |_| true);
    let declared = order.iter().filter(|&&resource| matches!(network.resources[resource].role, Role::Declared(_)));
    let main = (declared.filter_map(|&resource| Some((resource, visits_allowed(network, resource)?))))
        .min_by_key(|&(_, visits)| OrderedFloat(visits))
        .filter(|&(_, visits)| set_count == 0 || visits <= LOOSE_MAIN * set_count as f64 + 2.0);
    let mut is_counted = vec![main.is_none(); network.vertex_count()];
    if let Some((main, _)) = main {
        order.retain(|&resource| resource != main);
        order.insert(0, main);
        budget.work(network.arcs.extensions.len())?;
        let progress = progress(network);
        for (arc, is_on_cycle) in on_cycles(network, |arc| !progress[arc], budget)?.into_iter().enumerate() {
            is_counted[network.head(arc)] |= is_on_cycle;
        }
    }
    let most = distinct_sets(network, classes, |vertex| is_counted[vertex]) as f64;
    if most > 0.0 || main.is_none() {
        let added = add(
            network,
            NetworkResource { role: Role::Visits, start: 0.0, end: most, slack: None, is_programmed: false },
            budget,
            |network, arc| {
                let head = network.head(arc);
                let gain = f64::from(is_counted[head] && classes.is_set(network.classes[head]));
                ResourceExtension { consumption: gain, lower: 0.0, max_input: most - gain }
            },
        )?;
        network.is_counted =
            is_counted.iter().zip(&network.classes).map(|(&own, &class)| own && classes.is_set(class)).collect();
        order.insert(if main.is_some() { order.len() } else { 0 }, added);
    }
    reorder(network, &order, budget)
}

/// For each arc, whether it uses up a fair share of a bounded resource that never falls.
pub(super) fn progress(network: &Network) -> Vec<bool> {
    let mut progress = vec![false; network.arc_count()];
    for resource in (0..network.resources.len()).filter(|&resource| is_monotone(network, resource)) {
        progress.iter_mut().enumerate().for_each(|(arc, progress)| *progress |= uses_up(network, arc, resource));
    }
    progress
}

fn uses_up(network: &Network, arc: usize, resource: usize) -> bool {
    let extension = network.extensions(arc)[resource];
    extension.consumption > 0.0
        && extension.consumption > MIN_PROGRESS * (extension.max_input - network.resources[resource].start)
}

/// Whether a main resource that the model declares keeps all paths short.
pub(super) fn main_bounds_all_cycles(network: &Network, budget: &Budget<'_>) -> Option<bool> {
    let is_declared = matches!(network.resources[0].role, Role::Declared(_));
    Some(is_declared && !on_cycles(network, |arc| !uses_up(network, arc, 0), budget)?.contains(&true))
}

fn extensions(network: &Network, resource: usize) -> impl Iterator<Item = ResourceExtension> {
    (0..network.arc_count()).map(move |arc| network.extensions(arc)[resource])
}

fn is_monotone(network: &Network, resource: usize) -> bool {
    extensions(network, resource).all(|extension| extension.consumption >= 0.0)
}

fn distinct_sets(network: &Network, classes: VertexClasses, is_included: impl Fn(usize) -> bool) -> usize {
    let vertices = (0..network.vertex_count()).filter(|&vertex| is_included(vertex));
    let mut sets: Vec<u32> =
        vertices.map(|vertex| network.classes[vertex]).filter(|&class| classes.is_set(class)).collect();
    sets.sort_unstable();
    sets.dedup();
    sets.len()
}

/// How many typical visits fit into a mean window, if the resource can be the main one.
fn visits_allowed(network: &Network, resource: usize) -> Option<f64> {
    let mut widths = 0.0;
    let mut gains = 0.0;
    let mut nearest = Vec::new();
    for vertex in 0..network.vertex_count() {
        let window = network.window(vertex, resource);
        nearest.clear();
        nearest.extend_from_slice(&network.incoming[vertex]);
        if nearest.len() > TYPICAL_ARCS {
            nearest.select_nth_unstable_by_key(TYPICAL_ARCS, |&arc| OrderedFloat(network.arcs.lengths[arc as usize]));
            nearest.truncate(TYPICAL_ARCS);
        }
        let total: f64 = nearest.iter().map(|&arc| network.extensions(arc as usize)[resource].consumption).sum();
        gains += total / nearest.len().max(1) as f64;
        widths += (window.highest - window.lowest).max(0.0);
    }
    Some(widths / gains).filter(|visits| visits.is_finite() && is_monotone(network, resource))
}

/// Appends a resource and gives its position.
fn add(
    network: &mut Network,
    resource: NetworkResource,
    budget: &Budget<'_>,
    extension: impl Fn(&Network, usize) -> ResourceExtension,
) -> Option<usize> {
    let count = network.resources.len();
    let extended = |arc| network.extensions(arc).iter().copied().chain([extension(network, arc)]);
    network.arcs.extensions = collect_extensions(network.arc_count(), count + 1, extended, budget)?;
    network.resources.push(resource);
    Some(count)
}

/// A new table with `width` resource extensions for each arc.
fn collect_extensions<I: Iterator<Item = ResourceExtension>>(
    arcs: usize,
    width: usize,
    of_arc: impl Fn(usize) -> I,
    budget: &Budget<'_>,
) -> Option<Vec<ResourceExtension>> {
    budget.reserve(size_of::<ResourceExtension>() * arcs * width)?;
    let mut extensions = Vec::with_capacity(arcs * width);
    (0..arcs).try_for_each(|arc| budget.work(width).map(|()| extensions.extend(of_arc(arc))))?;
    Some(extensions)
}

/// Keeps the resources in `order`. The windows must be computed again.
pub(super) fn reorder(network: &mut Network, order: &[usize], budget: &Budget<'_>) -> Option<()> {
    let mut positions = vec![u32::MAX; network.resources.len()];
    order.iter().zip(0..).for_each(|(&resource, position)| positions[resource] = position);
    let old = &*network;
    let reordered = |arc| order.iter().map(move |&resource| old.extensions(arc)[resource]);
    network.arcs.extensions = collect_extensions(old.arc_count(), order.len(), reordered, budget)?;
    network.resources = order.iter().map(|&resource| network.resources[resource]).collect();
    let linked = network
        .arcs
        .dependencies
        .items_mut()
        .iter_mut()
        .flat_map(|dependency| [&mut dependency.from, &mut dependency.to]);
    let programmed = network.arcs.programs.items_mut().iter_mut().filter_map(|instruction| instruction.resource_mut());
    linked.chain(programmed).for_each(|resource| *resource = positions[*resource as usize]);
    network
        .choices
        .iter_mut()
        .flat_map(|scheme| scheme.slots.iter_mut().flatten())
        .for_each(|slot| *slot = positions[*slot] as usize);
    network.windows.clear();
    Some(())
}

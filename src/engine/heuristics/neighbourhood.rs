//! The part of a node in which each set stays with the subproblems that the LP or the incumbent gives it to.

use crate::engine::incumbent::IncumbentStore;
use crate::engine::node::Node;
use crate::formulation::Formulation;

/// `node` must hold a solved master. `None` unless that rules out most ways to serve the sets.
pub(crate) fn neighbourhood(formulation: &Formulation, incumbent: &IncumbentStore<'_>, node: &Node) -> Option<Node> {
    let Formulation { subproblems, classes, .. } = formulation;
    let all_but_sets: Vec<bool> = (0..classes.count).map(|class| class >= classes.sets).collect();
    let mut is_open = vec![all_but_sets; subproblems.len()];
    for route in node.warm.master.support().map(|(column, _)| column.route()).chain(incumbent.routes()) {
        route.classes.into_iter().for_each(|class| is_open[route.subproblem][class] = true);
    }
    let closed = is_open.iter().flatten().filter(|&&is_open| !is_open).count();
    (3 * closed > subproblems.len() * classes.sets)
        .then(|| node.with(node.warm.within(formulation, |subproblem, class| is_open[subproblem][class])))
}

//! Searches the part of a node in which each set stays with the fleets that the LP or the incumbent gives it to.

use std::sync::Arc;

use crate::engine::effort::Work;
use crate::engine::node::Node;
use crate::engine::run::Run;
use crate::engine::search::explore;
use crate::engine::solver::Tools;

/// `node` must hold a solved master. Does nothing unless that rules out most ways to serve the sets.
pub(crate) fn search_neighbourhood<'a>(run: &'a Run<'a>, tools: &mut Tools<'a>, node: &Node, budget: Work) {
    let (fleets, sites) = (&run.formulation.fleets, run.formulation.sites);
    let mut is_open = vec![(0..sites.count).map(|site| site >= sites.sets).collect::<Vec<bool>>(); fleets.len()];
    let in_use = node.master.support().map(|(column, _)| (column.fleet, column.sites.to_vec()));
    for (fleet, sites) in in_use.chain(run.incumbent_routes()) {
        sites.into_iter().for_each(|site| is_open[fleet][site as usize] = true);
    }
    let closed = is_open.iter().flatten().filter(|&&is_open| !is_open).count();
    if 3 * closed <= fleets.len() * sites.sets {
        return;
    }
    let mut part = node.filtered(|path| path.sites.iter().all(|&site| is_open[path.fleet][site as usize]));
    for ((subgraph, fleet), is_open) in part.graphs.subgraphs.iter_mut().zip(fleets).zip(is_open) {
        *subgraph = Arc::new(subgraph.within(&fleet.network, |site| is_open[site as usize]));
    }
    part.scope.deadline = Some(run.effort.own() + budget);
    explore(run, tools, part);
}

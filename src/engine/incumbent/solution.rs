//! Turns columns into a solution of the IR.

use ordered_float::OrderedFloat;

use super::schedule::{Schedule, schedule};
use crate::engine::runtime::Context;
use crate::engine::types::Column;
use crate::formulation::{self, Trips};
use crate::ir::{Graph, GraphId, Path, Problem, Solution};
use crate::tolerance::TIDY_VALUE;

/// Joins trips into journeys. `None` if no way is found.
pub(super) fn journeys_of(context: &Context<'_>, mut columns: Vec<(&Column, u64)>) -> Option<Vec<Column>> {
    let Some(trips) = &context.formulation.trips else { return Some(Vec::new()) };
    columns.retain(|&(_, count)| count > 0);
    columns.sort_by_key(|(trip, _)| trip.span.map(|span| OrderedFloat(span.start)));
    let timings: Vec<_> = columns.iter().map(|(trip, _)| trips.network().timing(&trip.arcs)).collect();
    let mut work = 0;
    let found = schedule(&timings, trips.formulation.vehicles?, &mut work);
    context.work.add(work);
    let Schedule::Found(journeys) = found else { return None };
    let journey = |own: Vec<usize>| {
        let arcs = trips.join(own.into_iter().map(|trip| &*columns[trip].0.arcs))?;
        Column::new(context.formulation, Trips::SUBPROBLEM, &arcs)
    };
    journeys.into_iter().map(journey).collect()
}

/// `None` if the columns are more than the graphs may have.
pub(super) fn solution_of<'c>(
    context: &Context<'_>,
    columns: impl IntoIterator<Item = (&'c Column, u64)>,
    free: &[f64],
) -> Option<Solution> {
    let formulation = context.formulation;
    let mut solution = Solution::default();
    let mut by_subproblem = vec![Vec::new(); formulation.subproblems.len()];
    columns.into_iter().for_each(|(column, count)| by_subproblem[column.subproblem].push((column, count)));
    for (subproblem, columns) in formulation.subproblems.iter().zip(by_subproblem) {
        let mut quotas = quotas(context.problem, &subproblem.graphs, columns.iter().map(|&(_, count)| count).sum());
        for (column, mut left) in columns {
            let arcs = column.arcs.iter().flat_map(|&arc| &subproblem.network.arcs.origins[arc]).copied();
            for (&graph, quota) in subproblem.graphs.iter().zip(&mut quotas) {
                let count = left.min(*quota);
                left -= count;
                *quota -= count;
                solution.paths.extend((count > 0).then(|| Path::new(graph, arcs.clone().collect(), count)));
            }
            if left > 0 {
                return None;
            }
        }
    }
    solution.paths.iter_mut().for_each(|path| formulation::schedule(context.problem, path));
    for (variable, &value) in formulation.free.iter().zip(free) {
        let is_whole = variable.integer || (value - value.round()).abs() < TIDY_VALUE;
        let value = if is_whole { value.round() } else { value }.max(variable.lower).min(variable.upper);
        solution.free_values.extend((value != 0.0).then_some((variable.id, value)));
    }
    Some(solution)
}

/// Shares out paths among identical graphs: first their least numbers, then as many as each may have.
fn quotas(problem: &Problem, graphs: &[GraphId], paths: u64) -> Vec<u64> {
    let graphs = graphs.iter().map(|&graph| problem.graph(graph));
    let mut spare = graphs.clone().fold(paths, |spare, graph| spare.saturating_sub(graph.min_paths));
    let quota = |graph: &Graph| {
        let extra = spare.min(graph.max_paths.map_or(u64::MAX, |most| most.saturating_sub(graph.min_paths)));
        spare -= extra;
        graph.min_paths + extra
    };
    graphs.map(quota).collect()
}

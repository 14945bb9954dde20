//! Lists the elementary paths of a formulation by depth-first search, which shares only `Network::extend` with labeling.

use std::sync::Arc;

use crate::engine::master::{Artificials, Master};
use crate::engine::node::WarmStart;
use crate::engine::runtime::Context;
use crate::engine::types::{Column, Graphs, Row};
use crate::formulation::{Formulation, NetworkArcId, SINK, SOURCE};

const MAX_PATHS: usize = 3000;
const MAX_ARCS: usize = 24;

/// `None` if they are too many.
pub(super) fn all_paths(formulation: &Formulation, graphs: &Graphs) -> Option<Vec<Column>> {
    let mut paths = Vec::new();
    for subproblem in formulation.subproblem_ids() {
        let network = formulation.network(subproblem);
        let start: Vec<f64> = network.resources.iter().map(|resource| resource.start).collect();
        let mut pending = vec![(SOURCE, Vec::<NetworkArcId>::new(), start)];
        while let Some((vertex, arcs, values)) = pending.pop() {
            if vertex == SINK {
                paths.push(Column::new(formulation, subproblem, &arcs).unwrap());
            }
            if paths.len() > MAX_PATHS || arcs.len() > MAX_ARCS {
                return None;
            }
            for arc in network.outgoing[vertex].iter().copied().map(NetworkArcId) {
                let [_, head] = network.end_classes(arc);
                let is_repeat =
                    formulation.classes.is_set(head) && arcs.iter().any(|&own| network.end_classes(own)[1] == head);
                let mut next = values.clone();
                if graphs.subgraphs[subproblem].contains(arc)
                    && !is_repeat
                    && network.extend(arc.index(), &values, &mut next).is_some()
                {
                    pending.push((network.head(arc.index()), [&arcs[..], &[arc]].concat(), next));
                }
            }
        }
    }
    Some(paths)
}

/// The root's master with these rows and columns more.
pub(super) fn master_with<'a>(context: &'a Context<'a>, rows: Vec<Row>, columns: &[Column]) -> Master<'a> {
    let mut master = Master::new(context, &WarmStart::of_root(context).master, Artificials::Priced(1e6));
    master.add_rows(rows.into_iter().map(Arc::new));
    master.add_columns(columns.iter().cloned().map(Arc::new));
    master
}

//! A model with no graph, which Cbc gets first.

use std::sync::atomic::Ordering::Relaxed;

use super::{Mip, MipBuilder, cbc_error};
use crate::control::Termination;
use crate::engine::incumbent::{IncumbentStore, NodeId, Scope, SearchResult};
use crate::engine::runtime::{Context, CutFamily, Task, Technique};
use crate::engine::types::{Justification, LowerBound, variable_values};
use crate::lp::coin::LpStatus;

/// Where its verdict would not count, Cbc only looks for solutions, for this many nodes.
const HEURISTIC_NODES: usize = 2000;

/// `None` leaves the model to the engine's own search, with the solutions found so far. That also decides every
/// relaxation that is infeasible or unbounded, and every run with a certificate.
pub(crate) fn solve_plain(context: &Context<'_>, incumbent: &IncumbentStore<'_>) -> Option<SearchResult> {
    if context.settings.relax {
        return None;
    }
    let mut mip = build(context);
    mip.is_well_scaled &= !context.settings.certify;
    let mut result = SearchResult { nodes: 1, ..SearchResult::new(Termination::Complete) };
    let mut bound = LowerBound::default();
    // Cbc starts again whenever the user's separator cuts its solution off.
    let status = loop {
        match context.work.during(Task::Lp, || mip.relax(context)) {
            LpStatus::Optimal => {}
            LpStatus::Stopped => break LpStatus::Stopped,
            _ => break LpStatus::Failed,
        }
        if mip.is_trusted(context) {
            bound.raise(mip.lp.objective() - cbc_error(mip.lp.objective()), Justification::Mip);
            incumbent.report_bound(NodeId::default(), bound);
            result.root_bound = incumbent.model_bound();
            context.journal.end_root();
        }
        if add_user_cuts(context, mip.lp.values().to_vec(), &mut mip) {
            continue;
        }
        let nodes = if mip.is_trusted(context) { usize::MAX } else { HEURISTIC_NODES };
        let allowed = if context.settings.root_only { 0 } else { context.nodes_left().saturating_sub(result.nodes) };
        let nodes = nodes.min(usize::try_from(allowed).unwrap_or(usize::MAX));
        let offer = |values: &[f64]| _ = incumbent.offer_columns([], values);
        let search = || mip.search(context, incumbent, &Scope::default(), nodes, true, offer);
        let found = context.work.during(Task::Branching, search);
        result.nodes += found.nodes as u64;
        bound.raise(found.bound, Justification::Mip);
        let is_cut_off = |values| add_user_cuts(context, values, &mut mip);
        if found.verdict != LpStatus::Failed || !found.values.is_some_and(is_cut_off) {
            break found.verdict;
        }
    };
    match status {
        LpStatus::Optimal | LpStatus::Infeasible => bound.raise(f64::INFINITY, Justification::Mip),
        LpStatus::Limit if context.settings.root_only => result.ending = Termination::Root,
        LpStatus::Limit => result.ending = Termination::NodeLimit,
        LpStatus::Stopped => result.ending = context.stop.reason().unwrap_or(Termination::Interrupted),
        LpStatus::Unbounded | LpStatus::Failed => {
            incumbent.report_tree(|status| {
                status.open_bound = bound.value();
                status.active_bounds.clear();
            });
            return None;
        }
    }
    context.journal.nodes.fetch_add(result.nodes, Relaxed);
    context.note(Technique::PlainMip, result.ending == Termination::Complete);
    incumbent.report_bound(NodeId::default(), bound);
    Some(result)
}

fn build(context: &Context<'_>) -> Mip {
    let formulation = context.formulation;
    // Clp needs a row and a column.
    let mut builder = MipBuilder::new(formulation.rows.iter().map(|row| (row.lower, row.upper)).chain([(0.0, 0.0)]));
    for variable in &formulation.free {
        builder.add_column((variable.lower, variable.upper), variable.cost, &variable.terms, variable.integer);
    }
    builder.add_column((0.0, 0.0), 0.0, &[(formulation.rows.len() as u32, 1.0)], false);
    builder.build()
}

/// Says whether the user's separator has cut off these values of the free variables.
fn add_user_cuts(context: &Context<'_>, free: Vec<f64>, mip: &mut Mip) -> bool {
    let Some(user_cuts) = &context.settings.user_cuts else { return false };
    let cuts = user_cuts.violated(&variable_values(context.formulation, context.problem.variables.len(), &[], &free));
    for cut in &cuts {
        mip.add_row((cut.lower, cut.upper), cut.free_terms(context.formulation));
        context.journal.count_cut(CutFamily::User);
    }
    !cuts.is_empty()
}

//! A model with no graph, which Cbc gets first.

use super::effort::Task;
use super::mip::{Mip, MipBuilder, cbc_error};
use super::node::Scope;
use super::pricing::Pace;
use super::run::Run;
use super::separation::variable_values;
use super::tree::SearchResult;
use super::{Ending, Technique};
use crate::coin::Verdict;

/// Where its verdict would not count, Cbc only looks for solutions, for this many nodes.
const HEURISTIC_NODES: usize = 2000;

/// `None` leaves the model to the engine's own search, with the solutions found so far. That also decides every
/// relaxation that is infeasible or unbounded.
pub(super) fn solve(run: &Run<'_>) -> Option<SearchResult> {
    if run.settings.relax {
        return None;
    }
    let mut mip = build(run);
    let mut result = SearchResult { nodes: 1, ..SearchResult::new(Ending::Complete) };
    let mut bound = f64::NEG_INFINITY;
    // Cbc starts again whenever the user's separator cuts its solution off.
    let verdict = loop {
        match run.effort.during(Task::Lp, || mip.relax(run)) {
            Verdict::Optimal => {}
            Verdict::Stopped => break Verdict::Stopped,
            _ => break Verdict::Failed,
        }
        if mip.is_trusted(run) {
            bound = mip.lp.objective() - cbc_error(mip.lp.objective());
            run.report_bound(0, bound);
            result.root_bound = run.model_bound();
        }
        if add_user_cuts(run, mip.lp.values().to_vec(), &mut mip) {
            continue;
        }
        let nodes = if mip.is_trusted(run) { usize::MAX } else { HEURISTIC_NODES };
        let nodes = if run.settings.root_only { 0 } else { nodes };
        let offer = |values: &[f64]| _ = run.offer_columns([], values);
        let found = run.effort.during(Task::Branching, || mip.search(run, &Scope::default(), nodes, true, offer));
        result.nodes += found.nodes as u64;
        bound = bound.max(found.bound);
        if found.verdict != Verdict::Failed || !found.values.is_some_and(|values| add_user_cuts(run, values, &mut mip))
        {
            break found.verdict;
        }
    };
    match verdict {
        Verdict::Optimal | Verdict::Infeasible => bound = f64::INFINITY,
        Verdict::Limit => result.ending = Ending::Root,
        Verdict::Stopped => result.ending = run.stop.reason().unwrap_or(Ending::Interrupted),
        Verdict::Unbounded | Verdict::Failed => {
            run.report_tree(|standing| {
                standing.resting_bound = bound;
                standing.bounds_at_hand.clear();
            });
            return None;
        }
    }
    run.note(Technique::PlainMip, result.ending == Ending::Complete);
    run.report_bound(0, bound);
    Some(result)
}

fn build(run: &Run<'_>) -> Mip {
    let formulation = run.formulation;
    // Clp needs a row and a column.
    let mut builder = MipBuilder::new(formulation.rows.iter().map(|row| (row.lower, row.upper)).chain([(0.0, 0.0)]));
    for variable in &formulation.free {
        builder.add_column((variable.lower, variable.upper), variable.cost, &variable.terms, variable.integer);
    }
    builder.add_column((0.0, 0.0), 0.0, &[(formulation.rows.len() as u32, 1.0)], false);
    builder.build()
}

/// Says whether the user's separator has cut off these values of the free variables.
fn add_user_cuts(run: &Run<'_>, free: Vec<f64>, mip: &mut Mip) -> bool {
    let Some(separation) = &run.settings.separation else { return false };
    let cuts = separation.violated(&variable_values(run.formulation, run.problem.variables.len(), &[], &free));
    cuts.iter().for_each(|cut| mip.add_row((cut.lower, cut.upper), cut.free_terms(run.formulation)));
    !cuts.is_empty()
}

//! A model with no graph, which Cbc solves.

use super::effort::Task;
use super::pricing::Pace;
use super::run::Run;
use super::separation::variable_values;
use super::tree::SearchResult;
use super::{Ending, Technique};
use crate::coin::{Lp, MipLimits, Simplex, Vectors, Verdict};

pub(super) fn solve(run: &Run<'_>) -> SearchResult {
    let formulation = run.formulation;
    let mut columns = Vectors::default();
    for variable in &formulation.free {
        columns.push((variable.lower, variable.upper), variable.cost, variable.terms.iter().copied());
    }
    // Clp needs a row and a column.
    let rows: Vec<_> = formulation.rows.iter().map(|row| (row.lower, row.upper)).chain([(0.0, 0.0)]).collect();
    columns.push((0.0, 0.0), 0.0, [(formulation.rows.len() as u32, 1.0)]);
    let mut lp = Lp::new(&rows, &columns);

    let is_due = || run.is_due(0);
    let mut result = SearchResult { nodes: 1, ..SearchResult::new(Ending::Complete) };
    let integer: Vec<bool> = formulation.free.iter().map(|variable| variable.integer).chain([false]).collect();
    // Cbc starts again whenever the user's separator cuts its solution off.
    let verdict = loop {
        let verdict = run.effort.during(Task::Lp, || lp.solve_surely(Simplex::Dual, &is_due));
        if verdict != Verdict::Optimal {
            break verdict;
        }
        run.report_bound(0, lp.objective());
        result.root_bound = run.model_bound();
        if run.settings.relax {
            return SearchResult { ending: Ending::Root, ..result };
        } else if add_user_cuts(run, lp.values().to_vec(), &mut lp) {
            continue;
        }
        let nodes = if run.settings.root_only { 0 } else { usize::MAX };
        let limits = MipLimits { cutoff: run.cutoff(), nodes, with_cuts: true };
        let mip = run.effort.during(Task::Branching, || lp.solve_mip(&integer, limits, &is_due));
        run.note(Technique::PlainMip, matches!(mip.verdict, Verdict::Optimal | Verdict::Infeasible));
        result.nodes += mip.nodes as u64;
        run.report_bound(0, mip.bound);
        let Some(values) = mip.values else { break mip.verdict };
        if run.offer_columns([], &values) {
            break mip.verdict;
        } else if !add_user_cuts(run, values, &mut lp) {
            break Verdict::Failed;
        }
    };
    match verdict {
        Verdict::Optimal | Verdict::Infeasible => run.report_bound(0, f64::INFINITY),
        Verdict::Unbounded => result.is_unbounded = true,
        Verdict::Limit => result.ending = Ending::Root,
        Verdict::Stopped => result.ending = run.stop.reason().unwrap_or(Ending::Interrupted),
        Verdict::Failed => result.ending = Ending::Numerics,
    }
    result
}

/// Says whether the user's separator has cut off these values of the free variables.
fn add_user_cuts(run: &Run<'_>, free: Vec<f64>, lp: &mut Lp) -> bool {
    let Some(separation) = &run.settings.separation else { return false };
    let cuts = separation.violated(&variable_values(run.formulation, run.problem.variables.len(), &[], &free));
    let mut rows = Vectors::default();
    cuts.iter().for_each(|cut| rows.push((cut.lower, cut.upper), 0.0, cut.free_terms(run.formulation)));
    if !cuts.is_empty() {
        lp.add_rows(&rows);
    }
    !cuts.is_empty()
}

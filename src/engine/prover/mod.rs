//! Writes the certificate of a search, which `vrpmc-check` checks. `docs/certificates.md` gives the format.
//!
//! Nothing here is trusted: a mistake makes a certificate that is rejected.

mod certificate;
mod claim;
mod lines;
mod mend;
mod repair;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use serde::{Deserialize, Serialize};
use vrpmc_check::format::{Claim, Cut, Line, Runs};
use vrpmc_check::relaxation::Relaxation;
use vrpmc_check::{Fault, Limits, cuts};

use self::claim::{capacity_resources, claim_of, fraction_of};
use self::lines::Translator;
use crate::engine::incumbent::IncumbentStore;
use crate::engine::runtime::{Runtime, Task};
use crate::engine::types::{CapacityCut, NodeLog, Row, RowKind, RunLimit};
use crate::formulation::{Formulation, LexicographicStage, PathCosts, RowId, Scale};
use crate::ir::{Problem, ResourceId, SetId};
use crate::tolerance::MIN_ROUNDOFF;
use crate::util::locked;

pub(crate) use certificate::certificate;

/// A claim with the lines that should prove it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Draft {
    claim: Claim,
    lines: Vec<Line>,
}

/// It holds the search of one stage to what the checker can follow, and keeps the logs of its nodes.
pub(crate) struct Prover<'a> {
    /// It has no bound yet.
    claim: Claim,
    /// The problem as the checker will see it.
    relaxation: Relaxation<'a>,
    /// By model row: its position among those of the claim.
    rows: Vec<Option<u32>>,
    /// By capacity, then subproblem. `None` if the checker sees a refill where the engine sees none.
    capacities: Vec<Option<Vec<Option<ResourceId>>>>,
    /// The root comes first, and children after their parent.
    logs: Mutex<Vec<NodeLog>>,
    /// It refutes the problem with no search.
    refutation: OnceLock<Line>,
}

impl<'a> Prover<'a> {
    /// Takes from the formulation the facts that the checker does not find. `None` if the checker meets a limit.
    pub fn new(
        problem: &'a Problem,
        stage: &LexicographicStage,
        formulation: &mut Formulation,
        runtime: &Runtime<'_>,
    ) -> Option<Self> {
        let poll = || (!runtime.allows(0)).then_some("the run has ended");
        let limits = Limits::new(Limits::MAX_LABELS, &poll);
        let (mut claim, rows) = runtime.work.during(Task::Certifying, || claim_of(problem, stage, formulation));
        let kept = vec![f64::NEG_INFINITY; stage.earlier.len()];
        let relax =
            |claim: &Claim| runtime.work.during(Task::Certifying, || Relaxation::new(problem, claim, &kept, &limits));
        let relaxation = match relax(&claim) {
            // It looks at the costs of all arcs, and the engine only at those that a path can take.
            Err(Fault::Wrong(_)) if claim.step.take().is_some() => relax(&claim),
            relaxation => relaxation,
        }
        .ok()?;

        let Formulation { scale, subproblems, path_costs, .. } = formulation;
        *path_costs = PathCosts::default();
        scale.step = scale.step.filter(|_| claim.step.is_some());
        scale.checked_typical = Some(relaxation.typical_cost().unwrap_or(1.0) * scale.factor.abs());
        for ((own, checked), &always_packs) in
            subproblems.iter_mut().zip(&relaxation.networks).zip(&relaxation.always_packs)
        {
            own.always_packs &= always_packs;
            own.max_paths = own.max_paths.max(checked.max_paths.map_or(f64::INFINITY, |most| most as f64));
        }
        let capacities = capacity_resources(problem, formulation, &relaxation);
        let logs = Mutex::new(vec![NodeLog::default()]);
        Some(Self { claim, relaxation, rows, capacities, logs, refutation: OnceLock::new() })
    }

    pub fn root(&self) -> NodeLog {
        locked(&self.logs)[0].clone()
    }

    pub fn logs(&self) -> MutexGuard<'_, Vec<NodeLog>> {
        locked(&self.logs)
    }

    pub fn note_children(&self, parent: &NodeLog, children: impl Iterator<Item = NodeLog>) {
        let mut logs = locked(&self.logs);
        let first = logs.len();
        logs.extend(children);
        parent.reasoning().children = first..logs.len();
    }

    /// Takes note that no multiple of `step` meets a row. Says whether the checker agrees.
    pub fn note_indivisible(&self, formulation: &Formulation, row: RowId, step: f64) -> bool {
        let line = self.rows[row].zip(fraction_of(step / formulation.rows[row].scale));
        let line = line.filter(|&(row, step)| cuts::check_indivisible(&self.relaxation, row, step).is_ok());
        line.is_some_and(|(row, step)| self.refutation.set(Line::Indivisible { row, step }).is_ok())
    }

    /// Whether the checker can list the paths of a node with these rows.
    pub fn may_enumerate(&self, rows: &[Arc<Row>]) -> bool {
        self.relaxation.networks.iter().all(|network| network.is_separable)
            && !rows.iter().any(|row| matches!(row.kind, RowKind::Prefix(_)))
    }

    /// Whether the checker finds a capacity cut or a k-path cut valid.
    pub fn admits(&self, row: &Row) -> bool {
        let RowKind::Capacity(cut) = &row.kind else { return true };
        let limits = Limits::new(Limits::MAX_LABELS, &|| None);
        self.runs(cut, row.lower).is_some_and(|cut| cuts::check(&self.relaxation, &cut, &limits).is_ok())
    }

    fn runs(&self, cut: &CapacityCut, at_least: f64) -> Option<Cut> {
        let capacity = match cut.limit {
            RunLimit::Capacity(position) => Some(self.capacities[position].clone()?),
            RunLimit::AnyResource => None,
        };
        let sets = cut.sets.iter().map(|set| SetId(set.0)).collect();
        Some(Cut::Runs(Runs { sets, at_least: at_least as u32, capacity }))
    }

    /// The strongest claim that the logs bear out, if there is any.
    pub fn draft(&self, formulation: &Formulation, incumbent: &IncumbentStore<'_>) -> Option<Draft> {
        let mut claim = self.claim.clone();
        // The rows that stood in for the user's cuts are the last.
        claim.rows.truncate(self.rows.iter().flatten().count());
        if let Some(line) = self.refutation.get() {
            return Some(Draft { claim, lines: vec![line.clone()] });
        }
        let logs = locked(&self.logs);
        let proven = proven_bound(&logs);
        let cutoff = incumbent.cutoff();
        let threshold = cutoff.min(proven.next_down());
        let scale = &formulation.scale;
        claim.bound = match incumbent.value() {
            _ if proven == f64::NEG_INFINITY => return None,
            _ if proven.min(cutoff) == f64::INFINITY => f64::INFINITY,
            _ if claim.objective.is_none() => return None,
            Some(value) if scale.step.is_some() && threshold >= value - scale.margin(value) => value,
            _ => bound_above(scale, threshold),
        } / scale.factor.abs();
        Some(Translator::new(self, formulation, claim).draft(&logs, threshold))
    }
}

/// A node's bound is its own best one, or the least of its children's.
fn proven_bound(logs: &[NodeLog]) -> f64 {
    let mut bounds = vec![f64::NEG_INFINITY; logs.len()];
    for (position, log) in logs.iter().enumerate().rev() {
        let reasoning = log.reasoning();
        let of_children = bounds[reasoning.children.clone()].iter().copied().reduce(f64::min);
        let own = reasoning.best.as_ref().map(|best| best.0);
        bounds[position] = own.into_iter().chain(of_children).fold(f64::NEG_INFINITY, f64::max);
    }
    bounds[0]
}

/// What can be claimed if all leaves are above the threshold, with room for what pricing neglects.
fn bound_above(scale: &Scale, threshold: f64) -> f64 {
    match scale.step {
        Some(step) => step * (((threshold - scale.roundoff(threshold).max(MIN_ROUNDOFF) / 2.0) / step).floor() + 1.0),
        None => threshold - scale.margin(threshold) / 2.0,
    }
}

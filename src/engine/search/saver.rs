//! When a run saves its search, and what it takes over from an earlier one.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use super::checkpoint::{Checkpoint, Core, TreeFacts};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::prover::Draft;
use crate::engine::runtime::{Context, Settings};
use crate::formulation::{Formulation, LexicographicStage, schedule};
use crate::ir::{Problem, Solution};
use crate::util::locked;
use crate::verify;

/// The next save waits this many times as long as the last has taken, and at least `SHORTEST_WAIT`.
const WAIT_FACTOR: u32 = 40;
const SHORTEST_WAIT: Duration = Duration::from_secs(1);

/// When a run ends between two nodes, with nothing lost, so that its tree can be shared out.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Pause {
    /// Once this time has passed, and a node is solved.
    pub after: Option<Duration>,
    /// Once so many nodes are open, and a node is solved. With 0, no node is.
    pub at_open_nodes: Option<usize>,
}

pub(crate) struct Saver<'a> {
    resumed: Option<&'a Checkpoint>,
    /// `None` if the run saves nothing.
    sink: Option<&'a (dyn Fn(&Checkpoint) + Send + Sync)>,
    pause: Pause,
    started: Instant,
    next_save: Mutex<Instant>,
    /// The last that was saved or resumed. A new stage resets its tree.
    latest: Mutex<Checkpoint>,
}

impl Default for Saver<'_> {
    fn default() -> Self {
        let started = Instant::now();
        let (resumed, sink, pause, latest) = Default::default();
        Self { resumed, sink, pause, started, next_save: Mutex::new(started + SHORTEST_WAIT), latest }
    }
}

impl<'a> Saver<'a> {
    /// `problem` is the hash of the IR. It fails if the run cannot go on from `resumed`.
    pub fn new(
        problem: String,
        settings: &Settings,
        resumed: Option<&'a Checkpoint>,
        sink: Option<&'a (dyn Fn(&Checkpoint) + Send + Sync)>,
        pause: Pause,
    ) -> Result<Self, String> {
        let own = Core {
            problem,
            certifies: settings.certify,
            has_separator: settings.user_cuts.is_some(),
            ..Core::default()
        };
        let with = |has| if has { "with" } else { "without" };
        match resumed.map(|checkpoint| &checkpoint.core) {
            Some(old) if old.problem != own.problem => Err("the checkpoint is of another model or other data".into()),
            Some(old) if old.certifies != own.certifies => Err(format!(
                "the checkpoint is of a run {0} a certificate, and can only go on {0} one",
                with(old.certifies)
            )),
            Some(old) if old.has_separator != own.has_separator => Err(format!(
                "the checkpoint is of a run {0} a separator, and can only go on {0} one",
                with(old.has_separator)
            )),
            _ => {
                let latest = resumed.cloned().unwrap_or(Checkpoint { core: own, ..Checkpoint::default() });
                Ok(Self { resumed, sink, pause, latest: Mutex::new(latest), ..Self::default() })
            }
        }
    }

    pub(super) fn saves(&self) -> bool {
        self.sink.is_some()
    }

    pub(super) fn is_due(&self) -> bool {
        self.saves() && Instant::now() >= *locked(&self.next_save)
    }

    pub(super) fn is_part(&self) -> bool {
        self.resumed.is_some_and(|own| own.core.is_part)
    }

    pub(super) fn should_pause(&self, solved_nodes: u64, open_nodes: usize) -> bool {
        let Pause { after, at_open_nodes, .. } = self.pause;
        let is_due = at_open_nodes.is_some_and(|enough| open_nodes >= enough)
            || after.is_some_and(|after| self.started.elapsed() >= after);
        is_due && (solved_nodes > 0 || at_open_nodes == Some(0))
    }

    pub(super) fn resumed(&self) -> Option<&'a Checkpoint> {
        self.resumed
    }

    /// The same, if it was saved in this stage.
    pub(super) fn resumed_in(&self, stage: &LexicographicStage) -> Option<&'a Checkpoint> {
        self.resumed.filter(|own| {
            (own.core.earlier.len(), own.core.only_feasibility) == (stage.earlier.len(), stage.only_feasibility)
        })
    }

    /// The resumed solution, with the amounts that this form of the problem has to choose.
    pub(super) fn solution(&self, problem: &Problem) -> Option<Solution> {
        let mut solution = self.resumed?.core.solution.clone()?;
        if verify::check(problem, &solution).is_err() {
            solution.paths.iter_mut().for_each(|path| path.choices.clear());
            let is_known = |path: &&mut crate::ir::Path| {
                problem
                    .graphs
                    .get(path.graph.index())
                    .is_some_and(|graph| path.arcs.iter().all(|arc| arc.index() < graph.arcs.len()))
            };
            solution.paths.iter_mut().filter(is_known).for_each(|path| schedule(problem, path));
        }
        Some(solution)
    }

    /// Takes over the bound and the work, and gives the checkpoint if its tree serves. The incumbent must be in place.
    pub(super) fn resume(
        &self,
        context: &Context<'_>,
        incumbent: &IncumbentStore<'_>,
    ) -> Result<Option<&'a Checkpoint>, String> {
        let Some(resumed) = self.resumed_in(context.objective_stage) else { return Ok(None) };
        context.work.resume(resumed.core.work);
        resumed.bound().into_iter().for_each(|bound| incumbent.resume_bound(bound));
        let has_logs = !context.settings.certify || !resumed.aids.logs.is_empty();
        let serves = |tree: &&TreeFacts| has_logs && tree.formulation == fingerprint(context.formulation);
        match resumed.core.tree.as_ref().filter(serves) {
            Some(tree) if incumbent.cutoff() > tree.cutoff() + context.formulation.scale.roundoff(tree.cutoff()) / 2.0 => Err(
                "the checkpoint's search has left out solutions that this run asks for: give the gap and the cutoff that it had"
                    .into(),
            ),
            None if resumed.core.is_part => Err("the subtrees come from another version of vrpmc".into()),
            tree => Ok(tree.map(|_| resumed)),
        }
    }

    /// Takes note of a stage that is not the resumed one.
    pub(super) fn begin(&self, stage: &LexicographicStage, nodes: u64, drafts: &[Draft], solution: Option<&Solution>) {
        let mut latest = locked(&self.latest);
        let Core { problem, certifies, has_separator, work, .. } = std::mem::take(&mut latest.core);
        let (earlier, only_feasibility, solution) = (stage.earlier.clone(), stage.only_feasibility, solution.cloned());
        let core = Core {
            problem,
            certifies,
            has_separator,
            work,
            earlier,
            only_feasibility,
            nodes,
            solution,
            ..Core::default()
        };
        *latest = Checkpoint { core, drafts: drafts.to_vec(), ..Checkpoint::default() };
    }

    /// Lets a tree write itself into the checkpoint. Unless that `is_last`, it is saved now.
    pub(super) fn update(&self, is_last: bool, write: impl FnOnce(&mut Checkpoint)) {
        let (began, mut latest) = (Instant::now(), locked(&self.latest));
        write(&mut latest);
        latest.lent.clear();
        latest.sort();
        if let Some(sink) = self.sink.filter(|_| !is_last) {
            sink(&latest);
            *locked(&self.next_save) = Instant::now() + SHORTEST_WAIT.max(WAIT_FACTOR * began.elapsed());
        }
    }

    /// The last save. A search with no tree has only its solution and its bound to keep.
    pub(super) fn finish(&self, solution: Option<&Solution>, bound: Option<f64>) {
        let mut latest = locked(&self.latest);
        if latest.core.tree.is_none() {
            latest.core.solution = solution.cloned().or(latest.core.solution.take());
            latest.core.bound = bound.or(latest.core.bound);
        }
        self.sink.iter().for_each(|sink| sink(&latest));
    }
}

/// Equal for two formulations that have the same solutions, in the same units.
pub(super) fn fingerprint(formulation: &Formulation) -> String {
    let Formulation { subproblems, rows, free, scale, trips, .. } = formulation;
    let mut hash = Sha256::new();
    let mut add = |numbers: &mut dyn Iterator<Item = f64>| numbers.for_each(|own| hash.update(own.to_le_bytes()));
    add(&mut [scale.factor, scale.step.unwrap_or(0.0), trips.is_some().into()].into_iter());
    add(&mut rows
        .iter()
        .flat_map(|row| [row.lower, row.upper])
        .chain(free.iter().flat_map(|own| [own.lower, own.upper])));
    for own in subproblems {
        let network = &own.network;
        add(&mut [own.min_paths, own.max_paths, own.always_packs.into(), network.symmetry.is_some().into()].into_iter());
        add(&mut network.arcs.origins.iter().flat_map(|arcs| arcs.iter().map(|arc| f64::from(arc.0)).chain([-1.0])));
    }
    format!("{:x}", hash.finalize())
}

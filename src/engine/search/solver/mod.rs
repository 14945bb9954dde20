//! Solves one node: column generation, then fixing and enumeration, then cuts, until it pays more to branch.

mod branch;
mod control;
mod false_gap;
mod primal;
mod reduce;
mod separate;
mod trips;

pub(crate) use primal::HeuristicSchedule;

use ordered_float::OrderedFloat;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use serde::{Deserialize, Serialize};

use super::Search;
use crate::control::Work;
use crate::engine::branching::Brancher;
use crate::engine::colgen::{ColGenOptions, ColumnGeneration, Converged, DualSolution, Relaxation, artificial_price};
use crate::engine::cuts::KPathSeparator;
use crate::engine::master::{Artificials, LagrangianBound, Master, Snapshot};
use crate::engine::node::{CutRounds, Node, WarmStart};
use crate::engine::pricing::{Pricer, PricingStage};
use crate::engine::prover::Prover;
use crate::engine::runtime::{Abort, Context, Round, Technique};
use crate::engine::types::{ColGenStop, Graphs, Justification, NodeLog};
use crate::util::locked;

/// The last cuts are rolled back when exact pricing takes this many times its work in the round before.
const ROLLBACK_SLOWDOWN: Work = 10;
/// They are also rolled back when it takes this many times its work without any rank-1 cuts.
const MAX_SLOWDOWN: Work = 100;
/// No call of fewer work units than this leads to a rollback.
const MIN_ROLLBACK: Work = 300;

/// What a worker has learnt, which lasts from node to node.
#[derive(Clone)]
pub(crate) struct WorkerState<'a> {
    pricer: Pricer<'a>,
    brancher: Brancher,
    k_paths: KPathSeparator,
    rng: SmallRng,
    /// What column generation has lately taken to converge, without a pool.
    round_work: Work,
    /// How many whole solutions had trips that the fleet cannot drive.
    conflicts: u32,
}

/// The part of that which is worth saving.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Learnt {
    brancher: Brancher,
    round_work: Work,
    conflicts: u32,
}

impl<'a> WorkerState<'a> {
    pub fn learnt(&self) -> Learnt {
        Learnt { brancher: self.brancher.clone(), round_work: self.round_work, conflicts: self.conflicts }
    }

    pub(super) fn new(Search { context, resumed, .. }: Search<'a>) -> Self {
        let Learnt { brancher, round_work, conflicts } =
            resumed.and_then(|own| own.aids.learnt.clone()).unwrap_or_default();
        Self {
            pricer: Pricer::new(context.formulation, context.settings.switches),
            brancher,
            k_paths: KPathSeparator::default(),
            rng: SmallRng::seed_from_u64(context.settings.seed),
            round_work,
            conflicts,
        }
    }
}

pub(crate) enum NodeResult {
    /// The children hold all its solutions within the cutoff.
    Branched(Vec<Child>),
    Pruned(Justification),
    /// The relaxation is solved, and the user wants no more.
    Relaxed,
    Unbounded,
    /// It can be neither solved nor split.
    Undecided,
    Stopped,
}

pub(crate) struct Child {
    pub node: Node,
    /// Strong branching may already have pruned it.
    pub pruned: Option<Justification>,
    /// About what its relaxation is worth. Infinite if that is not known.
    pub estimate: f64,
}

/// What follows a round.
enum Step {
    /// The relaxation or the cutoff has changed.
    Resolve,
    Done(NodeResult),
}

pub(crate) struct NodeSolver<'n, 'a> {
    search: Search<'a>,
    context: &'a Context<'a>,
    worker: &'n mut WorkerState<'a>,
    node: &'n mut Node,
    master: Master<'a>,
    rounds: CutRounds,
    /// The state before the last cuts, in case they make pricing too hard.
    rollback: Option<(Snapshot, Graphs)>,
    /// The cutoff that the LP's value has passed while the bound has not. The bound must then meet the value.
    passed_cutoff: Option<f64>,
    has_tried_mip: bool,
    /// The LP's value before a round that has added only overlap cuts.
    before_overlap_cuts: Option<f64>,
    hand_over_dive: Option<HandOverDive<'n, 'a>>,
}

/// Has an idle worker dive from this copy of a node.
type HandOverDive<'n, 'a> = &'n (dyn Fn(WorkerState<'a>, Node) + Sync);

impl<'n, 'a> NodeSolver<'n, 'a> {
    pub(super) fn new(search: Search<'a>, worker: &'n mut WorkerState<'a>, node: &'n mut Node) -> Self {
        let context = search.context;
        let master =
            Master::new(context, &node.warm.master, Artificials::Priced(artificial_price(context.formulation)));
        let rounds = node.warm.history.rounds.take().unwrap_or_default();
        Self {
            search,
            context,
            worker,
            node,
            master,
            rounds,
            rollback: None,
            passed_cutoff: None,
            has_tried_mip: false,
            before_overlap_cuts: None,
            hand_over_dive: None,
        }
    }

    pub(super) fn handing_over_dives(self, hand_over: HandOverDive<'n, 'a>) -> Self {
        Self { hand_over_dive: Some(hand_over), ..self }
    }

    /// In a run that saves, `publish` gets a copy of the node after each round. A node that is stopped keeps its progress.
    pub fn solve(mut self, mut publish: impl FnMut(Node, Learnt)) -> NodeResult {
        let saves = self.search.saver.saves() && self.node.scope.is_whole();
        let mut is_first = true;
        loop {
            let before = (self.node.warm.history.reduction, self.rounds);
            let step = self.round();
            // The labels are freed now, and an old look would still count them.
            if self.context.is_short_of_memory() {
                self.context.memory.measure();
            }
            if let Step::Done(mut result) = step.unwrap_or_else(|stop| self.recover(stop)) {
                if let (NodeResult::Branched(children), Some((prover, log))) = (&result, self.certifying()) {
                    prover.note_children(log, children.iter().filter_map(|child| child.node.log.clone()));
                }
                // The last is taken first. A child that seems lost holds the bound back for no reason, and of the others
                // the lower has the better solutions.
                if let NodeResult::Branched(children) = &mut result {
                    children.sort_by_key(|child| (child.estimate > self.cutoff(), OrderedFloat(-child.estimate)));
                }
                if saves && matches!(result, NodeResult::Stopped | NodeResult::Relaxed) {
                    // What was cut short gets another try, unless it may never fit into a run.
                    if !is_first {
                        self.node.warm.history.reduction = before.0;
                    }
                    self.rounds = before.1;
                    self.node.warm = self.progress();
                }
                if self.context.settings.keeps_master && self.node.scope.is_whole() {
                    let text = self.master.to_mps();
                    locked(&self.context.journal.records).master = Some(text);
                }
                return result;
            }
            is_first = false;
            if saves {
                publish(Node { log: self.node.log.clone(), ..self.node.with(self.progress()) }, self.worker.learnt());
            }
        }
    }

    /// The warm start from which the node would go on here.
    fn progress(&self) -> WarmStart {
        let mut warm = WarmStart { master: self.master.snapshot(), ..self.node.warm.filtered(|_| true) };
        warm.history.rounds = Some(self.rounds);
        warm
    }

    fn round(&mut self) -> Result<Step, ColGenStop> {
        let start = self.context.work.own();
        if self.node.scope.deadline.is_some_and(|deadline| start > deadline) {
            return Err(Abort::Stopped.into());
        }
        self.prepare_root()?;

        // Price.
        let relaxation = self.node.relaxation(&self.master);
        let mut dual = self.generate_columns(&relaxation, start)?;
        self.log_round();
        if self.add_lazy_rows(true) {
            return Ok(Step::Resolve);
        } else if self.context.settings.relax {
            locked(&self.context.journal.records).relaxation =
                Some(self.master.relaxation(&relaxation.rows, &dual.duals));
            return Ok(Step::Done(NodeResult::Relaxed));
        } else if self.add_user_cuts() || self.add_urgent_overlap_cuts() {
            return Ok(Step::Resolve);
        }

        // Narrow the gap, and then the node.
        self.run_heuristics();
        if self.reduce(&mut dual, &relaxation.rows)? || self.needs_exact_bound() {
            return Ok(Step::Resolve);
        } else if self.is_lost_in_roundoff(dual.bound) {
            return Err(ColGenStop::Numerics);
        } else if self.try_false_gap(&mut dual, &relaxation.rows)? {
            return Ok(Step::Resolve);
        }

        // Cut, for as long as that gains enough beside what strong branching has shown.
        self.record_gain();
        let mut children = if self.should_weigh_branching() { self.strong_branch()? } else { None };
        if self.cuts_pay() && self.separate() {
            return Ok(Step::Resolve);
        } else if self.context.settings.root_only && self.node.scope.is_whole() {
            return Ok(Step::Done(NodeResult::Relaxed));
        }

        // Branch.
        if children.is_none() {
            children = self.strong_branch()?;
        }
        let Some(children) = children else { return self.accept_integral() };
        let technique = if self.has_pool() { Technique::PoolBranching } else { Technique::Branching };
        self.context.note(technique, self.node.scope.is_whole());
        Ok(Step::Done(NodeResult::Branched(children)))
    }

    fn log_round(&self) {
        if !self.context.settings.logs_rounds || !self.node.scope.is_whole() {
            return;
        }
        let (scale, warm) = (&self.context.formulation.scale, &self.node.warm);
        locked(&self.context.journal.rounds).push(Round {
            node: self.node.record.id.0,
            depth: self.node.depth(),
            value: scale.to_model(self.master.value()),
            bound: scale.bound_to_model(self.node.record.bound.value()),
            columns: self.master.columns.len(),
            cuts: self.master.rows.iter().filter_map(|row| row.cut_family()).count(),
            arcs: warm.graphs.arc_count(),
            pool: warm.pool.as_ref().map(|pool| pool.len()),
        });
        self.search.incumbent.report_tree(|_| {});
    }

    /// Mends what has stopped a round, if it can be mended.
    fn recover(&mut self, stop: ColGenStop) -> Step {
        let formulation = self.context.formulation;
        Step::Done(match stop {
            ColGenStop::Aborted(Abort::WorkLimit) if self.can_roll_back() => {
                self.roll_back();
                return Step::Resolve;
            }
            ColGenStop::Unbounded if self.add_lazy_rows(false) => return Step::Resolve,
            ColGenStop::Unbounded if self.master.columns.iter().all(|column| column.is_elementary(formulation)) => {
                NodeResult::Unbounded
            }
            ColGenStop::Unbounded if self.forbid_all_cycles() => return Step::Resolve,
            ColGenStop::Unbounded | ColGenStop::Numerics | ColGenStop::Aborted(Abort::WorkLimit) => {
                NodeResult::Undecided
            }
            ColGenStop::Aborted(Abort::Stopped) => NodeResult::Stopped,
            ColGenStop::Pruned(reason) => NodeResult::Pruned(reason),
        })
    }

    /// The round began when this thread's work was `start`.
    fn generate_columns<'s>(&mut self, relaxation: &'s Relaxation, start: Work) -> Result<DualSolution<'s>, ColGenStop>
    where
        'a: 's,
    {
        let Converged { dual, pricing_work } = self.column_generation(PricingStage::Exact).converge(relaxation)?;
        let dual = dual.ok_or(ColGenStop::Numerics)?;
        self.rollback = None;
        let history = &mut self.node.warm.history;
        history.last_pricing = pricing_work;
        if !history.has_rank_one {
            history.easiest_pricing = pricing_work;
        }
        if !self.has_pool() {
            self.worker.round_work = (self.worker.round_work + self.context.work.own() - start) / 2;
        }
        Ok(dual)
    }

    fn column_generation(&mut self, last_stage: PricingStage) -> ColumnGeneration<'_, 'a> {
        let node = &*self.node;
        let left = node.scope.deadline.map_or(Work::MAX, |deadline| deadline.saturating_sub(self.context.work.own()));
        let options = ColGenOptions {
            last_stage,
            reports_as: node.scope.is_whole().then_some(node.record.id),
            may_stop_early: self.passed_cutoff.is_none(),
            branching_gain: node.warm.history.branching_gain.filter(|_| node.depth() > 0),
            is_first: last_stage == PricingStage::Exact
                && node.scope.is_whole()
                && node.depth() == 0
                && node.warm.history.last_pricing == 0,
            work_limit: self.rollback_limit().min(left),
        };
        let pricer = &mut self.worker.pricer;
        ColumnGeneration::new(self.search.incumbent, &mut self.master, pricer, self.node.target(), options)
    }

    /// Present if the node is part of a certificate.
    fn certifying(&self) -> Option<(&'a Prover<'a>, &NodeLog)> {
        self.search.prover.zip(self.node.log.as_ref())
    }

    fn cutoff(&self) -> f64 {
        self.node.scope.cutoff(self.search.incumbent)
    }

    fn prune_by_bound(&self) -> Result<(), ColGenStop> {
        self.node.record.bound.prune_above(self.cutoff())
    }

    fn has_pool(&self) -> bool {
        self.node.warm.pool.is_some()
    }

    /// Whether column generation has stopped short of the LP's value, which a new cutoff no longer allows.
    fn needs_exact_bound(&mut self) -> bool {
        let cutoff = self.cutoff();
        self.master.value() > cutoff && self.passed_cutoff.replace(cutoff) != Some(cutoff)
    }

    /// Whether only round-off keeps the bound from the cutoff, and is too large for cuts or branching to get past it.
    fn is_lost_in_roundoff(&self, bound: LagrangianBound) -> bool {
        let scale = &self.context.formulation.scale;
        let cutoff = self.cutoff();
        let roundoff = bound.roundoff.min(4.0 * scale.roundoff(cutoff));
        cutoff.is_finite() && roundoff > scale.margin(cutoff) && bound.value + roundoff > cutoff
    }

    /// Says whether there were any.
    fn add_lazy_rows(&mut self, only_violated: bool) -> bool {
        let missing = self.master.missing_rows(only_violated);
        if missing.is_empty() {
            return false;
        }
        self.context.note(Technique::LazyRows, true);
        self.master.add_rows(missing);
        true
    }

    fn can_roll_back(&self) -> bool {
        self.rollback.is_some() || !self.has_pool() && self.master.rows.iter().any(|row| row.is_rank_one())
    }

    /// The work of one call of pricing beyond which cuts are rolled back.
    fn rollback_limit(&self) -> Work {
        let limit = (ROLLBACK_SLOWDOWN * self.node.warm.history.last_pricing)
            .min(MAX_SLOWDOWN * self.easy_pricing())
            .max(MIN_ROLLBACK * self.work_unit());
        match self.rollback {
            Some(_) => limit,
            // All rank-1 cuts would go, which is worth a longer wait.
            None if self.can_roll_back() => 3 * limit,
            None => Work::MAX,
        }
    }

    /// Takes back the last cuts, or else all rank-1 cuts. The bound that they gave stays.
    fn roll_back(&mut self) {
        let WarmStart { graphs, history, .. } = &mut self.node.warm;
        let Some((snapshot, earlier)) = self.rollback.take() else {
            self.master.retain_cuts(|row, _| !row.is_rank_one());
            history.is_saturated = true;
            return;
        };
        *graphs = earlier;
        self.master = Master::new(self.context, &snapshot, self.master.artificials());
        history.is_saturated = std::mem::replace(&mut history.uses_arc_memory, true);
    }
}

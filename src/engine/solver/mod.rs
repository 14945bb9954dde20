//! Solves one node: column generation, then fixing and enumeration, then cuts, until it pays more to branch.

mod control;
mod improve;
mod reduce;
mod separate;
mod split;

use rand::SeedableRng;
use rand::rngs::SmallRng;

pub(super) use self::improve::Schedule;
use super::Technique;
use super::branching::Brancher;
use super::cuts::KPathSeparator;
use super::effort::Work;
use super::generation::{Exit, Generation, Proof, artificial_price};
use super::master::{Artificials, Master, Snapshot};
use super::node::Node;
use super::pricing::{Graphs, Halt, Pace, Pricer};
use super::run::Run;
use super::tuning::TUNING;

/// What lasts from node to node.
#[derive(Clone)]
pub(crate) struct Tools<'a> {
    pub pricer: Pricer<'a>,
    pub brancher: Brancher,
    pub k_paths: KPathSeparator,
    pub rng: SmallRng,
    /// What column generation has lately taken to converge, without a pool.
    pub round_work: Work,
}

impl<'a> Tools<'a> {
    pub fn new(run: &Run<'a>) -> Self {
        let pricer = Pricer::new(run.formulation, run.settings.switches);
        Self {
            pricer,
            brancher: Brancher::default(),
            rng: SmallRng::seed_from_u64(run.settings.seed),
            k_paths: KPathSeparator::default(),
            round_work: 0,
        }
    }
}

pub(super) enum Conclusion {
    /// These nodes hold all its solutions within the cutoff.
    Children(Vec<Node>),
    /// The relaxation is solved, and the user wants no more.
    Relaxed,
    Exit(Exit),
}

pub(super) struct NodeSolver<'n, 'a> {
    run: &'a Run<'a>,
    tools: &'n mut Tools<'a>,
    node: &'n mut Node,
    master: Master<'a>,
    rounds: control::Rounds,
    /// The state before the last cuts, in case they make pricing too hard.
    checkpoint: Option<(Snapshot, Graphs)>,
    /// The cutoff that the LP's value has passed while the bound has not. The bound must then meet the value.
    passed_cutoff: Option<f64>,
    has_tried_mip: bool,
}

impl<'n, 'a> NodeSolver<'n, 'a> {
    pub fn new(run: &'a Run<'a>, tools: &'n mut Tools<'a>, node: &'n mut Node) -> Self {
        let master = Master::new(run, &node.master, Artificials::Priced(artificial_price(run)));
        Self {
            run,
            tools,
            node,
            master,
            rounds: control::Rounds::default(),
            checkpoint: None,
            passed_cutoff: None,
            has_tried_mip: false,
        }
    }

    pub fn solve(mut self) -> Conclusion {
        loop {
            let outcome = self.round();
            if self.run.is_short_of_memory() {
                self.run.footprint.measure();
            }
            match outcome {
                Ok(None) => {}
                Ok(Some(conclusion)) => return conclusion,
                Err(Exit::Halted(Halt::TooHard)) if self.can_roll_back() => self.roll_back(),
                Err(Exit::Unbounded) if self.add_missing_rows(false) => {}
                Err(Exit::Unbounded)
                    if self.master.columns.iter().any(|column| !column.is_elementary(self.run.formulation)) =>
                {
                    if !self.forbid_all_cycles() {
                        return Conclusion::Exit(Exit::Failed);
                    }
                }
                Err(exit) => return Conclusion::Exit(exit),
            }
        }
    }

    fn round(&mut self) -> Result<Option<Conclusion>, Exit> {
        let start = self.run.effort.own();
        if self.node.scope.deadline.is_some_and(|deadline| start > deadline) {
            return Err(Exit::Halted(Halt::Stopped));
        }
        self.prepare_root()?;
        let (rows, graphs) = (self.master.rows.clone(), self.node.graphs.clone());
        let mut generation = self.generation();
        let mut proof = generation.converge(&graphs, &rows)?.ok_or(Exit::Failed)?;
        self.node.history.last_pricing = generation.hardest_call;
        self.checkpoint = None;
        if !self.node.history.has_rank_one {
            self.node.history.easiest_pricing = self.node.history.last_pricing;
        }
        if self.node.pool.is_none() {
            self.tools.round_work = (self.tools.round_work + self.run.effort.own() - start) / 2;
        }
        if self.add_missing_rows(true) {
            return Ok(None);
        } else if self.run.settings.relax {
            return Ok(Some(Conclusion::Relaxed));
        } else if self.add_user_cuts() {
            return Ok(None);
        }
        self.improve();
        if self.reduce(&mut proof, &rows)? || self.asks_for_exact_bound() {
            return Ok(None);
        }
        if self.is_lost_in_roundoff(&proof) {
            return Err(Exit::Failed);
        }
        if self.try_false_gap(&mut proof, &rows)? {
            return Ok(None);
        }
        self.take_stock();
        let mut split = if self.should_weigh_branching() { self.split()? } else { None };
        if self.cuts_pay() && self.separate() {
            return Ok(None);
        } else if self.run.settings.root_only && self.node.scope.is_whole() {
            return Ok(Some(Conclusion::Relaxed));
        } else if split.is_none() {
            split = self.split()?;
        }
        let Some(mut children) = split else { return self.settle() };
        let technique = if self.node.pool.is_some() { Technique::PoolBranching } else { Technique::Branching };
        self.run.note(technique, self.node.scope.is_whole());
        // A child's solutions are among its parent's.
        children.iter_mut().for_each(|child| child.bound = child.bound.max(self.node.bound));
        Ok(Some(Conclusion::Children(children)))
    }

    fn generation(&mut self) -> Generation<'_, 'a> {
        // Ten times the last round's call, but never so little that small problems give up.
        let limit = (TUNING.rollback * self.node.history.last_pricing)
            .min(TUNING.most_hardening * self.easy_pricing())
            .max(TUNING.least_rollback * self.moment());
        // Without a checkpoint all rank-1 cuts go, which is worth more patience.
        let limit = if self.checkpoint.is_some() {
            limit
        } else if self.can_roll_back() {
            3 * limit
        } else {
            Work::MAX
        };
        let left = self.node.scope.deadline.map(|deadline| deadline.saturating_sub(self.run.effort.own()));
        let node = &mut *self.node;
        Generation {
            reports_as: node.scope.is_whole().then_some(node.number),
            branching_gain: node.history.branching_gain.filter(|_| node.depth > 0),
            may_enumerate: self.passed_cutoff.is_none(),
            work_limit: left.map_or(limit, |left| left.min(limit)),
            ..Generation::new(
                self.run,
                &mut self.master,
                &mut self.tools.pricer,
                (&node.scope, node.pool.as_mut(), &mut node.bound),
            )
        }
    }

    fn cutoff(&self) -> f64 {
        self.node.scope.cutoff(self.run)
    }

    /// Whether column generation has stopped short of the LP's value, which a new cutoff no longer allows.
    fn asks_for_exact_bound(&mut self) -> bool {
        let cutoff = self.cutoff();
        self.master.value() > cutoff && self.passed_cutoff.replace(cutoff) != Some(cutoff)
    }

    /// Whether only round-off keeps the bound from the cutoff, and is too large for cuts or branching to get past it.
    fn is_lost_in_roundoff(&self, proof: &Proof<'_>) -> bool {
        let (scale, cutoff) = (&self.run.formulation.scale, self.cutoff());
        let roundoff = proof.roundoff.min(4.0 * scale.roundoff(cutoff));
        cutoff.is_finite() && roundoff > scale.margin(cutoff) && proof.bound + roundoff > cutoff
    }

    fn reload(&mut self, snapshot: &Snapshot) {
        self.master = Master::new(self.run, snapshot, self.master.artificials());
    }

    fn add_missing_rows(&mut self, only_violated: bool) -> bool {
        let missing = self.master.missing_rows(only_violated);
        if missing.is_empty() {
            return false;
        }
        self.run.note(Technique::LazyRows, true);
        self.master.add_rows(missing);
        true
    }

    fn can_roll_back(&self) -> bool {
        self.checkpoint.is_some() || self.node.pool.is_none() && self.master.rows.iter().any(|row| row.is_rank_one())
    }

    /// Takes back the last cuts, or else all rank-1 cuts. The bound that they gave stays.
    fn roll_back(&mut self) {
        let Some((snapshot, graphs)) = self.checkpoint.take() else {
            self.master.retain_cuts(|row, _| !row.is_rank_one());
            self.node.history.is_saturated = true;
            return;
        };
        self.node.graphs = graphs;
        self.reload(&snapshot);
        let history = &mut self.node.history;
        history.is_saturated = std::mem::replace(&mut history.uses_arc_memory, true);
    }
}

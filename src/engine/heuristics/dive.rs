//! Diving with limited discrepancy (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa 2019): fixes one path after another,
//! and generates columns for what is left. It needs nothing of the model.

use std::sync::Arc;

use ordered_float::OrderedFloat;

use super::BackgroundHeuristic;
use crate::control::Work;
use crate::engine::colgen::{ColGenOptions, ColumnGeneration, artificial_price};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::master::{Artificials, Master, Snapshot};
use crate::engine::mip::solve_restricted;
use crate::engine::node::Node;
use crate::engine::pricing::{Pricer, PricingStage};
use crate::engine::runtime::{Context, Task};
use crate::engine::types::{Column, is_fractional};
use crate::formulation::Formulation;
use crate::tolerance::INTEGRALITY;

/// How many choices may be taken back on the way to one solution, and down to which depth.
const DISCREPANCIES: usize = 2;
const DISCREPANCY_DEPTH: usize = 3;
/// As many more may be taken back in the tail, which is where the rest of a descent takes less than one part in this many of
/// the budget. The last paths lose the most, since they get the sets that fit nowhere.
const TAIL_PARTS: Work = 4;

/// Cbc's nodes for the free variables, once the paths are whole.
const NODES: usize = 50;

/// `node` must hold a solved master. The first descent is always finished, past `budget` with the lightest pricing.
pub(crate) fn dive<'a>(
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    local_search: Option<&'a dyn BackgroundHeuristic>,
    pricer: &Pricer<'a>,
    node: &Node,
    budget: Work,
) {
    let mut node = node.with(node.warm.filtered(|_| true));
    // Rank-1 cuts slow a dive down, and pay only where it must beat the local search.
    let Snapshot { rows, centre, .. } = &mut node.warm.master;
    centre.resize(rows.len(), 0.0);
    (*rows, *centre) = rows
        .iter()
        .cloned()
        .zip(centre.iter().copied())
        .filter(|((row, _), _)| !row.is_rank_one() || local_search.is_some())
        .unzip();

    // Each idle worker takes a later choice of the first path.
    let choices = candidates(context.formulation, &node.warm.master).0;
    let dives = (1 + context.workers.idle()).min(1 + DISCREPANCIES).min(choices.len().max(1));
    let tabus = (0..dives).map(|skipped| choices[..skipped].iter().map(|(column, _)| column.hash).collect());
    context.workers.map(&mut tabus.collect::<Vec<Vec<u64>>>(), &|tabu| {
        let budget = budget / dives as Work;
        let (end, tail_work) = (context.work.own() + budget, budget / TAIL_PARTS);
        let mut dive =
            Dive { context, incumbent, local_search, pricer: pricer.clone(), end, tail_work, tabu: tabu.clone() };
        context.work.during(Task::Heuristics, || dive.descend(&node, node.record.bound.value(), 0, tabu.len()));
    });
}

type Paths<'s> = Vec<(&'s Arc<Column>, f64)>;

/// The elementary paths in use, the highest value first: the fractional ones, and the whole ones.
fn candidates<'s>(formulation: &Formulation, master: &'s Snapshot) -> (Paths<'s>, Paths<'s>) {
    let mut in_use: Vec<_> = master.support().filter(|(column, _)| column.is_elementary(formulation)).collect();
    in_use.sort_by_key(|&(_, value)| OrderedFloat(-value));
    in_use.into_iter().partition(|&(_, value)| is_fractional(value))
}

struct Dive<'a> {
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    local_search: Option<&'a dyn BackgroundHeuristic>,
    pricer: Pricer<'a>,
    end: Work,
    tail_work: Work,
    /// The hashes of the paths that were tried higher up, and are not fixed again.
    tabu: Vec<u64>,
}

impl Dive<'_> {
    /// `worth` is about the least that the node's solutions cost. The first `above_tail` of the tabu paths do not count in the tail.
    fn descend(&mut self, node: &Node, worth: f64, depth: usize, mut above_tail: usize) {
        let context = self.context;
        let formulation = context.formulation;
        let master = &node.warm.master;
        let (mut fractional, whole) = candidates(formulation, master);
        if fractional.is_empty() {
            let columns: Vec<_> = whole.into_iter().map(|(column, _)| column.clone()).collect();
            solve_restricted(context, self.incumbent, &node.scope, &master.row_list(), &columns, NODES);
            return;
        }
        // A path that packs nothing leaves the rest as hard as before.
        let packs = |column: &Column| column.classes.iter().any(|&class| formulation.classes.is_set(class));
        fractional.retain(|(column, _)| !self.tabu.contains(&column.hash) && packs(column));
        let (inherited, start) = (self.tabu.len(), context.work.own());
        for (column, value) in fractional {
            let chosen = [(column, value.max(1.0))].into_iter().chain(whole.iter().copied().filter(|own| own.1 > 0.5));
            let fixed: Vec<_> = chosen.map(|(column, value)| (column.clone(), value.round() as u64)).collect();
            if let Some((child, worth)) = self.solved(node.with_paths(formulation, &fixed)) {
                self.descend(&child, worth, depth + 1, above_tail);
            } else if let Some(local_search) = self.local_search {
                // Most of a good solution may be there, and only its last sets fit badly.
                let fixed = node.scope.fixed.iter().map(|(column, _)| (column.clone(), 1.0));
                let support: Vec<_> =
                    fixed.chain(master.support().map(|(column, value)| (column.clone(), value))).collect();
                local_search.suggest(&support);
            }
            self.tabu.push(column.hash);
            let is_over =
                context.work.own() > self.end || worth > node.scope.cutoff(self.incumbent) || context.should_stop();
            let may_retry = if context.work.own() - start < self.tail_work {
                self.tabu.len() - above_tail <= DISCREPANCIES
            } else {
                above_tail = self.tabu.len();
                depth <= DISCREPANCY_DEPTH && above_tail <= DISCREPANCIES
            };
            if is_over || !may_retry {
                break;
            }
        }
        self.tabu.truncate(inherited);
    }

    /// The node with its master solved, and that value, unless it seems to hold nothing within the cutoff.
    fn solved(&mut self, mut node: Node) -> Option<(Node, f64)> {
        let context = self.context;
        let artificials = Artificials::Priced(10.0 * artificial_price(context.formulation));
        let mut master = Master::new(context, &node.warm.master, artificials);
        let relaxation = node.relaxation(&master);
        let last_stage = if context.work.own() > self.end { PricingStage::Light } else { PricingStage::Sparse };
        let options = ColGenOptions::up_to(last_stage);
        ColumnGeneration::new(self.incumbent, &mut master, &mut self.pricer, node.target(), options)
            .converge(&relaxation)
            .ok()?;
        node.warm.master = master.snapshot();
        (master.violation() < INTEGRALITY && master.value() <= node.scope.cutoff(self.incumbent))
            .then_some((node, master.value()))
    }
}

//! Diving with limited discrepancy (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa 2019): fixes one path after another,
//! and generates columns for what is left. It needs nothing of the model.

use ordered_float::OrderedFloat;

use crate::control::Work;
use crate::engine::colgen::{ColGenOptions, ColumnGeneration, artificial_price};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::master::{Artificials, Master, Snapshot};
use crate::engine::mip::solve_restricted;
use crate::engine::node::Node;
use crate::engine::pricing::{Pricer, PricingStage};
use crate::engine::runtime::Context;
use crate::engine::types::{Column, is_fractional};
use crate::tolerance::INTEGRALITY;

/// How many choices may be taken back on the way to one solution, and down to which depth.
const DISCREPANCIES: usize = 2;
const DISCREPANCY_DEPTH: usize = 3;

/// Cbc's nodes for the free variables, once the paths are whole.
const NODES: usize = 50;

/// `node` must hold a solved master. The first descent is always finished, past `budget` with the lightest pricing.
pub(crate) fn dive<'a>(
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    pricer: &mut Pricer<'a>,
    node: &Node,
    budget: Work,
) {
    let end = context.work.own() + budget;
    let mut dive = Dive { context, incumbent, pricer, end, tabu: Vec::new(), bound: node.record.bound.value() };
    // Rank-1 cuts cost a dive more in pricing than they tell it.
    let mut node = node.with(node.warm.filtered(|_| true));
    let Snapshot { rows, centre, .. } = &mut node.warm.master;
    centre.resize(rows.len(), 0.0);
    (*rows, *centre) =
        rows.iter().cloned().zip(centre.iter().copied()).filter(|((row, _), _)| !row.is_rank_one()).unzip();
    dive.descend(&node, 0);
}

struct Dive<'d, 'a> {
    context: &'a Context<'a>,
    incumbent: &'a IncumbentStore<'a>,
    pricer: &'d mut Pricer<'a>,
    end: Work,
    /// The hashes of the paths that were tried higher up, and are not fixed again.
    tabu: Vec<u64>,
    /// That of the node at which the dive began.
    bound: f64,
}

impl Dive<'_, '_> {
    fn descend(&mut self, node: &Node, depth: usize) {
        let context = self.context;
        let formulation = context.formulation;
        let master = &node.warm.master;
        let mut in_use: Vec<_> = master.support().filter(|(column, _)| column.is_elementary(formulation)).collect();
        in_use.sort_by_key(|&(_, value)| OrderedFloat(-value));
        let (mut fractional, whole): (Vec<_>, Vec<_>) =
            in_use.into_iter().partition(|&(_, value)| is_fractional(value));
        if fractional.is_empty() {
            let columns: Vec<_> = whole.into_iter().map(|(column, _)| column.clone()).collect();
            solve_restricted(context, self.incumbent, &node.scope, &master.row_list(), &columns, NODES);
            return;
        }
        // A path that packs nothing leaves the rest as hard as before.
        let packs = |column: &Column| column.classes.iter().any(|&class| formulation.classes.is_set(class));
        fractional.retain(|(column, _)| !self.tabu.contains(&column.hash) && packs(column));
        let inherited = self.tabu.len();
        for (column, value) in fractional {
            let chosen = [(column, value.max(1.0))].into_iter().chain(whole.iter().copied().filter(|own| own.1 > 0.5));
            let fixed: Vec<_> = chosen.map(|(column, value)| (column.clone(), value.round() as u64)).collect();
            if let Some(child) = self.solved(node.with_paths(formulation, &fixed)) {
                self.descend(&child, depth + 1);
            }
            self.tabu.push(column.hash);
            let is_over =
                context.work.own() > self.end || self.bound > self.incumbent.cutoff() || context.should_stop();
            if is_over || depth > DISCREPANCY_DEPTH || self.tabu.len() > DISCREPANCIES {
                break;
            }
        }
        self.tabu.truncate(inherited);
    }

    /// The node with its master solved, unless it seems to hold nothing within the cutoff.
    fn solved(&mut self, mut node: Node) -> Option<Node> {
        let context = self.context;
        let artificials = Artificials::Priced(10.0 * artificial_price(context.formulation));
        let mut master = Master::new(context, &node.warm.master, artificials);
        let relaxation = node.relaxation(&master);
        let last_stage = if context.work.own() > self.end { PricingStage::Light } else { PricingStage::Sparse };
        let options = ColGenOptions::up_to(last_stage);
        ColumnGeneration::new(self.incumbent, &mut master, self.pricer, node.target(), options)
            .converge(&relaxation)
            .ok()?;
        node.warm.master = master.snapshot();
        (master.violation() < INTEGRALITY && master.value() <= node.scope.cutoff(self.incumbent)).then_some(node)
    }
}

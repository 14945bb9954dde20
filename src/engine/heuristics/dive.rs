//! Diving with limited discrepancy (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa 2019): fixes one path after another,
//! and generates columns for what is left. It needs nothing of the model.

use super::solve_restricted;
use crate::engine::effort::Work;
use crate::engine::generation::{Generation, artificial_price};
use crate::engine::master::{Artificials, Master, Snapshot};
use crate::engine::node::Node;
use crate::engine::pricing::{Pricer, Stage};
use crate::engine::run::Run;
use crate::ordered::Ordered;
use crate::tolerance::INTEGRALITY;

/// How many choices may be taken back on the way to one solution, and down to which depth.
const DISCREPANCIES: usize = 2;
const DISCREPANCY_DEPTH: usize = 3;

/// Cbc's nodes for the free variables, once the paths are whole.
const NODES: usize = 50;

/// `node` must hold a solved master. The first descent is always finished, past `budget` with the lightest pricing.
pub(crate) fn dive<'a>(run: &'a Run<'a>, pricer: &mut Pricer<'a>, node: &Node, budget: Work) {
    let mut dive = Dive { run, pricer, end: run.effort.own() + budget, tabu: Vec::new(), bound: node.bound };
    // Rank-1 cuts cost a dive more in pricing than they tell it.
    let mut node = node.filtered(|_| true);
    let Snapshot { rows, centre, .. } = &mut node.master;
    centre.resize(rows.len(), 0.0);
    (*rows, *centre) =
        rows.iter().cloned().zip(centre.iter().copied()).filter(|((row, _), _)| !row.is_rank_one()).unzip();
    dive.descend(&node, 0);
}

struct Dive<'d, 'a> {
    run: &'a Run<'a>,
    pricer: &'d mut Pricer<'a>,
    end: Work,
    /// The hashes of the paths that were tried higher up, and are not fixed again.
    tabu: Vec<u64>,
    /// That of the node at which the dive began.
    bound: f64,
}

impl Dive<'_, '_> {
    fn descend(&mut self, node: &Node, depth: usize) {
        let (run, inherited) = (self.run, self.tabu.len());
        let mut in_use: Vec<_> =
            node.master.support().filter(|(column, _)| column.is_elementary(run.formulation)).collect();
        in_use.sort_by_key(|&(_, value)| Ordered(-value));
        let (whole, mut fractional): (Vec<_>, Vec<_>) =
            in_use.into_iter().partition(|&(_, value)| (value - value.round()).abs() <= INTEGRALITY);
        if fractional.is_empty() {
            let rows: Vec<_> = node.master.rows.iter().map(|row| row.0.clone()).collect();
            let columns: Vec<_> = whole.into_iter().map(|(column, _)| column.clone()).collect();
            solve_restricted(run, &node.scope, &rows, &columns, NODES);
            return;
        }
        // A path that packs nothing leaves the rest as hard as before.
        fractional.retain(|(column, _)| {
            !self.tabu.contains(&column.hash) && column.sites.iter().any(|&site| run.formulation.sites.is_set(site))
        });
        for (column, value) in fractional {
            let mut fixed = vec![(column.clone(), value.round().max(1.0) as u64)];
            fixed.extend(
                whole
                    .iter()
                    .filter(|(_, value)| *value > 0.5)
                    .map(|&(column, value)| (column.clone(), value.round() as u64)),
            );
            if let Some(child) = self.solved(node.with_paths(run, &fixed)) {
                self.descend(&child, depth + 1);
            }
            self.tabu.push(column.hash);
            let is_over = run.effort.own() > self.end || self.bound > run.cutoff() || run.stop.is_due();
            if is_over || depth > DISCREPANCY_DEPTH || self.tabu.len() > DISCREPANCIES {
                break;
            }
        }
        self.tabu.truncate(inherited);
    }

    /// The node with its master solved, unless it seems to hold nothing within the cutoff.
    fn solved(&mut self, mut node: Node) -> Option<Node> {
        let run = self.run;
        let mut master = Master::new(run, &node.master, Artificials::Priced(10.0 * artificial_price(run)));
        let rows = master.rows.clone();
        let mut generation =
            Generation::new(run, &mut master, self.pricer, (&node.scope, node.pool.as_mut(), &mut node.bound));
        generation.last_stage = if run.effort.own() > self.end { Stage::Light } else { Stage::Sparse };
        generation.converge(&node.graphs, &rows).ok()?;
        node.master = master.snapshot();
        (master.violation() < INTEGRALITY && master.value() <= node.scope.cutoff(run)).then_some(node)
    }
}

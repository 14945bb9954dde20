//! Chooses what to branch on: by priority, then by pseudo-costs, then by strong branching on the LP's own columns.
//! Strong branching with pricing follows in the node's solver.

mod candidates;
mod clusters;
mod estimate;
mod groups;
mod object;
mod rules;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use self::candidates::{Fractional, groups};
use self::clusters::clusters;
use self::estimate::tableau_of;
use self::object::{BranchingObject, Kind};
use crate::engine::incumbent::IncumbentStore;
use crate::engine::master::Master;
use crate::engine::node::{Node, WarmStart};
use crate::engine::runtime::{Context, Switch};
use crate::engine::types::{Branch, BranchingExpr, Graphs, is_fractional};
use crate::formulation::{ClassId, NetworkArcId};
use crate::tolerance::INTEGRALITY;

/// The candidates that get strong branching on the tableau, and the pivots for each child.
const MAX_CANDIDATES: usize = 50;
const PIVOTS: usize = 40;

/// Pricing would keep a dual from moving far. On the tableau it stays in a box of this share of the mean dual at first.
const DUAL_BOX: f64 = 0.2;
/// The box adapts, so that the estimates are this many times the gains after pricing.
const ESTIMATE_RATIO: f64 = 1.5;
/// The logarithms of how far the box may shrink and grow. A narrow one hides the children that are infeasible.
const BOX_SHRINK: f64 = 0.7;
const BOX_GROWTH: f64 = 3.0;

/// An object with a fractional value. One child rounds it down and the other up.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    object: BranchingObject,
    /// It knows only the arcs of the LP's columns.
    expr: BranchingExpr,
    value: f64,
    /// The estimated gain of the bound in each child.
    pub gains: [f64; 2],
}

impl Candidate {
    pub fn branches(&self, context: &Context<'_>, graphs: &Graphs) -> [Branch; 2] {
        Branch::around(context, self.object.expr_on(context, graphs), self.value)
    }

    /// Whether it counts the steps of the objective, as the paths do while the fleet is minimised. Branching on it gains only
    /// what rounding the bound does, and leaves an LP so flat that no later cut or branch shows a gain.
    fn is_objective(&self, master: &Master<'_>) -> bool {
        let step = master.context.formulation.scale.step;
        step.is_some_and(|step| ((master.value() / step).abs() - self.value.abs()).abs() < INTEGRALITY)
    }

    fn shifts(&self) -> [f64; 2] {
        [self.value.floor() - self.value, self.value.ceil() - self.value]
    }

    /// The gains for each unit by which the value moves.
    fn rates(&self, gains: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|side| gains[side].max(0.0) / self.shifts()[side].abs().max(0.05))
    }

    fn score(&self) -> f64 {
        product_score(self.gains)
    }
}

fn product_score(gains: [f64; 2]) -> f64 {
    gains.iter().map(|gain| gain.max(1e-3)).product()
}

/// Fading sums of the gains after pricing, and of their estimates on the tableau.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct TrackRecord {
    priced: f64,
    estimated: f64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Brancher {
    /// For each object that strong branching has tried: the mean gain for each unit of shift down and up.
    pseudo_costs: FxHashMap<BranchingObject, [f64; 2]>,
    /// By kind of object.
    track_records: FxHashMap<Kind, TrackRecord>,
    clusters: Option<Vec<Vec<ClassId>>>,
    /// Without a pool and with one: the logarithm of the factor on `DUAL_BOX`.
    box_factors: [f64; 2],
}

impl Brancher {
    /// The candidates of the first group that has any, the best first. `gap` is the most that a gain is worth.
    pub fn candidates(
        &mut self,
        master: &Master<'_>,
        incumbent: &IncumbentStore<'_>,
        node: &Node,
        gap: f64,
    ) -> Vec<Candidate> {
        let context = master.context;
        let WarmStart { graphs, pool, .. } = &node.warm;
        let support = master.support();
        let clusters = self.clusters.get_or_insert_with(|| clusters(context.formulation)).clone();
        let solution = Fractional::new(context, incumbent, &support, master.free_values(), &clusters);
        let wanted = if context.has(Switch::NoStrongBranching) { 1 } else { MAX_CANDIDATES };
        let arcs = arcs_of_columns(master);
        let candidate = |(object, _): (BranchingObject, f64)| {
            let expr = object.expr(context, &arcs, &graphs.rules);
            let value = match (&object, solution.value_of(&expr)) {
                // Halfway, so that one child has none of them and the other at least one.
                (BranchingObject::NewEdges(_), 0.0) if !object.expr_on(context, graphs).is_void() => 0.5,
                (BranchingObject::NewEdges(_), _) => 0.0,
                (_, value) => value,
            };
            let is_allowed = || node.log.is_none() || object.is_checkable(context, graphs);
            (is_fractional(value) && is_allowed()).then_some(Candidate { object, expr, value, gains: [gap; 2] })
        };
        for group in groups(context, node) {
            let objects = solution.objects(group, pool.is_none().then_some(&graphs.rules));
            let mut candidates: Vec<_> =
                self.by_promise(objects).into_iter().filter_map(candidate).take(wanted).collect();
            if !candidates.iter().all(|candidate| candidate.is_objective(master)) {
                candidates.retain(|candidate| !candidate.is_objective(master));
            }
            if candidates.len() > 1 {
                self.evaluate(master, &mut candidates, gap, pool.is_some());
            }
            if !candidates.is_empty() {
                return candidates;
            }
        }
        Vec::new()
    }

    /// Takes note of a candidate's gains after pricing.
    pub fn learn(&mut self, candidate: &Candidate, gains: [f64; 2], gap: f64, has_pool: bool) {
        // A child that closes the gap says nothing of small moves.
        if gains.iter().all(|&gain| gain < gap) {
            let miss = (product_score(gains) / candidate.score()).sqrt();
            let factor = &mut self.box_factors[usize::from(has_pool)];
            *factor = (*factor + 0.5 * (ESTIMATE_RATIO * miss).ln().clamp(-2.0, 1.0)).clamp(-BOX_SHRINK, BOX_GROWTH);
        }
        self.pseudo_costs.insert(candidate.object.clone(), candidate.rates(gains));
        let record = self.track_records.entry(Kind::from(&candidate.object)).or_default();
        record.priced = 0.8 * record.priced + product_score(gains).sqrt();
        record.estimated = 0.8 * record.estimated + candidate.score().sqrt();
    }

    /// Takes turns between the best pseudo-costs and, kind by kind, the most fractional of the untried objects.
    fn by_promise(&self, objects: Vec<(BranchingObject, f64)>) -> Vec<(BranchingObject, f64)> {
        let (mut tried, mut untried): (Vec<_>, Vec<_>) =
            objects.into_iter().partition(|(object, _)| self.pseudo_costs.contains_key(object));
        tried.sort_by_cached_key(|(object, value)| {
            let [down, up] = self.pseudo_costs[object];
            OrderedFloat(-product_score([down * (value - value.floor()), up * (value.ceil() - value)]))
        });
        untried.sort_by_key(|(_, value)| OrderedFloat(-(value - value.round()).abs()));
        let mut turns = FxHashMap::default();
        let mut ranked = Vec::new();
        for entry in untried {
            let turn = turns.entry(Kind::from(&entry.0)).or_insert(0);
            *turn += 1;
            ranked.push((*turn, entry));
        }
        ranked.extend((0..).zip(tried));
        ranked.sort_by_key(|&(turn, _)| turn);
        ranked.into_iter().map(|(_, entry)| entry).collect()
    }

    /// Estimates both children of each candidate on the LP's own columns, and sorts the candidates by that.
    fn evaluate(&mut self, master: &Master<'_>, candidates: &mut [Candidate], gap: f64, has_pool: bool) {
        let context = master.context;
        let dual_box = DUAL_BOX * self.box_factors[usize::from(has_pool)].exp();
        let Some((mut tableau, columns)) = tableau_of(master, dual_box) else { return };
        let mut best = 0.0;
        for candidate in candidates.iter_mut() {
            let mut free = vec![0.0; context.formulation.free.len()];
            candidate.expr.free_terms().iter().for_each(|&(variable, weight)| free[variable as usize] = weight);
            let of_paths = columns.iter().map(|column| candidate.expr.of_path(context.formulation, column.path()));
            let row = tableau.row_of(free.into_iter().chain(of_paths));
            context.work.add(60 * columns.len() as u64);
            for (side, shift) in candidate.shifts().into_iter().enumerate() {
                candidate.gains[side] = tableau.rise(&row, shift, PIVOTS, gap);
                if product_score([candidate.gains[side], gap]) < best {
                    candidate.gains[1] = candidate.gains[side];
                    break;
                }
            }
            best = candidate.score().max(best);
            let rates = candidate.rates(candidate.gains);
            let known = self.pseudo_costs.entry(candidate.object.clone()).or_insert(rates);
            *known = [0, 1].map(|side| (known[side] + rates[side]) / 2.0);
        }
        context.work.add(tableau.work);
        // Pricing undoes more of some kinds' gains than of others'.
        let trust = |object: &BranchingObject| {
            let record = self.track_records.get(&Kind::from(object));
            record.map_or(1.0, |record| (record.priced / record.estimated).clamp(0.05, 1.0))
        };
        candidates.sort_by_key(|candidate| OrderedFloat(-candidate.score().sqrt() * trust(&candidate.object)));
    }
}

/// By subproblem, and sorted.
fn arcs_of_columns(master: &Master<'_>) -> Vec<Vec<NetworkArcId>> {
    let mut arcs = vec![Vec::new(); master.context.formulation.subproblems.len()];
    master.columns.iter().for_each(|column| arcs[column.subproblem].extend_from_slice(&column.arcs));
    for arcs in &mut arcs {
        arcs.sort_unstable();
        arcs.dedup();
    }
    arcs
}

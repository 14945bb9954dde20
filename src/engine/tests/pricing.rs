//! Labeling, fixing, enumeration and the Lagrangian bound at random duals.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use smallvec::SmallVec;

use super::paths::{all_paths, master_with};
use super::{requests, with_search};
use crate::control::Work;
use crate::engine::master::{Master, RowIndex};
use crate::engine::pricing::{Priced, Pricer, Prices, PricingStage};
use crate::engine::runtime::{Context, Switch, Technique, WorkMeter};
use crate::engine::types::{ArcMemory, CapacityCut, Column, Graphs, PathRef, RankOneCut, Row, RowKind, RunLimit};
use crate::formulation::{ClassId, Formulation};
use crate::testing::brute_force::{self, Answer};
use crate::testing::generator::{Features, generate};

const MODELS: u64 = 250;
const EPSILON: f64 = 1e-6;

/// One call of exact pricing, beside the list of all paths.
struct Call<'a> {
    context: &'a Context<'a>,
    master: Master<'a>,
    duals: &'a [f64],
    prices: &'a Prices<'a>,
    pricer: Pricer<'a>,
    priced: Priced<'a>,
    /// With their reduced costs.
    paths: Vec<(f64, Column)>,
}

impl Call<'_> {
    /// By subproblem: some way above the least reduced cost.
    fn thresholds(&self) -> Vec<f64> {
        self.priced.min_reduced_costs.iter().map(|least| least + self.context.formulation.scale.typical).collect()
    }

    fn useful_arcs(&mut self, thresholds: &[f64]) -> Vec<Vec<bool>> {
        let mut meter = WorkMeter::new(self.context, Work::MAX);
        self.pricer.useful_arcs(&mut self.priced.labels, thresholds, &mut meter).unwrap()
    }

    /// The entries of a column in the rows, by row.
    fn entries(&self, path: PathRef<'_>) -> Vec<(u32, i64)> {
        let mut index = RowIndex::new(self.context.formulation, &self.master.rows);
        let mut entries: Vec<_> =
            index.entries(path).iter().map(|&(row, value)| (row, (1e6 * value).round() as i64)).collect();
        entries.retain(|entry| entry.1 != 0);
        entries.sort_unstable();
        entries
    }
}

/// Rank-1 cuts with small memories and a capacity cut, on random sets. They need not be valid.
fn random_cuts(formulation: &Formulation, random: &mut SmallRng) -> Vec<Row> {
    let mut sets: Vec<_> = (0..formulation.classes.sets).map(ClassId::new).collect();
    let mut cuts = Vec::new();
    for numerators in [&[1, 1, 1][..], &[2, 1, 1, 1]].into_iter().filter(|own| own.len() <= formulation.classes.sets) {
        sets.shuffle(random);
        let mut weights: SmallVec<[(ClassId, u8); 5]> = sets.iter().copied().zip(numerators.iter().copied()).collect();
        weights.sort_unstable();
        let memory = Some(ArcMemory::of_classes(sets.iter().copied().take(numerators.len() + 1)));
        let cut = CapacityCut { limit: RunLimit::Capacity(0), sets: weights.iter().map(|weight| weight.0).collect() };
        cuts.push(Row { lower: 1.0, upper: f64::INFINITY, kind: RowKind::Capacity(cut) });
        cuts.push(RankOneCut { weights, denominator: numerators.len() as u8 - 1, memory }.into_row());
    }
    cuts
}

/// Gives how many calls `check` has said yes to.
fn for_each_call(with_cuts: bool, check: impl Fn(&mut Call<'_>) -> bool) -> usize {
    let models = (0..MODELS).map(|seed| generate(seed, Features::parse("exact,per-path,dependent")).text);
    for_each_call_on(models, with_cuts, check)
}

fn for_each_call_on(
    models: impl Iterator<Item = String>,
    with_cuts: bool,
    check: impl Fn(&mut Call<'_>) -> bool,
) -> usize {
    let mut count = 0;
    for (model, seed) in models.zip(0..) {
        let problem = crate::testing::problem(&model);
        let mut random = SmallRng::seed_from_u64(seed);
        // With resources left out, pricing would solve a relaxation.
        with_search(&problem, Switch::NoResourceRelaxation.into(), |context, _| {
            let formulation = context.formulation;
            let mut graphs = Graphs::whole(formulation, 64);
            // As after fixing.
            for subproblem in formulation.subproblem_ids().filter(|_| seed % 5 == 4) {
                graphs.retain_arcs(formulation, subproblem, |arc| !(arc.index() as u64 + seed).is_multiple_of(23));
            }
            let Some(paths) = all_paths(formulation, &graphs).filter(|paths| !paths.is_empty()) else { return };
            let cuts = if with_cuts { random_cuts(formulation, &mut random) } else { Vec::new() };
            let mut master = master_with(context, cuts, &[]);
            let rows = master.rows.clone();
            let dual = |row: &Arc<Row>| {
                let dual = formulation.scale.typical * random.random_range(-1.0..3.0);
                if if dual > 0.0 { row.lower } else { row.upper }.is_finite() { dual } else { 0.0 }
            };
            let duals: Vec<f64> = rows.iter().map(dual).collect();
            let prices = Prices::new(formulation, &rows, &duals, 1.0);
            let mut pricer = Pricer::new(formulation, context.settings.switches);
            let mut meter = WorkMeter::new(context, Work::MAX);
            let priced = pricer.price(&graphs, &prices, PricingStage::Exact, &mut meter).unwrap();
            let paths = paths.into_iter().map(|path| (master.reduced_cost(&path, &duals), path)).collect();
            println!("seed {seed}");
            let mut call = Call { context, master, duals: &duals, prices: &prices, pricer, priced, paths };
            count += usize::from(check(&mut call));
        });
    }
    count
}

/// Says whether some path has a negative reduced cost.
fn check_least_reduced_cost(call: &mut Call<'_>) -> bool {
    let formulation = call.context.formulation;
    let mut is_exact = false;
    for subproblem in formulation.subproblem_ids() {
        let own = call.paths.iter().filter(|(_, path)| path.subproblem == subproblem);
        let listed = own.map(|&(cost, _)| cost).fold(0.0, f64::min);
        let least = call.priced.min_reduced_costs[subproblem];
        assert!(least <= listed + EPSILON, "labeling gives {least}, the list {listed}");
        let best = call.priced.columns.iter().find(|(_, column)| column.subproblem == subproblem);
        // An ng-path that repeats a set may be cheaper than all that are listed.
        if best.is_none_or(|(_, column)| column.is_elementary(formulation)) {
            assert!(least >= listed - EPSILON, "labeling gives {least}, the list {listed}");
            is_exact |= best.is_some();
        }
    }
    for (cost, column) in &call.priced.columns {
        assert!((cost - call.master.reduced_cost(column, call.duals)).abs() < EPSILON);
    }
    is_exact
}

#[test]
fn labeling_finds_the_least_reduced_cost() {
    let exact = for_each_call(true, check_least_reduced_cost);
    assert!(exact > 60, "{exact}");
}

/// Says whether some arc is fixed.
fn check_fixing(call: &mut Call<'_>) -> bool {
    let thresholds = call.thresholds();
    let useful = call.useful_arcs(&thresholds);
    for (_, path) in call.paths.iter().filter(|(cost, path)| *cost < thresholds[path.subproblem] - EPSILON) {
        assert!(path.arcs.iter().all(|&arc| useful[path.subproblem][arc]), "{path:?} is lost");
    }
    useful.iter().flatten().any(|&is_useful| !is_useful)
}

#[test]
fn fixing_keeps_the_arcs_of_all_paths_within_the_gap() {
    let effective = for_each_call(true, check_fixing);
    assert!(effective > 60, "{effective}");
}

#[test]
fn skipped_deliveries_lose_no_best_path_and_no_useful_arc() {
    for with_cuts in [false, true] {
        let skipping = for_each_call_on((0..4 * MODELS).map(requests::model), with_cuts, |call| {
            let has_found = check_least_reduced_cost(call);
            check_fixing(call);
            has_found && call.context.work.techniques.counts()[Technique::SkippedDeliveries] > 0
        });
        assert!(skipping > 110, "{skipping}");
    }
}

#[test]
fn enumeration_lists_a_stand_in_for_each_path_within_the_gap_and_no_other() {
    let effective = for_each_call(false, |call| {
        let formulation = call.context.formulation;
        let thresholds = call.thresholds();
        call.useful_arcs(&thresholds);
        let mut meter = WorkMeter::new(call.context, Work::MAX);
        let pool = call.pricer.enumerate(&call.priced.labels, call.prices, &thresholds, 1_000_000, &mut meter).unwrap();
        let mut cheapest = BTreeMap::new();
        for column in (0..pool.len()).map(|member| pool.column(formulation, member).unwrap()) {
            assert!(column.is_elementary(formulation));
            assert!(call.master.reduced_cost(&column, call.duals) <= thresholds[column.subproblem] + EPSILON);
            let cost = cheapest.entry((column.subproblem, call.entries(column.path()))).or_insert(column.cost);
            *cost = cost.min(column.cost);
        }
        for (_, path) in call.paths.iter().filter(|(cost, path)| *cost < thresholds[path.subproblem] - EPSILON) {
            let stand_in = cheapest.get(&(path.subproblem, call.entries(path.path())));
            assert!(stand_in.is_some_and(|&cost| cost <= path.cost + EPSILON), "{path:?} is lost");
        }
        (1..call.paths.len()).contains(&pool.len())
    });
    assert!(effective > 60, "{effective}");
}

#[test]
fn the_lagrangian_bound_holds_at_any_duals() {
    let finite = for_each_call(false, |call| {
        let Ok(Answer::Optimal(optima, _)) = brute_force::solve(call.context.problem) else { return false };
        let optimum = call.context.formulation.scale.to_engine(optima[0]);
        for cutoff in [f64::INFINITY, optimum + EPSILON] {
            let bound = call.master.lagrangian_bound(call.duals, &call.priced.min_reduced_costs, cutoff).value;
            assert!(bound <= optimum + EPSILON, "the bound is {bound}, the optimum {optimum}");
        }
        call.master.lagrangian_bound(call.duals, &call.priced.min_reduced_costs, f64::INFINITY).value.is_finite()
    });
    assert!(finite > 60, "{finite}");
}

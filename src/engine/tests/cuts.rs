//! Each family of cuts against all integer solutions, and on a solution that is known to violate one.

use std::fmt::Write;
use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::paths::{all_paths, master_with};
use super::{TRIANGLE, with_search};
use crate::engine::cuts::{KPathSeparator, MemoryKind, are_too_few, separate_capacity, separate_rank_one};
use crate::engine::master::RowIndex;
use crate::engine::runtime::{Context, Switches};
use crate::engine::types::{Column, Graphs, RankOneCut, Row, Support};
use crate::formulation::{ClassId, Formulation};
use crate::lp::coin::LpStatus;
use crate::util::bits::ones;

/// The capacity cuts, the k-path cuts and the rank-1 cuts.
fn separate(context: &Context<'_>, support: &Support, kind: MemoryKind) -> [Vec<Row>; 3] {
    let Context { formulation, work, .. } = context;
    let rank_one = separate_rank_one(formulation, support, &[], kind, true, &mut SmallRng::seed_from_u64(0), work);
    [
        separate_capacity(formulation, support, work),
        KPathSeparator::default().separate(formulation, support, work),
        rank_one.into_iter().map(RankOneCut::into_row).collect(),
    ]
}

type Primal = Vec<(Arc<Column>, f64)>;

/// All paths, and the optimum of the relaxation over them.
fn relax(context: &Context<'_>) -> Option<(Vec<Column>, Primal)> {
    let paths = all_paths(context.formulation, &Graphs::whole(context.formulation, 0))?;
    let mut master = master_with(context, Vec::new(), &paths);
    assert_eq!(master.solve(), LpStatus::Optimal);
    Some((paths, master.support()))
}

fn coefficient(formulation: &Formulation, cut: &Row, column: &Column) -> f64 {
    RowIndex::new(formulation, &[Arc::new(cut.clone())]).entries(column.path()).first().map_or(0.0, |entry| entry.1)
}

/// The least and the most that the cut's left side is in any partition of the customers into paths.
fn range_over_solutions(formulation: &Formulation, cut: &Row, paths: &[Column]) -> [f64; 2] {
    let sets = formulation.classes.sets;
    let mask = |path: &Column| path.classes.iter().filter(|class| class.index() < sets).map(|set| 1 << set.0).sum();
    let paths: Vec<(usize, f64)> = paths.iter().map(|path| (mask(path), coefficient(formulation, cut, path))).collect();
    let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; 1 << sets];
    ranges[0] = [0.0; 2];
    for served in 1..ranges.len() {
        for &(own, coefficient) in paths.iter().filter(|&&(own, _)| own != 0 && own & !served == 0) {
            let [least, most] = ranges[served - own].map(|rest| rest + coefficient);
            ranges[served] = [ranges[served][0].min(least), ranges[served][1].max(most)];
        }
    }
    ranges[ranges.len() - 1]
}

/// Seven customers with a capacity and a limit on time, and for odd seeds a stop that unloads.
fn random_model(seed: u64) -> String {
    let mut random = SmallRng::seed_from_u64(seed);
    let mut text = format!(
        "packing customer[1..7]; graph route {{ resource load in 0..{}; resource time in 0..{}; source sink vertex v0;",
        random.random_range(8..16),
        random.random_range(32..48)
    );
    for i in 1..=7 {
        write!(text, "vertex v{i} {{ load += {}; time += 4; packs customer[{i}]; }}", random.random_range(2..6))
            .unwrap();
    }
    if seed % 2 == 1 {
        text += "vertex v8 { load = 0; time += 8; }";
    }
    let points: Vec<[f64; 2]> = (0..8 + seed % 2).map(|_| [(); 2].map(|()| random.random_range(0.0..10.0))).collect();
    for (i, from) in points.iter().enumerate() {
        for (j, to) in points.iter().enumerate().filter(|&(j, _)| j != i) {
            let length = (from[0] - to[0]).hypot(from[1] - to[1]).ceil();
            write!(text, "arc v{i} -> v{j} {{ time += {length}; cost += {length}; }}").unwrap();
        }
    }
    text + "} minimize cost + 10 * paths(route); constraint serve[i in 1..7]: visits(customer[i]) == 1;"
}

#[test]
fn each_cut_is_violated_and_keeps_every_solution() {
    let mut counts = [0; 3];
    for seed in 0..60 {
        with_search(&crate::testing::problem(&random_model(seed)), Switches::empty(), |context, _| {
            let formulation = context.formulation;
            let Some((paths, support)) = relax(context) else { return };
            let kind = [MemoryKind::Vertices, MemoryKind::Arcs, MemoryKind::Full][seed as usize % 3];
            for (cuts, count) in separate(context, &support, kind).iter().zip(&mut counts) {
                for cut in cuts {
                    let left: f64 =
                        support.iter().map(|(column, value)| value * coefficient(formulation, cut, column)).sum();
                    assert!(left < cut.lower - 0.01 || left > cut.upper + 0.01, "seed {seed}: {left} keeps {cut:?}");
                    let [least, most] = range_over_solutions(formulation, cut, &paths);
                    assert!(cut.lower <= least && most <= cut.upper, "seed {seed}: a solution breaks {cut:?}");
                }
                *count += cuts.len();
            }
        });
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

/// The times keep the triangle inequality, so a run can be driven just if a path of its own can.
#[test]
fn the_search_for_runs_agrees_with_all_partitions() {
    let mut refuted = [0; 3];
    for seed in (0..80).step_by(2) {
        with_search(&crate::testing::problem(&random_model(seed)), Switches::empty(), |context, _| {
            let formulation = context.formulation;
            let Some(paths) = all_paths(formulation, &Graphs::whole(formulation, 0)) else { return };
            let masks: Vec<usize> = paths.iter().map(|path| path.classes.iter().map(|set| 1 << set.0).sum()).collect();
            let mut fewest = vec![0; 1 << 7];
            for group in 1..fewest.len() {
                let parts = masks.iter().filter(|&&mask| mask != 0 && mask & !group == 0);
                fewest[group] = parts.map(|mask| 1 + fewest[group - mask]).min().unwrap_or(9);
                let sets: Vec<_> = ones(group as u64).map(ClassId::new).collect();
                for (runs, refuted) in (1..).zip(&mut refuted) {
                    let (is_proven, _) = are_too_few(formulation, &sets, runs, u32::MAX.into());
                    assert_eq!(is_proven, runs < fewest[group], "seed {seed}: {runs} runs for {sets:?}");
                    *refuted += usize::from(is_proven);
                }
            }
        });
    }
    assert!(refuted.iter().all(|&count| count >= 20), "{refuted:?}");
}

/// Half of each pair enters the three customers 1.5 times, and has 1.5 paths with two of them.
#[test]
fn each_family_cuts_off_the_half_pairs_of_a_triangle() {
    let by_time = TRIANGLE
        .replace("resource load in 0..2;", "resource load in 0..25;")
        .replace("{ cost += 1; }", "{ cost += 1; load += 10 + i + j; }");
    for (text, family, bounds) in [
        (TRIANGLE, 0, (2.0, f64::INFINITY)),
        (&by_time, 1, (2.0, f64::INFINITY)),
        (TRIANGLE, 2, (f64::NEG_INFINITY, 1.0)),
    ] {
        with_search(&crate::testing::problem(text), Switches::empty(), |context, _| {
            let (_, support) = relax(context).unwrap();
            let cuts = &separate(context, &support, MemoryKind::Vertices)[family];
            assert_eq!(cuts.iter().map(Row::bounds).collect::<Vec<_>>(), [bounds], "family {family}");
        });
    }
}

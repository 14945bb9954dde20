//! A node that is rebuilt from its decisions, after a trip through JSON, loses no optimum.

use super::brute_force::solve_exactly;
use super::case::{Case, Verdict};
use super::generator::{Features, generate};
use crate::engine::Technique;

/// Without cuts and heuristics even small models branch. These branch on pools, under labeling, and on prefixes.
const OPTIONS: [&str; 3] = ["", "--switch no-fixing", "--switch no-enumeration --switch prefixes-first"];

#[test]
fn dropping_warm_starts_changes_no_optimum() {
    let mut rebuilt = 0;
    for seed in 0..600 {
        let model = generate(seed, Features::parse("all"));
        let problem = super::problem(&model.text);
        let answer = Verdict::from(solve_exactly(&problem).ok().unwrap());
        let options = format!(
            "--seed {seed} --switch drop-warm-starts --switch no-heuristics --switch no-cbc --switch no-rank-one-cuts \
             --switch no-capacity-cuts --switch no-k-path-cuts {}",
            OPTIONS[seed as usize % OPTIONS.len()]
        );
        let outcome = Case::new(&problem, &answer, model.typical_cost).judge(&options.parse().unwrap());
        let outcome = outcome.unwrap_or_else(|fault| panic!("seed {seed}: {fault}")).unwrap();
        rebuilt += u64::from(outcome.tally[Technique::ColdStart] > 0);
    }
    assert!(rebuilt >= 20, "only {rebuilt} models have rebuilt a node");
}

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::*;

const ROWS: usize = 30;
const NONNEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

/// Rows of every kind, degenerate as a master's are, and some statuses that make no basis.
fn master(rng: &mut SmallRng) -> Program {
    let kinds = [(1.0, 1.0), (f64::NEG_INFINITY, 1.0), (1.0, 1.0), (2.0, f64::INFINITY), (1.0, 3.0)];
    let mut program = Program::new((0..ROWS).map(|row| (kinds[row % kinds.len()], status(rng))));
    (0..ROWS as u32).for_each(|row| program.add_column(NONNEGATIVE, 2000.0, &[(row, 1.0)], status(rng)));
    program
}

fn status(rng: &mut SmallRng) -> BasisStatus {
    [BasisStatus::BASIC, BasisStatus::AT_LOWER, BasisStatus::AT_UPPER][rng.random_range(0..3)]
}

fn add_columns(program: &mut Program, rng: &mut SmallRng) {
    for _ in 0..40 {
        let entry = |row| rng.random_bool(0.2).then(|| (row, [1.0, 1.0, 1.0, 2.0, 0.37][rng.random_range(0..5)]));
        let entries: Vec<_> = (0..program.rows.len() as u32).filter_map(entry).collect();
        let (bounds, cheapest) = if rng.random_bool(0.2) { ((0.0, 0.5), -20) } else { (NONNEGATIVE, 1) };
        program.add_column(bounds, f64::from(10 * rng.random_range(cheapest..60)), &entries, BasisStatus::AT_LOWER);
    }
}

#[test]
fn the_dense_method_finds_the_optimum_of_clp_through_every_change() {
    let mut rng = SmallRng::seed_from_u64(5);
    for _ in 0..60 {
        let mut program = master(&mut rng);
        for round in 0..6 {
            add_columns(&mut program, &mut rng);
            match round {
                1 | 5 => {
                    let mut blur = |exact: &[f64]| exact.iter().map(|own| own * rng.random_range(-0.1..2.0)).collect();
                    program.start_near(Guide { duals: blur(program.duals()), values: blur(program.values()) });
                }
                2 => program.retain_columns(|column| column < ROWS || column % 3 > 0),
                3 => program.retain_rows(|row| row % 7 > 0),
                4 => program.set_column(ROWS + 1, (0.1, 0.1), 500.0),
                _ => {}
            }
            let mut copy = Program::new(program.rows.iter().map(|&bounds| (bounds, BasisStatus::BASIC)));
            for column in &program.columns {
                copy.add_column(column.bounds, column.cost, &column.entries, BasisStatus::AT_LOWER);
            }
            assert_eq!(copy.solve(Simplex::Dual, false, &|| false).0, LpStatus::Optimal);
            assert_eq!(program.solve(Simplex::Dual, true, &|| false).0, LpStatus::Optimal);
            assert!(program.inverse.is_some(), "Clp has had to step in");
            let of_duals = program.reduced_costs.iter().zip(&program.values).map(|(cost, value)| cost * value);
            for value in [program.objective(), of_duals.sum()] {
                assert!((value - copy.objective()).abs() < 1e-5, "{value} against {}", copy.objective());
            }
        }
    }
}

#[test]
fn the_other_verdicts_are_left_to_clp() {
    let verdict = |bounds, cost, should_stop| {
        let mut program = Program::new([((1.0, f64::INFINITY), BasisStatus::BASIC)].into_iter());
        program.add_column(bounds, cost, &[(0, 1.0)], BasisStatus::AT_LOWER);
        program.solve(Simplex::Dual, true, &|| should_stop).0
    };
    assert_eq!(verdict((0.0, 0.5), 1.0, false), LpStatus::Infeasible);
    assert_eq!(verdict((3.0, 2.0), 1.0, false), LpStatus::Infeasible);
    assert_eq!(verdict(NONNEGATIVE, -1.0, false), LpStatus::Unbounded);
    assert_eq!(verdict((f64::NEG_INFINITY, f64::INFINITY), 1.0, false), LpStatus::Optimal);
    assert_eq!(verdict((0.0, 0.5), 1.0, true), LpStatus::Stopped);
}

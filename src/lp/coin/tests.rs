use super::*;

const NONNEGATIVE: (f64, f64) = (0.0, f64::INFINITY);
const NO_LIMITS: MipLimits = MipLimits { cutoff: f64::INFINITY, nodes: usize::MAX, with_cuts: false };

fn pairs() -> Vectors {
    let mut columns = Vectors::default();
    for row in 0..3 {
        columns.push(NONNEGATIVE, 2.0, [(row, 1.0), ((row + 1) % 3, 1.0)]);
    }
    columns
}

/// Three rows covered by their three pairs: the relaxation takes half of each.
fn odd_cycle() -> Lp {
    Lp::new(&[(1.0, f64::INFINITY); 3], &pairs())
}

fn solve(lp: &mut Lp, simplex: Simplex) -> LpStatus {
    lp.solve(simplex, usize::MAX, &|| false)
}

#[test]
fn rows_raise_the_value_until_nothing_is_left() {
    let mut lp = odd_cycle();
    assert_eq!(solve(&mut lp, Simplex::Primal), LpStatus::Optimal);
    assert_eq!((lp.objective(), lp.values(), lp.duals()), (3.0, &[0.5; 3][..], &[1.0; 3][..]));

    let mut cut = Vectors::default();
    cut.push((2.0, f64::INFINITY), 0.0, (0..3).map(|column| (column, 1.0)));
    lp.add_rows(&cut);
    assert_eq!((solve(&mut lp, Simplex::Dual), lp.objective()), (LpStatus::Optimal, 4.0));

    let mut limit = Vectors::default();
    limit.push((0.0, 1.0), 0.0, (0..3).map(|column| (column, 1.0)));
    lp.add_rows(&limit);
    assert_eq!(solve(&mut lp, Simplex::Dual), LpStatus::Infeasible);
}

#[test]
fn a_copied_basis_needs_no_pivot() {
    let mut first = odd_cycle();
    let mut second = odd_cycle();
    solve(&mut first, Simplex::Primal);
    second.set_basis(&first.basis());
    assert_eq!((solve(&mut second, Simplex::Dual), second.iterations()), (LpStatus::Optimal, 0));
}

#[test]
fn a_stopped_solve_can_be_resumed() {
    let mut lp = odd_cycle();
    assert_eq!(lp.solve(Simplex::Primal, usize::MAX, &|| true), LpStatus::Stopped);
    assert_eq!(solve(&mut lp, Simplex::Primal), LpStatus::Optimal);
    assert!((lp.objective() - 3.0).abs() < 1e-9);
}

#[test]
fn a_column_in_no_row_can_make_an_lp_unbounded() {
    let mut columns = pairs();
    columns.push((f64::NEG_INFINITY, f64::INFINITY), -4.5, []);
    let mut lp = Lp::new(&[(1.0, f64::INFINITY); 3], &columns);
    assert_eq!(lp.solve_surely(Simplex::Dual, &|| false, |ray| ray[3] > 0.0), LpStatus::Unbounded);
}

#[test]
fn a_mip_respects_its_cutoff() {
    let result = odd_cycle().solve_mip(&[true; 3], NO_LIMITS, &|| false, &|_| f64::INFINITY);
    assert_eq!((result.verdict, result.values.map(|values| values.iter().sum())), (LpStatus::Optimal, Some(2.0)));
    let result =
        odd_cycle().solve_mip(&[true; 3], MipLimits { cutoff: 3.5, ..NO_LIMITS }, &|| false, &|_| f64::INFINITY);
    assert_eq!((result.verdict, result.values), (LpStatus::Infeasible, None));
}

/// Cbc's strong branching misses this optimum.
#[test]
fn a_mip_without_cuts_keeps_its_optimum() {
    let mut columns = Vectors::default();
    columns.push((-4.0, 4.0), 112.0, [(0, -0.75), (1, -1.25), (2, -1.15)]);
    columns.push((0.0, 1.0), -5.92, [(0, -1.675)]);
    columns.push((-1.0, 3.0), 0.0, []);
    columns.push((-5.0, f64::INFINITY), -64.0, [(0, 0.75), (1, 1.0)]);
    let mut lp = Lp::new(&[(f64::NEG_INFINITY, 5.5), (1.5, f64::INFINITY), (f64::NEG_INFINITY, 4.5)], &columns);
    solve(&mut lp, Simplex::Dual);
    let result = lp.solve_mip(&[true; 4], NO_LIMITS, &|| false, &|_| f64::INFINITY);
    let values = result.values.unwrap();
    assert_eq!((result.verdict, [0, 1, 3].map(|column| values[column].round())), (LpStatus::Optimal, [-3.0, 1.0, 6.0]));
}

#[test]
fn a_stopped_mip_is_not_infeasible() {
    assert_eq!(odd_cycle().solve_mip(&[true; 3], NO_LIMITS, &|| true, &|_| f64::INFINITY).verdict, LpStatus::Stopped);
}

#[test]
fn a_panic_in_a_callback_reaches_the_caller() {
    let in_poll =
        std::panic::catch_unwind(|| odd_cycle().solve(Simplex::Primal, usize::MAX, &|| panic!("in the poll")));
    assert_eq!(in_poll.unwrap_err().downcast_ref(), Some(&"in the poll"));
    let in_cbc =
        std::panic::catch_unwind(|| odd_cycle().solve_mip(&[true; 3], NO_LIMITS, &|| false, &|_| panic!("in Cbc")));
    assert_eq!(in_cbc.unwrap_err().downcast_ref(), Some(&"in Cbc"));
}

#[test]
fn a_solution_is_shown_at_once_and_may_start_another_search() {
    let inner = std::cell::Cell::new(None);
    let on_solution = |_: &[f64]| {
        inner.set(Some(odd_cycle().solve_mip(&[true; 3], NO_LIMITS, &|| false, &|_| f64::INFINITY).verdict));
        3.5
    };
    let result = odd_cycle().solve_mip(&[true; 3], NO_LIMITS, &|| false, &on_solution);
    assert_eq!((result.verdict, result.cutoff, inner.get()), (LpStatus::Optimal, 3.5, Some(LpStatus::Optimal)));
}

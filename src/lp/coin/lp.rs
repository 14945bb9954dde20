//! One Clp model, with its basis and its solution.

use std::ffi::c_int;
use std::ptr::NonNull;

use serde::{Deserialize, Serialize};

use super::LpStatus;
use super::ffi::{self, Callbacks, RawLp};
use super::vectors::{Vectors, finite};

/// With indices checked here, Clp can throw only for lack of memory.
const OUT_OF_MEMORY: &str = "Clp ran out of memory";

pub(crate) struct Lp {
    raw: NonNull<RawLp>,
    rows: usize,
    columns: usize,
    objective: f64,
    iterations: usize,
}

// SAFETY: a Clp model shares nothing with other models, and nothing ties it to a thread.
unsafe impl Send for Lp {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Simplex {
    Primal,
    Dual,
    /// Primal, scaled and from the slack basis: the second try after a failure.
    Afresh,
}

/// Where a row or a column stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct BasisStatus(u8);

impl BasisStatus {
    pub const BASIC: Self = Self(1);
    pub const AT_UPPER: Self = Self(2);
    pub const AT_LOWER: Self = Self(3);
    /// Clp keeps flags of its own in the higher bits.
    const MASK: u8 = 7;

    pub fn at_bound(is_upper: bool) -> Self {
        if is_upper { Self::AT_UPPER } else { Self::AT_LOWER }
    }
}

impl Lp {
    pub fn new(row_bounds: &[(f64, f64)], columns: &Vectors) -> Self {
        let rows = row_bounds.len();
        let (lower, upper): (Vec<_>, Vec<_>) = row_bounds.iter().map(|&(l, u)| (finite(l), finite(u))).unzip();
        // SAFETY: both arrays hold `rows` bounds, and `raw` has checked the entries.
        let raw = unsafe { ffi::vrpmc_lp_new(rows as c_int, lower.as_ptr(), upper.as_ptr(), &columns.raw(rows)) };
        Self {
            raw: NonNull::new(raw).expect(OUT_OF_MEMORY),
            rows,
            columns: columns.len(),
            objective: 0.0,
            iterations: 0,
        }
    }

    pub(super) fn raw(&self) -> *mut RawLp {
        self.raw.as_ptr()
    }

    pub fn column_count(&self) -> usize {
        self.columns
    }

    pub fn nonzeros(&self) -> usize {
        // SAFETY: the model is alive.
        unsafe { ffi::vrpmc_lp_nonzeros(self.raw()) as usize }
    }

    pub fn add_rows(&mut self, rows: &Vectors) {
        // SAFETY: the model is alive, and `raw` has checked the entries.
        assert!(unsafe { ffi::vrpmc_lp_add_rows(self.raw(), &rows.raw(self.columns)) }, "{OUT_OF_MEMORY}");
        self.rows += rows.len();
    }

    /// Solves from the current basis. The model must have a row and a column: Clp crashes on some empty ones.
    pub fn solve(&mut self, simplex: Simplex, max_iterations: usize, should_stop: &impl Fn() -> bool) -> LpStatus {
        assert!(self.rows > 0 && self.columns > 0);
        let mut iterations = 0;
        let callbacks = Callbacks::new(should_stop, None);
        // SAFETY: the model is alive, and `callbacks` outlives the call.
        let status = unsafe {
            ffi::vrpmc_lp_solve(
                self.raw(),
                simplex == Simplex::Dual,
                simplex == Simplex::Afresh,
                c_int::try_from(max_iterations).unwrap_or(c_int::MAX),
                callbacks.poll(),
                &mut iterations,
                &mut self.objective,
            )
        };
        callbacks.finish();
        self.iterations = iterations as usize;
        LpStatus::from_shim(status)
    }

    /// Solves, and where Clp finds no optimum, takes its word only for what a second look confirms: it calls some
    /// unbounded LPs infeasible. `Unbounded` means that `is_ray` has accepted a direction of descent, whether or not
    /// there is a solution.
    pub fn solve_surely(
        &mut self,
        simplex: Simplex,
        should_stop: &impl Fn() -> bool,
        is_ray: impl Fn(&[f64]) -> bool,
    ) -> LpStatus {
        // Far more pivots than any sound solve takes.
        let iteration_limit = 1000 + 100 * (self.rows + self.columns);
        let first = self.solve(simplex, iteration_limit, should_stop);
        if matches!(first, LpStatus::Optimal | LpStatus::Stopped) {
            return first;
        }
        if self.ray(should_stop).is_some_and(|ray| is_ray(&ray)) {
            return LpStatus::Unbounded;
        }
        match self.solve(Simplex::Afresh, iteration_limit, should_stop) {
            second @ (LpStatus::Optimal | LpStatus::Stopped) => second,
            LpStatus::Infeasible if first == LpStatus::Infeasible => LpStatus::Infeasible,
            _ => LpStatus::Failed,
        }
    }

    /// A direction of descent that no bound stops, to within Clp's tolerances.
    fn ray(&mut self, should_stop: &impl Fn() -> bool) -> Option<Vec<f64>> {
        let mut ray = vec![0.0; self.columns];
        let callbacks = Callbacks::new(should_stop, None);
        // SAFETY: the model is alive, `ray` has one entry for each column, and `callbacks` outlives the call.
        let has_ray = unsafe { ffi::vrpmc_lp_find_ray(self.raw(), callbacks.poll(), ray.as_mut_ptr()) };
        callbacks.finish();
        has_ray.then_some(ray)
    }

    /// The value at the end of the last solve.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The pivots of the last solve.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    pub fn values(&self) -> &[f64] {
        self.array(ffi::vrpmc_lp_values, self.columns)
    }

    pub fn reduced_costs(&self) -> &[f64] {
        self.array(ffi::vrpmc_lp_reduced_costs, self.columns)
    }

    pub fn activities(&self) -> &[f64] {
        self.array(ffi::vrpmc_lp_activities, self.rows)
    }

    pub fn duals(&self) -> &[f64] {
        self.array(ffi::vrpmc_lp_duals, self.rows)
    }

    fn array(&self, get: unsafe extern "C" fn(*mut RawLp) -> *const f64, len: usize) -> &[f64] {
        if len == 0 {
            return &[];
        }
        // SAFETY: Clp keeps one initialised value for each row or column, and moves it only under `&mut self`.
        unsafe { std::slice::from_raw_parts(get(self.raw()), len) }
    }

    /// The statuses of the columns, then those of the rows.
    pub fn basis(&self) -> Vec<BasisStatus> {
        // SAFETY: the shim creates the array with the model, and Clp resizes it with the model.
        let statuses =
            unsafe { std::slice::from_raw_parts(ffi::vrpmc_lp_statuses(self.raw()), self.columns + self.rows) };
        statuses.iter().map(|status| BasisStatus(status & BasisStatus::MASK)).collect()
    }

    /// Clp repairs a basis that is singular or has the wrong size.
    pub fn set_basis(&mut self, basis: &[BasisStatus]) {
        assert_eq!(basis.len(), self.columns + self.rows);
        // SAFETY: as in `basis`, and `&mut self` makes this the only view.
        let statuses = unsafe { std::slice::from_raw_parts_mut(ffi::vrpmc_lp_statuses(self.raw()), basis.len()) };
        for (slot, status) in statuses.iter_mut().zip(basis) {
            *slot = status.0;
        }
    }
}

impl Drop for Lp {
    fn drop(&mut self) {
        // SAFETY: the model came from `vrpmc_lp_new` and is freed once.
        unsafe { ffi::vrpmc_lp_free(self.raw()) }
    }
}

//! Cbc's branch and bound on a copy of an LP.

use std::cell::RefCell;
use std::ffi::c_int;
use std::sync::{Mutex, PoisonError};

use super::ffi::{self, Callbacks, RawMipRequest, RawMipResult};
use super::vectors::finite;
use super::{Lp, LpStatus};
use crate::tolerance::{CBC_INCREMENT, CBC_INTEGRALITY};

/// Cbc and its cut generators share a random generator, so one search runs at a time.
static CBC: Mutex<()> = Mutex::new(());

#[derive(Clone, Copy, Debug)]
pub(crate) struct MipLimits {
    /// Only solutions below this value are wanted.
    pub cutoff: f64,
    pub nodes: usize,
    /// Whether Cbc adds its general cuts and heuristics.
    pub with_cuts: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct MipResult {
    pub verdict: LpStatus,
    pub values: Option<Vec<f64>>,
    /// What an unfinished search has proved; minus infinity otherwise.
    pub bound: f64,
    /// The lowest that Cbc has used. Its verdict and its bound say nothing of the solutions above it.
    pub cutoff: f64,
    pub nodes: usize,
    pub iterations: usize,
}

impl Lp {
    /// Solves the model with the marked columns whole. Its relaxation must be bounded. `on_solution` is shown each
    /// better solution at once, and gives the cutoff from then on.
    pub fn solve_mip(
        &mut self,
        integer: &[bool],
        limits: MipLimits,
        should_stop: &impl Fn() -> bool,
        on_solution: &impl Fn(&[f64]) -> f64,
    ) -> MipResult {
        assert_eq!(integer.len(), self.column_count());
        let mut values = vec![0.0; integer.len()];
        let mut raw = RawMipResult::default();
        let lock = || Some(CBC.lock().unwrap_or_else(PoisonError::into_inner));
        let only_search = RefCell::new(lock());
        // The user's code hears of a solution, and may itself solve a problem.
        let on_solution = |values: &[f64]| {
            only_search.take();
            let cutoff = finite(on_solution(values));
            only_search.replace(lock());
            cutoff
        };
        let callbacks = Callbacks::new(should_stop, Some((integer.len(), &on_solution)));
        let request = RawMipRequest {
            integer: integer.as_ptr(),
            cutoff: finite(limits.cutoff),
            integrality: CBC_INTEGRALITY,
            increment: CBC_INCREMENT,
            max_nodes: c_int::try_from(limits.nodes).unwrap_or(c_int::MAX),
            with_cuts: limits.with_cuts,
            on_solution: Callbacks::on_solution,
            context: callbacks.context(),
        };
        // SAFETY: both arrays and each solution have one entry for each column, and `callbacks` outlives the call.
        unsafe { ffi::vrpmc_mip_solve(self.raw(), &request, callbacks.poll(), values.as_mut_ptr(), &mut raw) };
        callbacks.finish();
        MipResult {
            verdict: LpStatus::from_shim(raw.status),
            values: (raw.has_solution != 0).then_some(values),
            bound: if raw.bound.abs() < 1e40 { raw.bound } else { f64::NEG_INFINITY },
            cutoff: if raw.cutoff < 1e40 { raw.cutoff } else { f64::INFINITY },
            nodes: raw.nodes as usize,
            iterations: raw.iterations as usize,
        }
    }
}

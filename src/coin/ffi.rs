//! The declarations of `shim.cpp`.

use std::ffi::{c_int, c_void};

#[repr(C)]
pub struct RawLp {
    _opaque: [u8; 0],
}

#[repr(C)]
pub struct RawVectors {
    pub count: c_int,
    pub starts: *const c_int,
    pub indices: *const c_int,
    pub values: *const f64,
    pub lower: *const f64,
    pub upper: *const f64,
    pub cost: *const f64,
}

#[repr(C)]
pub struct RawPoll {
    is_due: unsafe extern "C" fn(*const c_void) -> bool,
    context: *const c_void,
}

impl RawPoll {
    /// Valid for as long as `is_due` is borrowed.
    pub fn new<F: Fn() -> bool>(is_due: &F) -> Self {
        unsafe extern "C" fn call<F: Fn() -> bool>(context: *const c_void) -> bool {
            // SAFETY: `context` is the `&F` below, and the shim forgets it before its call returns.
            unsafe { (*context.cast::<F>())() }
        }
        Self { is_due: call::<F>, context: std::ptr::from_ref(is_due).cast() }
    }
}

#[repr(C)]
#[derive(Default)]
pub struct RawMipResult {
    pub status: c_int,
    pub has_solution: c_int,
    pub nodes: c_int,
    pub iterations: c_int,
    pub bound: f64,
}

unsafe extern "C" {
    pub fn vrpmc_lp_new(rows: c_int, lower: *const f64, upper: *const f64, columns: &RawVectors) -> *mut RawLp;
    pub fn vrpmc_lp_free(lp: *mut RawLp);
    pub fn vrpmc_lp_add_rows(lp: *mut RawLp, rows: &RawVectors) -> bool;
    pub fn vrpmc_lp_solve(
        lp: *mut RawLp,
        dual: bool,
        afresh: bool,
        max_iterations: c_int,
        poll: RawPoll,
        iterations: &mut c_int,
        objective: &mut f64,
    ) -> c_int;
    pub fn vrpmc_lp_has_ray(lp: *mut RawLp, poll: RawPoll) -> bool;
    pub fn vrpmc_lp_values(lp: *mut RawLp) -> *const f64;
    pub fn vrpmc_lp_reduced_costs(lp: *mut RawLp) -> *const f64;
    pub fn vrpmc_lp_activities(lp: *mut RawLp) -> *const f64;
    pub fn vrpmc_lp_duals(lp: *mut RawLp) -> *const f64;
    pub fn vrpmc_lp_statuses(lp: *mut RawLp) -> *mut u8;
    pub fn vrpmc_lp_nonzeros(lp: *mut RawLp) -> c_int;
    pub fn vrpmc_mip_solve(
        lp: *mut RawLp,
        integer: *const bool,
        cutoff: f64,
        max_nodes: c_int,
        with_cuts: bool,
        poll: RawPoll,
        solution: *mut f64,
        result: &mut RawMipResult,
    );
}

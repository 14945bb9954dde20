//! The declarations of `shim.cpp`.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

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
    should_stop: unsafe extern "C" fn(*const c_void) -> bool,
    context: *const c_void,
}

/// The closures that one call into the shim may call back. A panic cannot unwind through C++, so it is held here,
/// ends the solve like a stop, and goes on in `finish`.
pub struct Callbacks<'a> {
    should_stop: &'a dyn Fn() -> bool,
    on_solution: Option<OnSolution<'a>>,
    panic: RefCell<Option<Box<dyn Any + Send>>>,
}

/// It takes this many values, and gives the new cutoff.
pub type OnSolution<'a> = (usize, &'a dyn Fn(&[f64]) -> f64);

impl<'a> Callbacks<'a> {
    pub fn new(should_stop: &'a dyn Fn() -> bool, on_solution: Option<OnSolution<'a>>) -> Self {
        Self { should_stop, on_solution, panic: RefCell::default() }
    }

    /// `None` once a closure has panicked.
    fn guarded<T>(&self, call: impl FnOnce() -> T) -> Option<T> {
        if self.panic.borrow().is_some() {
            return None;
        }
        catch_unwind(AssertUnwindSafe(call)).map_err(|panic| self.panic.replace(Some(panic))).ok()
    }

    pub fn context(&self) -> *const c_void {
        std::ptr::from_ref(self).cast()
    }

    /// Valid for as long as `self` is borrowed.
    pub fn poll(&self) -> RawPoll {
        unsafe extern "C" fn call(context: *const c_void) -> bool {
            // SAFETY: `context` is the `&self` below, and the shim forgets it before its call returns.
            let callbacks = unsafe { &*context.cast::<Callbacks<'_>>() };
            callbacks.guarded(callbacks.should_stop).unwrap_or(true)
        }
        RawPoll { should_stop: call, context: self.context() }
    }

    /// # Safety
    /// `context` must be from `context`, and `values` must hold as many numbers as `on_solution` takes.
    pub unsafe extern "C" fn on_solution(context: *const c_void, values: *const f64) -> f64 {
        // SAFETY: the caller's promise.
        let callbacks = unsafe { &*context.cast::<Callbacks<'_>>() };
        let Some((count, on_solution)) = callbacks.on_solution else { return f64::MAX };
        // SAFETY: the caller's promise.
        let values = unsafe { std::slice::from_raw_parts(values, count) };
        callbacks.guarded(|| on_solution(values)).unwrap_or(f64::MAX)
    }

    pub fn finish(self) {
        if let Some(panic) = self.panic.into_inner() {
            resume_unwind(panic);
        }
    }
}

#[repr(C)]
pub struct RawMipRequest {
    pub integer: *const bool,
    pub cutoff: f64,
    pub integrality: f64,
    pub increment: f64,
    pub max_nodes: c_int,
    pub with_cuts: bool,
    pub on_solution: unsafe extern "C" fn(*const c_void, *const f64) -> f64,
    pub context: *const c_void,
}

#[repr(C)]
#[derive(Default)]
pub struct RawMipResult {
    pub status: c_int,
    pub has_solution: c_int,
    pub nodes: c_int,
    pub iterations: c_int,
    pub bound: f64,
    pub cutoff: f64,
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
    pub fn vrpmc_lp_find_ray(lp: *mut RawLp, poll: RawPoll, ray: *mut f64) -> bool;
    pub fn vrpmc_lp_values(lp: *mut RawLp) -> *const f64;
    pub fn vrpmc_lp_reduced_costs(lp: *mut RawLp) -> *const f64;
    pub fn vrpmc_lp_activities(lp: *mut RawLp) -> *const f64;
    pub fn vrpmc_lp_duals(lp: *mut RawLp) -> *const f64;
    pub fn vrpmc_lp_statuses(lp: *mut RawLp) -> *mut u8;
    pub fn vrpmc_lp_nonzeros(lp: *mut RawLp) -> c_int;
    pub fn vrpmc_mip_solve(
        lp: *mut RawLp,
        request: &RawMipRequest,
        poll: RawPoll,
        solution: *mut f64,
        result: &mut RawMipResult,
    );
}

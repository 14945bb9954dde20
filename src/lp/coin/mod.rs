//! Safe linear and mixed-integer programs over Clp and Cbc.

#![allow(unsafe_code)]

mod ffi;
mod lp;
mod mip;
mod vectors;

pub(crate) use lp::{BasisStatus, Lp, Simplex};
pub(crate) use mip::{MipLimits, MipResult};
pub(crate) use vectors::Vectors;

/// How a solve ended. All programs are minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    /// For a MIP: there is no solution below the cutoff.
    Infeasible,
    Unbounded,
    /// The limit on iterations or nodes was reached.
    Limit,
    Stopped,
    Failed,
}

impl LpStatus {
    fn from_shim(status: std::ffi::c_int) -> Self {
        let verdicts = [Self::Optimal, Self::Infeasible, Self::Unbounded, Self::Limit, Self::Stopped];
        verdicts.get(status as usize).copied().unwrap_or(Self::Failed)
    }
}

#[cfg(test)]
mod tests;

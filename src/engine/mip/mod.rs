//! Cbc, and what it is trusted with.
//!
//! Its solutions are only suggestions: `verify` replays each. Its word that there is no better one, and its bound, rest
//! on LPs with absolute tolerances. They count only if all of this holds, and otherwise the engine's own search decides:
//!
//! - The problem is well scaled, by the `CBC_` limits in `tolerance.rs`, and so are the values that Cbc has found.
//! - Cbc has never used a cutoff that is within its error of ours. That fails if it has pruned by a solution which
//!   `verify` refused or valued higher, or if the objective's margin is too fine for it.
//! - It was not interrupted, and has not dropped a node whose solution it could not confirm.

mod plain;
mod restricted;

pub(crate) use plain::solve_plain;
pub(crate) use restricted::solve_restricted;

use crate::engine::incumbent::{IncumbentStore, Scope};
use crate::engine::runtime::{Context, Switch};
use crate::lp::coin::{Lp, LpStatus, MipLimits, MipResult, Simplex, Vectors};
use crate::tolerance::{CBC_BOUND, CBC_BOUND_SHARE, CBC_COSTS, CBC_ENTRIES, CBC_ROW_RATIO, CBC_VALUE};

/// The columns of a MIP, as they are added.
struct MipBuilder {
    rows: Vec<(f64, f64)>,
    /// By row: the sizes of its smallest entry and its largest.
    sizes: Vec<(f64, f64)>,
    columns: Vectors,
    integer: Vec<bool>,
    is_well_scaled: bool,
}

impl MipBuilder {
    pub fn new(rows: impl Iterator<Item = (f64, f64)>) -> Self {
        let rows: Vec<_> = rows.map(without_far_bounds).collect();
        Self {
            sizes: vec![(f64::INFINITY, 0.0); rows.len()],
            is_well_scaled: rows.iter().copied().all(admits_small_values),
            rows,
            columns: Vectors::default(),
            integer: Vec::new(),
        }
    }

    pub fn add_column(&mut self, bounds: (f64, f64), cost: f64, entries: &[(u32, f64)], integer: bool) {
        self.is_well_scaled &= admits_small_values(bounds) && (cost == 0.0 || CBC_COSTS.contains(&cost.abs()));
        for &(row, entry) in entries {
            let (smallest, largest) = &mut self.sizes[row as usize];
            *smallest = smallest.min(entry.abs());
            *largest = largest.max(entry.abs());
        }
        self.columns.push(without_far_bounds(bounds), cost, entries.iter().copied());
        self.integer.push(integer);
    }

    /// There must be a row and a column.
    pub fn build(self) -> Mip {
        let is_well_scaled = self.is_well_scaled && self.sizes.into_iter().all(is_row_well_scaled);
        Mip { lp: Lp::new(&self.rows, &self.columns), integer: self.integer, is_well_scaled }
    }
}

/// A relaxation, which keeps a bound that stands for "none" out of Cbc's cuts.
fn without_far_bounds((lower, upper): (f64, f64)) -> (f64, f64) {
    let is_near = admits_small_values((lower, upper));
    (
        if lower < -CBC_VALUE && is_near { f64::NEG_INFINITY } else { lower },
        if upper > CBC_VALUE && is_near { f64::INFINITY } else { upper },
    )
}

fn admits_small_values((lower, upper): (f64, f64)) -> bool {
    lower <= CBC_VALUE && upper >= -CBC_VALUE
}

fn is_row_well_scaled((smallest, largest): (f64, f64)) -> bool {
    largest == 0.0
        || CBC_ENTRIES.contains(&smallest) && CBC_ENTRIES.contains(&largest) && largest <= CBC_ROW_RATIO * smallest
}

/// The most by which Cbc's bounds near this value are off.
fn cbc_error(value: f64) -> f64 {
    CBC_BOUND + CBC_BOUND_SHARE * value.abs().min(f64::MAX)
}

struct Mip {
    pub lp: Lp,
    integer: Vec<bool>,
    is_well_scaled: bool,
}

impl Mip {
    pub fn add_row(&mut self, bounds: (f64, f64), entries: Vec<(u32, f64)>) {
        let sizes = entries.iter().map(|entry| entry.1.abs()).filter(|&size| size > 0.0);
        let sizes =
            sizes.fold((f64::INFINITY, 0.0), |(smallest, largest), size| (size.min(smallest), size.max(largest)));
        self.is_well_scaled &= admits_small_values(bounds) && is_row_well_scaled(sizes);
        let mut row = Vectors::default();
        row.push(bounds, 0.0, entries);
        self.lp.add_rows(&row);
    }

    /// Solves the relaxation. Only `Optimal` and `Stopped` are to be believed.
    pub fn relax(&mut self, context: &Context<'_>) -> LpStatus {
        let verdict = self.lp.solve_surely(Simplex::Dual, &|| context.should_stop(), |_| false);
        self.is_well_scaled &= verdict != LpStatus::Optimal || are_small(self.lp.values());
        verdict
    }

    pub fn is_trusted(&self, context: &Context<'_>) -> bool {
        self.is_well_scaled && !context.has(Switch::NoCbc)
    }

    /// Searches after `relax`, and hands each solution to `offer`. Unless the verdict is `Stopped` or can be trusted, it
    /// is `Failed`. A bound that cannot be trusted is minus infinity.
    pub fn search(
        &mut self,
        context: &Context<'_>,
        incumbent: &IncumbentStore<'_>,
        scope: &Scope,
        nodes: usize,
        with_cuts: bool,
        offer: impl Fn(&[f64]),
    ) -> MipResult {
        let cutoff = || {
            let own = scope.cutoff(incumbent);
            own + (context.formulation.scale.margin(own) / 2.0).min(100.0 * cbc_error(own)).max(2.0 * cbc_error(own))
        };
        let on_solution = |values: &[f64]| {
            offer(values);
            cutoff()
        };
        let limits = MipLimits { cutoff: cutoff(), nodes, with_cuts };
        let result = self.lp.solve_mip(&self.integer, limits, &|| context.should_stop(), &on_solution);

        let own = scope.cutoff(incumbent);
        if self.is_trusted(context)
            && result.cutoff >= own + cbc_error(own)
            && result.values.as_deref().is_none_or(are_small)
        {
            return MipResult { bound: result.bound - cbc_error(result.bound), ..result };
        }
        let verdict = if result.verdict == LpStatus::Stopped { LpStatus::Stopped } else { LpStatus::Failed };
        MipResult { verdict, bound: f64::NEG_INFINITY, ..result }
    }
}

fn are_small(values: &[f64]) -> bool {
    values.iter().all(|value| value.abs() <= CBC_VALUE)
}

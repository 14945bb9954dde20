//! Every tolerance that a verdict rests on. Each errs to one side: the search may look at too much, and `verify` has the
//! last word on a solution. Where the two cannot meet, a run ends with `numerics`.
//!
//! The engine's figures are for scaled costs, in which a typical arc costs about 200, and for scaled rows. Thresholds
//! that only steer a heuristic or choose a pivot stand beside their code.

// The language, as `verify` applies it.

/// A number that is not whole may be off by this share of itself, which is a few units in its last place.
pub const ROUNDING: f64 = 1e-15;

/// Whole numbers below this are exact, and so are their sums and differences.
pub const EXACT: f64 = (1_u64 << 53) as f64;

/// How far a free variable may be from its bounds or from a whole number. A constraint with a free real variable may
/// miss its limit by this share of its smallest coefficient.
pub const VARIABLE: f64 = 1e-6;

/// The values that a simplex method gives to real variables may be off by this share of themselves.
pub const SOLVED_VALUE: f64 = 1e-13;

/// How far a number of the data may be from what its author meant.
pub fn rounding(number: f64) -> f64 {
    if number.is_finite() && (number.fract() != 0.0 || number.abs() >= EXACT) { ROUNDING * number.abs() } else { 0.0 }
}

/// The round-off in a resource that a choice decides, at a limit. It goes by the way there, and not by the range. The
/// engine widens each such limit by this.
pub fn of_choice(start: f64, limit: f64) -> f64 {
    if limit.is_finite() { 1e-12 * (limit - start).abs() + 16.0 * ROUNDING * limit.abs().max(start.abs()) } else { 0.0 }
}
/// `verify` lets such a limit be missed by so many times that, since a result file rounds the amounts.
pub const STATED_CHOICE: f64 = 100.0;

/// Costs that cancel round a cycle on paper may miss zero by this share.
pub const CYCLE_COST: f64 = 1e-12;

/// A result file may state a figure that is off by this much, and by this share.
pub const CLAIM: f64 = 1e-6;
pub const CLAIM_SHARE: f64 = 1e-9;

// What `optimal` means where the objective has no step. See `Scale::margin`.

/// A better solution is better by less than this share of a typical cost, and of the objective.
pub const OPTIMALITY: f64 = 1e-6;

/// The tolerance grows to this share of a large objective.
pub const RELATIVE_OPTIMALITY: f64 = 1e-9;

/// It stays between these shares of a typical cost, however small or large the objective is.
pub const MIN_OPTIMALITY: f64 = 1e-8;
pub const MAX_OPTIMALITY: f64 = 1e-3;

/// What a certificate may leave open and still prove `optimal`, where the objective has no step.
pub fn of_optimality(typical_cost: f64, objective: f64) -> f64 {
    (RELATIVE_OPTIMALITY * objective.abs()).clamp(OPTIMALITY * typical_cost, MAX_OPTIMALITY * typical_cost)
}

// The objective's step.

/// A cost is a multiple of a decimal if it misses one by at most this share of itself, and this share of the decimal.
pub const DECIMAL: f64 = 1e-14;
pub const DECIMAL_MISS: f64 = 1e-4;

/// A step below 1 and below this share of a typical cost is taken for the last digits of real numbers.
pub const FINEST_STEP: f64 = 1e-8;

/// Costs are scaled so that the step is at least this, far above what the LP and pricing neglect.
pub const MIN_SCALED_STEP: f64 = 1e-4;

// Presolve.

/// Two costs that are one sum in different orders differ by at most this share of their terms.
pub const REORDERED_SUM: f64 = 4.0 * f64::EPSILON;

/// An equation has no whole solution if it misses every multiple by this, and by this share of its right side.
pub const INDIVISIBLE: f64 = 1e-3;
pub const INDIVISIBLE_SHARE: f64 = 1e-9;

/// A row demands a visit to a set if it needs more than this of one.
pub const DEMANDED_VISIT: f64 = 1e-3;

/// Presolve loosens by this share the limits and counts that it derives only to prune by. Looser is always valid.
pub const DERIVED_LIMIT: f64 = 1e-9;

// The test for infeasibility before the search.

/// The rounding of thousands of additions, as a share of the largest number in them. A smaller miss proves nothing.
pub const LONG_SUM: f64 = 1e-12;

// The linear programs. No bound rests on these: the Lagrangian bound holds for any duals.

/// How far a value may be past its bound, and a reduced cost past zero. Neither is more than Clp allows.
pub const PRIMAL: f64 = 1e-9;
pub const DUAL: f64 = 1e-7;

/// A path enters the LP if its reduced cost is below minus this.
pub const COLUMN: f64 = 2.0 * DUAL;

/// A smaller dual is set to zero.
pub const ZERO_DUAL: f64 = 1e-11;

/// A value this close to a whole number is whole, and one this close to zero is not in use.
pub const INTEGRALITY: f64 = 1e-6;

/// Where every count is whole, a path with a larger value is in use. The others are the LP's noise.
pub const PATH_IN_USE: f64 = 1e-3;

/// A real variable this close to a whole number is reported as whole.
pub const TIDY_VALUE: f64 = 1e-11;

/// A row is violated by more than this. Phase 1 proves infeasibility once it bounds the violation above it.
pub const INFEASIBILITY: f64 = 1e-7;

/// A user's cut is violated by more than this.
pub const USER_CUT: f64 = 1e-6;

/// A ray must keep each row to this share of its terms there, and gain more than this share of its costs.
pub const RAY: f64 = 1e-9;

// Pricing and the bound.

/// Pricing reports paths down to this reduced cost. Where it finds none, the bound assumes one of this cost.
pub const PRICING_THRESHOLD: f64 = -1e-9;

/// A label dominates one that is cheaper by this, so that a cycle of no cost ends whatever the round-off.
pub const DOMINANCE: f64 = 1e-11;

/// Two trade-offs that differ by this share of their numbers are the same.
pub const TRADE_OFF: f64 = 4.0 * ROUNDING;
/// A smaller penalty of a rank-1 cut is left out of pricing, which only lowers reduced costs.
pub const MIN_PENALTY: f64 = 1e-9;

/// A cost in single precision is off by less than this share. Filters allow for it, and full precision confirms.
pub const SINGLE_PRECISION: f64 = 1e-6;

/// The round-off in a table's bound on a cost, and in a level that is not whole.
pub const TABLE_COST: f64 = 1e-9;
pub const TABLE_LEVEL: f64 = 1e-6;

/// More than the absolute errors above add up to in one solution. See `Scale::roundoff`.
pub const MIN_ROUNDOFF: f64 = 1e-6;

/// The round-off in a bound is at most `f64::EPSILON` times the size of its terms, times this plus the number of sets.
pub const BOUND_ROUNDINGS: f64 = 32.0;

/// A reduced cost within this share of its terms is round-off. A bound does not multiply it by a limit that is further
/// from the LP's value than these, since it is exact for costs that differ by as little.
pub const NOISE: f64 = 1e-11;
pub const FAR_VALUE: f64 = 1e4;
pub const FAR_PATHS: f64 = 100.0;

// Cuts.

/// A cut demands another run only if the runs before fall short by this share of what one can do.
pub const RUN: f64 = 1e-7;

// Cbc. See `engine/mip`.

/// Its verdict counts only if the rows' entries and the costs lie within these sizes, the entries of one row within
/// this ratio, and all values below this.
pub const CBC_ENTRIES: std::ops::RangeInclusive<f64> = 1e-4..=1e4;
pub const CBC_COSTS: std::ops::RangeInclusive<f64> = 1e-4..=1e7;
pub const CBC_ROW_RATIO: f64 = 1e5;
pub const CBC_VALUE: f64 = 1e7;

/// What its bounds may then be off by, and by what share. Its cutoff lies so far above ours.
pub const CBC_BOUND: f64 = 1e-5;
pub const CBC_BOUND_SHARE: f64 = 1e-10;

/// It takes a value this close to a whole number for whole, and looks for solutions better by this.
pub const CBC_INTEGRALITY: f64 = 1e-8;
pub const CBC_INCREMENT: f64 = 1e-7;

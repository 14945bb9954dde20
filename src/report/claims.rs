//! The figures that a result file states beside its solution.

use rustc_hash::FxHashMap;

use super::Solution;
use crate::number::Number;
use crate::tolerance::{CLAIM, CLAIM_SHARE};

/// A start ignores these, since the data may have changed; `verify` holds the file to them.
#[derive(Debug, Default)]
pub(crate) struct Claims {
    pub(super) objective: Option<f64>,
    /// How far the file's rounding may have moved the objective.
    pub(super) objective_rounding: f64,
    /// One for each path, or none.
    pub(super) paths: Vec<PathClaims>,
    pub(super) variables: Vec<(String, f64)>,
}

#[derive(Debug)]
pub(super) struct PathClaims {
    pub cost: Option<f64>,
    pub departure: Option<f64>,
    pub stops: Vec<StopClaims>,
}

#[derive(Debug)]
pub(super) struct StopClaims {
    pub arrival: Vec<(String, f64)>,
    pub waiting: Vec<(String, f64)>,
    pub resources: Vec<(String, f64)>,
}

impl Claims {
    /// Names the first figure that `solution` does not bear out.
    pub fn check(&self, solution: &Solution) -> Result<(), String> {
        if let Some(objective) = self.objective {
            compare("the objective", objective, solution.objective(), self.objective_rounding)?;
        }
        for (number, (claims, path)) in (1..).zip(self.paths.iter().zip(solution.paths())) {
            if let Some(cost) = claims.cost {
                compare(&format!("the cost of path {number}"), cost, path.cost, 0.0)?;
            }
            if let Some((claimed, departure)) = claims.departure.zip(path.departure) {
                compare(&format!("the departure of path {number}"), claimed, departure, 0.0)?;
            }
            for (claims, stop) in claims.stops.iter().zip(&path.stops) {
                let kinds = [
                    ("", &claims.resources, &stop.resources),
                    ("the arrival value of ", &claims.arrival, &stop.arrival),
                    ("the waiting of ", &claims.waiting, &stop.waiting),
                ];
                for (what, claims, values) in kinds {
                    for (name, claimed) in claims {
                        let value = values.iter().find(|(known, _)| known == name).map_or(0.0, |found| found.1);
                        compare(
                            &format!("{what}`{name}` at `{}` on path {number}", stop.vertex),
                            *claimed,
                            value,
                            0.0,
                        )?;
                    }
                }
            }
        }
        let values: FxHashMap<_, _> =
            solution.variables().iter().map(|variable| (&variable.name, variable.value)).collect();
        self.variables.iter().try_for_each(|(name, claimed)| {
            compare(&format!("`{name}`"), *claimed, values.get(name).copied().unwrap_or(0.0), 0.0)
        })
    }
}

fn compare(what: &str, claimed: f64, value: f64, rounding: f64) -> Result<(), String> {
    if (claimed - value).abs() <= rounding + CLAIM + CLAIM_SHARE * claimed.abs() {
        Ok(())
    } else {
        Err(format!("it gives {what} as {}, but the solution makes it {}", Number(claimed), Number(value)))
    }
}

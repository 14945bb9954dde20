//! Cuts and lazy constraints from the user's own code.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::column::Column;
use super::row::{ArcSum, Row, RowKind};
use crate::ir::VariableId;
use crate::presolve::{Formulation, row_scale};
use crate::rounded::Rounded;
use crate::tolerance::{SOLVED_VALUE, USER_CUT, VARIABLE};

/// `lower <= sum <= upper`, in which no variable comes twice.
#[derive(Clone, Debug)]
pub(crate) struct Inequality {
    pub terms: FxHashMap<VariableId, f64>,
    pub lower: f64,
    pub upper: f64,
}

/// Given the values of all variables, it offers inequalities over the watched ones.
type Oracle = dyn Fn(&[f64]) -> Vec<Inequality> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Separation {
    pub watched: Vec<VariableId>,
    pub oracle: Arc<Oracle>,
}

impl fmt::Debug for Separation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Separation").field("watched", &self.watched).finish_non_exhaustive()
    }
}

impl Separation {
    /// The offered inequalities that these values of an LP break, scaled as the model's rows are.
    pub(super) fn violated(&self, values: &[f64]) -> Vec<Inequality> {
        let mut offered = (self.oracle)(values);
        offered.retain_mut(|inequality| {
            let Inequality { terms, lower, upper } = inequality;
            let scale = row_scale(terms.values().map(|&coefficient| (coefficient, coefficient)));
            terms.values_mut().chain([lower, upper]).for_each(|number| *number *= scale);
            inequality.is_broken(values, USER_CUT)
        });
        offered
    }

    /// Whether a solution breaks an offered inequality, by more than it may break a constraint on real variables.
    pub(super) fn rejects(&self, values: &[f64]) -> bool {
        (self.oracle)(values).iter().any(|inequality| {
            let sizes = inequality.terms.values().map(|coefficient| coefficient.abs());
            let smallest = sizes.filter(|&size| size > 0.0).reduce(f64::min);
            inequality.is_broken(values, VARIABLE * smallest.unwrap_or(1.0))
        })
    }
}

/// The values of the model's `count` variables in a solution of the master.
pub(super) fn variable_values(
    formulation: &Formulation,
    count: usize,
    support: &[(Arc<Column>, f64)],
    free: &[f64],
) -> Vec<f64> {
    // One more for the variable that stands for the cost.
    let mut values = vec![0.0; count + 1];
    formulation.free.iter().zip(free).for_each(|(variable, &value)| values[variable.id.index()] = value);
    for (column, value) in support {
        let maps =
            column.arcs.iter().flat_map(|&arc| &formulation.fleets[column.fleet].network.arcs.maps[arc as usize]);
        maps.for_each(|&(variable, factor)| values[variable as usize] += value * factor);
    }
    values
}

impl Inequality {
    fn is_broken(&self, values: &[f64], tolerance: f64) -> bool {
        let term = |(variable, &coefficient): (&VariableId, &f64)| {
            let value = values[variable.index()];
            Rounded { value, error: if value.fract() == 0.0 { 0.0 } else { SOLVED_VALUE * value.abs() } }
                .times(coefficient)
        };
        let sum = self.terms.iter().map(term).fold(Rounded { value: 0.0, error: tolerance }, |sum, term| sum + term);
        sum.is_below(self.lower) || sum.exceeds(self.upper)
    }

    /// By position among the free variables.
    pub(super) fn free_terms(&self, formulation: &Formulation) -> Vec<(u32, f64)> {
        formulation
            .free
            .iter()
            .zip(0..)
            .filter_map(|(variable, position)| Some((position, *self.terms.get(&variable.id)?)))
            .collect()
    }

    pub(super) fn row(&self, formulation: &Formulation) -> Row {
        let mut sum = ArcSum { free: self.free_terms(formulation), ..ArcSum::default() };
        for (fleet, position) in formulation.fleets.iter().zip(0..) {
            for (maps, arc) in fleet.network.arcs.maps.iter().zip(0..) {
                let weight: f64 = maps
                    .iter()
                    .filter_map(|&(variable, factor)| Some(factor * self.terms.get(&VariableId(variable))?))
                    .sum();
                sum.arcs.extend((weight != 0.0).then_some((position, arc, weight)));
            }
        }
        Row { lower: self.lower, upper: self.upper, kind: RowKind::Sum(Arc::new(sum)) }
    }
}

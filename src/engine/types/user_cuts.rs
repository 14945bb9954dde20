//! Cuts and lazy constraints from the user's own code.

use std::sync::Arc;

use super::column::Column;
use super::row::{ArcSum, ArcTerm, Row, RowKind};
use crate::engine::runtime::{Inequality, UserCuts};
use crate::formulation::{Formulation, row_scale};
use crate::ir::VariableId;
use crate::rounded::Rounded;
use crate::tolerance::{SOLVED_VALUE, USER_CUT, VARIABLE};

impl UserCuts {
    /// The offered inequalities that these values of an LP break, scaled as the model's rows are.
    pub fn violated(&self, values: &[f64]) -> Vec<Inequality> {
        let mut offered = (self.callback)(values);
        offered.retain_mut(|inequality| {
            let Inequality { terms, lower, upper } = inequality;
            let scale = row_scale(terms.values().map(|&coefficient| (coefficient, coefficient)));
            terms.values_mut().chain([lower, upper]).for_each(|number| *number *= scale);
            inequality.is_broken(values, USER_CUT)
        });
        offered
    }

    /// Whether a solution breaks an offered inequality, by more than it may break a constraint on real variables.
    pub fn rejects(&self, values: &[f64]) -> bool {
        (self.callback)(values).iter().any(|inequality| {
            let sizes = inequality.terms.values().map(|coefficient| coefficient.abs());
            let smallest = sizes.filter(|&size| size > 0.0).reduce(f64::min);
            inequality.is_broken(values, VARIABLE * smallest.unwrap_or(1.0))
        })
    }
}

/// The values of the model's `count` variables in a solution of the master.
pub(crate) fn variable_values(
    formulation: &Formulation,
    count: usize,
    support: &[(Arc<Column>, f64)],
    free: &[f64],
) -> Vec<f64> {
    // One more for the variable that stands for the cost.
    let mut values = vec![0.0; count + 1];
    formulation.free.iter().zip(free).for_each(|(variable, &value)| values[variable.id.index()] = value);
    for (column, value) in support {
        let network = formulation.network(column.subproblem);
        for &(variable, factor) in column.arcs.iter().flat_map(|&arc| &network.arcs.maps[arc]) {
            values[variable as usize] += value * factor;
        }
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
    pub fn free_terms(&self, formulation: &Formulation) -> Vec<(u32, f64)> {
        formulation
            .free
            .iter()
            .zip(0..)
            .filter_map(|(variable, position)| Some((position, *self.terms.get(&variable.id)?)))
            .collect()
    }

    pub fn row(&self, formulation: &Formulation) -> Row {
        let mut sum = ArcSum { free: self.free_terms(formulation), user_cut: Some(self.clone()), ..ArcSum::default() };
        for subproblem in formulation.subproblem_ids() {
            let network = formulation.network(subproblem);
            for arc in network.arc_ids() {
                let term = |&(variable, factor): &(u32, f64)| Some(factor * self.terms.get(&VariableId(variable))?);
                let weight: f64 = network.arcs.maps[arc].iter().filter_map(term).sum();
                sum.arcs.extend((weight != 0.0).then_some(ArcTerm { subproblem, arc, weight }));
            }
        }
        Row { lower: self.lower, upper: self.upper, kind: RowKind::Sum(Arc::new(sum)) }
    }
}

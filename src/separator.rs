//! Constraints that the user's own code adds during the search.

use std::collections::HashMap;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use crate::control::Stop;
use crate::engine::{Inequality, UserCuts};
use crate::ir::{Problem, VariableId};

/// A linear constraint over the variables that a [`Separator`] watches.
#[derive(Clone, Debug)]
pub struct Cut {
    terms: Vec<(usize, f64)>,
    range: RangeInclusive<f64>,
}

impl Cut {
    /// Each term is a position among the watched variables, and a coefficient. An end of the range may be infinite.
    pub fn new(terms: impl IntoIterator<Item = (usize, f64)>, range: RangeInclusive<f64>) -> Self {
        Self { terms: terms.into_iter().collect(), range }
    }
}

type Separate = dyn Fn(&[f64]) -> Vec<Cut> + Send + Sync;

/// Finds the constraints that a solution breaks, where there are too many to write down.
///
/// It sees the solutions of relaxations, for which its cuts only speed the search, and every solution before it is
/// accepted, the heuristics' too. There it must find a broken constraint if there is one.
///
/// ```
/// use vrpmc::{Cut, Data, Model, Options, Separator};
///
/// let model = Model::compile("bag.vrpm", "var take[1..3]: bool; maximize take[1] + 3 * take[2] + take[3];")?;
/// let mut options = Options::default();
/// // No two neighbours. Cuts that the values keep are ignored.
/// options.separator = Some(Separator::new(["take[1]", "take[2]", "take[3]"], |_values| {
///     (0..2).map(|first| Cut::new([(first, 1.0), (first + 1, 1.0)], 0.0..=1.0)).collect()
/// }));
/// assert_eq!(model.instantiate(&Data::default())?.solve(&options)?.objective(), Some(3.0));
/// # Ok::<(), vrpmc::Error>(())
/// ```
#[derive(Clone)]
pub struct Separator {
    names: Vec<String>,
    separate: Arc<Separate>,
}

impl fmt::Debug for Separator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Separator").field("variables", &self.names).finish_non_exhaustive()
    }
}

impl Separator {
    /// Watches mapped or free variables, named as in results. `separate` gets their values in the same order.
    pub fn new(
        variables: impl IntoIterator<Item = impl Into<String>>,
        separate: impl Fn(&[f64]) -> Vec<Cut> + Send + Sync + 'static,
    ) -> Self {
        Self { names: variables.into_iter().map(Into::into).collect(), separate: Arc::new(separate) }
    }

    /// The engine's form of it. A malformed cut ends the run through `stop`, and leaves its description in `fault`.
    pub(crate) fn bind(
        &self,
        problem: &Problem,
        stop: &Stop,
        fault: &Arc<OnceLock<String>>,
    ) -> Result<UserCuts, String> {
        let ids: HashMap<&str, _> =
            problem.variables.iter().map(|variable| &problem.names[variable.name]).zip(0..).collect();
        let find = |name: &String| {
            let id = ids
                .get(&name[..])
                .ok_or_else(|| format!("the separator watches `{name}`, which is no variable of the model"))?;
            Ok(VariableId(*id))
        };
        let watched = self.names.iter().map(find).collect::<Result<Vec<_>, String>>()?;
        let (own, separate, stop, fault) = (watched.clone(), self.separate.clone(), stop.clone(), fault.clone());
        let callback = move |values: &[f64]| {
            let cuts = separate(&own.iter().map(|variable| values[variable.index()]).collect::<Vec<_>>());
            cuts.iter().map(|cut| inequality(cut, &own)).collect::<Result<_, _>>().unwrap_or_else(|message| {
                fault.get_or_init(|| message);
                stop.abandon();
                Vec::new()
            })
        };
        Ok(UserCuts { watched, callback: Arc::new(callback) })
    }
}

fn inequality(cut: &Cut, watched: &[VariableId]) -> Result<Inequality, String> {
    let (&lower, &upper) = (cut.range.start(), cut.range.end());
    if cut.range.is_empty() || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
        return Err(format!("the separator gave a cut whose range {:?} holds no number", cut.range));
    }
    let mut inequality = Inequality { terms: Default::default(), lower, upper };
    for &(position, coefficient) in &cut.terms {
        let Some(&variable) = watched.get(position).filter(|_| coefficient.is_finite()) else {
            return Err(format!(
                "the separator gave a cut with the term ({position}, {coefficient}), but a term is a position below {} and a finite number",
                watched.len()
            ));
        };
        *inequality.terms.entry(variable).or_default() += coefficient;
    }
    Ok(inequality)
}

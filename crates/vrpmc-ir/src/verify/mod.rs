//! Replays a solution on the bodies as written. It shares no code with presolve or the engine, so a slip in either
//! cannot give a false solution.

mod path;
mod walk;

pub use path::{Trace, TracedStop, bodies, resources_read, trace};
pub use walk::{Breach, Driver, Walk, signed_resource};

use crate::number::Number;
use crate::number::counted;
use crate::rounded::{AccurateSum, Rounded, accurate_sum};
use crate::tolerance::{SOLVED_VALUE, VARIABLE};
use crate::{Constraint, ObjectivePart, Path, Problem, Quantity, Solution, Statement};

/// A rule of the model that a solution breaks, in the model's names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Violation(String);

impl Violation {
    fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// What a solution adds up to.
#[derive(Clone, Debug)]
pub struct Totals {
    /// The value of each variable, mapped or free.
    pub variables: Vec<f64>,
    pub objectives: Vec<f64>,
    /// The same without their constants, in which small differences would be lost.
    pub net_objectives: Vec<f64>,
    /// By variable: the rounding in its value.
    errors: Vec<f64>,
    visits: Vec<u64>,
    paths: Vec<u64>,
    cost: AccurateSum,
}

/// The value of each objective, if `solution` keeps every rule of `problem`.
pub fn check(problem: &Problem, solution: &Solution) -> Result<Vec<f64>, Violation> {
    totals(problem, solution).map(|totals| totals.objectives)
}

/// The same as [`check`], with the value of each variable too.
pub fn totals(problem: &Problem, solution: &Solution) -> Result<Totals, Violation> {
    let mut totals = Totals {
        variables: vec![0.0; problem.variables.len()],
        objectives: Vec::new(),
        net_objectives: Vec::new(),
        errors: vec![0.0; problem.variables.len()],
        visits: vec![0; problem.packing_sets.len()],
        paths: vec![0; problem.graphs.len()],
        cost: AccurateSum::default(),
    };
    totals.set_free_values(problem, solution)?;
    let mut last_visitor = vec![None; problem.packing_sets.len()];
    for (position, path) in solution.paths.iter().enumerate() {
        totals
            .add_path(problem, path, position, &mut last_visitor)
            .map_err(|violation| Violation::new(format!("path {}: {violation}", position + 1)))?;
    }
    totals.check_counts(problem)?;
    totals.check_variables(problem)?;
    totals.check_constraints(problem)?;
    for objective in &problem.objectives {
        let terms = problem.terms(objective.sum).iter().map(|term| term.coefficient * totals.get(term.quantity).value);
        let net = terms.chain(totals.cost.parts().map(|part| objective.cost_factor * part));
        let sums = [0.0, objective.constant].map(|constant| accurate_sum(net.clone().chain([constant])));
        totals.net_objectives.push(sums[0]);
        totals.objectives.push(sums[1]);
    }
    if totals.objectives.iter().any(|value| !value.is_finite()) {
        return Err(Violation::new("the objective is not finite"));
    }
    Ok(totals)
}

impl Totals {
    pub fn value_of(&self, part: &ObjectivePart) -> f64 {
        let terms = part.terms.iter().map(|term| term.coefficient * self.get(term.quantity).value);
        accurate_sum(terms.chain([part.cost_factor * self.cost.value(), part.constant]))
    }

    /// By packing set.
    pub fn visits(&self) -> &[u64] {
        &self.visits
    }

    fn set_free_values(&mut self, problem: &Problem, solution: &Solution) -> Result<(), Violation> {
        for &(id, value) in &solution.free_values {
            let variable =
                problem.variables.get(id.index()).ok_or_else(|| Violation::new("a value has no variable"))?;
            let name = &problem.names[variable.name];
            if variable.mapped {
                return Err(Violation::new(format!("`{name}` is mapped, so only the paths give it a value")));
            }
            // Times a large coefficient, what is left of a fraction would buy much for nothing.
            let is_whole = variable.integer && (value - value.round()).abs() <= VARIABLE;
            let value = if is_whole { value.round() } else { value };
            self.errors[id.index()] = if variable.integer { 0.0 } else { SOLVED_VALUE * value.abs() };
            if std::mem::replace(&mut self.variables[id.index()], value) != 0.0 {
                return Err(Violation::new(format!("`{name}` has two values")));
            }
        }
        Ok(())
    }

    /// `last_visitor` holds, for each packing set, the position of the last path that visited it.
    fn add_path(
        &mut self,
        problem: &Problem,
        path: &Path,
        position: usize,
        last_visitor: &mut [Option<usize>],
    ) -> Result<(), Violation> {
        let copies = path.count as f64;
        for part in path::replay(problem, path, |_| {})?.parts() {
            self.cost += copies * part;
        }
        self.paths[path.graph.index()] = self.paths[path.graph.index()].saturating_add(path.count);
        let graph = problem.graph(path.graph);
        for statement in bodies(graph, &path.arcs).flat_map(|body| graph.body(body)) {
            match *statement {
                Statement::Maps { variable, factor } => {
                    let total = self.get(Quantity::Variable(variable)) + Rounded::from(factor).times(copies);
                    self.variables[variable.index()] = total.value;
                    self.errors[variable.index()] = total.error;
                }
                Statement::Packs(set) => {
                    if last_visitor[set.index()].replace(position) == Some(position) {
                        let name = &problem.names[problem.packing_sets[set.index()].name];
                        return Err(Violation::new(format!("it visits the packing set `{name}` more than once")));
                    }
                    self.visits[set.index()] = self.visits[set.index()].saturating_add(path.count);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_counts(&self, problem: &Problem) -> Result<(), Violation> {
        for (set, &visits) in problem.packing_sets.iter().zip(&self.visits) {
            if visits > 1 && !set.per_path {
                let name = &problem.names[set.name];
                return Err(Violation::new(format!("the packing set `{name}` is visited {visits} times")));
            }
        }
        for (graph, &paths) in problem.graphs.iter().zip(&self.paths) {
            let limit = match graph.max_paths {
                Some(most) if paths > most => format!("may have at most {most}"),
                _ if paths < graph.min_paths => format!("needs at least {}", graph.min_paths),
                _ => continue,
            };
            let name = &problem.names[graph.name];
            let paths = counted(paths as usize, "path", "paths");
            return Err(Violation::new(format!("the graph `{name}` has {paths}, but {limit}")));
        }
        Ok(())
    }

    fn check_variables(&self, problem: &Problem) -> Result<(), Violation> {
        for ((variable, &value), &error) in problem.variables.iter().zip(&self.variables).zip(&self.errors) {
            let fraction = variable.integer && value != 0.0 && (value - value.round()).abs() > VARIABLE;
            let error = if variable.mapped { error } else { error + VARIABLE };
            let rule = missed_limit(Rounded { value, error }, variable.lower, variable.upper)
                .or_else(|| fraction.then(|| "a whole number".into()));
            if let Some(rule) = rule {
                let name = &problem.names[variable.name];
                return Err(Violation::new(format!("`{name}` is {}, but must be {rule}", Number(value))));
            }
        }
        Ok(())
    }

    fn check_constraints(&self, problem: &Problem) -> Result<(), Violation> {
        for constraint in &problem.constraints {
            let terms =
                problem.terms(constraint.sum).iter().map(|term| self.get(term.quantity).times(term.coefficient));
            let Rounded { value, error } = terms.fold(Rounded::default(), |sum, term| sum + term);
            let error = error + constraint_tolerance(problem, constraint);
            if let Some(rule) = missed_limit(Rounded { value, error }, constraint.lower, constraint.upper) {
                return Err(Violation::new(format!(
                    "the constraint `{}` is broken: its terms add up to {}, but must be {rule}",
                    &problem.names[constraint.name],
                    Number(value)
                )));
            }
        }
        Ok(())
    }

    fn get(&self, quantity: Quantity) -> Rounded {
        match quantity {
            Quantity::Variable(id) => Rounded { value: self.variables[id.index()], error: self.errors[id.index()] },
            Quantity::Visits(set) => (self.visits[set.index()] as f64).into(),
            Quantity::Paths(graph) => (self.paths[graph.index()] as f64).into(),
        }
    }
}

/// By how much a constraint may miss its limits beyond the rounding in its sum. Only the values of free real variables
/// need that. It goes by the smallest coefficient, which a big M must not drown.
pub fn constraint_tolerance(problem: &Problem, constraint: &Constraint) -> f64 {
    let terms = problem.terms(constraint.sum);
    let variable =
        |quantity| if let Quantity::Variable(id) = quantity { problem.variables.get(id.index()) } else { None };
    let has_real = terms.iter().filter_map(|term| variable(term.quantity)).any(|own| !own.integer && !own.mapped);
    let smallest = terms.iter().map(|term| term.coefficient.abs()).reduce(f64::min).filter(|_| has_real);
    VARIABLE * smallest.unwrap_or(0.0)
}

/// What `number` should have been, if it is outside the limits.
fn missed_limit(number: Rounded, lower: f64, upper: f64) -> Option<String> {
    let value = number.value;
    if !value.is_finite() {
        Some("finite".into())
    } else if !number.is_below(lower) && !number.exceeds(upper) {
        None
    } else if lower == upper {
        Some(Number(lower).to_string())
    } else if value < lower {
        Some(format!("at least {}", Number(lower)))
    } else {
        Some(format!("at most {}", Number(upper)))
    }
}

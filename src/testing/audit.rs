//! Checks a solution against the language's rules, without `verify`. Only free real variables get a tolerance.

use rustc_hash::FxHashMap;

use super::interpreter::Interpreter;
use super::rational::Rational;
use crate::ir::{GraphId, Path, Problem, Quantity, Solution, Statement, Sum, VariableId};

/// By how much a free real variable may miss its range, or a constraint that holds one its limits.
const REAL_TOLERANCE: f64 = 1e-6;

/// The value of a linear expression.
#[derive(Clone, Copy, Debug)]
pub(super) struct Worth {
    pub exact: Rational,
    /// The terms of free real variables whose values are not whole.
    pub rounded: f64,
}

impl Worth {
    pub fn minus(self, other: Rational) -> f64 {
        (self.exact - other).to_f64() + self.rounded
    }

    fn is_within(self, lower: f64, upper: f64, tolerance: f64) -> bool {
        self.minus(Rational::written(lower)) >= -tolerance && self.minus(Rational::written(upper)) <= tolerance
    }
}

pub(super) struct Auditor<'a> {
    problem: &'a Problem,
    pub interpreters: Vec<Interpreter<'a>>,
}

/// What a solution adds up to.
struct Totals {
    exact: FxHashMap<Quantity, Rational>,
    rounded: FxHashMap<Quantity, f64>,
    cost: Rational,
}

impl Totals {
    fn add(&mut self, quantity: Quantity, amount: Rational) {
        *self.exact.entry(quantity).or_insert(Rational::ZERO) += amount;
    }

    fn of(&self, quantity: Quantity) -> Worth {
        Worth {
            exact: self.exact.get(&quantity).copied().unwrap_or(Rational::ZERO),
            rounded: self.rounded.get(&quantity).copied().unwrap_or(0.0),
        }
    }
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

impl<'a> Auditor<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, interpreters: problem.graphs.iter().map(Interpreter::new).collect() }
    }

    /// The value of each objective, or the rule that the solution breaks.
    pub fn check(&self, solution: &Solution) -> Result<Vec<Worth>, String> {
        let mut totals = Totals { exact: FxHashMap::default(), rounded: FxHashMap::default(), cost: Rational::ZERO };
        for &(id, value) in &solution.free_values {
            let variable = &self.problem.variables[id.index()];
            let is_whole = value.fract() == 0.0;
            let is_allowed = !variable.mapped && value.is_finite() && (is_whole || !variable.integer);
            ensure(is_allowed, || format!("`{}` is given the value {value}", &self.problem.names[variable.name]))?;
            if is_whole {
                totals.add(Quantity::Variable(id), Rational::written(value));
            } else {
                totals.rounded.insert(Quantity::Variable(id), value);
            }
        }
        for path in &solution.paths {
            self.add_path(path, &mut totals).map_err(|fault| format!("{path:?} {fault}"))?;
        }
        self.check_counts(&totals)?;
        self.check_rows(&totals)?;
        let objectives = self.problem.objectives.iter().map(|objective| {
            let mut worth = self.sum(objective.sum, &totals);
            worth.exact += Rational::written(objective.cost_factor) * totals.cost;
            worth.exact += Rational::written(objective.constant);
            worth
        });
        Ok(objectives.collect())
    }

    fn add_path(&self, path: &Path, totals: &mut Totals) -> Result<(), String> {
        let graph = self.problem.graph(path.graph);
        let mut here = graph.source;
        let mut bodies = vec![graph.vertex(here).body];
        for (position, arc) in path.arcs.iter().map(|&arc| graph.arc(arc)).enumerate() {
            let may_leave = position == 0 || here != graph.source && here != graph.sink;
            ensure(arc.tail == here && may_leave, || "is no path".into())?;
            here = arc.head;
            bodies.extend([arc.body, graph.vertex(here).body]);
        }
        ensure(here == graph.sink && !path.arcs.is_empty(), || "does not reach the sink".into())?;

        let interpreter = &self.interpreters[path.graph.index()];
        let copies = Rational::whole(path.count.into());
        let mut levels = interpreter.start();
        let mut sets = Vec::new();
        totals.add(Quantity::Paths(path.graph), copies);
        for (position, body) in bodies.into_iter().enumerate() {
            let cost = interpreter.run(body, &mut levels);
            totals.cost +=
                copies * cost.ok_or_else(|| format!("passes a limit in body {position}, from {levels:?}"))?;
            for statement in graph.body(body) {
                match *statement {
                    Statement::Maps { variable, factor } => {
                        totals.add(Quantity::Variable(variable), copies * Rational::written(factor));
                    }
                    Statement::Packs(set) => {
                        ensure(!sets.contains(&set), || format!("visits {set:?} twice"))?;
                        sets.push(set);
                        totals.add(Quantity::Visits(set), copies);
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn check_counts(&self, totals: &Totals) -> Result<(), String> {
        for (quantity, &count) in &totals.exact {
            if let Quantity::Visits(set) = quantity {
                let is_allowed = count <= Rational::ONE || self.problem.packing_sets[set.index()].per_path;
                ensure(is_allowed, || format!("{set:?} has {count} visits"))?;
            }
        }
        for (id, graph) in (0..).map(GraphId).zip(&self.problem.graphs) {
            let count = totals.of(Quantity::Paths(id));
            let most = graph.max_paths.map_or(f64::INFINITY, |most| most as f64);
            ensure(count.is_within(graph.min_paths as f64, most, 0.0), || format!("{id:?} has {} paths", count.exact))?;
        }
        Ok(())
    }

    fn check_rows(&self, totals: &Totals) -> Result<(), String> {
        let problem = self.problem;
        let tolerance = |quantity| match quantity {
            Quantity::Variable(id) if is_free_real(problem, id) => REAL_TOLERANCE,
            _ => 0.0,
        };
        for (id, variable) in (0..).map(VariableId).zip(&problem.variables) {
            let value = totals.of(Quantity::Variable(id));
            let holds = value.is_within(variable.lower, variable.upper, tolerance(Quantity::Variable(id)));
            ensure(holds, || format!("`{}` is {}", &problem.names[variable.name], value.minus(Rational::ZERO)))?;
        }
        for constraint in &problem.constraints {
            let value = self.sum(constraint.sum, totals);
            let tolerances = problem.terms(constraint.sum).iter().map(|term| tolerance(term.quantity));
            let holds = value.is_within(constraint.lower, constraint.upper, tolerances.fold(0.0, f64::max));
            let name = &problem.names[constraint.name];
            ensure(holds, || format!("the terms of `{name}` add up to {}", value.minus(Rational::ZERO)))?;
        }
        Ok(())
    }

    fn sum(&self, sum: Sum, totals: &Totals) -> Worth {
        let mut total = Worth { exact: Rational::ZERO, rounded: 0.0 };
        for term in self.problem.terms(sum) {
            let value = totals.of(term.quantity);
            total.exact += Rational::written(term.coefficient) * value.exact;
            total.rounded += term.coefficient * value.rounded;
        }
        total
    }
}

pub(super) fn is_free_real(problem: &Problem, id: VariableId) -> bool {
    let variable = &problem.variables[id.index()];
    !variable.mapped && !variable.integer
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::ArcId;
    use crate::testing::problem;

    #[test]
    fn a_tie_is_feasible_and_a_huge_range_excuses_nothing() {
        let is_on_time = |due: &str| {
            let problem = problem(&format!(
                "graph g {{ resource time in 0..1e15; source vertex s; sink vertex t {{ time in 0..{due}; }}
                   arc s -> t {{ time += 0.1; time += 0.2; }} }}
                 maximize paths(g);"
            ));
            let paths = vec![Path::new(GraphId(0), vec![ArcId(0)], 1)];
            Auditor::new(&problem).check(&Solution { paths, free_values: Vec::new() }).is_ok()
        };
        assert!(is_on_time("0.3") && !is_on_time("0.2999999999"));
    }

    #[test]
    fn a_big_m_excuses_nothing() {
        let problem =
            problem("var open: bool; var flow: real; maximize flow - open; constraint k: flow <= 1e9 * open;");
        let holds = |open, flow| {
            let free_values = vec![(VariableId(0), open), (VariableId(1), flow)];
            Auditor::new(&problem).check(&Solution { paths: Vec::new(), free_values }).is_ok()
        };
        assert!(holds(1.0, 0.5) && holds(0.0, 1e-7));
        assert!(!holds(0.0, 1e-5) && !holds(1e-9, 0.5));
    }
}

//! Chinneck's deletion filter: drops the user's rules for as long as the rest is proven infeasible.

use std::time::Instant;

use indexmap::IndexSet;

use super::relax::{Frozen, resource_families};
use super::{Conflict, Members, PathLimit, family};
use crate::control::{Status, Stop};
use crate::engine::Settings;
use crate::ir::{Choices, Graph, Objective, Problem, Solution, Statement};
use crate::{engine, verify};

/// One trial may take this share of the time that is left.
const TRIAL_SHARE: u32 = 4;

/// With none of these, the solution with no path and all variables at zero is feasible. Each holds a position.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    Range(usize),
    Constraint(usize),
    LeastPaths(usize),
    MostPaths(usize),
}

pub(super) fn conflict(problem: &Problem, settings: &Settings, stop: &Stop, deadline: Instant) -> Conflict {
    // On one thread the same conflict is found each time.
    let settings = Settings {
        threads: 1,
        gap: 0.0,
        cutoff: None,
        start: None,
        root_only: false,
        relax: false,
        node_limit: None,
        logs_rounds: false,
        keeps_master: false,
        ..settings.clone()
    };
    let mut filter = Filter { problem, trial: without_objective(problem), settings, stop, deadline };
    let mut kept = rules(problem);

    // Whole statements go first, then ever smaller runs of rules.
    let statements: Vec<_> =
        kept.chunk_by(|&a, &b| statement(problem, a) == statement(problem, b)).map(<[_]>::len).collect();
    filter.drop_runs(&mut kept, statements);
    let mut length = kept.len();
    let is_minimal = loop {
        length = length.min(kept.len()).div_ceil(2).max(1);
        let runs = vec![length; kept.len().div_ceil(length)];
        let is_decided = filter.drop_runs(&mut kept, runs);
        if length == 1 {
            break is_decided;
        }
    };
    let resources = resource_families(problem).into_iter().filter(|family| filter.is_cured_by_lifting(&kept, family));
    let resources = resources.map(String::from).collect();
    let once = problem.packing_sets.iter().filter(|set| !set.per_path);
    let packings: IndexSet<_> = once.map(|set| family(&problem.names[set.name])).collect();
    let packings = packings.into_iter().filter(|packing| filter.is_cured_per_path(&kept, packing));
    Conflict { resources, packings: packings.map(String::from).collect(), is_minimal, ..describe(problem, &kept) }
}

fn rules(problem: &Problem) -> Vec<Rule> {
    let variables = problem.variables.iter().enumerate();
    let ranges = variables.filter(|(_, variable)| variable.lower > 0.0 || variable.upper < 0.0);
    let graphs = || problem.graphs.iter().enumerate();
    (ranges.map(|(position, _)| Rule::Range(position)))
        .chain((0..problem.constraints.len()).map(Rule::Constraint))
        .chain(graphs().filter(|(_, graph)| graph.min_paths > 0).map(|(position, _)| Rule::LeastPaths(position)))
        .chain(graphs().filter(|(_, graph)| graph.max_paths.is_some()).map(|(position, _)| Rule::MostPaths(position)))
        .collect()
}

fn name(problem: &Problem, rule: Rule) -> &str {
    &problem.names[match rule {
        Rule::Range(variable) => problem.variables[variable].name,
        Rule::Constraint(constraint) => problem.constraints[constraint].name,
        Rule::LeastPaths(graph) | Rule::MostPaths(graph) => problem.graphs[graph].name,
    }]
}

/// Equal for the rules that one statement of the model makes.
fn statement(problem: &Problem, rule: Rule) -> (std::mem::Discriminant<Rule>, &str) {
    (std::mem::discriminant(&rule), family(name(problem, rule)))
}

/// The first solution of this problem is optimal.
fn without_objective(problem: &Problem) -> Problem {
    let mut trial = Problem { objectives: vec![Objective::default()], ..problem.clone() };
    for statement in trial.graphs.iter_mut().flat_map(|graph| &mut graph.statements) {
        if matches!(statement, Statement::Cost(_) | Statement::DependentCost(_)) {
            *statement = Statement::Cost(0.0);
        }
    }
    trial
}

struct Filter<'a> {
    problem: &'a Problem,
    trial: Problem,
    settings: Settings,
    stop: &'a Stop,
    deadline: Instant,
}

impl Filter<'_> {
    fn is_over(&self) -> bool {
        self.stop.should_stop() || Instant::now() >= self.deadline
    }

    /// Tries to do without each of the runs of these lengths. Says whether every trial was decided.
    fn drop_runs(&mut self, kept: &mut Vec<Rule>, lengths: Vec<usize>) -> bool {
        let (mut start, mut is_decided) = (0, true);
        for length in lengths {
            if self.is_over() {
                return false;
            }
            let end = kept.len().min(start + length);
            let rest = [&kept[..start], &kept[end..]].concat();
            match self.is_feasible(&rest) {
                Some(false) => *kept = rest,
                answer => (start, is_decided) = (end, is_decided && answer.is_some()),
            }
        }
        is_decided
    }

    /// Whether some solution keeps these rules, if the engine can tell in time.
    fn is_feasible(&mut self, rules: &[Rule]) -> Option<bool> {
        let (problem, trial) = (self.problem, &mut self.trial);
        trial.constraints.clear();
        trial.graphs.iter_mut().for_each(|graph| (graph.min_paths, graph.max_paths) = (0, None));
        for variable in &mut trial.variables {
            (variable.lower, variable.upper) = (variable.lower.min(0.0), variable.upper.max(0.0));
        }
        for &rule in rules {
            match rule {
                Rule::Range(variable) => trial.variables[variable] = problem.variables[variable].clone(),
                Rule::Constraint(constraint) => trial.constraints.push(problem.constraints[constraint].clone()),
                Rule::LeastPaths(graph) => trial.graphs[graph].min_paths = problem.graphs[graph].min_paths,
                Rule::MostPaths(graph) => trial.graphs[graph].max_paths = problem.graphs[graph].max_paths,
            }
        }
        if verify::check(trial, &Solution::default()).is_ok() {
            return Some(true);
        }
        let now = Instant::now();
        let stop = self.stop.with_deadline(Some(now + self.deadline.saturating_duration_since(now) / TRIAL_SHARE));
        let outcome = engine::solve(trial, &self.settings, &stop.for_one_run(), &mut |_| {}).ok()?;
        if outcome.status == Status::Infeasible { Some(false) } else { outcome.solution.map(|_| true) }
    }

    /// Whether the rules are proven feasible without the limits of a resource.
    fn is_cured_by_lifting(&mut self, rules: &[Rule], family: &str) -> bool {
        if self.is_over() || self.problem.graphs.iter().any(may_cycle_without_end) {
            return false;
        }
        let graphs = self.trial.graphs.clone();
        for (graph, written) in self.trial.graphs.iter_mut().zip(&graphs) {
            let frozen = Frozen::families(self.problem, written, &[family]);
            graph.statements.iter_mut().for_each(|statement| *statement = frozen.lifted(written, *statement));
            graph.choices = Choices::of(graph).expect("fewer statements break no rule");
        }
        let is_cured = self.is_feasible(rules) == Some(true);
        self.trial.graphs = graphs;
        is_cured
    }

    /// Whether some constraints are proven to hold if several paths may visit each set of a `packing` statement.
    fn is_cured_per_path(&mut self, rules: &[Rule], packing: &str) -> bool {
        if self.is_over() || !rules.iter().any(|rule| matches!(rule, Rule::Constraint(_))) {
            return false;
        }
        let names = &self.problem.names;
        self.trial.packing_sets.iter_mut().for_each(|set| set.per_path |= family(&names[set.name]) == packing);
        let is_cured = self.is_feasible(rules) == Some(true);
        self.trial.packing_sets.clone_from(&self.problem.packing_sets);
        is_cured
    }
}

/// Whether a graph maps variables and has a cycle that packs nothing. Only its resources bound what a path maps then.
fn may_cycle_without_end(graph: &Graph) -> bool {
    let packs = |body| graph.body(body).iter().any(|statement| matches!(statement, Statement::Packs(_)));
    let free = graph
        .arcs
        .iter()
        .filter(|arc| arc.head != graph.sink && !packs(arc.body) && !packs(graph.vertex(arc.head).body));
    let free = || petgraph::graph::DiGraph::<(), ()>::from_edges(free.map(|arc| (arc.tail.0, arc.head.0)));
    graph.statements.iter().any(|statement| matches!(statement, Statement::Maps { .. }))
        && petgraph::algo::toposort(&free(), None).is_err()
}

fn describe(problem: &Problem, rules: &[Rule]) -> Conflict {
    let mut conflict = Conflict::default();
    for run in rules.chunk_by(|&a, &b| statement(problem, a) == statement(problem, b)) {
        let names = run.iter().map(|&rule| name(problem, rule).to_owned());
        let limit = |(graph, &rule): (String, &Rule)| match rule {
            Rule::LeastPaths(own) => Some(PathLimit { graph, is_upper: false, paths: problem.graphs[own].min_paths }),
            Rule::MostPaths(own) => Some(PathLimit { graph, is_upper: true, paths: problem.graphs[own].max_paths? }),
            _ => None,
        };
        match run[0] {
            Rule::Range(_) => conflict.variables.extend(names),
            Rule::Constraint(_) => {
                let all = (0..problem.constraints.len()).map(Rule::Constraint);
                let out_of = all.filter(|&rule| statement(problem, rule) == statement(problem, run[0])).count();
                conflict.constraints.push(Members { names: names.collect(), out_of });
            }
            Rule::LeastPaths(_) | Rule::MostPaths(_) => conflict.path_limits.extend(names.zip(run).filter_map(limit)),
        }
    }
    conflict
}
